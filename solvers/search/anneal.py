"""Simulated annealing over edge exchanges and chains of transfers, with adaptive penalties."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline
from solvers.core.problem import Problem
from solvers.search.arcs import Arcs, list_arcs, penalty_unit, typical_link_cost
from solvers.search.chains import Chain, draw_chain, new_chain, try_chain, try_displacement
from solvers.search.pool import Pool, harvest, new_pool
from solvers.search.randomness import below, new_seed, random_bits, tolerance
from solvers.search.transfers import Transfers, list_transfers, new_transfers
from solvers.search.tree import (
    CROSSING,
    FAULT_KINDS,
    OVERLOAD,
    Exchange,
    Tree,
    added_crossings,
    book,
    grow_tree,
    penalised,
    price_exchange,
    relink,
    replacing_cost,
)

_EXCHANGES_PER_TURBINE = 6  # A stage tries this many exchanges for each turbine.
_CHAINS_PER_TRANSFER = 2  # It then tries this many chains for each transfer that it has listed.
# A transfer or displacement is not tried if it looks dearer than this many typical link costs.
_TRANSFER_LIMIT = _DISPLACEMENT_LIMIT = 0.4
# With these factors, a penalty holds steady when its fault is present after 30 % of the stages.
_PENALTY_UP, _PENALTY_DOWN = 1.05, 0.98
_PENALTY_CAP = 1e4  # No penalty rises above this many typical link costs.
_FORBIDDING = 1e3  # A forbidden kind of fault costs this many times the usual penalty.
_SLICE = 20_000  # The clock is read after this many turbines × stages, which take some 20 ms.
# An exchange draws one of these: the number of links from its tail up to its cut. The huge ones
# climb all the way, so that a whole feeder moves.
_CLIMB = np.array([0, 0, 0, 0, 0, 0, 1, 1, 1, 2, 2, 3, 4, 5, 1 << 30, 1 << 30])


class Schedule(NamedTuple):
    """Geometric cooling. Temperatures are in typical link costs."""

    hot: float
    cold: float
    stages: int

    def temperatures(self) -> Floats:
        return np.asarray(self.hot * (self.cold / self.hot) ** np.linspace(0, 1, self.stages))


class Individual(NamedTuple):
    """A solution with its score. Fewer faults are better, and cost decides among equals."""

    faults: int
    cost: float
    uplink: Ints

    def beats(self, other: "Individual") -> bool:
        return (self.faults, self.cost * (1 + 1e-12)) < (other.faults, other.cost)


class _Workspace(NamedTuple):
    """The arrays that one annealer reuses from walk to walk, since its kernel cannot allocate."""

    unit: float  # The typical link cost, in which temperatures and penalties are measured.
    cap_unit: float  # The unit of the cap on penalties.
    arcs: Arcs
    transfers: Transfers
    chain: Chain
    penalty: Floats  # The present price of one fault of each kind.
    scale: Floats  # The factor on the first and the lowest penalty of each kind.
    record: Floats  # The number of faults and the cost of `best`.
    best: Ints  # The uplinks of the best solution that this walk has moved to.


def assess(problem: Problem, uplink: Ints) -> Individual:
    tree = grow_tree(problem, uplink)
    return Individual(int(tree.faults.sum()), float(tree.cost[0]), tree.uplink)


def penalty_scale(problem: Problem, kinds: int, overload: int) -> Floats:
    """The factor on the penalty of each kind of fault.

    With mixed ratings one turbine is many units of load. A unit of overload is then penalised less,
    so that a whole turbine too many costs about as much as any other fault.
    """
    return np.where(np.arange(kinds) == overload, 1 / problem.weight.max(), 1.0)


class Annealer:
    """Anneals solutions of one problem, and collects the feeders that it meets in `pool`."""

    def __init__(
        self,
        problem: Problem,
        rng: np.random.Generator,
        stopped: Callable[[], bool],
        pool: Pool | None = None,
        links: Flags | None = None,
    ) -> None:
        """If `links` are marked, no other is laid."""
        self._problem, self._rng, self._stopped = problem, rng, stopped
        self._pool = pool or new_pool(problem, 0)
        self.arcs = list_arcs(problem)
        self.unit = typical_link_cost(problem, self.arcs)
        arcs = self.arcs if links is None else list_arcs(problem, links)
        self._space = _Workspace(
            unit=self.unit,
            cap_unit=penalty_unit(problem, self.unit),
            arcs=arcs,
            transfers=new_transfers(problem, arcs),
            chain=new_chain(),
            penalty=np.empty(FAULT_KINDS),
            scale=penalty_scale(problem, FAULT_KINDS, OVERLOAD),
            record=np.empty(2),
            best=np.empty(problem.turbines, np.int32),
        )

    def anneal(self, uplink: Ints, schedule: Schedule) -> Individual | None:
        """The best individual that the walk moves to, which may be worse than its start."""
        self.walk(grow_tree(self._problem, uplink), schedule)
        return self.best()

    def best(self) -> Individual | None:
        """The best individual of the last walk, if it moved at all."""
        space = self._space
        return assess(self._problem, space.best) if space.record[0] < np.inf else None

    def forbid(self, kind: int) -> None:
        """From now on, no saving is worth a fault of this kind."""
        self._space.scale[kind] = _FORBIDDING

    def weigh(self, kind: int, factor: float) -> None:
        """From now on, the least penalty of this kind of fault is so many times as high."""
        self._space.scale[kind] *= factor

    def walk(self, tree: Tree, schedule: Schedule) -> None:
        """Move the tree through the schedule, in place."""
        space, temperatures = self._space, self.unit * schedule.temperatures()
        space.penalty[:], space.record[:] = 2 * space.unit * space.scale, np.inf
        step = max(1, _SLICE // self._problem.turbines)
        for first in range(0, schedule.stages, step):
            if self._stopped():
                return
            some = temperatures[first : first + step]
            _run_stages(self._problem, space, tree, self._pool, some, new_seed(self._rng))


@hot_kernel
def _run_stages(
    problem: Problem, space: _Workspace, tree: Tree, pool: Pool, temperatures: Floats, seed: int
) -> None:
    for stage, temperature in enumerate(temperatures):
        _try_exchanges(problem, space, tree, temperature, random_bits(seed + 2 * stage))
        if len(space.transfers.rows) > 0:
            _try_chains(problem, space, tree, temperature, random_bits(seed + 2 * stage + 1))
        adapt_penalties(space.penalty, tree.faults, temperature, space.scale, space.cap_unit)
        if len(pool.cost) > 0:
            harvest(problem, tree, pool)


@inline
def _try_exchanges(
    problem: Problem, space: _Workspace, tree: Tree, temperature: float, seed: int
) -> None:
    draws, penalty = space.arcs.draws, space.penalty
    for attempt in range(_EXCHANGES_PER_TURBINE * problem.turbines):
        bits = random_bits(seed + attempt)
        arc = below(bits, len(draws))
        link, tail, head = wide(draws[arc, 0]), wide(draws[arc, 1]), wide(draws[arc, 2])
        if tree.uplink[tail] == link or tree.crossed[link] > 2 + tree.faults[CROSSING]:
            continue
        cut = tail
        for _ in range(_CLIMB[(bits >> 31) & 15]):
            if tree.parent[cut] >= problem.turbines:
                break
            cut = wide(tree.parent[cut])
        move = Exchange(link, tail, head, cut)
        if problem.max_entering == 1 and head < problem.turbines and tree.entering[head] == 1:
            most = tolerance(bits, temperature)
            dearer = replacing_cost(problem, tree, link, cut)
            if dearer < most + _DISPLACEMENT_LIMIT * space.unit and try_displacement(
                problem, space.arcs, tree, space.chain, move, penalty, most, bits
            ):
                _note_record(space, tree)
            continue
        change = price_exchange(problem, tree, move)
        room = tolerance(bits, temperature) - penalised(change, penalty)
        # The first test is a bound that spares most moves the search in the second.
        if (
            -penalty[CROSSING] * tree.crossed[tree.uplink[cut]] < room
            and penalty[CROSSING] * added_crossings(problem, tree, move) < room
        ):
            book(problem, tree, link, relink(problem, tree, move).link, change)
            _note_record(space, tree)


@inline
def _try_chains(
    problem: Problem, space: _Workspace, tree: Tree, temperature: float, seed: int
) -> None:
    arcs, found, chain = space.arcs, space.transfers, space.chain
    count = list_transfers(problem, arcs, tree, found, _TRANSFER_LIMIT * space.unit)
    for attempt in range(_CHAINS_PER_TRANSFER * count):
        bits = random_bits(seed + attempt)
        most = tolerance(bits, temperature)
        length = draw_chain(problem, tree, found, chain, below(bits, count), bits, most)
        if length > 0 and try_chain(problem, arcs, tree, found, chain, length, space.penalty, most):
            _note_record(space, tree)


@inline
def adapt_penalties(
    penalty: Floats, faults: Longs, temperature: float, scale: Floats, unit: float
) -> None:
    """Raise the penalty of each kind of fault that is present, and lower the others.

    A penalty does not fall below the temperature, where it would no longer deter anything.
    """
    for kind in range(len(faults)):
        if faults[kind] > 0:
            penalty[kind] = min(penalty[kind] * _PENALTY_UP, _PENALTY_CAP * unit)
        else:
            penalty[kind] = max(penalty[kind] * _PENALTY_DOWN, temperature * scale[kind])


@inline
def _note_record(space: _Workspace, tree: Tree) -> None:
    """Remember the tree if it is the best of this walk so far."""
    faults, cost, record = 0, tree.cost[0], space.record
    for kind in range(FAULT_KINDS):
        faults += tree.faults[kind]
    if faults < record[0] or (faults == record[0] and cost < record[1]):
        record[0], record[1] = faults, cost
        for turbine in range(len(space.best)):
            space.best[turbine] = tree.uplink[turbine]
