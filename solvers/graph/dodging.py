"""The shortest way for a feeder past the cables of one network, however many are in its way.

It is a best-first search over bands. A band that crosses a cable has two children, which go round
the one end of that cable and round the other.
"""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline
from solvers.graph.bands import (
    LEFT,
    NATURAL,
    RIGHT,
    SIDES,
    Board,
    band_along,
    copy_band,
    insert_peg,
    keep_clear,
    most_pegs,
    new_band,
    same_band,
    tighten,
    write_track,
)
from solvers.graph.bends import new_board, polygons_around

_MOST_BANDS = 80  # for one feeder
_TOUCH = 1e-3  # A band within this many metres of a cable's end may cross it.


class Cables(NamedTuple):
    """The legs of the links between turbines."""

    legs: Floats  # Rows of (x, y, x, y).
    ends: Ints  # The turbines that each leg's link joins, in the leg's direction.


class _Desk(NamedTuple):
    bands: Ints
    lengths: Floats  # Infinite for a band that has been looked at.
    near: Longs  # The cables that a band of this feeder might cross.


def dodging_tracks(
    points: Floats,
    turbines: int,
    clearance: float,
    tracks: tuple[Longs, Ints],
    cables: Cables,
    reach: float,
) -> tuple[Floats, Longs, Ints]:
    """For each track that can, one at most `reach` metres longer that crosses no cable.

    Returns the points with the polygons' vertices added, where each track starts, and the tracks.
    """
    board = new_board(points, turbines, clearance, tracks[0])
    pegs = len(board.legs)
    bands = np.stack([new_band(pegs)] * _MOST_BANDS)
    desk = _Desk(bands, np.zeros(_MOST_BANDS), np.zeros(len(cables.ends), np.int64))
    starts, out = (
        np.zeros(len(tracks[0]), np.int64),
        np.empty(4 * len(tracks[1]) + 64 * pegs * SIDES, np.int32),
    )
    count = _dodge_all(board, desk, cables, *tracks, float(reach), starts, out)
    vertices = polygons_around(points[:turbines], board.radius).reshape(-1, 2)
    return np.vstack([points, vertices]), starts[: count + 1], out[: starts[count]]


@hot_kernel
def _dodge_all(
    board: Board,
    desk: _Desk,
    cables: Cables,
    old_start: Longs,
    old: Ints,
    reach: float,
    starts: Longs,
    out: Ints,
) -> int:
    count = 0
    for index in range(len(old_start) - 1):
        band_along(board, old[old_start[index] : old_start[index + 1]], desk.bands[0])
        found = _dodge(board, desk, cables, reach)
        if found > 0 and len(out) - starts[count] >= len(board.legs) * SIDES:
            written = write_track(board, desk.bands[found], out[starts[count] :])
            starts[count + 1] = starts[count] + written
            count += 1
    return count


@inline
def _dodge(board: Board, desk: _Desk, cables: Cables, reach: float) -> int:
    """The number of the shortest free band, which is left tight, or −1. Band 0 is the plain one."""
    bands, lengths, count = desk.bands, desk.lengths, 1
    lengths[0] = keep_clear(board, bands[0], wide(NATURAL))
    longest = lengths[0] + reach
    near = desk.near[: _list_near(board, bands[0], cables, longest, desk.near)]
    while True:
        best = 0
        for other in range(count):
            best = other if lengths[other] < lengths[best] else best
        if not lengths[best] < longest:
            return -1
        lengths[best] = np.inf
        tighten(board, bands[best])
        leg, cable, side = _first_crossing(board, bands[best], cables, near)
        if cable < 0:
            return best
        for end in range(2):
            turbine = cables.ends[cable, end]
            if count == len(bands) or bands[best, 0, -1] == most_pegs(bands[best]):
                continue
            copy_band(bands[best], bands[count])
            insert_peg(bands[count], leg, turbine, side * (1 - 2 * end))
            lengths[count], known = keep_clear(board, bands[count], wide(NATURAL)), False
            for other in range(count):
                known |= same_band(bands[other], bands[count])
            count += not known


@inline
def _list_near(board: Board, band: Ints, cables: Cables, longest: float, near: Longs) -> int:
    """List the cables that may reach into the ellipse where any band up to this length lies."""
    start, end, count = board.points[band[0, 0]], board.points[band[0, band[0, -1] - 1]], 0
    for cable, leg in enumerate(cables.legs):
        x, y = (leg[0] + leg[2]) / 2, (leg[1] + leg[3]) / 2
        way = np.sqrt((x - start[0]) ** 2 + (y - start[1]) ** 2)
        way += np.sqrt((x - end[0]) ** 2 + (y - end[1]) ** 2)
        near[count] = cable
        own = band[0, 0] == cables.ends[cable, 0] or band[0, 0] == cables.ends[cable, 1]
        count += not own and way < longest + np.sqrt(
            (leg[2] - leg[0]) ** 2 + (leg[3] - leg[1]) ** 2
        )
    return count


@inline
def _first_crossing(board: Board, band: Ints, cables: Cables, near: Longs) -> tuple[int, int, int]:
    """A leg of the tight band, a cable that it crosses or −1, and the side to which that heads."""
    legs, last = board.legs, band[0, -1] - 2
    for leg in range(last + 1):
        # The chord to the next leg stands for the arc round a peg.
        for x0, y0, x1, y1 in (
            (legs[leg, 0], legs[leg, 1], legs[leg, 2], legs[leg, 3]),
            (legs[leg, 2], legs[leg, 3], legs[min(leg + 1, last), 0], legs[min(leg + 1, last), 1]),
        ):
            for cable in near:
                side = _heading(x0, y0, x1, y1, cables.legs[cable])
                if side != 0:
                    return leg, cable, side
            if leg == last:
                break
    return -1, -1, 0


@inline
def _heading(x0: float, y0: float, x1: float, y1: float, cable: Floats) -> int:
    """The side of the segment to which the cable crosses or touches it, or else 0."""
    dx, dy, run, rise = x1 - x0, y1 - y0, cable[2] - cable[0], cable[3] - cable[1]
    start = dx * (cable[1] - y0) - dy * (cable[0] - x0)
    end = dx * (cable[3] - y0) - dy * (cable[2] - x0)
    touch = _TOUCH * (abs(dx) + abs(dy))
    if min(start, end) > touch or max(start, end) < -touch or abs(end - start) <= touch:
        return 0
    before = run * (y0 - cable[1]) - rise * (x0 - cable[0])
    after = run * (y1 - cable[1]) - rise * (x1 - cable[0])
    return 0 if before * after >= 0 else LEFT if end > start else RIGHT
