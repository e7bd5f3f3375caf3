"""The ascent's main loop: price all choices, add cuts, and improve the duals, in turn."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import KDTree

from instances.model.farm import Farm
from solvers.bound.ascent.arcs import Arcs, Choices, arcs_of, costs_of
from solvers.bound.ascent.cuts import building_rows, capacity_rows, joined_by_new, onward_rows
from solvers.bound.ascent.pricing import price
from solvers.bound.ascent.sets import columns_of, rules_of, stacked
from solvers.bound.ascent.steps import improve
from solvers.bound.relaxation import Support, prices_by_count
from solvers.core.arrays import Floats, Longs
from solvers.core.run import Solution
from solvers.graph.building import bare_problem, build_costs
from solvers.search.tree import grow_tree

_MOST_STATES = 500_000  # nodes × loads
_WANTED = 10  # choices that pricing offers each turbine
_PATIENCE = 2  # rounds that a choice stays when it is neither used nor offered
_MOST_MEMBERS, _NEW_MEMBERS = 160_000, 40_000  # of all cuts and of a round's: limits the matrix
_USED = 1e-3
_STRETCHES, _MOST_STRETCHES = 2, 32  # in each round; they double whenever the bound stalls
_STALL_ROUNDS, _STALL_GAIN = 8, 2e-4


def ascend(farm: Farm, known: Solution, seed: int, stopped: Callable[[], bool]) -> Iterator[float]:
    """Yield a bound on all networks after each round, until it stalls. `known` is any network."""
    problem, catalogue, _ = bare_problem(farm)
    prices = np.append(catalogue.cost.min(), prices_by_count(problem, catalogue))
    turbines, shape = problem.turbines, (len(problem.points), len(prices))
    if shape[0] * shape[1] > _MOST_STATES or known.cost <= 0:
        return
    rings, loads, build_cost = farm.rules.topology == "ring", shape[1] - 1, build_costs(farm)
    ring_size = 2 * loads * rings
    if farm.rules.sized_for_fault:  # a whole ring must fit the largest cable
        fitting = np.cumsum(np.sort(catalogue.least_weight)) <= catalogue.largest
        ring_size = min(ring_size, int(fitting.sum()))
    arcs, rows = (
        arcs_of(farm, problem, prices, stopped),
        rules_of(problem, loads, build_cost, rings),
    )
    rules, most_members = len(rows.lower), rows.inside.nnz + _MOST_MEMBERS
    unit, rng = known.cost / turbines, np.random.default_rng(seed)

    # With the choices of one network, the program is always feasible.
    pool = _Pool(arcs, _choices_of(known))
    pool.offer(_near_choices(arcs, turbines), rounds=1)
    built, duals = np.ones(len(build_cost)), np.zeros(rules)
    stretches, bounds = _STRETCHES, [0.0]
    while True:
        shares, cost = np.append(pool.shares, built), np.append(pool.costs, build_cost) / unit
        columns = columns_of(rows, pool.choices, len(built))
        improve(columns, cost, rows, shares, duals, stretches, stopped)
        del columns
        pool.shares, built = np.split(shares, [len(pool.shares)])
        if not (priced := price(arcs, build_cost, rows, unit * duals, _WANTED, stopped)):
            return
        bounds.append(max(bounds[-1], priced[0]))
        yield bounds[-1]
        if len(bounds) > _STALL_ROUNDS and bounds[-1] <= bounds[-_STALL_ROUNDS] * (1 + _STALL_GAIN):
            stretches, bounds = 2 * stretches, bounds[-1:]
            if stretches > _MOST_STRETCHES:
                return

        pool.offer(priced[1], _PATIENCE)
        cuts = [
            building_rows(pool.support, shape, np.where(build_cost > 0, built, 1)),
            capacity_rows(pool.support, turbines, shape, ring_size, rng, stopped),
        ]
        if problem.max_entering == 1:
            cuts.append(onward_rows(pool.support, turbines, shape))
        kept = np.flatnonzero((np.arange(len(duals)) < rules) | (duals > 0))
        rows = rows.take(kept)
        rows = joined_by_new(rows, stacked(cuts), min(most_members, rows.inside.nnz + _NEW_MEMBERS))
        duals = np.pad(duals[kept], (0, len(rows.lower) - len(kept)))


class _Pool:
    """The choices that the program holds, and their shares. The first ones stay for good."""

    def __init__(self, arcs: Arcs, lasting: Choices) -> None:
        self._arcs, self._shape = arcs, (len(arcs.points), *arcs.at_tail.shape)
        self._lasting = np.unique(np.ravel_multi_index(lasting, self._shape))
        self._keys, self._idle = self._lasting, np.zeros(len(self._lasting), np.int64)
        self.shares: Floats = np.ones(len(self._keys))

    @property
    def choices(self) -> Choices:
        return Choices(*map(np.ascontiguousarray, np.unravel_index(self._keys, self._shape)))

    @property
    def costs(self) -> Floats:
        return costs_of(self._arcs, self.choices)

    @property
    def support(self) -> Support:
        used = self.shares > _USED
        tail, head, load = np.unravel_index(self._keys[used], self._shape)
        return Support(load, tail, head, self.shares[used])

    def offer(self, choices: Choices, rounds: int) -> None:
        """Take these in for some rounds, and drop those that have been idle for long."""
        idle = np.where(self.shares > 0, 0, self._idle + 1)
        kept = idle < _PATIENCE
        usable = costs_of(self._arcs, choices) < np.inf
        fresh = np.append(np.ravel_multi_index(choices, self._shape)[usable], self._lasting)
        keys = np.union1d(self._keys[kept], fresh)
        place, shares = np.searchsorted(keys, self._keys[kept]), self.shares[kept]
        self._keys, self.shares, self._idle = keys, np.zeros(len(keys)), np.zeros_like(keys)
        self.shares[place], self._idle[place] = shares, idle[kept]
        self._idle[np.searchsorted(keys, fresh)] = _PATIENCE - rounds


def _choices_of(known: Solution) -> Choices:
    problem, turbines = known.built.problem, len(known.uplink)
    tree, ties = grow_tree(problem, known.uplink), problem.ends[known.ties]
    laid = np.array([np.arange(turbines), tree.parent, tree.behind[:turbines]])
    return Choices(*np.hstack([laid, np.pad(ties.T, ((0, 1), (0, 0)))]).astype(np.int64))


def _near_choices(arcs: Arcs, turbines: int) -> Choices:
    """Each turbine's links to its nearest turbines and substation, with a spread of loads."""
    layout, sites = np.split(arcs.points, [turbines])
    near = KDTree(layout).query(layout, list(range(1, min(turbines, 4) + 1)))[1]
    heads: Longs = np.column_stack([near, turbines + KDTree(sites).query(layout)[1]])[:, 1:]
    loads = np.unique(np.linspace(1, len(arcs.per_metre) - 1, 8).round().astype(np.int64))
    parts = np.broadcast_arrays(np.arange(turbines)[:, None, None], heads[:, :, None], loads)
    return Choices(*(part[parts[0] != parts[1]] for part in parts))
