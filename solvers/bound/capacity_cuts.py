"""Extended capacity cuts (Uchoa and others, 2008).

Take any set of turbines. The load that leaves it, less the load that enters it, equals its size.
Multiplying that equation by a fraction and rounding up gives a row that every network keeps, but
that a fractional solution may break. For example, five turbines on cables for four need two links
out of the set, where the linear program would make do with one and a quarter.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from solvers.bound.relaxation import Relaxation, Support
from solvers.bound.rows import Rows, set_rows
from solvers.core.arrays import Floats, Longs
from solvers.core.compiled import hot_kernel

_LARGEST_DENOMINATOR = 30
_LARGEST_SET = 60
_ROUNDINGS_PER_ROUND = 80
VIOLATION = 0.02
_SIMILAR = 0.85  # the cosine above which a cut adds too little to a stronger one


class Rounding(NamedTuple):
    """The coefficients and the right-hand side of a cut, for one fraction and way of rounding."""

    leaving: Floats  # by load − 1
    entering: Floats
    lower: Floats  # by the set's size


class Grown(NamedTuple):
    """For each turbine, the set that grew from it. Its size is 0 if no cut was broken."""

    members: Longs
    size: Longs
    shortfall: Floats  # by how much the set's cut is broken
    alone: Floats  # the same for the turbine on its own


def rounded(values: Longs, numerator: int, denominator: int, step: int) -> Floats:
    """Multiply the values by a fraction, and round them up by mixed-integer rounding.

    A remainder of `step` or more counts as a whole, and a smaller one in proportion. With a step of
    1, this is the ceiling.
    """
    whole, rest = np.divmod(values * numerator, denominator)
    return np.asarray(whole + np.minimum(1, rest / step))


@cache
def roundings(loads: int, turbines: int) -> tuple[list[Rounding], list[Rounding]]:
    """Return the roundings that every round tries, and the others, of which it draws a sample."""
    denominators = {*range(2, min(loads, _LARGEST_DENOMINATOR) + 1), max(2, loads)}
    fractions = sorted({Fraction(a, b) for b in denominators for a in range(1, b)})
    load, sizes = np.arange(1, loads + 1), np.arange(turbines + 1)
    always: list[Rounding] = []
    others: list[Rounding] = []
    for fraction in fractions:
        a, b = fraction.as_integer_ratio()
        for step in range(1, b):
            parts = (rounded(values, a, b, step) for values in (load, -load, sizes))
            (always if a == step == 1 else others).append(Rounding(*parts))
    return always, others


def capacity_cuts(
    relaxation: Relaxation, support: Support, most: int, rng: np.random.Generator
) -> Rows:
    """Return up to `most` cuts that the solution breaks, the most broken first and no two alike."""
    turbines, nodes = relaxation.cost.shape[1:]
    always, others = roundings(relaxation.loads, turbines)
    tried = always + [others[i] for i in rng.permutation(len(others))[:_ROUNDINGS_PER_ROUND]]

    sets, kinds = [], []
    for number, grown in enumerate(broken_sets(support, turbines, nodes, tried, _LARGEST_SET)):
        inside = np.zeros((2 * turbines, nodes), dtype=bool)
        members = grown.members[np.arange(_LARGEST_SET) < grown.size[:, None]]
        inside[np.arange(turbines).repeat(grown.size), members] = True
        inside[turbines:, :turbines] = np.diag(grown.alone > VIOLATION)
        found = list({row.tobytes(): row for row in inside[inside.any(axis=1)]}.values())
        sets += found
        kinds += [number] * len(found)

    inside = np.array(sets, dtype=bool).reshape(-1, nodes)
    leaving, entering, lower = (np.array([each[i] for each in tried]) for i in range(3))
    kind = np.array(kinds, np.int64)
    cuts = set_rows(
        relaxation, inside, leaving[kind], entering[kind], lower[kind, inside.sum(axis=1)]
    )
    return cuts.take(_diverse(relaxation, cuts, support, most))


def broken_sets(
    support: Support, turbines: int, nodes: int, tried: list[Rounding], largest: int
) -> Iterator[Grown]:
    """For each rounding, yield the sets of up to `largest` turbines that break their cut most."""
    inner = np.flatnonzero(support.head < turbines)
    near, far = (np.append(a[inner], b[inner]) for a, b in (support[1:3], support[2:0:-1]))
    order = np.argsort(near, kind="stable")
    start, arcs = np.searchsorted(near[order], np.arange(turbines + 1)), np.tile(inner, 2)[order]
    for rounding in tried:
        out, into = (
            support.share * part[support.load] for part in (rounding.leaving, rounding.entering)
        )
        alone = np.zeros(nodes)
        alone += np.bincount(support.tail, out, nodes) + np.bincount(support.head, into, nodes)
        members, size = np.zeros((turbines, largest), np.int64), np.zeros(turbines, np.int64)
        grown = Grown(members, size, np.zeros(turbines), rounding.lower[1] - alone[:turbines])
        scratch = np.empty(turbines), np.zeros(turbines, np.int64), np.empty(turbines, np.int64)
        bond = (out + into)[arcs]
        _grow_sets(start, far[order], bond, alone, rounding.lower, *grown[:3], *scratch)
        yield grown


def load_kernel() -> None:
    """Compile `_grow_sets`, or load it from the cache, by calling it on empty arrays."""
    longs, floats = np.zeros(0, np.int64), np.zeros(0)
    found = np.zeros((0, 0), np.int64), longs, floats
    _grow_sets(longs, longs, floats, floats, floats, *found, floats, longs, longs)


def _diverse(relaxation: Relaxation, cuts: Rows, support: Support, most: int) -> Longs:
    """Pick cuts in the order of their violation, and skip each that resembles an earlier pick."""
    shape = relaxation.cost.shape
    matrix = cuts.matrix(shape, np.ravel_multi_index(support[:3], shape))
    norm = np.sqrt((matrix * matrix).sum(axis=1)) + 1e-9
    order = np.argsort((matrix @ support.share - cuts.lower) / norm, kind="stable")[: 12 * most]
    some = matrix[order]
    alike = (some @ some.T).toarray() > _SIMILAR * norm[order] * norm[order, None]
    chosen, covered = [], np.zeros(len(order), dtype=bool)
    for index in range(len(order)):
        if not covered[index]:
            chosen.append(index)
            covered |= alike[index]
    return np.asarray(order[chosen[:most]])


@hot_kernel
def _grow_sets(
    start: Longs,
    neighbour: Longs,
    bond: Floats,
    alone: Floats,
    lower: Floats,
    members: Longs,
    sizes: Longs,
    shortfall: Floats,
    gain: Floats,
    met: Longs,
    queue: Longs,
) -> None:
    """Search greedily for sets of turbines whose cut is broken, and list them in `members`.

    A set grows from each turbine, always by the neighbour that adds least to the cut's left-hand
    side, and is listed at the size where it falls furthest short of `lower`. That side is the sum
    of the members' `alone`, less the `bond` of each link between two members. `queue` holds the
    members in the order in which they joined, followed by their neighbours.
    """
    for seed in range(len(gain)):
        queue[0], gain[seed], met[seed] = seed, alone[seed], seed + 1
        size, reached, total, best_size, worst = 0, 1, 0.0, 0, VIOLATION
        while size < min(reached, members.shape[1]):
            best = size
            for place in range(size + 1, reached):
                if gain[queue[place]] < gain[queue[best]]:
                    best = place
            member = queue[best]
            queue[best], queue[size] = queue[size], member
            size, total = size + 1, total + gain[member]
            if size > 1 and lower[size] - total > worst:
                best_size, worst = size, lower[size] - total
            for arc in range(start[member], start[member + 1]):
                other = neighbour[arc]
                if met[other] != seed + 1:
                    queue[reached], gain[other], met[other] = other, alone[other], seed + 1
                    reached += 1
                gain[other] -= bond[arc]
        sizes[seed], shortfall[seed] = best_size, worst
        for place in range(best_size):
            members[seed, place] = queue[place]
