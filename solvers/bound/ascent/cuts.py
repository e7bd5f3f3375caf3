"""The ascent's cuts, in numbers and memory that grow with the turbines and no faster."""

from collections.abc import Callable

import numpy as np

from solvers.bound.ascent.sets import SetRows, rows_on, stacked
from solvers.bound.capacity_cuts import VIOLATION, Rounding, broken_sets, roundings
from solvers.bound.relaxation import Support
from solvers.core.arrays import Floats

_LARGEST_SET, _LARGEST_IN_SMALL_FARMS, _SMALL = 30, 100, 200  # turbines
_DRAWN = 8  # further roundings in each round


def capacity_rows(
    support: Support,
    turbines: int,
    shape: tuple[int, int],
    ring_size: int,
    rng: np.random.Generator,
    stopped: Callable[[], bool],
) -> SetRows:
    """Return each turbine's most broken cut on its own and in a set, the most broken first.

    `ring_size` is the most turbines in one ring, or 0 if there are no rings.
    """
    largest = min(turbines, _LARGEST_IN_SMALL_FARMS if turbines < _SMALL else _LARGEST_SET)
    always, others = roundings(shape[1] - 1, largest)
    drawn = always + [others[index] for index in rng.permutation(len(others))[:_DRAWN]]
    tried = [Rounding(np.append(0, out), np.append(0, into), lower) for out, into, lower in drawn]
    if ring_size:  # each ring that visits a set crosses its edge twice, by any kind of link
        half = np.full(shape[1], 0.5)
        tried.append(Rounding(half, half, np.ceil(np.arange(largest + 1) / ring_size)))

    members = np.full((2, turbines, largest), -1)
    members[0, :, 0] = np.arange(turbines)
    merit, kind = np.zeros((2, turbines)), np.zeros((2, turbines), np.int64)
    for number, grown in enumerate(broken_sets(support, turbines, shape[0], tried, largest)):
        alone = grown.alone * (grown.alone > VIOLATION)
        in_set = grown.shortfall * (grown.size > 0) / np.sqrt(grown.size.clip(min=1))
        offered = np.array([alone, in_set]) / np.sqrt(tried[number].leaving.max())
        better = offered > merit
        merit[better], kind[better] = offered[better], number
        real = np.arange(largest) < grown.size[better[1], None]
        members[1, better[1]] = np.where(real, grown.members[better[1]], -1)
        if stopped():
            break

    order = np.argsort(-merit.ravel(), kind="stable")[: np.count_nonzero(merit)]
    sets, kinds = members.reshape(-1, largest)[order], kind.ravel()[order]
    leaving, entering, lower = (np.array(part) for part in zip(*tried, strict=True))
    return rows_on(shape, sets, leaving[kinds], entering[kinds], lower[kinds, (sets >= 0).sum(1)])


def building_rows(support: Support, shape: tuple[int, int], built: Floats) -> SetRows:
    """Return cuts that let a turbine feed a substation only as far as that is built."""
    turbines, feeders = shape[0] - len(built), support.head >= shape[0] - len(built)
    keys, place = np.unique((support.tail * shape[0] + support.head)[feeders], return_inverse=True)
    pairs = np.column_stack(np.divmod(keys, shape[0]))
    share = np.bincount(place, support.share[feeders], len(keys))
    pairs = pairs[share > built[pairs[:, 1] - turbines] + VIOLATION]
    # Unless the substation is built, the turbine's link leaves the set of these two.
    return rows_on(shape, pairs, np.arange(shape[1]) > 0, 0, 1, False, pairs[:, 1] - turbines, 1)


def onward_rows(support: Support, turbines: int, shape: tuple[int, int]) -> SetRows:
    """Return cuts for strings: one that reaches a turbine goes on, and does not turn back."""
    (load, tail, head, share), (nodes, loads) = support, shape
    out = np.bincount(tail * loads + load, share, turbines * loads).reshape(turbines, loads)
    inner = head < turbines
    load, tail, head, share = load[inner], tail[inner], head[inner], share[inner]
    # By turbine and partner, the links that exclude each other if the turbine sends some load.
    keys = np.append(head * nodes + tail, tail * nodes + head)
    keys, place = np.unique(keys, return_inverse=True)
    taken, (turbine, partner) = np.zeros((len(keys), loads)), np.divmod(keys, nodes)
    np.add.at(taken, (place, np.append(load + 1, load.clip(min=1))), np.tile(share, 2))
    excess = (taken - out[turbine]).clip(min=0)
    broken = excess.sum(axis=1) > VIOLATION
    rows = rows_on(shape, turbine[broken, None], excess[broken] > VIOLATION / loads, 0, 0)
    return rows._replace(partner=partner[broken])


def joined_by_new(rows: SetRows, cuts: SetRows, most_members: int) -> SetRows:
    """Append the cuts that are not among the rows yet, while all sets have `most_members`."""
    both, rng = stacked([rows, cuts]), np.random.default_rng(0)
    # Equal rows get equal marks. The weights of nodes are whole, so their order does not matter.
    of_set = both.inside @ rng.integers(2**32, size=both.inside.shape[1]).astype(float)
    of_loads = (both.leaving * rng.random(both.leaving.shape[1])).sum(axis=1)
    first = np.unique(
        of_set + 1j * (of_loads + both.lower + np.pi * both.partner), return_index=True
    )[1]
    new = np.sort(first[first >= len(rows.lower)])
    members = rows.inside.nnz + np.cumsum(np.diff(both.inside.indptr)[new])
    return both.take(np.append(np.arange(len(rows.lower)), new[members <= most_members]))
