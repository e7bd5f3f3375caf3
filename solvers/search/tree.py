"""A solution with the running totals that make an edge exchange cheap to price.

An exchange adds `link` from `tail` to `head`, and drops the link of `cut`, which is `tail` or
lies above it. The piece below `cut` moves, and is re-rooted at `tail`.
"""

from typing import NamedTuple

import numpy as np

from solvers.arrays import Floats, Ints, Longs, wide
from solvers.compiled import hot_kernel, inline
from solvers.problem import Problem, conflict, count_crossings

# The kinds of fault, as places in `Tree.faults`.
OVERLOAD, CROSSING, INTAKE, FEEDERS = range(4)
FAULT_KINDS = 4


class Tree(NamedTuple):
    uplink: Ints
    parent: Ints
    span: Floats  # the length of each turbine's link
    load: Ints  # by node: the turbines at or behind it
    entering: Ints  # by node: how many links enter it
    child_sum: Ints  # by node: the sum of its children, which names an only child
    crossed: Ints  # by link: the cables in use that it crosses
    cost: Floats  # one element
    faults: Longs  # by kind: how far the limits are exceeded, in sum


class Exchange(NamedTuple):
    link: int
    tail: int
    head: int
    cut: int


class Change(NamedTuple):
    """What an exchange adds to the totals, crossings aside. An impossible one costs infinity."""

    cost: float
    overload: int
    intake: int
    feeders: int


def grow_tree(problem: Problem, uplink: Ints) -> Tree:
    """Compute every total of a solution from scratch."""
    tree = Tree(
        uplink=uplink.copy(),
        parent=np.empty(problem.turbines, np.int32),
        span=np.empty(problem.turbines),
        load=np.zeros(len(problem.points), np.int32),
        entering=np.zeros(len(problem.points), np.int32),
        child_sum=np.zeros(len(problem.points), np.int32),
        crossed=problem.blocked.copy(),
        cost=np.zeros(1),
        faults=np.zeros(FAULT_KINDS, np.int64),
    )
    _total(problem, tree)
    return tree


@hot_kernel
def _total(problem: Problem, tree: Tree) -> None:
    turbines = problem.turbines
    for turbine in range(turbines):
        link = tree.uplink[turbine]
        tree.parent[turbine] = problem.ends[link, 0] + problem.ends[link, 1] - turbine
        tree.span[turbine] = problem.length[link]
        tree.faults[CROSSING] += tree.crossed[link]
        count_crossings(problem, tree.crossed, link, 1)
    for turbine in range(turbines):
        add_load(problem, tree, turbine, 1)
    for turbine in range(turbines):
        tree.cost[0] += tree.span[turbine] * problem.price[tree.load[turbine]]
        tree.faults[OVERLOAD] += max(0, tree.load[turbine] - problem.capacity)
        _adopt(tree, tree.parent[turbine], turbine, 1)
    for site in range(len(problem.max_feeders)):
        tree.faults[INTAKE] += max(0, tree.load[turbines + site] - problem.max_turbines[site])
        tree.faults[FEEDERS] += max(0, tree.entering[turbines + site] - problem.max_feeders[site])


@inline
def penalised(change: Change, penalty: Floats) -> float:
    return float(
        change.cost
        + penalty[OVERLOAD] * change.overload
        + penalty[INTAKE] * change.intake
        + penalty[FEEDERS] * change.feeders
    )


@inline
def add_load(problem: Problem, tree: Tree, node: int, amount: int) -> None:
    """Add to the load of a node and of every node above it."""
    while node < problem.turbines:
        tree.load[node] += amount
        node = tree.parent[node]
    tree.load[node] += amount


@inline
def _adopt(tree: Tree, parent: int, child: int, step: int) -> None:
    tree.entering[parent] += step
    tree.child_sum[parent] += step * child


@inline
def _over(before: int, after: int, limit: int) -> int:
    return max(0, after - limit) - max(0, before - limit)


@inline
def price_exchange(problem: Problem, tree: Tree, move: Exchange) -> Change:
    turbines, capacity, price = problem.turbines, problem.capacity, problem.price
    parent, load, span = tree.parent, tree.load, tree.span
    moved = load[move.cut]
    cost = (problem.length[move.link] - span[move.cut]) * price[moved]
    overload = 0

    # Loads grow towards the substation, so the lighter path steps until the two meet.
    loser, gainer = wide(parent[move.cut]), move.head
    while loser != gainer and min(loser, gainer) < turbines:
        if gainer >= turbines or (loser < turbines and load[loser] <= load[gainer]):
            node, after = loser, load[loser] - moved
            loser = wide(parent[loser])
        elif gainer == move.cut:
            return Change(np.inf, 0, 0, 0)
        else:
            node, after = gainer, load[gainer] + moved
            gainer = wide(parent[gainer])
        cost += span[node] * (price[min(after, turbines)] - price[load[node]])
        overload += _over(load[node], after, capacity)

    node = move.tail
    while node != move.cut:
        cost += span[node] * (price[moved - load[node]] - price[load[node]])
        overload += _over(load[node], moved - load[node], capacity)
        node = wide(parent[node])

    intake = feeders = 0
    if loser != gainer:
        intake += _over(load[loser], load[loser] - moved, problem.max_turbines[loser - turbines])
        intake += _over(load[gainer], load[gainer] + moved, problem.max_turbines[gainer - turbines])
    old, new = parent[move.cut] - turbines, move.head - turbines
    if old != new:
        if old >= 0:
            feeders -= tree.entering[turbines + old] > problem.max_feeders[old]
        if new >= 0:
            feeders += tree.entering[turbines + new] >= problem.max_feeders[new]
    return Change(cost, overload, intake, feeders)


@inline
def added_crossings(problem: Problem, tree: Tree, move: Exchange) -> int:
    dropped = tree.uplink[move.cut]
    crossed = wide(tree.crossed[move.link])
    if crossed > 0:
        crossed -= conflict(problem, move.link, dropped)
    return int(crossed - tree.crossed[dropped])


@inline
def relink(problem: Problem, tree: Tree, move: Exchange) -> Exchange:
    """Change the links and loads alone, and return the exchange that changes them back."""
    moved, old_head = tree.load[move.cut], wide(tree.parent[move.cut])
    undo = Exchange(wide(tree.uplink[move.cut]), move.cut, old_head, move.tail)
    add_load(problem, tree, old_head, -moved)
    add_load(problem, tree, move.head, moved)
    node, above, link, load = move.tail, move.head, move.link, wide(moved)
    while above != move.cut:
        next_node, next_link = wide(tree.parent[node]), wide(tree.uplink[node])
        next_load = wide(moved - tree.load[node])
        tree.parent[node], tree.uplink[node], tree.load[node] = above, link, load
        tree.span[node] = problem.length[link]
        _adopt(tree, next_node, node, -1)
        _adopt(tree, above, node, 1)
        node, above, link, load = next_node, node, next_link, next_load
    return undo


@inline
def book(problem: Problem, tree: Tree, added: int, dropped: int, change: Change) -> None:
    """Bring the crossing counts and the totals up to date after `relink`."""
    count_crossings(problem, tree.crossed, dropped, -1)
    tree.faults[CROSSING] += tree.crossed[added] - tree.crossed[dropped]
    count_crossings(problem, tree.crossed, added, 1)
    tree.cost[0] += change.cost
    tree.faults[OVERLOAD] += change.overload
    tree.faults[INTAKE] += change.intake
    tree.faults[FEEDERS] += change.feeders
