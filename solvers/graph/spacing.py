"""The spacing of cables whose routes cannot be moved: two that are too near each other conflict."""

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array

from solvers.core.arrays import Flags, Floats, Ints, Longs, wide
from solvers.core.built import Routes
from solvers.core.compiled import hot_kernel
from solvers.routing.gaps import Spacing, leg_in, too_near

_CHUNK = 2_000  # legs whose neighbours are held in memory at once


def least_gap(spacing: float) -> float:
    """The spacing less a little for rounding, which is half of what `check` allows."""
    return spacing - min(0.25, spacing / 200)


def near_links(routes: Routes, others: Routes, spacing: Spacing) -> Longs:
    """Each (route, other route) that is nearer than the spacing. The two must share their nodes."""
    rows, its_rows = _rows(routes), _rows(others)
    index = shapely.STRtree(np.asarray(shapely.linestrings(its_rows[:, :4].reshape(-1, 2, 2))))
    discs = np.column_stack([routes.points[: len(spacing.radii)], spacing.radii])
    least = least_gap(spacing.metres)
    found = [np.empty((0, 2), np.int64)]
    for some in np.array_split(rows, 1 + len(rows) // _CHUNK):
        lines = np.asarray(shapely.linestrings(some[:, :4].reshape(-1, 2, 2)))
        one, other = index.query(lines, predicate="dwithin", distance=least)
        near = np.empty(len(one), bool)
        _judge(some[one], its_rows[other], discs, least, near)
        found.append(np.column_stack([some[one, 6], its_rows[other, 6]])[near].astype(np.int64))
    return np.vstack(found)


def with_spacing_conflicts(
    routes: Routes, spacing: Spacing, start: Longs, conflicts: Ints
) -> tuple[Longs, Ints]:
    one, other = near_links(routes, routes, spacing).T
    one, other, shape = one[one != other], other[one != other], (len(start) - 1,) * 2
    near = coo_array((np.ones(len(one), bool), (one, other)), shape).tocsr()
    table = csr_array((np.ones(len(conflicts), bool), conflicts, start), shape) + near + near.T
    table.sort_indices()
    return table.indptr.astype(np.int64), table.indices.astype(np.int32)


def _rows(routes: Routes) -> Floats:
    """For each leg: its two points, its link's two nodes, and its link."""
    owner = np.arange(len(routes.ends)).repeat(np.diff(routes.start))
    points = routes.points[routes.legs.ends].reshape(-1, 4)
    return np.column_stack([points, routes.ends[owner], owner])


@hot_kernel
def _judge(ones: Floats, others: Floats, discs: Floats, least: float, near: Flags) -> None:
    for k in range(len(near)):
        ends = wide(ones[k, 4]), wide(ones[k, 5]), wide(others[k, 4]), wide(others[k, 5])
        near[k] = too_near(leg_in(ones, k), leg_in(others, k), discs, ends, least)
