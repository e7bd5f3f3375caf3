"""Trying positions for the substations: each trial is a farm with a checked network."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from threading import Event

import numpy as np

from cabling.api.choice import choose
from cabling.api.existing import priced
from cabling.api.solving import attempt
from cabling.checker import check, single_faults
from cabling.checker.routes import trace_routes
from instances.basics.errors import CablingError, InfeasibleError, NoNetworkError
from instances.model.farm import Farm
from instances.model.openings import quota_of, stated_openings, with_closed
from solvers.core.arrays import Floats
from solvers.core.network import Link, Network
from solvers.core.run import Progress

_SHORTEST = 0.01  # seconds for a solve
_NO_BOUNDS = dict.fromkeys(("lower_bound", "total_bound", "graph_bound"))


@dataclass(frozen=True)
class Trial:
    farm: Farm
    network: Network

    @property
    def cost(self) -> float:
        return self.network.total_cost

    @property
    def positions(self) -> Floats:
        return np.array([(site.x, site.y) for site in self.farm.substations])

    @property
    def used(self) -> frozenset[int]:
        ends = {link.target for link in self.network.links}
        return frozenset(i for i, site in enumerate(self.farm.substations) if site.id in ends)


class _Stop(Event):
    """A solver's `cancel` that is set whenever a condition holds."""

    def __init__(self, condition: Callable[[], bool]) -> None:
        super().__init__()
        self._condition = condition

    def is_set(self) -> bool:
        return self._condition()


class Trials:
    """Starts the clock, makes trials, and keeps the best."""

    def __init__(
        self,
        farm: Farm,
        time_limit: float,
        rng: np.random.Generator,
        workers: int,
        progress: Callable[[Progress], None] | None,
        cancel: Event | None,
    ) -> None:
        self.farm, self.time_limit, self.rng = farm, time_limit, rng
        self.best: Trial | None = None
        self.failure: CablingError | None = None  # of the first trial that had no network
        self.count = 0
        self._workers, self._progress, self._cancel = workers, progress, cancel or Event()
        self._started, self._quota = time.monotonic(), quota_of(farm)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def is_past(self, share: float) -> bool:
        """Whether this share of the time is over, or the run is cancelled."""
        return self._cancel.is_set() or self.seconds >= share * self.time_limit

    def solved(
        self,
        positions: Floats,
        available: frozenset[int] | None,
        start: Network | None = None,
        seconds: float | None = None,
        until: float = 1.0,
    ) -> Trial | None:
        """Cable these positions with `quick`, or with `hybrid` for so many `seconds`.

        If the `available` substations are named, no time goes into choosing among them. The solve
        ends at the share `until` of the whole time, if it has a network by then.
        """
        farm = searched = moved(self.farm, positions)
        if available is not None:
            searched = _without_choice(farm, available)
        left = max(_SHORTEST, self.time_limit - self.seconds)
        choice = choose(
            "hybrid" if seconds else "quick",
            time_limit=max(_SHORTEST, min(seconds or left, left)),
            seed=int(self.rng.integers(2**31)),
            workers=self._workers,
        )
        has_network = Event()

        def report(state: Progress) -> None:
            if state.cost is not None:
                has_network.set()
            self._report()

        # A solver may overrun its limit for a first network, which only the first trial needs.
        stop = _Stop(lambda: self.is_past(until if self.best or has_network.is_set() else math.inf))
        self.count += 1
        try:
            found = attempt(searched, choice, report, stop, start)
        except (InfeasibleError, NoNetworkError) as error:
            self.failure = self.failure or error
            return None
        if found.network is None or found.faults:
            return None
        openings = stated_openings(farm, {link.target for link in found.network.links})
        trial = Trial(farm, found.network.model_copy(update=_NO_BOUNDS | openings))
        if self._quota and not self._quota.is_met(trial.used):
            return (
                None
                if self.best or available is None
                else self.solved(positions, None, start, seconds)
            )
        return self._kept(trial)

    def stretched(self, trial: Trial, positions: Floats) -> Trial | None:
        """The trial's network with its feeders led to these positions, if that is valid."""
        farm = moved(self.farm, positions)
        ends = {site.id: (site.x, site.y) for site in farm.substations}
        links = tuple(
            _ending_at(link, ends[link.target]) if link.target in ends else link
            for link in trial.network.links
        )
        network = trial.network.model_copy(update={"links": links})
        if any(single_faults(farm, trace_routes(farm, network))):  # or it could not be priced
            return None
        network = priced(farm, network, "substations")
        return self._kept(Trial(farm, network)) if check(farm, network) else None

    def _kept(self, trial: Trial) -> Trial:
        if self.best is None or trial.cost < self.best.cost:
            self.best = trial
        self._report()
        return trial

    def _report(self) -> None:
        if self._progress:
            seconds, cost = self.seconds, self.best.cost if self.best else None
            self._progress(Progress(seconds, self.count, cost, min(1, seconds / self.time_limit)))


def moved(farm: Farm, positions: Floats) -> Farm:
    sites = tuple(
        site.model_copy(update={"x": x, "y": y})
        for site, (x, y) in zip(farm.substations, positions.tolist(), strict=True)
    )
    return farm.model_copy(update={"substations": sites})


def _without_choice(farm: Farm, available: frozenset[int]) -> Farm:
    """The farm in which these substations are free of charge, and the others out of use."""
    farm = with_closed(farm, set(range(len(farm.substations))) - available)
    sites = tuple(site.model_copy(update={"build_cost": None}) for site in farm.substations)
    return farm.model_copy(update={"substations": sites, "export_cable": None})


def _ending_at(link: Link, end: tuple[float, float]) -> Link:
    path = (*(link.path or ())[:-1], end)
    length = math.fsum(map(math.dist, path, path[1:]))
    return link.model_copy(update={"path": path, "length": length})
