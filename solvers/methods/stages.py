"""Searching with thin cables, drawing them, and searching again where they did not fit.

With a spacing, `quick` goes first. It finds most of the pinches in a fraction of the time, and
shows how long a drawing takes.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from instances.basics.errors import NoNetworkError
from instances.model.fans import fan_spacings, feeder_room, fewest_feeders
from instances.model.farm import Farm
from instances.model.remainder import locked_use, whole_of
from solvers.core.run import Run, Solution
from solvers.drawing.network import draw
from solvers.graph.derating import route_factors
from solvers.graph.gates import Gate, gates_of, with_gates
from solvers.methods.result import link_prices, to_network
from solvers.routing.paths import Paths
from solvers.sizing.sizer import at_true_cost

Search = Callable[[Farm, Run], None]

_MOST_ROUNDS = 25  # of finding gates, in one stage
_DRAWING = 1.5e-3  # seconds for a turbine, until one drawing has been timed
_OVERRUN = 1.1  # times the limit, at which a drawing is given up if there is another
_GRACE = 10.0  # seconds past the limit for a first network, as routing alone may use the limit up
_AMONG_GATES = 0.7  # of the time that is left, for a search whose network may well not fit
_ROOM = 0.995  # of the voltage rise allowed


def solve_and_draw(farm: Farm, run: Run, search: Search, probe: Search, mixes: bool) -> None:
    """Leave the run with a drawn solution, or none.

    If `mixes`, the result may come from `probe`, and each search starts from the network before.
    """
    stages = _Stages(farm, run, mixes)
    try:
        if farm.rules.cable_spacing and probe is not search:
            stages.until_drawn(probe, quick=True)
            stages.best = stages.best if mixes else None
        if not stages.until_drawn(search, quick=probe is search) and mixes and probe is not search:
            stages.until_drawn(probe, quick=True)
    finally:
        run.best, run.before_report = stages.best, None
    if run.best is None and stages.evicted:
        one, other = stages.evicted
        raise NoNetworkError(
            "no network was found whose cables fit: there is too little room for "
            f'"{one}" to "{other}" beside its neighbours. Allow more time, or loosen '
            + ("cable_spacing" if farm.rules.cable_spacing else "the rules")
        )


def _for_spacing(farm: Farm) -> Farm:
    """The farm with no more feeders than can fan out, and without crossings.

    Cables that keep a spacing could cross only at a node, which gains next to nothing.
    """
    whole, sites = whole_of(farm), []
    room, locked = feeder_room(whole, fan_spacings(farm)), locked_use(whole)[1]
    if sum(room) < (needed := fewest_feeders(whole)):
        raise NoNetworkError(
            f"the farm needs {needed} feeders, but at a cable_spacing of "
            f"{farm.rules.cable_spacing:g} m only {sum(room)} can fan out from the substations"
        )
    for site, most in zip(farm.substations, room, strict=True):
        limit = len(farm.turbines) if site.max_feeders is None else site.max_feeders
        left = max(0, most - locked[site.id])
        sites.append(site.model_copy(update={"max_feeders": left}) if left < limit else site)
    rules = farm.rules.model_copy(update={"crossings": "forbid"})
    return farm.model_copy(update={"rules": rules, "substations": tuple(sites)})


def _pushed_into_zones(farm: Farm, thin: Solution, drawn: Solution) -> tuple[tuple[str, str], ...]:
    """The links that drawing has left with a lower derating factor."""
    before, after = (
        route_factors(farm, Paths.of_routes(s.built.routes))[np.append(s.uplink, s.ties)]
        for s in (thin, drawn)
    )
    pushed, nodes = drawn.built.problem.ends[after < before].tolist(), farm.nodes
    return tuple((nodes[one].id, nodes[other].id) for one, other in pushed)


class _Stages:
    def __init__(self, farm: Farm, run: Run, mixes: bool) -> None:
        self._farm = _for_spacing(farm) if farm.rules.cable_spacing else farm
        self._given, self._run, self._mixes, self._start = farm, run, mixes, run.start
        self._drawing_seconds = _DRAWING * len(farm.turbines)
        self._tried = False
        self.best: Solution | None = None
        self.evicted: tuple[str, str] | None = None

    def until_drawn(self, search: Search, quick: bool) -> bool:
        """Search and draw, with new gates each time, until a network fits or none is found."""
        for _ in range(_MOST_ROUNDS):
            if self._run.stopped(self._grace(quick)) and self._tried:
                break
            self._tried = True
            stage = self._stage(quick)
            try:
                search(self._farm, stage)
            except NoNetworkError:
                # Gates are guesses, so they may leave no network where there is one.
                if not gates_of(self._farm):
                    raise
            finally:  # also after Ctrl-C
                self._take_over(stage)
                fits = stage.best is not None and self._draw(stage.best)
            if fits or stage.best is None:
                return fits
        return False

    def _grace(self, quick: bool) -> float:
        return _GRACE if quick and self._mixes and self.best is None else 0.0

    def _stage(self, quick: bool) -> Run:
        run, limit, share = self._run, self._run.settings.time_limit, 1.0
        if limit is not None and not quick:
            left = max(limit - run.seconds, 1e-3)
            share = _AMONG_GATES if gates_of(self._farm) else 1.0
            share = max(0.5, min(share, 1 - 1.5 * self._drawing_seconds / left))
        stage = run.part(share, iterations=not quick)
        if limit is not None and (grace := self._grace(quick)):
            stage.settings = replace(stage.settings, time_limit=limit + grace - run.seconds)
        stage.start = self._start
        run.before_report = lambda: self._take_over(stage)
        return stage

    def _take_over(self, stage: Run) -> None:
        run = self._run
        run.iteration, run.rejected = stage.iteration, stage.rejected
        run.bound = max(filter(None, (run.bound, stage.bound)), default=None)
        run.graph_bound = None if self._farm.rules.cable_spacing else stage.graph_bound

    def _too_late(self) -> bool:
        limit = self._run.settings.time_limit
        return bool(self.best and limit and self._run.seconds > _OVERRUN * limit + 0.5)

    def _draw(self, thin: Solution) -> bool:
        farm, began = self._farm, self._run.seconds
        drawn = draw(farm, thin, link_prices(farm, thin), self._too_late)
        self._drawing_seconds = self._run.seconds - began
        if self._mixes:
            self._start = to_network(farm, thin)
        if isinstance(drawn, Solution):
            if true := at_true_cost(self._given, drawn):
                self.best = true if self.best is None or true.cost < self.best.cost else self.best
                return True
            if not (pushed := _pushed_into_zones(farm, thin, drawn)):
                # Spreading has made the cables longer, so the next search leaves room for that.
                rise = farm.rules.max_voltage_rise
                rules = farm.rules.model_copy(update={"max_voltage_rise": rise and rise * _ROOM})
                self._farm = farm.model_copy(update={"rules": rules})
                return False
            drawn = [Gate(None, (), pushed)]
        self.evicted = drawn[0].evicted[0]
        # A link that is evicted again has slipped past its gate.
        before = {frozenset(pair) for gate in gates_of(farm) for pair in gate.evicted}
        again = tuple(pair for gate in drawn for pair in gate.evicted if frozenset(pair) in before)
        self._farm = with_gates(farm, [*drawn, Gate(None, (), again)])
        return False
