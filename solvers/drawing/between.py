"""The contacts between cables, with the side on which each must lie."""

from typing import NamedTuple

import numpy as np
import shapely

from solvers.core.arrays import Flags, Floats, Longs
from solvers.core.vectors import cross, dot, left_of, size, unit
from solvers.drawing.contacts import Contacts, leg_lines, nearest_on, position
from solvers.graph.spacing import least_gap
from solvers.routing.gaps import HAIR, INSIDE, SPARE, Spacing
from solvers.routing.paths import Paths

_AT_A_NODE = 0.01  # metres: cables that meet this near to a node do not cross there
_BESIDE = 0.01  # of the way from a crossing to the end of its leg


class _Crossings(NamedTuple):
    """Each crossing appears twice, once for either cable."""

    key: Longs  # one number for this cable and the other
    place: Floats  # on this cable
    other_leg: Longs


def cable_contacts(paths: Paths, movable: Flags, spacing: Spacing, reach: float) -> Contacts:
    """The contacts between cables that are within `reach` of what they need."""
    owner, lines, metres = paths.owners(), leg_lines(paths), spacing.metres
    near = shapely.STRtree(lines).query(lines, predicate="dwithin", distance=metres + reach)
    own, its = paths.legs()[near]
    foreign = (owner[own] != owner[its]) & (movable[owner[own]] | movable[owner[its]])
    own, its = own[foreign], its[foreign]
    crossings = _crossings(paths, own, its)
    own, its = _with_all_legs(paths, own, its, crossings.key)

    # A locked cable may have been drawn with nothing to spare, so no more is asked beside it.
    exact = ~(movable[owner[own]] & movable[owner[its]])
    radii = spacing.radii[np.hstack([paths.ends[owner[own]], paths.ends[owner[its]]])]
    pair, share, outside = _probes(paths, own, its, radii * np.where(exact, 1.0, INSIDE)[:, None])
    own, its, probe = own[pair], its[pair], own[pair] + share
    need = (outside * np.where(exact[pair], least_gap(metres), SPARE * metres)).clip(min=HAIR)
    wrong = _on_wrong_side(paths, probe, owner[own], owner[its], crossings)
    # Cables that are twisted about each other can cross with every bend on its right side.
    twisted = ~np.isin(crossings.key, (owner[own] * len(paths.ends) + owner[its])[wrong])
    twisted &= ~np.isin(crossings.key, (owner[its] * len(paths.ends) + owner[own])[wrong])
    if twisted.any():
        place, leg = crossings.place[twisted].repeat(2), crossings.other_leg[twisted].repeat(2)
        beside = place + _BESIDE * (place.astype(int) + np.arange(len(place)) % 2 - place)
        own, its = np.append(own, place.astype(int)), np.append(its, leg)
        probe, need = np.append(probe, beside), np.append(need, np.full(len(place), HAIR))
        wrong = _on_wrong_side(paths, probe, owner[own], owner[its], crossings)
    run = paths.points[its + 1] - paths.points[its]
    foot, way = nearest_on(paths.points[its], run, position(paths, probe))
    sign = np.where(wrong, -1.0, 1.0)
    away = unit(way) * sign[:, None]
    # A probe on a circle stays on it, so only the leg's sideways motion counts.
    across = left_of(unit(paths.points[own + 1] - paths.points[own]))
    moves = np.where((probe % 1 > 0)[:, None], across * dot(across, away)[:, None], away)
    places, directions = np.column_stack([probe, its + foot]), np.stack([moves, -away], axis=1)
    contacts = Contacts(places, directions, sign * size(way), need)

    # A point on the wrong side is pulled over the nearest part of the other cable alone.
    order = np.lexsort((size(way), owner[its], probe))
    nearest = np.ones(len(order), bool)
    nearest[order[1:]] = (np.diff(probe[order]) != 0) | (np.diff(owner[its][order]) != 0)
    squarely = (foot > 0) & (foot < 1) & ~wrong
    # A locked cable may run through a node, and neither can give way.
    held = ~movable[owner[its]] & np.isin(probe, np.append(paths.start[:-1], paths.start[1:] - 1))
    return contacts.take((nearest | squarely) & ~held & (contacts.gap < need + reach))


def _nodes_of(paths: Paths, own: Longs, its: Longs) -> Floats:
    """For each pair of legs, the positions of the four nodes at which their cables end."""
    ends, owner = np.column_stack([paths.start[:-1], paths.start[1:] - 1]), paths.owners()
    return np.asarray(paths.points[np.hstack([ends[owner[own]], ends[owner[its]]])])


def _crossings(paths: Paths, own: Longs, its: Longs) -> _Crossings:
    at, owner = paths.points, paths.owners()
    run, its_run = at[own + 1] - at[own], at[its + 1] - at[its]
    before, after = (cross(its_run, at[own + k] - at[its]) for k in (0, 1))
    left = [cross(run, at[its + k] - at[own]) > 0 for k in (0, 1)]
    cut = np.flatnonzero(((before > 0) != (after > 0)) & (left[0] != left[1]))
    own, its, places = own[cut], its[cut], own[cut] + before[cut] / (before[cut] - after[cut])
    away = size(_nodes_of(paths, own, its) - position(paths, places)[:, None]) > _AT_A_NODE
    real = away.all(axis=1)
    return _Crossings((owner[own] * len(paths.ends) + owner[its])[real], places[real], its[real])


def _with_all_legs(paths: Paths, own: Longs, its: Longs, crossing: Longs) -> tuple[Longs, Longs]:
    """Add all pairs of legs of the cables that cross, since those may have strayed far."""
    count, start = len(paths.points), paths.start
    keys = [own * count + its]
    for one, other in zip(*np.divmod(np.unique(crossing), len(paths.ends)), strict=True):
        legs = (np.arange(start[cable], start[cable + 1] - 1) for cable in (one, other))
        keys.append(np.add.outer(next(legs) * count, next(legs)).ravel())
    own, its = np.divmod(np.unique(np.concatenate(keys)), count)
    return own, its


def _probes(paths: Paths, own: Longs, its: Longs, radius: Floats) -> tuple[Longs, Floats, Flags]:
    """The points of each first leg that can be nearest to the second.

    They are its ends, and where it meets a circle within which the spacing is waived. Returns each
    one's pair of legs, its share of the leg, and whether it lies outside the circles.
    """
    start, nodes = paths.points[own], _nodes_of(paths, own, its)
    run = paths.points[own + 1] - start
    offset, squared = nodes - start[:, None], dot(run, run)[:, None]
    middle = dot(offset, run[:, None]) / squared
    room = middle**2 + (radius**2 - dot(offset, offset)) / squared
    half = np.sqrt(np.where((room > 0) & (radius > 0), room, np.nan))
    shares = np.column_stack([0 * own, 0 * own + 1, middle - half, middle + half])
    wanted = (shares > 0) & (shares < 1)
    wanted[:, 0], wanted[:, 1] = True, np.isin(own + 2, paths.start)
    pair, column = np.nonzero(wanted)
    share = shares[pair, column]
    apart = size(nodes[pair] - (start[pair] + share[:, None] * run[pair])[:, None])
    outside = (apart - radius[pair]).min(axis=1) > -1e-6
    kept = np.where(column < 2, (apart[:, 2:] > _AT_A_NODE).all(axis=1), outside)
    return pair[kept], share[kept], outside[kept]


def _on_wrong_side(
    paths: Paths, places: Floats, one: Longs, other: Longs, crossings: _Crossings
) -> Flags:
    """Whether cable `one` has crossed `other` an odd number of times on its way to the place.

    The way begins at a node that the other cable does not share.
    """
    keys, span = one * len(paths.ends) + other, len(paths.points)
    rank = np.unique(np.append(crossings.key, keys), return_inverse=True)[1]
    crossed, own = np.split(rank.ravel() * span, [len(crossings.key)])
    sorted_places = np.sort(crossed + crossings.place)
    from_end = (paths.ends[one, :1] == paths.ends[other]).any(axis=1)
    first = np.searchsorted(sorted_places, own + span * from_end)
    return np.asarray((np.searchsorted(sorted_places, own + places) - first) % 2 == 1)
