"""Turns duals into a bound, by finding each turbine's cheapest choice among all that exist."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import KDTree

from solvers.bound.ascent.arcs import Arcs, Choices
from solvers.bound.ascent.sets import SetRows, with_partner
from solvers.core.arrays import Floats, Longs
from solvers.core.compiled import hot_kernel

_BLOCK = 32  # nodes that lie together, and are passed over together
_TAILS_AT_ONCE = 1000


def price(
    arcs: Arcs,
    build_cost: Floats,
    rows: SetRows,
    duals: Floats,
    wanted: int,
    stopped: Callable[[], bool],
) -> tuple[float, Choices] | None:
    """Return the Lagrangian bound and each turbine's `wanted` best choices, or None if stopped."""
    nodes, loads = arcs.at_tail.shape
    turbines = nodes - len(build_cost)
    priced = np.flatnonzero(np.where(rows.exact, duals != 0, duals > 0))
    rows, duals = rows.take(priced), duals[priced]
    leaving, entering = duals[:, None] * rows.leaving, duals[:, None] * rows.entering
    at_tail = np.ascontiguousarray(arcs.at_tail - rows.inside.T @ leaving)
    at_head = np.ascontiguousarray(arcs.at_head - rows.inside.T @ entering)
    building = build_cost - np.bincount(rows.site, duals * rows.if_built, len(build_cost))
    bound = float(duals @ rows.lower + building.clip(max=0).sum())

    blocks = _blocks(arcs.points, turbines)
    boxes = np.hstack([arcs.points[blocks].min(axis=1), arcs.points[blocks].max(axis=1)])
    home = np.empty(nodes, np.int64)
    home[blocks] = np.arange(len(blocks))[:, None]
    first_listed = np.searchsorted(arcs.keys, np.arange(turbines + 1) * nodes)
    given = (
        *arcs._replace(at_tail=at_tail, at_head=at_head),
        first_listed,
        *(blocks, boxes, at_head[blocks].min(axis=1), home),
        *(*rows.by_node(), leaving, entering, rows.partner),
        *(np.full(nodes, -1), np.empty(loads)),
    )
    found = []
    has_open_links = bool((arcs.at_head[:, 0] < np.inf).any())
    for lightest, beyond, count in [(1, loads, wanted), (0, 1, 3)][: 1 + has_open_links]:
        reduced, picks = np.full((turbines, count), np.inf), np.zeros((turbines, count), np.int64)
        for first in range(0, turbines, _TAILS_AT_ONCE):
            if stopped():
                return None
            last = min(turbines, first + _TAILS_AT_ONCE)
            _cheapest(first, last, lightest, beyond, reduced, picks, *given)
        # A turbine takes exactly one choice with a load, and at most one open link.
        bound += float(reduced[:, 0].clip(max=np.inf if lightest else 0).sum())
        real = reduced < np.inf
        found.append([np.nonzero(real)[0], *np.divmod(picks[real], loads)])
    return bound, Choices(*np.hstack(found))


def _blocks(points: Floats, turbines: int) -> Longs:
    """Return lines of nodes that lie together. A short line repeats its last node."""
    parts = []
    for first, last in ((0, turbines), (turbines, len(points))):
        order = first + KDTree(points[first:last]).indices.astype(np.int64)
        parts.append(np.pad(order, (0, -len(order) % _BLOCK), mode="edge"))
    return np.concatenate(parts).reshape(-1, _BLOCK)


@hot_kernel
def _cheapest(
    first: int,
    last: int,
    lightest: int,
    beyond: int,
    reduced: Floats,
    picks: Longs,
    points: Floats,
    at_tail: Floats,
    at_head: Floats,
    per_metre: Floats,
    longest: float,
    keys: Longs,
    listed: Floats,
    first_listed: Longs,
    blocks: Longs,
    boxes: Floats,
    block_least: Floats,
    home: Longs,
    first_row: Longs,
    holding: Longs,
    leaving: Floats,
    entering: Floats,
    partner: Longs,
    seen: Longs,
    offer: Floats,
) -> None:
    """Keep the least reduced costs of some tails in ascending order, as head × loads + load.

    `at_tail` and `at_head` hold the duals of all rows at each end. That is too much for a choice
    within a set or with a partner, whose correction is never negative. Hence a head, or a whole
    block, that is too dear without the corrections is passed over.
    """
    nodes, loads, worst = len(points), len(per_metre), reduced.shape[1] - 1
    for tail in range(first, last):
        x, y, mark = points[tail, 0], points[tail, 1], 2 * tail + lightest
        seen[tail] = mark
        for step in range(-1, len(blocks) if longest >= 0 else 0):  # the listed arcs come first
            block, begin, end = 0, first_listed[tail], first_listed[tail + 1]
            if step >= 0:
                block, begin, end = home[tail] - step, 0, 0
                block += len(blocks) * (block < 0)
                across = max(boxes[block, 0] - x, x - boxes[block, 2], 0.0)
                along = max(boxes[block, 1] - y, y - boxes[block, 3], 0.0)
                length = np.sqrt(across * across + along * along)
                for load in range(lightest, beyond):
                    least = (
                        length * per_metre[load] + at_tail[tail, load] + block_least[block, load]
                    )
                    if least < reduced[tail, worst]:
                        end = blocks.shape[1]
            for place in range(begin, end):
                head = keys[place] - tail * nodes if step < 0 else blocks[block, place]
                if seen[head] == mark or (lightest == 0 and head < tail):
                    continue
                seen[head], hopeful = mark, False
                across, along = points[head, 0] - x, points[head, 1] - y
                length = np.sqrt(across * across + along * along)
                for load in range(lightest, beyond):
                    way = listed[place, load] if step < 0 else length * per_metre[load]
                    offer[load] = way + at_tail[tail, load] + at_head[head, load]
                    hopeful |= offer[load] < reduced[tail, worst]
                if not hopeful or (step >= 0 and length > longest):
                    continue
                one, other = first_row[tail], first_row[head]
                while one < first_row[tail + 1] or other < first_row[head + 1]:
                    left = holding[one] if one < first_row[tail + 1] else len(partner)
                    entered = holding[other] if other < first_row[head + 1] else len(partner)
                    one, other = one + (left <= entered), other + (entered <= left)
                    row, far = (left, head) if left < entered else (entered, tail)
                    if left == entered or partner[row] == far:
                        for load in range(lightest, beyond):
                            offer[load] += leaving[row, load] * (left <= entered)
                            offer[load] += entering[row, load] * (entered <= left)
                            if left != entered:
                                offer[load] -= with_partner(leaving, row, load, left < entered)
                for load in range(lightest, beyond):
                    if offer[load] < reduced[tail, worst]:
                        rank = worst
                        while rank and reduced[tail, rank - 1] > offer[load]:
                            reduced[tail, rank] = reduced[tail, rank - 1]
                            picks[tail, rank] = picks[tail, rank - 1]
                            rank -= 1
                        reduced[tail, rank], picks[tail, rank] = offer[load], head * loads + load
