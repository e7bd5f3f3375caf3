"""`quick` and `hybrid` for rings: islands that anneal, and exchange their best."""

from copy import deepcopy

import numpy as np

from instances.model.farm import Farm
from solvers.core.arrays import Flags, Ints
from solvers.core.built import Built
from solvers.core.problem import NO_LINK, parents_of, required_count
from solvers.core.ring_sizing import sizing_of
from solvers.core.run import Options, Run
from solvers.exhaustive.search import search_exhaustively
from solvers.graph.building import widening_builds
from solvers.graph.sweep import by_bearing
from solvers.rings.anneal import run_stages
from solvers.rings.tours import FAULT_KINDS, OVERLOAD, Rings, new_rings, strings_of
from solvers.search.anneal import Schedule, penalty_scale
from solvers.search.arcs import list_arcs, penalty_unit, typical_link_cost
from solvers.search.randomness import new_seed

MAX_TURBINES = 1_000
_FIRST = Schedule(hot=0.4, cold=0.03, stages=200)
_TRIES = 3  # for a first valid solution on one graph, each four times as long
_REHEAT, _COLD, _MOST_STAGES = (0.12, 0.6), 0.02, 3_000
_MENDING_HEAT, _MENDING_PENALTY = 2.0, 12.0  # in typical link costs
_MENDING_SLICE = 1_000  # turbines × stages between two looks at where the faults are
_SLICE = 5_000  # turbines × stages between two looks at the clock


def solve_quickly(farm: Farm, run: Run, _: Options) -> None:
    _first_rings(farm, run)


def solve(farm: Farm, run: Run, _: Options) -> None:
    """An iteration is one annealing of the best rings on every island."""
    if (first := _first_rings(farm, run)) is None:
        return
    search, best = first
    streams = run.rng.spawn(run.settings.workers)
    with run.threads(len(streams)) as threads:
        while run.next_iteration():
            stages = min(_MOST_STAGES, _FIRST.stages * (1 + run.iteration))
            heats = np.exp(run.rng.uniform(np.log(_REHEAT[0]), np.log(_REHEAT[1]), len(streams)))
            islands = [
                threads.submit(search.anneal, deepcopy(best), Schedule(hot, _COLD, stages), rng)
                for hot, rng in zip(heats, streams, strict=True)
            ]
            best = min([best, *filter(None, run.wait(islands))], key=_cost)
            search.offer(best)
            if run.iteration == 1:
                search_exhaustively(farm, run)


def _cost(rings: Rings) -> float:
    return float(rings.cost[:-2].sum())


def _faulty(rings: Rings) -> Flags:
    """Mark the rows whose ring is overloaded, lacks a link or is crossed."""
    in_use = np.arange(rings.links.shape[1]) < np.where(rings.size > 2, rings.size - 1, 0)[:, None]
    at_fault = (rings.links == NO_LINK) | (rings.crossed[rings.links] > 0)
    return np.asarray((rings.overload > 0) | (in_use & at_fault).any(axis=1))


class _Search:
    def __init__(self, built: Built, for_fault: bool, run: Run) -> None:
        problem, self.built, self.run = built.problem, built, run
        self.sizing, self.required = sizing_of(built, for_fault), required_count(problem)
        self.arcs = list_arcs(problem)
        self.unit = typical_link_cost(problem, self.arcs)
        self.cap_unit = penalty_unit(problem, self.unit)

    def rings(self, tours: list[list[int]]) -> Rings:
        return new_rings(self.built.problem, self.sizing, tours, self.required)

    def anneal(self, rings: Rings, schedule: Schedule, rng: np.random.Generator) -> Rings | None:
        """Move the rings in place, and return the best valid ones on the way."""
        problem = self.built.problem
        scale = penalty_scale(problem, FAULT_KINDS, OVERLOAD)
        penalty = 2 * self.unit * scale
        temperatures, best = self.unit * schedule.temperatures(), None
        while len(temperatures) and not self.run.stopped():
            some = temperatures[: max(1, _SLICE // problem.turbines)]
            record = _cost(best) * (1 - 1e-12) if best else np.inf
            state = self.sizing, self.arcs.draws, rings, penalty, scale
            done = run_stages(problem, *state, some, self.cap_unit, new_seed(rng), record)
            temperatures = temperatures[done:]
            if not rings.faults.any() and _cost(rings) < record:
                best = deepcopy(rings)
        return best

    def mend(self, rings: Rings, rounds: int, rng: np.random.Generator) -> None:
        """Stir the rings around their faults, in place, until they are valid or the rounds end.

        Among few links, annealing freezes with some faults left, as its penalties soar. Here they
        stay a few times the temperature, so that faults wander until they find room.
        """
        problem, draws = self.built.problem, self.arcs.draws
        scale = penalty_scale(problem, FAULT_KINDS, OVERLOAD)
        heat = np.full(
            np.clip(_MENDING_SLICE // problem.turbines, 1, 10), _MENDING_HEAT * self.unit
        )
        for _ in range(rounds):
            if not rings.faults.any() or self.run.stopped():
                return
            row = rings.ring[draws[:, 1:].clip(max=problem.turbines - 1)]
            row[:, 1] = np.where(draws[:, 2] < problem.turbines, row[:, 1], row[:, 0])
            near = _faulty(rings)[row].any(axis=1)
            penalty = _MENDING_PENALTY * self.unit * scale
            state = self.sizing, draws[near] if near.any() else draws, rings, penalty, scale
            run_stages(problem, *state, heat, self.cap_unit, new_seed(rng), np.inf)
            self.run.report()

    def offer(self, rings: Rings) -> None:
        uplink, ties = strings_of(self.built.problem, rings)
        self.run.offer(self.built, uplink, _cost(rings), ties)


def _first_rings(farm: Farm, run: Run) -> tuple[_Search, Rings] | None:
    for attempt, built in enumerate(widening_builds(farm, run.settings.neighbours, run.start)):
        search = _Search(built, farm.rules.sized_for_fault, run)
        rings = search.rings(_tours_of_start(built) or _swept_tours(built, search.sizing.for_fault))
        valid = [] if rings.faults.any() else [deepcopy(rings)]
        for number in range(_TRIES):
            schedule = _FIRST._replace(stages=_FIRST.stages * 4**number)
            valid += filter(None, [search.anneal(rings, schedule, run.rng)])
            if not valid and farm.has_laid_lengths:
                search.mend(rings, len(farm.turbines) * 4**number, run.rng)
                if not rings.faults.any():
                    valid = [
                        deepcopy(rings),
                        *filter(None, [search.anneal(rings, _FIRST, run.rng)]),
                    ]
            if valid:
                search.offer(best := min(valid, key=_cost))
                return search, best
            run.report()
        if run.stopped() or (attempt == 0 and search_exhaustively(farm, run)):
            break
    return None


def _swept_tours(built: Built, for_fault: bool) -> list[list[int]]:
    """Wedges around each substation: out along one half of a wedge, and back along the other."""
    problem, tours = built.problem, []
    per_ring = max(2, (1 if for_fault else 2) * problem.capacity // int(problem.weight.max()))
    if problem.fewest_feeders:
        per_ring = min(per_ring, -(-2 * problem.turbines // problem.fewest_feeders))
    for site in (problem.turbines + np.unique(built.home)).tolist():
        members = np.flatnonzero(built.home == site - problem.turbines)
        offsets = problem.points - problem.points[site]
        for wedge in np.array_split(
            members[by_bearing(offsets[members])[0]], -(-len(members) // per_ring)
        ):
            out, back = (
                half[np.argsort(np.hypot(*offsets[half].T))] for half in np.array_split(wedge, 2)
            )
            tours.append([site, *out.tolist(), *back[::-1].tolist(), site])
    return tours


def _tours_of_start(built: Built) -> list[list[int]] | None:
    """The start's rings, if there is one and they still cover each turbine once."""
    parent: Ints = parents_of(built.problem, built.guess)
    tours = []
    for one, other in built.open_pairs.tolist():
        strings = [[one], [other]]
        for string in strings:
            while string[-1] < len(parent):
                string.append(int(parent[string[-1]]))
        tours.append(strings[0][::-1] + strings[1])
    covered = sorted(node for tour in tours for node in tour[1:-1])
    return tours if covered == list(range(len(parent))) else None
