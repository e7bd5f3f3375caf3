"""Finds the bent routes of a pair of nodes: those that keep the clearance, and any detours."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline, subroutine
from solvers.graph.bands import (
    LEFT,
    MOST_PEGS,
    NATURAL,
    POLYGON_SCALE,
    RIGHT,
    SIDES,
    Board,
    band_along,
    copy_band,
    insert_peg,
    keep_clear,
    new_band,
    offset_from_leg,
    same_band,
    tighten,
    write_track,
)

_LEAST_RADIUS = 1.0  # Without a clearance, a detour passes a turbine at this many metres.
# Detours go round one or two of this many turbines that are least out of the way.
_TURBINES_TRIED = 8
_ROOM = 3 + _TURBINES_TRIED * (_TURBINES_TRIED + 1) // 2  # The most bands that one pair can have.


class _Desk(NamedTuple):
    """Working space for the bands of one pair."""

    base: Ints  # The track as a band, before it is bent around any turbine.
    band: Ints  # The band that is being worked on.
    bands: Ints  # The distinct bands found so far.
    lengths: Floats
    tried: Longs  # The turbines for detours to go round, as rows of (turbine, side).
    extras: Floats  # The length that going by each of those turbines adds.


def bend_routes(
    points: Floats, turbines: int, clearance: float, tracks: tuple[Longs, Ints], detours: Ints
) -> tuple[Floats, Longs, Longs, Ints]:
    """Replace each track by those that keep the clearance, and by `detours[track]` more.

    Returns four arrays: the points with the polygons' vertices added, the old track that each new
    one came from, where each new track starts, and the point numbers of all new tracks in a row.
    """
    board = new_board(points, turbines, clearance, tracks[0])
    pegs = len(board.legs)
    bands, tried = np.stack([new_band(pegs)] * _ROOM), np.zeros((_TURBINES_TRIED, 2), np.int64)
    desk = _Desk(
        new_band(pegs), new_band(pegs), bands, np.zeros(_ROOM), tried, np.zeros(_TURBINES_TRIED)
    )
    most = int(3 * len(detours) + detours.sum())
    origin, starts = np.zeros(most, np.int64), np.zeros(most + 1, np.int64)
    room, count = 4 * most + _ROOM * pegs * SIDES, -1
    while count < 0:
        out, room = np.empty(room, np.int32), 4 * room
        count = _bend_all(board, desk, *tracks, detours, origin, starts, out)

    vertices = polygons_around(points[:turbines], board.radius).reshape(-1, 2)
    return np.vstack([points, vertices]), origin[:count], starts[: count + 1], out[: starts[count]]


def new_board(points: Floats, turbines: int, clearance: float, track_start: Longs) -> Board:
    by_x = np.argsort(points[:turbines, 0], kind="stable")
    legs = np.zeros((MOST_PEGS + int(np.diff(track_start).max(initial=0)), 5))
    return Board(points, turbines, by_x, float(clearance), max(clearance, _LEAST_RADIUS), legs)


def polygons_around(layout: Floats, radius: float) -> Floats:
    """For each turbine, the vertices at which routes pass it."""
    angles = np.arange(SIDES) * 2 * np.pi / SIDES
    polygon = radius * POLYGON_SCALE * np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(layout[:, None] + polygon)


@hot_kernel
def _bend_all(
    board: Board,
    desk: _Desk,
    old_start: Longs,
    old: Ints,
    detours: Ints,
    origin: Longs,
    starts: Longs,
    out: Ints,
) -> int:
    """Write the new tracks to `out`. Returns their number, or −1 if `out` is too small."""
    count = 0
    for index in range(len(detours)):
        if len(out) - starts[count] < _ROOM * len(board.legs) * SIDES:
            return -1
        track = old[old_start[index] : old_start[index + 1]]
        needed = found = _ways_past(board, desk, track)
        if found > 0 and detours[index] > 0:
            found = _detours(board, desk, found)
        for rank in range(min(found, needed + detours[index])):
            best = rank
            if rank >= needed:
                for other in range(needed, found):
                    best = other if desk.lengths[other] < desk.lengths[best] else best
            tighten(board, desk.bands[best])
            written = write_track(board, desk.bands[best], out[starts[count] :])
            origin[count], starts[count + 1], desk.lengths[best] = (
                index,
                starts[count] + written,
                np.inf,
            )
            count += 1
    return count


@inline
def _ways_past(board: Board, desk: _Desk, track: Ints) -> int:
    """Find up to three bands for a track that keep the clearance, and return their number.

    One leaves each turbine in the way on its own side, one has all of them on the left, and one has
    all of them on the right.
    """
    band_along(board, track, desk.base)
    found = wide(0)
    for side in (NATURAL, LEFT, RIGHT):
        copy_band(desk.base, desk.band)
        found = _keep(desk, found, keep_clear(board, desk.band, wide(side)))
        if found == 1 and desk.band[0, -1] == len(track) == 2:
            break
    return found


@subroutine
def _keep(desk: _Desk, found: int, length: float) -> int:
    """Add the working band to those found, unless it is impossible or known."""
    band = desk.band
    for index in range(found):
        if same_band(band, desk.bands[index]):
            return found
    if length == np.inf:
        return found
    copy_band(band, desk.bands[found])
    desk.lengths[found] = length
    return found + 1


@inline
def _detours(board: Board, desk: _Desk, found: int) -> int:
    """Add the bands that have one or two turbines on the other side than the first band has.

    Returns the number of bands found so far.
    """
    shortest, tried, extras = desk.bands[0], desk.tried, desk.extras
    if shortest[0, -1] >= MOST_PEGS - 2:
        return found
    tighten(board, shortest)
    for rank in range(len(extras)):
        extras[rank] = np.inf
    for turbine in range(board.turbines):
        extra, _, aside = _nearest_leg(board, shortest, turbine)
        rank = len(extras)
        while rank > 0 and extra < extras[rank - 1]:
            rank -= 1
            if rank + 1 < len(extras):
                extras[rank + 1], tried[rank + 1, 0] = extras[rank], tried[rank, 0]
                tried[rank + 1, 1] = tried[rank, 1]
            extras[rank], tried[rank, 0], tried[rank, 1] = (
                extra,
                turbine,
                RIGHT if aside > 0 else LEFT,
            )

    for second in range(len(extras)):
        for first in range(second + 1 if extras[second] < np.inf else 0):
            copy_band(shortest, desk.band)
            for rank in (first, second):
                if tighten(board, desk.band) < np.inf:
                    extra, leg, aside = _nearest_leg(board, desk.band, tried[rank, 0])
                    if extra < np.inf and aside * tried[rank, 1] <= 0:
                        insert_peg(desk.band, leg, tried[rank, 0], tried[rank, 1])
            found = _keep(desk, found, keep_clear(board, desk.band, wide(NATURAL)))
    return found


@subroutine
def _nearest_leg(board: Board, band: Ints, turbine: int) -> tuple[float, int, float]:
    """Find the leg that grows least if it goes by way of the turbine.

    Returns the added length, that leg, and how far the turbine lies to the left of it.
    """
    least, nearest, nearest_aside = np.inf, 0, 0.0
    for leg in range(band[0, -1] - 1):
        if band[0, leg] == turbine or band[0, leg + 1] == turbine:
            return np.inf, 0, 0.0
        ahead, aside, span = offset_from_leg(board, leg, turbine)
        extra = np.sqrt(ahead**2 + aside**2) + np.sqrt((span - ahead) ** 2 + aside**2) - span
        # A link through a node already has a twin for each side of it.
        if 0 < ahead < span and abs(aside) > 1e-3 and extra < least:
            least, nearest, nearest_aside = extra, leg, aside
    return least, nearest, nearest_aside
