"""A solution with the running totals that make an edge exchange cheap to price.

An exchange lays `link` from `tail` to `head`, and removes the uplink of `cut`, which is the tail
itself or a turbine on its way to the substation. The cut and all turbines behind it then send their
power through the tail, so the links between the cut and the tail change direction.

"Above" means towards the substation, and "below" means away from it.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline
from solvers.core.problem import Problem, conflict, count_crossings

# The kinds of fault, which index `Tree.faults`:
# - OVERLOAD is load above a link's capacity, or below the least that a balanced feeder must carry.
# - CROSSING is a pair of cables that cross.
# - INTAKE is a turbine too many at a substation.
# - FEEDERS is a feeder too many at a substation, or one too many or too few in the whole farm.
# - BRANCHING is a cable too many that enters a turbine.
OVERLOAD, CROSSING, INTAKE, FEEDERS, BRANCHING = range(5)
FAULT_KINDS = 5


class Tree(NamedTuple):
    uplink: Ints
    parent: Ints
    span: Floats  # The length of each turbine's uplink.
    behind: Ints  # For each node, the number of turbines behind it. A turbine counts itself too.
    load: Ints  # For each node, the total weight of those turbines.
    entering: Ints  # For each node, the number of cables that enter it.
    # The sum of the numbers of each node's children. For a node with one child, this is that child,
    # so no lists of children are needed.
    child_sum: Ints
    crossed: Ints  # For each candidate link, the number of laid cables that it crosses.
    feeders: Longs  # Its one element is the number of feeders of all substations together.
    cost: Floats  # Its one element is the cost of the links, without penalties.
    faults: Longs  # The number of faults of each kind.


class Exchange(NamedTuple):
    link: int
    tail: int
    head: int
    cut: int


class Change(NamedTuple):
    """What an exchange adds to the cost and to each kind of fault, except for crossings.

    Crossings are slower to count, so `added_crossings` does that only for promising exchanges.
    """

    cost: float
    overload: int
    intake: int
    feeders: int
    branching: int


_IMPOSSIBLE = Change(np.inf, 0, 0, 0, 0)


def grow_tree(problem: Problem, uplink: Ints) -> Tree:
    """Compute every total of a solution from scratch."""
    tree = Tree(
        uplink=uplink.copy(),
        parent=np.empty(problem.turbines, np.int32),
        span=np.empty(problem.turbines),
        behind=np.zeros(len(problem.points), np.int32),
        load=np.zeros(len(problem.points), np.int32),
        entering=np.zeros(len(problem.points), np.int32),
        child_sum=np.zeros(len(problem.points), np.int32),
        crossed=problem.blocked.copy(),
        feeders=np.zeros(1, np.int64),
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
        _add_load(problem, tree, turbine, wide(problem.weight[turbine]), wide(1))
    for turbine in range(turbines):
        tree.cost[0] += uplink_cost(problem, tree, turbine)
        tree.faults[OVERLOAD] += max(0, tree.load[turbine] - problem.capacity)
        _adopt(tree, tree.parent[turbine], turbine, 1)
        if tree.parent[turbine] >= turbines:
            tree.feeders[0] += 1
            tree.faults[OVERLOAD] += _shortfall(problem, wide(tree.load[turbine]))
    for turbine in range(turbines):
        tree.faults[BRANCHING] += max(0, tree.entering[turbine] - problem.max_entering)
    for site in range(len(problem.max_feeders)):
        tree.faults[INTAKE] += max(0, tree.behind[turbines + site] - problem.max_turbines[site])
        tree.faults[FEEDERS] += max(0, tree.entering[turbines + site] - problem.max_feeders[site])
    tree.faults[FEEDERS] += _miscount(problem, tree.feeders[0])


@inline
def uplink_cost(problem: Problem, tree: Tree, turbine: int) -> float:
    cable = tree.span[turbine] * problem.price[tree.load[turbine]]
    return float(cable + problem.fixed[tree.uplink[turbine]])


@inline
def replacing_cost(problem: Problem, tree: Tree, link: int, cut: int) -> float:
    """How much more `link` costs than the uplink of `cut`, if it carries the same load."""
    cable = (problem.length[link] - tree.span[cut]) * problem.price[tree.load[cut]]
    return float(cable + (problem.fixed[link] - problem.fixed[tree.uplink[cut]]))


@inline
def _shortfall(problem: Problem, load: int) -> int:
    return max(0, problem.least_load - load)


@inline
def _miscount(problem: Problem, feeders: int) -> int:
    """How many feeders the whole farm has too many or too few."""
    return max(0, feeders - problem.most_feeders) + max(0, problem.fewest_feeders - feeders)


@inline
def penalised(change: Change, penalty: Floats) -> float:
    """The change in cost, with the penalties for its faults added."""
    return float(
        change.cost
        + penalty[OVERLOAD] * change.overload
        + penalty[INTAKE] * change.intake
        + penalty[FEEDERS] * change.feeders
        + penalty[BRANCHING] * change.branching
    )


@inline
def _add_load(problem: Problem, tree: Tree, node: int, load: int, count: int) -> None:
    """Add turbines to a node and to every node above it."""
    while True:
        tree.load[node] += load
        tree.behind[node] += count
        if node >= problem.turbines:
            return
        node = wide(tree.parent[node])


@inline
def _adopt(tree: Tree, parent: int, child: int, step: int) -> None:
    """Count a child in at its parent (step 1), or count it out (step −1)."""
    tree.entering[parent] += step
    tree.child_sum[parent] += step * child


@inline
def _over(before: int, after: int, limit: int) -> int:
    """How much the excess over a limit grows when a value goes from `before` to `after`."""
    return max(0, after - limit) - max(0, before - limit)


@inline
def price_exchange(problem: Problem, tree: Tree, move: Exchange) -> Change:
    """What the exchange would change, without making it.

    It costs infinity if it would close a cycle or remove a required link.
    """
    turbines, capacity, price = problem.turbines, problem.capacity, problem.price
    parent, load, span = tree.parent, tree.load, tree.span
    moved = wide(load[move.cut])
    cost = replacing_cost(problem, tree, move.link, move.cut)
    overload = 0

    # Loads grow towards the substation, so the lighter path steps until the two meet.
    loser, gainer = wide(parent[move.cut]), move.head
    while loser != gainer and min(loser, gainer) < turbines:
        if gainer >= turbines or (loser < turbines and load[loser] <= load[gainer]):
            node, after = loser, load[loser] - moved
            loser = wide(parent[loser])
        elif gainer == move.cut:
            return _IMPOSSIBLE
        else:
            node, after = gainer, load[gainer] + moved
            gainer = wide(parent[gainer])
        cost += span[node] * (price[min(after, len(price) - 1)] - price[load[node]])
        overload += _over(load[node], after, capacity)

    node = move.tail
    while node != move.cut:
        cost += span[node] * (price[moved - load[node]] - price[load[node]])
        overload += _over(load[node], moved - load[node], capacity)
        node = wide(parent[node])

    old, head = wide(parent[move.cut]), move.head
    if problem.pinned[tree.uplink[move.cut]] and (old != head or move.cut != move.tail):
        return _IMPOSSIBLE
    intake = feeders = branching = 0
    if loser != gainer:
        behind, count, most = tree.behind, tree.behind[move.cut], problem.max_turbines
        intake += _over(behind[loser], behind[loser] - count, most[loser - turbines])
        intake += _over(behind[gainer], behind[gainer] + count, most[gainer - turbines])
    if problem.least_load > 0 and min(loser, gainer) >= turbines:
        overload += _added_shortfall(problem, tree, old, -moved)
        overload += _added_shortfall(problem, tree, head, moved)
    if old != head and max(old, head) >= turbines:
        if old >= turbines:
            feeders -= tree.entering[old] > problem.max_feeders[old - turbines]
        if head >= turbines:
            feeders += tree.entering[head] >= problem.max_feeders[head - turbines]
        total = tree.feeders[0] + (head >= turbines) - (old >= turbines)
        feeders += _miscount(problem, total) - _miscount(problem, tree.feeders[0])
    if problem.max_entering < turbines:
        if old != head:
            branching -= old < turbines and tree.entering[old] > problem.max_entering
            branching += head < turbines and tree.entering[head] >= problem.max_entering
        if move.cut != move.tail:
            branching -= tree.entering[move.cut] > problem.max_entering
            branching += tree.entering[move.tail] >= problem.max_entering
    return Change(cost, overload, intake, feeders, branching)


@inline
def _added_shortfall(problem: Problem, tree: Tree, node: int, gain: int) -> int:
    """How much further a feeder falls below the least load when it gains `gain` at this node.

    If the node is a substation, a whole feeder is opened there or, for a negative gain, closed.
    """
    if node >= problem.turbines:
        return _shortfall(problem, gain) if gain > 0 else -_shortfall(problem, -gain)
    while tree.parent[node] < problem.turbines:
        node = wide(tree.parent[node])
    return _shortfall(problem, tree.load[node] + gain) - _shortfall(problem, wide(tree.load[node]))


@inline
def added_crossings(problem: Problem, tree: Tree, move: Exchange) -> int:
    """How many more crossings the tree would have after the exchange. It may be negative."""
    dropped = tree.uplink[move.cut]
    crossed = wide(tree.crossed[move.link])
    if crossed > 0:
        crossed -= conflict(problem, move.link, dropped)
    return int(crossed - tree.crossed[dropped])


@inline
def relink(problem: Problem, tree: Tree, move: Exchange) -> Exchange:
    """Make the exchange in the links and loads, and return the exchange that would undo it.

    The cost, the faults and the crossing counts are left to `book`, so undoing is cheap.
    """
    moved, count = wide(tree.load[move.cut]), wide(tree.behind[move.cut])
    old_head = wide(tree.parent[move.cut])
    undo = Exchange(wide(tree.uplink[move.cut]), move.cut, old_head, move.tail)
    _add_load(problem, tree, old_head, -moved, -count)
    _add_load(problem, tree, move.head, moved, count)
    tree.feeders[0] += wide(move.head >= problem.turbines) - wide(old_head >= problem.turbines)
    node, above, link, load, behind = move.tail, move.head, move.link, moved, count
    while above != move.cut:
        next_node, next_link = wide(tree.parent[node]), wide(tree.uplink[node])
        next_load, next_behind = moved - tree.load[node], count - tree.behind[node]
        tree.parent[node], tree.uplink[node], tree.span[node] = above, link, problem.length[link]
        tree.load[node], tree.behind[node] = load, behind
        _adopt(tree, next_node, node, -1)
        _adopt(tree, above, node, 1)
        node, above, link, load, behind = next_node, node, next_link, next_load, next_behind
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
    tree.faults[BRANCHING] += change.branching
