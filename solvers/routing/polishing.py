"""Turns a path into a few straight legs that cost as little as any nearby.

A round adds a bend wherever the rate changes, moves all bends in ever smaller steps, and drops
those that do not pay their fee. The cost has a crease along each edge, so a bend near one is also
moved along it, which is how a route comes to refract.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Floats, Longs, wide
from solvers.core.compiled import hot_kernel, inline, subroutine
from solvers.routing.chart import DISC, EDGE, KIND, Chart
from solvers.routing.draft import Brief, Draft, leg_cost, leg_of, replace_bends
from solvers.routing.gaps import INSIDE, NO_SPACING, Leg, Spacing, aside, gap_to, leg_in
from solvers.routing.index import cell_at
from solvers.routing.measuring import new_notes
from solvers.routing.paths import Paths

_FEE = 4e-4  # A bend must save this share of the route's cost.
_MOST_ADDED = 64  # bends, for one path
_USUAL_BENDS, _PITCHES_PER_BEND = 6, 2  # For more bends than these give, the fee doubles.
_NO_RIVALS = np.zeros((0, 6))


class Care(NamedTuple):
    rounds: int
    shrink: float  # from each step to the next
    finest: float  # the last step, in pitches of the mesh
    sweeps: int  # over all bends, at most, with one step


ROUGH = Care(rounds=1, shrink=3.0, finest=0.04, sweeps=4)  # within about 0.2 %, for the search
FINE = Care(rounds=3, shrink=2.0, finest=5e-4, sweeps=20)


class Polisher:
    """Holds the working space of one thread."""

    def __init__(self, chart: Chart, care: Care, spacing: Spacing = NO_SPACING) -> None:
        self._chart, self._care, self._spacing = chart, care, spacing
        self._discs = np.column_stack(
            [chart.nodes, np.resize(INSIDE * spacing.radii, len(chart.nodes))]
        )
        self._notes = new_notes(chart)

    def __call__(
        self, paths: Paths, prices: Floats, rules: int, rivals: Floats = _NO_RIVALS
    ) -> tuple[Paths, Floats]:
        """The polished paths and their costs. One that breaks a rule may cost infinity."""
        count = len(paths.ends)
        room = np.diff(paths.start).max(initial=0) + _MOST_ADDED
        arrays = np.empty((room, 2)), np.empty(room), np.empty(room, bool)
        draft = Draft(np.zeros(1, np.int64), *arrays, np.empty((4, 2)), np.empty(3), self._notes)
        start, costs = np.zeros(count + 1, np.int64), np.empty(count)
        points = np.empty((count * _MOST_ADDED + len(paths.points) + room, 2))
        brief = Brief(0, 0, 0.0, rules, self._spacing.metres, self._discs, rivals)
        _polish_all(self._chart, draft, brief, self._care, paths, prices, start, points, costs)
        return Paths(paths.ends, start, points[: start[-1]].copy()), costs


@hot_kernel
def _polish_all(
    chart: Chart,
    draft: Draft,
    terms: Brief,
    care: Care,
    paths: Paths,
    prices: Floats,
    start: Longs,
    out: Floats,
    costs: Floats,
) -> None:
    for path in range(len(prices)):
        one, other = wide(paths.ends[path, 0]), wide(paths.ends[path, 1])
        brief = Brief(
            one, other, prices[path], terms.rules, terms.spacing, terms.discs, terms.rivals
        )
        size = draft.size[0] = paths.start[path + 1] - paths.start[path]
        _copy(paths.points, paths.start[path], draft.points, wide(0), size)
        for leg in range(size - 1):
            draft.costs[leg] = leg_cost(chart, draft.notes, brief, leg_of(draft.points, leg))
        if _total(draft) < np.inf:
            _polish(chart, draft, brief, care, size + _MOST_ADDED)
        _copy(draft.points, wide(0), out, start[path], draft.size[0])
        start[path + 1], costs[path] = start[path] + draft.size[0], _total(draft)


@inline
def _copy(source: Floats, first: int, target: Floats, place: int, count: int) -> None:
    for k in range(count):
        target[place + k, 0], target[place + k, 1] = source[first + k, 0], source[first + k, 1]


@inline
def _total(draft: Draft) -> float:
    total = 0.0
    for leg in range(draft.size[0] - 1):
        total += draft.costs[leg]
    return total


@inline
def _polish(chart: Chart, draft: Draft, brief: Brief, care: Care, most_points: int) -> None:
    fee, usual = _FEE * _total(draft), _USUAL_BENDS + 2.0
    for leg in range(draft.size[0] - 1):
        usual += _heading(leg_of(draft.points, leg))[2] / (_PITCHES_PER_BEND * chart.pitch)
    _drop(chart, draft, brief, fee)
    for _ in range(care.rounds):
        before = _total(draft)
        _split(chart, draft, brief, fee, most_points)
        _slide(chart, draft, brief, care, fee)
        size = draft.size[0]
        _drop(chart, draft, brief, fee)
        for _ in range(4):
            if draft.size[0] > usual:
                fee *= 2
                _drop(chart, draft, brief, fee)
        if draft.size[0] < size and care.rounds > 1:
            _slide(chart, draft, brief, care, fee)
        if _total(draft) > before - fee / 4:
            break


@inline
def _heading(leg: Leg) -> tuple[float, float, float]:
    """The leg's direction as a unit vector, and its length."""
    dx, dy = leg[2] - leg[0], leg[3] - leg[1]
    length = max(math.sqrt(dx * dx + dy * dy), 1e-12)
    return dx / length, dy / length, length


@subroutine
def _drop(chart: Chart, draft: Draft, brief: Brief, fee: float) -> None:
    """Drop bends, or merge two into one, while that costs less than the fee: the cheapest first."""
    points, trial = draft.points, draft.trial
    for most in (fee / 1000, fee / 4, fee):
        size = -1
        while size != draft.size[0]:
            size, bend = draft.size[0], wide(1)
            while bend < draft.size[0] - 1:
                dropped = replace_bends(chart, draft, brief, bend - 1, bend + 1, wide(0), most)
                if not dropped and most == fee and bend < draft.size[0] - 2:
                    before, after = leg_of(points, bend - 1), leg_of(points, bend + 1)
                    near, far = (
                        aside(after, before[0], before[1]),
                        aside(after, before[2], before[3]),
                    )
                    if 1 < near / (near - far) < 3:  # Their outer legs meet, not far ahead.
                        for axis in range(2):
                            run = before[axis + 2] - before[axis]
                            trial[1, axis] = before[axis] + run * near / (near - far)
                        replace_bends(chart, draft, brief, bend - 1, bend + 2, wide(1), most)
                bend += 1


@inline
def _split(chart: Chart, draft: Draft, brief: Brief, fee: float, most_points: int) -> None:
    """Add a bend where a leg crosses an edge, and halfway along a long leg over a raster."""
    notes, leg, margin = draft.notes, wide(0), chart.pitch / 50
    over_raster = chart.costs.values.size > 0 or chart.heights.values.size > 0
    while leg < draft.size[0] - 1 and draft.size[0] < most_points:
        ends = leg_of(draft.points, leg)
        ux, uy, length = _heading(ends)
        leg_cost(chart, notes, brief, ends)
        at, halved = np.nan, False
        for row in range(notes.counts[1] - 1, -1, -1):
            if margin < notes.changes[row, 0] < length - margin:
                at = notes.changes[row, 0]
        if np.isnan(at) and over_raster and length > 2 * chart.pitch:
            at, halved = length / 2, True
        if not np.isnan(at):
            draft.trial[1, 0], draft.trial[1, 1] = ends[0] + at * ux, ends[1] + at * uy
            leg += replace_bends(chart, draft, brief, leg, leg + 1, wide(1), fee) and halved
        leg += 1


@subroutine
def _slide(chart: Chart, draft: Draft, brief: Brief, care: Care, fee: float) -> None:
    step, least_gain = chart.pitch / 2, fee * care.finest / 4
    while step >= care.finest * chart.pitch:
        for bend in range(draft.size[0]):
            draft.settled[bend] = False
        for _ in range(care.sweeps):
            for bend in range(1, draft.size[0] - 1):
                if not draft.settled[bend]:
                    draft.settled[bend] = not _nudge(chart, draft, brief, bend, step, least_gain)
        step /= care.shrink


@inline
def _nudge(chart: Chart, draft: Draft, brief: Brief, bend: int, step: float, gain: float) -> bool:
    """Make the first move by one step that gains enough: of this bend, or of it and the next."""
    points, trial = draft.points, draft.trial
    ix, iy, _ = _heading(leg_of(points, bend - 1))
    ox, oy, _ = _heading(leg_of(points, bend))
    nx, ny, _ = _heading((0.0, 0.0, -iy - oy, ix + ox))
    guide = _guide(chart, points[bend, 0], points[bend, 1], step)
    gx, gy, _ = _heading(leg_in(chart.pieces, max(guide, 0)))
    paired = bend < draft.size[0] - 2
    # Each is a direction, and how many bends move.
    moves = (gx, gy, 1), (nx, ny, 1), (ix, iy, 1), (ox, oy, 1), (gx, gy, 2), (-oy, ox, 2)
    for number in range(len(moves)):
        dx, dy, count = moves[number]
        guided = number % 4 == 0
        if (guided and guide < 0) or (count == 2 and not paired):
            continue
        for sign in (step, -step):
            for k in range(count):
                x, y = points[bend + k, 0] + sign * dx, points[bend + k, 1] + sign * dy
                trial[k + 1, 0], trial[k + 1, 1] = _snapped(chart, x, y, step) if guided else (x, y)
            if replace_bends(chart, draft, brief, bend - 1, bend + count, wide(count), -gain):
                return True
    return False


@subroutine
def _guide(chart: Chart, x: float, y: float, reach: float) -> int:
    """The nearest edge within reach, else the nearest wall or line in the same cell, else −1."""
    index, cell = chart.lookup, cell_at(chart.lookup, x, y)
    nearest, least = -1, np.inf
    for entry in range(index.start[cell], index.start[cell + 1]):
        piece = index.pieces[entry]
        kind, gap = chart.pieces[piece, KIND], gap_to(leg_in(chart.pieces, piece), x, y)
        rank = gap if kind == EDGE else gap + reach
        if kind != DISC and (kind != EDGE or gap < reach) and rank < least:
            nearest, least = piece, rank
    return nearest


@inline
def _snapped(chart: Chart, x: float, y: float, reach: float) -> tuple[float, float]:
    """The nearest point on an edge within reach, or else the point itself."""
    piece = _guide(chart, x, y, reach)
    if piece < 0 or chart.pieces[piece, KIND] != EDGE:
        return x, y
    edge = leg_in(chart.pieces, piece)
    ux, uy, length = _heading(edge)
    along = min(max((x - edge[0]) * ux + (y - edge[1]) * uy, 0.0), length)
    return edge[0] + along * ux, edge[1] + along * uy
