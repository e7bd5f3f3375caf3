"""The search for the substations' positions.

With its links held fixed, a substation settles between the turbines at which its feeders start, so
nearly every gap between turbines has a local optimum. `quick` explores many of them. Its costs are
off by more than the best gaps differ, so `hybrid` then runs a knock-out among the best few.
"""

from operator import attrgetter

import numpy as np
from scipy.spatial.distance import cdist

from cabling.api.gradients import gradient
from cabling.api.siting.trials import Trial, Trials
from cabling.checker.costs import costs_of
from instances.model.openings import quota_of
from solvers.core.arrays import Floats
from solvers.methods.quota import carrying_price
from solvers.siting.plots import Plots
from solvers.siting.pull import Pull, settled
from solvers.siting.starts import medians, rough_cost

_EXPLORING = 0.3  # of the time
# For each round of the knock-out: the most rivals, how many times the best cost they may have, and
# the share of the time at which it ends.
_ROUNDS = (10, 1.04, 0.6), (4, 1.015, 0.8), (2, 1.005, 0.9), (1, 1.0, 0.99)
_HEAT = 12  # A heat is worth running if it lasts as long as this many solves by `quick`.
_TRIES = 4  # for each turbine and moving substation, after which exploring ends early
_FIRST_STARTS, _FRESH = 4, 0.2  # so many starts come first, and later this share of the tries
_DIVISIONS = 6  # The very first start is the best of so many divisions of the farm.
_ELITE = 6
_ANOTHER = 0.25  # spacings from which a position counts as another
_HOPELESS = 1.05  # times the best cost

_cost = attrgetter("cost")


class Search:
    def __init__(self, trials: Trials, plots: Plots, movable: list[int]) -> None:
        self._trials, self._plots, self._movable, self._rng = trials, plots, movable, trials.rng
        farm = self._farm = trials.farm
        self._every = frozenset(range(len(farm.substations)))
        locked = {link.source for link in farm.locked_links}
        layout = np.array([(t.x, t.y) for t in farm.turbines if t.id not in locked]).reshape(-1, 2)
        self._turbines = Pull(layout, np.full(len(layout), carrying_price(farm)), np.zeros(2))
        export = [(end.x, end.y, end.cost)] if (end := farm.export_cable) else []
        ends = np.array(export).reshape(-1, 3)
        self._export = Pull(ends[:, :2], ends[:, 2], np.zeros(2))
        self._pool: list[Trial] = []

    def run(self, positions: Floats, may_stay: bool) -> Trial | None:
        """Leave the best trial in `trials`. If the positions `may_stay`, return their own best."""
        trials = self._trials
        given = trials.solved(positions, None, until=_EXPLORING / 2) if may_stay else None
        if not (self._movable and len(self._turbines.anchors)):
            given = given or trials.solved(positions, None)
            return given and self._heat(given, 0.99 * trials.time_limit - trials.seconds)
        self._explore(positions, given)
        shortest = _HEAT * max(trials.seconds, 1e-3) / trials.count
        rivals = self._pool
        for number, (most, margin, end) in enumerate(_ROUNDS):
            span = end * trials.time_limit - trials.seconds
            rivals = self._distinct(rivals)[: max(1, min(most, int(span / shortest)))]
            rivals = [rival for rival in rivals if rival.cost <= margin * rivals[0].cost]
            # The given positions get a heat too, and stay in the race while they are close.
            if given and (not number or given.cost <= margin * rivals[0].cost):
                given = self._heat(given, span / max(4, len(rivals) + 1))
                rivals = self._distinct([*rivals, given])[: len(rivals)]
            if len(rivals) == 1 and most > 1:
                continue
            for place, rival in enumerate(rivals):
                seconds = (end * trials.time_limit - trials.seconds) / (len(rivals) - place)
                rivals[place] = self._settle(self._heat(rival, seconds))
        return given

    def _explore(self, positions: Floats, given: Trial | None) -> None:
        trials, rng = self._trials, self._rng
        self._pool = [given] if given else []
        for number in range(_TRIES * len(self._turbines.anchors) * len(self._movable)):
            # However slow the solves, one new position is tried if there is any time left.
            if trials.is_past(_EXPLORING if self._pool and number else 1.0) and trials.count:
                break
            elite = self._pool[: 1 + rng.integers(_ELITE)]
            if not elite or number < _FIRST_STARTS or rng.random() < _FRESH:
                trial = self._fresh(positions, elite[-1] if elite else None, number)
            else:
                trial = self._jump(elite[-1])
            if trial:
                self._pool = self._distinct([*self._pool, self._descend(trial)])[: 3 * _ELITE]

    def _fresh(self, positions: Floats, model: Trial | None, number: int) -> Trial | None:
        """A trial at the turbines' medians, near them, or now and then anywhere."""
        available = self._available(model, number)
        moving = [site for site in self._movable if site in available]
        staying = sorted(available.difference(moving))
        positions = model.positions if model else positions
        pulls, drawn = (self._turbines, self._export), []
        for _ in range(_DIVISIONS if number == 0 and len(available) > 1 else 1):
            drawn.append(medians(*pulls, positions, moving, staying, self._plots, self._rng))
            if self._trials.is_past(_EXPLORING):
                break
        positions = min(drawn, key=lambda each: rough_cost(*pulls, each[sorted(available)]))
        # The medians know nothing of the ground, or of what walls a spot in.
        spread = self._plots.spacing * self._rng.choice([0, 1, 1, 2, 5]) * bool(number)
        for site in moving:
            positions = self._shifted(positions, site, spread)
        return self._trials.solved(positions, available)

    def _available(self, model: Trial | None, number: int) -> frozenset[int]:
        """The substations for a fresh start. One that is idle where it is may pay elsewhere."""
        available, quota = model.used if model else self._every, quota_of(self._farm)
        if quota is None:
            toggled = available ^ {int(self._rng.choice(self._movable))}
            if number % 2 == 0 or not toggled:
                return available
            has_price = self._farm.export_cable or any(s.build_cost for s in self._farm.substations)
            return toggled if has_price and self._rng.random() < 0.5 else self._every
        if model and number % 2 == 0:
            return available
        chosen = self._rng.permutation(sorted(quota.among))[: quota.wanted]
        return self._every - quota.among | frozenset(chosen.tolist())

    def _jump(self, trial: Trial) -> Trial | None:
        """A trial with one substation in a gap nearby."""
        if not (moving := sorted(trial.used.intersection(self._movable))):
            return None
        spread = self._plots.spacing * self._rng.choice([0.3, 0.7, 1.5])
        positions = self._shifted(trial.positions, int(self._rng.choice(moving)), spread)
        start = trial.network if self._rng.random() < 0.5 else None
        return self._trials.solved(positions, trial.used, start)

    def _shifted(self, positions: Floats, site: int, spread: float) -> Floats:
        positions, wish = positions.copy(), positions[site] + self._rng.normal(0, spread, 2)
        positions[site] = self._plots.nearest(wish, np.delete(positions, site, 0))
        return positions

    def _descend(self, trial: Trial) -> Trial:
        """Move with the links fixed and solve again from them, for as long as that pays."""
        trials, reach = self._trials, 2 * self._plots.spacing
        while trials.best and not trials.is_past(_EXPLORING):
            goal, gain = self._goal(trial, reach)
            if gain < 1e-4 * trial.cost or trial.cost - gain > _HOPELESS * trials.best.cost:
                break
            found = trials.solved(goal, trial.used, trial.network)
            if found is None or found.cost >= trial.cost:
                break
            trial = found
        return trial

    def _heat(self, trial: Trial, seconds: float) -> Trial:
        if seconds <= 0 or self._trials.is_past(1.0):
            return trial
        found = self._trials.solved(trial.positions, trial.used, trial.network, seconds)
        return found if found and found.cost < trial.cost else trial

    def _settle(self, trial: Trial) -> Trial:
        """Move with the links and their bends fixed, in shorter steps where a long one fails."""
        reach = self._plots.spacing
        while reach > 1 and not self._trials.is_past(1.0):
            goal, gain = self._goal(trial, reach)
            if gain < 1e-6 * trial.cost:
                break
            found = self._trials.stretched(trial, goal)
            if found and found.cost < trial.cost - gain / 10:
                trial = found
            else:
                reach = np.hypot(*(goal - trial.positions).T).max() / 3
        return trial

    def _goal(self, trial: Trial, reach: float) -> tuple[Floats, float]:
        """Where the substations would go if the links stayed, and what that should save."""
        farm, positions, gain = trial.farm, trial.positions, 0.0
        costs, slopes = costs_of(farm, trial.network), gradient(farm, trial.network)[1]
        by_length = costs.cables + costs.losses + costs.installation.get("ground", 0)
        for site in sorted(trial.used.intersection(self._movable)):
            name, here = farm.substations[site].id, positions[site].copy()
            own = [
                (r, k)
                for r, k in zip(costs.routes, by_length, strict=True)
                if r.link.target == name
            ]
            pull = Pull(
                np.vstack([[route.path[-2] for route, _ in own], self._export.anchors]),
                np.append([cost / route.length for route, cost in own], self._export.prices),
                np.zeros(2),
            ).with_gradient(here, slopes[site])
            positions[site] = settled(pull, here, reach, self._plots, np.delete(positions, site, 0))
            gain += float(pull.cost(here[None])[0] - pull.cost(positions[[site]])[0])
        return positions, gain

    def _distinct(self, trials: list[Trial]) -> list[Trial]:
        """The cheapest first, without those that stand where a cheaper one does."""
        kept: list[tuple[Trial, Floats]] = []
        for trial in sorted(trials, key=_cost):
            own = trial.positions[sorted(trial.used)]
            apart = (cdist(own, other).min(axis=1).max() for _, other in kept)
            if min(apart, default=np.inf) > _ANOTHER * self._plots.spacing:
                kept.append((trial, own))
        return [trial for trial, _ in kept]
