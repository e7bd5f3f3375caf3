"""Finds routes around turbines, as if elastic bands were stretched over pegs.

A peg is a point that the band bends around, on its left or its right. A turbine in the way is a peg
with a radius. The route's two ends and the corners of the area are pegs without one.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import inline, subroutine
from solvers.graph.plane import cross

MOST_PEGS = 62  # A band has room for this many, besides the bends of its track.
# A turbine's circle is drawn as a polygon with this many sides, whose vertices routes share.
SIDES = 12
# A polygon this much larger than a circle keeps a band outside it, with a little to spare.
POLYGON_SCALE = 1.004 / math.cos(math.pi / SIDES)
# The side of the band on which a turbine in its way ends up. NATURAL leaves it where it already is.
NATURAL, LEFT, RIGHT = 0, 1, -1
TURBINE_PEG = 2  # A peg's side is multiplied by this to show that the peg has a radius.


class Board(NamedTuple):
    """The points over which bands are stretched."""

    points: Floats  # The positions of the turbines, then the substations, and then the corners.
    turbines: int
    by_x: Longs  # The turbines' numbers, sorted from left to right.
    clearance: float
    radius: float  # The distance at which a band goes round a turbine.
    # `tighten` writes the band's straight legs here, as rows of (x, y, x, y, bearing).
    legs: Floats


def new_band(room: int = MOST_PEGS) -> Ints:
    """An empty band. Each column is one peg: its point in row 0, and its side in row 1.

    The last element of row 0 holds the number of pegs in use.
    """
    return np.zeros((2, room + 1), np.int32)


@inline
def copy_band(source: Ints, target: Ints) -> None:
    for place in range(source[0, -1]):
        target[0, place], target[1, place] = source[0, place], source[1, place]
    target[0, -1] = source[0, -1]


@inline
def most_pegs(band: Ints) -> int:
    return int(band.shape[1] - 1)


@inline
def same_band(one: Ints, other: Ints) -> bool:
    same = one[0, -1] == other[0, -1]
    for place in range(one[0, -1]):
        same &= one[0, place] == other[0, place] and one[1, place] == other[1, place]
    return bool(same)


@inline
def band_along(board: Board, track: Ints, band: Ints) -> None:
    """Lay the band along a track, whose bends are corners of the area."""
    band[0, -1] = len(track)
    for place in range(len(track)):
        band[0, place], band[1, place] = track[place], 0
        if 0 < place < len(track) - 1:
            turn = cross(board.points, track[place - 1], track[place], track[place + 1])
            band[1, place] = LEFT if turn > 0 else RIGHT


@inline
def _signed_radius(board: Board, side: int) -> float:
    return board.radius * side / TURBINE_PEG if abs(side) == TURBINE_PEG else 0.0


@inline
def _turn(board: Board, place: int) -> float:
    """The angle by which the band turns left at a peg, from −π to π."""
    return float((board.legs[place, 4] - board.legs[place - 1, 4] + math.pi) % math.tau - math.pi)


@subroutine
def tighten(board: Board, band: Ints) -> float:
    """Drop the pegs that the band no longer touches, fill in its legs, and return its length."""
    points, legs = board.points, board.legs
    while True:
        length = 0.0
        for place in range(band[0, -1] - 1):
            start, end = band[0, place], band[0, place + 1]
            first, second = (
                _signed_radius(board, band[1, place]),
                _signed_radius(board, band[1, place + 1]),
            )
            dx, dy = points[end, 0] - points[start, 0], points[end, 1] - points[start, 1]
            apart = math.sqrt(dx * dx + dy * dy)
            if apart <= abs(second - first):
                return np.inf
            bearing = math.atan2(dy, dx) - math.asin((second - first) / apart)
            right_x, right_y = math.sin(bearing), -math.cos(bearing)
            legs[place, 0] = points[start, 0] + first * right_x
            legs[place, 1] = points[start, 1] + first * right_y
            legs[place, 2] = points[end, 0] + second * right_x
            legs[place, 3] = points[end, 1] + second * right_y
            legs[place, 4] = bearing
            length += math.sqrt(apart * apart - (second - first) ** 2)
        slack = 0
        for place in range(1, band[0, -1] - 1):
            length += abs(_turn(board, place) * _signed_radius(board, band[1, place]))
            if _turn(board, place) * band[1, place] < -1e-9:
                slack = place
        if slack == 0:
            return length
        band[0, -1] -= 1
        for place in range(slack, band[0, -1]):
            band[0, place], band[1, place] = band[0, place + 1], band[1, place + 1]


@inline
def offset_from_leg(board: Board, leg: int, turbine: int) -> tuple[float, float, float]:
    """A turbine's distance along a leg and to its left, and the leg's length."""
    legs = board.legs
    dx, dy = legs[leg, 2] - legs[leg, 0], legs[leg, 3] - legs[leg, 1]
    x, y = board.points[turbine, 0] - legs[leg, 0], board.points[turbine, 1] - legs[leg, 1]
    length = math.sqrt(dx * dx + dy * dy)
    return float((x * dx + y * dy) / length), float((dx * y - dy * x) / length), length


@inline
def insert_peg(band: Ints, leg: int, turbine: int, side: int) -> None:
    for place in range(band[0, -1], leg + 1, -1):
        band[0, place], band[1, place] = band[0, place - 1], band[1, place - 1]
    band[0, leg + 1], band[1, leg + 1] = turbine, TURBINE_PEG * side
    band[0, -1] += 1


@subroutine
def keep_clear(board: Board, band: Ints, side: int) -> float:
    """Peg the band around every turbine within the clearance. Returns its length, or infinity."""
    for _ in range(2 * MOST_PEGS):
        length = tighten(board, band)
        if board.clearance == 0 or length == np.inf:
            return length
        worst = worst_leg = worst_side = wide(-1)
        deepest = 0.0
        for leg in range(band[0, -1] - 1):
            left = min(board.legs[leg, 0], board.legs[leg, 2]) - board.clearance
            right = max(board.legs[leg, 0], board.legs[leg, 2]) + board.clearance
            for turbine in board.by_x[_rank(board, left) : _rank(board, right)]:
                if turbine == band[0, 0] or turbine == band[0, band[0, -1] - 1]:
                    continue
                ahead, aside, span = offset_from_leg(board, leg, turbine)
                beyond = max(0.0, -ahead, ahead - span)
                if beyond * beyond + aside * aside < (board.clearance - 1e-6) ** 2:
                    own_side = side
                    if side == NATURAL:
                        own_side = LEFT if aside > 0 else RIGHT
                    depth = board.clearance - own_side * aside
                    if depth > deepest:
                        worst, worst_leg, worst_side, deepest = turbine, leg, own_side, depth
        if worst < 0:
            return length
        if band[0, -1] == most_pegs(band):
            break
        insert_peg(band, worst_leg, worst, worst_side)
    return np.inf


@inline
def _rank(board: Board, x: float) -> int:
    """The number of turbines that lie to the left of x."""
    low, high = 0, board.turbines
    while low < high:
        middle = (low + high) // 2
        if board.points[board.by_x[middle], 0] < x:
            low = middle + 1
        else:
            high = middle
    return low


@subroutine
def write_track(board: Board, band: Ints, out: Ints) -> int:
    """Write a tight band as point numbers, and count them.

    Vertex k of turbine t's polygon has the number `len(board.points) + SIDES * t + k`.
    """
    count = 0
    for place in range(band[0, -1]):
        point, side = band[0, place], wide(band[1, place]) // TURBINE_PEG
        if abs(band[1, place]) != TURBINE_PEG:
            out[count] = point
            count += 1
            continue
        touch = (board.legs[place - 1, 4] - side * math.pi / 2) * SIDES / math.tau
        first, last = round(touch), round(touch + _turn(board, place) * SIDES / math.tau)
        for vertex in range(first, last + side, side):
            out[count] = len(board.points) + SIDES * point + vertex % SIDES
            count += 1
    return count
