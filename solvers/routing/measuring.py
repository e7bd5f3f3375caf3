"""What one leg costs on the chart, and whether it is allowed there."""

import math
from typing import NamedTuple

import numpy as np

from instances.model.ground import BESIDE, ON_THE_LINE
from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline, subroutine
from solvers.routing.chart import (
    DISC,
    DISTANCE,
    EDGE,
    FIRST,
    KIND,
    LINE,
    PRICE,
    SECOND,
    SINE,
    STRAIGHT,
    WAIVER,
    Chart,
    rate_at,
)
from solvers.routing.gaps import Leg, aside, gap_to
from solvers.routing.index import cells_along
from solvers.routing.paths import Paths
from solvers.routing.rasters import along_the_ground, raster_charge

# What a leg is held to. Each level includes those before it.
NO_RULES, WALLS, LINES, TURBINES = range(4)
_OFF_THE_NODE = 1e-3  # metres: a node may stand on a wall
_SOMEWHERE = 0.381966  # a share of a leg that is unlikely to be level with a corner


class Notes(NamedTuple):
    """Working space for one thread."""

    counts: Longs  # the legs measured so far, and the rows in `changes` for the last of them
    seen: Longs  # For each piece, the last leg that met it.
    cells: Ints
    # Where the rate changes beside the leg, as rows of: metres along it, 0 for the left side or 1
    # for the right, the rate before, and the rate after.
    changes: Floats
    # Where the leg is near a line, as rows of: from and to, the line, and 1 if it crosses there.
    stretches: Floats


def new_notes(chart: Chart) -> Notes:
    count, index = len(chart.pieces), chart.lookup
    return Notes(
        np.zeros(2, np.int64),
        np.zeros(count, np.int64),
        np.empty(index.columns * index.rows, np.int32),
        np.empty((2 * count, 4)),
        np.empty((count, 4)),
    )


def survey(chart: Chart, paths: Paths, rules: int = NO_RULES) -> tuple[Floats, Floats]:
    """Each path's length along the ground, and its charge, which is infinite if it breaks a rule.

    A path that ends at no node has −1 there.
    """
    out = np.zeros((2, len(paths.ends)))
    _survey(chart, new_notes(chart), paths, rules, out)
    return out[0], out[1]


@hot_kernel
def _survey(chart: Chart, notes: Notes, paths: Paths, rules: int, out: Floats) -> None:
    at = paths.points
    for path in range(len(paths.ends)):
        one, other = wide(paths.ends[path, 0]), wide(paths.ends[path, 1])
        for k in range(paths.start[path], paths.start[path + 1] - 1):
            leg = at[k, 0], at[k, 1], at[k + 1, 0], at[k + 1, 1]
            length, charge = measure(chart, notes, leg, one, other, rules)
            out[0, path] += length
            out[1, path] += charge


@subroutine
def measure(
    chart: Chart, notes: Notes, leg: Leg, one: int, other: int, rules: int
) -> tuple[float, float]:
    """The length along the ground and the charge, for a leg of the route from `one` to `other`."""
    ax, ay, bx, by = leg
    length, index, pieces = math.sqrt((bx - ax) ** 2 + (by - ay) ** 2), chart.lookup, chart.pieces
    notes.counts[0] += 1
    notes.counts[1] = changes = stretches = wide(0)
    if length == 0:
        return 0.0, 0.0
    ux, uy, charge = (bx - ax) / length, (by - ay) / length, 0.0
    from_node, to_node = _is_at(chart, one, ax, ay), _is_at(chart, other, bx, by)

    for place in range(cells_along(index, ax, ay, bx, by, BESIDE, notes.cells)):
        for entry in range(index.start[notes.cells[place]], index.start[notes.cells[place] + 1]):
            piece = index.pieces[entry]
            if notes.seen[piece] == notes.counts[0]:
                continue
            notes.seen[piece] = notes.counts[0]
            # The piece as seen from the leg, which then runs from (0, 0) to (length, 0).
            px, py = pieces[piece, 0] - ax, pieces[piece, 1] - ay
            qx, qy = pieces[piece, 2] - ax, pieces[piece, 3] - ay
            seen = px * ux + py * uy, py * ux - px * uy, qx * ux + qy * uy, qy * ux - qx * uy
            kind, first, second = pieces[piece, KIND], pieces[piece, FIRST], pieces[piece, SECOND]
            if kind == EDGE:
                for side in range(2):
                    at = _meets(seen, BESIDE * (1 - 2 * side))
                    if 0 < at < length:
                        before, after = (first, second) if seen[3] > seen[1] else (second, first)
                        changes = _file(notes.changes, changes, (at, float(side), before, after))
            elif kind == LINE:
                line, crosses = int(first), _crosses(seen, length)
                charge += chart.lines[line, PRICE] * crosses
                if rules >= LINES:
                    if not _passes(chart, line, seen, length, crosses, from_node, to_node):
                        return length, np.inf
                    enters, leaves = _within(seen, chart.lines[line, DISTANCE])
                    if leaves > 0 and enters < length:
                        row = max(enters, 0.0), min(leaves, length), first, 1.0 * crosses
                        stretches = _file(notes.stretches, stretches, row)
            elif kind == DISC:
                foreign = rules >= TURBINES and first != one and first != other
                if foreign and gap_to((0.0, 0.0, length, 0.0), seen[0], seen[1]) < second:
                    return length, np.inf
            elif rules >= WALLS:
                at = _meets(seen, 0.0)
                if (
                    _OFF_THE_NODE * from_node - 1e-9
                    <= at
                    <= length - _OFF_THE_NODE * to_node + 1e-9
                ):
                    return length, np.inf

    if not _only_crosses(chart, notes.stretches, stretches, length):
        return length, np.inf
    notes.counts[1] = changes
    charge += _ground_charge(chart, notes.changes, changes, leg, length)
    if chart.heights.values.size:
        return along_the_ground(chart.heights, leg, length, chart.stride), charge
    return length, charge


@inline
def _is_at(chart: Chart, node: int, x: float, y: float) -> bool:
    return bool(node >= 0 and chart.nodes[node, 0] == x and chart.nodes[node, 1] == y)


@inline
def _meets(piece: Leg, y: float) -> float:
    """The x at which the piece passes this y, or NaN."""
    if (piece[1] > y) == (piece[3] > y):
        return np.nan
    return piece[0] + (piece[2] - piece[0]) * (y - piece[1]) / (piece[3] - piece[1])


@inline
def _file(rows: Floats, count: int, row: tuple[float, float, float, float]) -> int:
    """Add a row, keeping them in order of their first number, and return the new count."""
    place = count
    while place > 0 and rows[place - 1, 0] > row[0]:
        for column in range(4):
            rows[place, column] = rows[place - 1, column]
        place -= 1
    rows[place, 0], rows[place, 1], rows[place, 2], rows[place, 3] = row
    return count + 1


@inline
def _span(piece: Leg) -> float:
    return math.sqrt((piece[2] - piece[0]) ** 2 + (piece[3] - piece[1]) ** 2)


@inline
def _crosses(piece: Leg, length: float) -> bool:
    on_it = ON_THE_LINE * _span(piece)
    return (piece[1] > ON_THE_LINE) != (piece[3] > ON_THE_LINE) and (
        aside(piece, 0.0, 0.0) > on_it
    ) != (aside(piece, length, 0.0) > on_it)


@inline
def _passes(
    chart: Chart,
    line: int,
    piece: Leg,
    length: float,
    crosses: bool,
    from_node: bool,
    to_node: bool,
) -> bool:
    """Whether the leg has no bend too near the piece of a line, and crosses it steeply enough."""
    straight = chart.lines[line, STRAIGHT]
    return bool(
        (from_node or gap_to(piece, 0.0, 0.0) >= straight)
        and (to_node or gap_to(piece, length, 0.0) >= straight)
        and (not crosses or abs(piece[3] - piece[1]) >= chart.lines[line, SINE] * _span(piece))
    )


@inline
def _within(piece: Leg, distance: float) -> tuple[float, float]:
    """From where to where the x axis is within the distance of the piece."""
    px, py, qx, qy = piece
    enters, leaves = np.inf, -np.inf
    for x, y in ((px, py), (qx, qy)):
        if abs(y) < distance:
            half = math.sqrt(distance * distance - y * y)
            enters, leaves = min(enters, x - half), max(leaves, x + half)
    for shift in (distance / _span(piece), -distance / _span(piece)):
        at = _meets(piece, shift * (px - qx)) + shift * (py - qy)
        if not np.isnan(at):
            enters, leaves = min(enters, at), max(leaves, at)
    return enters, leaves


@inline
def _only_crosses(chart: Chart, rows: Floats, count: int, length: float) -> bool:
    """Whether each stretch near a line crosses it, or is the short way out from a node."""
    for first in range(count):
        enters, leaves, line, crosses = (
            rows[first, 0],
            rows[first, 1],
            rows[first, 2],
            rows[first, 3],
        )
        if line < 0:  # It was joined to an earlier one.
            continue
        for row in range(first + 1, count):
            if rows[row, 2] == line and rows[row, 0] <= leaves:
                leaves, crosses, rows[row, 2] = (
                    max(leaves, rows[row, 1]),
                    crosses + rows[row, 3],
                    -1,
                )
        at_node = enters == 0 or leaves == length
        if not (crosses or (at_node and leaves - enters <= chart.lines[int(line), WAIVER])):
            return False
    return True


@inline
def _ground_charge(chart: Chart, changes: Floats, count: int, leg: Leg, length: float) -> float:
    left = right = np.nan
    for row in range(count - 1, -1, -1):
        left, right = (left, changes[row, 2]) if changes[row, 1] else (changes[row, 2], right)
    dx, dy = leg[2] - leg[0], leg[3] - leg[1]
    x, y, shift = leg[0] + _SOMEWHERE * dx, leg[1] + _SOMEWHERE * dy, BESIDE / length
    if np.isnan(left):
        left = rate_at(chart, x - shift * dy, y + shift * dx)
    if np.isnan(right):
        right = rate_at(chart, x + shift * dy, y - shift * dx)

    charge = done = 0.0
    for row in range(count + 1):
        upto = changes[row, 0] if row < count else length
        if min(left, right) >= 0:
            charge += min(left, right) * (upto - done)
        else:
            cap = max(left, right) if max(left, right) >= 0 else np.inf
            charge += length * raster_charge(chart.costs, leg, done / length, upto / length, cap)
        if row < count:
            left, right = (left, changes[row, 3]) if changes[row, 1] else (changes[row, 3], right)
        done = upto
    return charge
