"""Grows the feeders that dual prices favour, by a beam search from each link into a substation.

A *sprout* is a small tree with one feeder link. It grows by one leaf at a time, and only the most
promising sprouts of each size grow on. This finds feeders that no annealing has come across.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline, subroutine
from solvers.core.problem import Problem, conflict
from solvers.search.arcs import Arcs
from solvers.search.pool import NO_ENTRY, Pool, admit
from solvers.search.randomness import random_bits

_HOPE = 0.8  # A sprout is expected to earn this share of what its room must, to pay for its link.
_LONGEST_REST, _SLICE = 8, 16  # in calls; in turbines between two looks at the clock
_LARGEST = 24  # turbines in a sprout
_RIPE = 2  # Shelves 0 and 1 take turns as the beam. This one keeps the best sprouts of any size.
_NODE, _LINK, _ABOVE, _LOAD, _ENTERING = range(5)
_SCORE, _COST, _REDUCED = range(3)


class Shelves(NamedTuple):
    """Three lists of sprouts, each of which keeps those with the lowest scores."""

    trees: Ints  # By shelf, sprout and member. `_ABOVE` is the place of the member's parent.
    size: Longs
    key: Longs
    values: Floats
    filled: Longs
    bar: Floats  # A sprout gets onto a shelf only with a score below this.
    inside: Flags  # The members of the sprout that is growing.


class Nursery:
    """Sprouts into a pool. A turbine from which nothing grows is passed over, ever more often."""

    def __init__(
        self, problem: Problem, arcs: Arcs, pool: Pool, stopped: Callable[[], bool]
    ) -> None:
        self._problem, self._arcs, self._pool, self._stopped = problem, arcs, pool, stopped
        self._failures = np.zeros(problem.turbines, np.int64)

    def sprout(self, duals: Floats, width: int, margin: float) -> None:
        """Pool up to `width` feeders a link into a substation, of reduced cost below `margin`."""
        problem, failures = self._problem, self._failures
        shelves = _new_shelves(problem, width)
        due = np.flatnonzero((failures & (failures - 1) == 0) | (failures % _LONGEST_REST == 0))
        failures += 1
        for roots in np.array_split(due, 1 + len(due) // _SLICE):
            if self._stopped():
                return
            _sprout(problem, self._arcs, duals, shelves, self._pool, margin, roots, failures)


def _new_shelves(problem: Problem, width: int) -> Shelves:
    most = int(np.searchsorted(np.sort(problem.weight).cumsum(), problem.capacity, side="right"))
    return Shelves(
        trees=np.zeros((3, width, min(most, _LARGEST) + 1, 5), np.int32),
        size=np.zeros((3, width), np.int64),
        key=np.zeros((3, width), np.int64),
        values=np.zeros((3, width, 3)),
        filled=np.zeros(3, np.int64),
        bar=np.zeros(3),
        inside=np.zeros(problem.turbines, dtype=bool),
    )


@hot_kernel
def _sprout(
    problem: Problem,
    arcs: Arcs,
    duals: Floats,
    shelves: Shelves,
    pool: Pool,
    margin: float,
    roots: Longs,
    failures: Longs,
) -> None:
    turbines, sites, lightest = problem.turbines, len(problem.max_feeders), problem.capacity
    for weight in problem.weight:
        lightest = min(lightest, weight)
    for root in roots:
        grown = 0  # A bit for each substation, so that only its cheapest twin is taken.
        for arc in range(arcs.start[root], arcs.start[root + 1]):
            link, site = wide(arcs.table[arc, 0]), wide(arcs.table[arc, 2]) - turbines
            if site < 0 or grown >> site % 64 & 1 or problem.max_feeders[site] == 0:
                continue
            grown |= 1 << site % 64
            toll = -duals[turbines + sites + site]
            hope, shelf = _plant(problem, duals, shelves, link, toll, margin), wide(0)
            for _ in range(min(shelves.trees.shape[2] - 1, problem.max_turbines[site]) - 1):
                shelves.filled[1 - shelf], shelves.bar[1 - shelf] = 0, np.inf
                for index in range(shelves.filled[shelf]):
                    _grow(problem, arcs, duals, shelves, shelf, index, toll, hope, lightest)
                shelf = 1 - shelf
            for index in range(shelves.filled[_RIPE]):
                _pool(shelves, index, pool, site)
                failures[root] = 0


@inline
def _plant(
    problem: Problem, duals: Floats, shelves: Shelves, link: int, toll: float, margin: float
) -> float:
    """Start again from this link alone. Returns what a unit of its room is expected to earn."""
    root, weight = problem.ends[link, 0], problem.weight[problem.ends[link, 0]]
    cost = problem.length[link] * problem.price[weight] + problem.fixed[link]
    reduced = cost - duals[root] - duals[problem.ends[link, 1]] + toll
    for shelf in (0, _RIPE):
        tree, values = shelves.trees[shelf, 0], shelves.values[shelf, 0]
        tree[0, _NODE], tree[0, _LINK], tree[0, _ABOVE] = root, link, -1
        tree[0, _LOAD], tree[0, _ENTERING] = weight, 0
        values[_SCORE], values[_COST], values[_REDUCED] = reduced, cost, reduced
        shelves.size[shelf, 0] = 1
        shelves.key[shelf, 0] = random_bits(root + 1) ^ random_bits(
            -1 - root - (wide(problem.ends[link, 1]) << 32)
        )
    shelves.filled[0], shelves.bar[_RIPE] = 1, margin
    shelves.filled[_RIPE] = reduced < margin and weight >= problem.least_load
    return float(_HOPE * max(0.0, reduced) / max(1, problem.capacity - weight))


@inline
def _grow(
    problem: Problem,
    arcs: Arcs,
    duals: Floats,
    shelves: Shelves,
    shelf: int,
    index: int,
    toll: float,
    hope: float,
    lightest: int,
) -> None:
    """Offer each sprout that has one leaf more than this one."""
    tree, size, price = shelves.trees[shelf, index], shelves.size[shelf, index], problem.price
    shapes = len(problem.conflicts) > 0  # If links can cross, another tree on the same set may fit.
    for place in range(size):
        shelves.inside[tree[place, _NODE]] = True
    for place in range(size):
        node = tree[place, _NODE]
        if tree[place, _ENTERING] >= problem.max_entering:
            continue
        for arc in range(arcs.start[node], arcs.start[node + 1]):
            link, leaf = wide(arcs.table[arc, 0]), wide(arcs.table[arc, 2])
            if leaf >= problem.turbines or shelves.inside[leaf]:
                continue
            weight = problem.weight[leaf]
            room = problem.capacity - tree[0, _LOAD] - weight
            if room < 0:
                continue
            added = problem.length[link] * price[weight] + problem.fixed[link]
            reduced = shelves.values[shelf, index, _REDUCED] + toll - duals[leaf]
            promise = hope * room if room >= lightest else -np.inf
            if reduced + added >= max(shelves.bar[_RIPE], shelves.bar[1 - shelf] + promise):
                continue
            above = wide(place)
            while above >= 0:
                load = tree[above, _LOAD]
                added += problem.length[tree[above, _LINK]] * (price[load + weight] - price[load])
                above = wide(tree[above, _ABOVE])
            for other in range(size):
                added = np.inf if conflict(problem, link, tree[other, _LINK]) else added
            key = random_bits((leaf + 1) ^ ((wide(node) + 1) << 32) * shapes)
            reduced, leaf_at = reduced + added, (shelf, index, wide(place), link, leaf, key)
            if reduced < shelves.bar[_RIPE] and problem.capacity - room >= problem.least_load:
                _offer(problem, shelves, wide(_RIPE), leaf_at, reduced, added, reduced)
            if reduced - promise < shelves.bar[1 - shelf]:
                _offer(problem, shelves, 1 - shelf, leaf_at, reduced - promise, added, reduced)
    for place in range(size):
        shelves.inside[tree[place, _NODE]] = False


@subroutine
def _offer(
    problem: Problem,
    shelves: Shelves,
    onto: int,
    leaf_at: tuple[int, int, int, int, int, int],
    score: float,
    added: float,
    reduced: float,
) -> None:
    """Put a sprout with a new leaf on a shelf, in place of its like or of the worst."""
    shelf, index, place, link, leaf, key = leaf_at
    key, size = shelves.key[shelf, index] ^ key, shelves.size[shelf, index]
    values, count = shelves.values[onto], shelves.filled[onto]
    slot = count if count < len(values) else 0
    for other in range(count):
        if shelves.key[onto, other] == key:
            slot = other
            break
        if slot < count and values[other, _SCORE] > values[slot, _SCORE]:
            slot = other
    if slot < count and values[slot, _SCORE] <= score:
        return
    old, tree = shelves.trees[shelf, index], shelves.trees[onto, slot]
    for member in range(size):
        for column in range(5):
            tree[member, column] = old[member, column]
    tree[size, _NODE], tree[size, _LINK], tree[size, _ABOVE] = leaf, link, place
    tree[size, _LOAD], tree[size, _ENTERING] = problem.weight[leaf], 0
    tree[place, _ENTERING] += 1
    while place >= 0:
        tree[place, _LOAD] += problem.weight[leaf]
        place = wide(tree[place, _ABOVE])
    shelves.key[onto, slot], shelves.size[onto, slot] = key, size + 1
    values[slot, _SCORE], values[slot, _REDUCED] = score, reduced
    values[slot, _COST] = shelves.values[shelf, index, _COST] + added
    shelves.filled[onto] = max(count, slot + 1)
    if shelves.filled[onto] == len(values):
        shelves.bar[onto] = -np.inf
        for other in range(len(values)):
            shelves.bar[onto] = max(shelves.bar[onto], values[other, _SCORE])


@inline
def _pool(shelves: Shelves, index: int, pool: Pool, site: int) -> None:
    tree, size = shelves.trees[_RIPE, index], shelves.size[_RIPE, index]
    entry = admit(pool, shelves.key[_RIPE, index], shelves.values[_RIPE, index, _COST], site, size)
    for place in range(size if entry != NO_ENTRY else 0):
        rank = 0  # A pooled feeder's members ascend.
        for other in range(size):
            rank += tree[other, _NODE] < tree[place, _NODE]
        pool.members[entry + rank] = tree[place, _NODE]
        pool.links[entry + rank] = tree[place, _LINK]
