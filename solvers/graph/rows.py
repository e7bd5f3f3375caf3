"""Spares the search for crossings most pairs of legs along one row of turbines.

Every feeder in a row runs past all the links before it. But a leg that keeps to one side of the row
crosses nothing that lies within it, so the other legs on its line matter only at its ends.
"""

import numpy as np

from solvers.core.arrays import Flags, Ints, Longs
from solvers.core.built import NO_NODE, Routes
from solvers.graph.cells import Cells
from solvers.graph.plane import ON_LINE

_LONG = 4  # cells
_MANY = 100  # It takes so many long legs to make a row.


def without_passing_legs(routes: Routes, index: Cells) -> Cells:
    """The index less each long leg of a row, in the cells where it only passes along that row.

    The long legs of a row all meet in an extra cell instead.
    """
    waiting = (np.diff(index.segment_start) > _LONG) & (routes.legs.exception == NO_NODE)
    while waiting.sum() >= _MANY:
        in_line = _in_line_with(routes, int(np.argmax(routes.leg_length * waiting)))
        if (long := waiting & in_line).sum() < _MANY:
            break
        index, waiting = _thinned(index, routes.legs.ends, in_line, long), waiting & ~in_line
    return index


def _in_line_with(routes: Routes, leg: int) -> Flags:
    start, end = routes.points[routes.legs.ends[leg]]
    (dx, dy), (x, y) = (end - start) / routes.leg_length[leg], (routes.points - start).T
    return np.asarray((abs(dx * y - dy * x) < ON_LINE / 10)[routes.legs.ends].all(axis=1))


def _thinned(index: Cells, ends: Ints, in_line: Flags, long: Flags) -> Cells:
    sizes, extra = np.diff(index.segment_start), len(index.cell_start) - 1
    leg, cell = np.arange(len(ends), dtype=np.int32).repeat(sizes), index.cells
    mixed = np.bincount(cell[~in_line[leg]], minlength=extra) > 0
    kept = ~long[leg] | mixed[cell]
    for end_cell in index.of_node[ends.T].astype(np.int32):
        kept |= end_cell[leg] == cell
    leg = np.append(leg[kept], np.flatnonzero(long).astype(np.int32))
    cell = np.append(cell[kept], np.full(long.sum(), extra, np.int32))
    by_leg = np.argsort(leg, kind="stable")
    leg, cell = leg[by_leg], cell[by_leg]
    return index._replace(
        segment_start=_starts(leg, len(ends)),
        cells=cell,
        cell_start=_starts(cell, extra + 1),
        segments=leg[np.argsort(cell, kind="stable")],
    )


def _starts(owners: Ints, count: int) -> Longs:
    return np.append(0, np.cumsum(np.bincount(owners, minlength=count)))
