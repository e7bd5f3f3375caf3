"""Contacts as rows of a linear program, and those between two cables."""

from typing import NamedTuple, Self

import numpy as np
import shapely
from numpy.typing import NDArray

from instances.model.rules import SPACING_WAIVED_WITHIN
from solvers.core.arrays import Flags, Floats, Longs
from solvers.graph.spacing import least_gap
from solvers.routing.gaps import HAIR
from solvers.routing.paths import Paths

FIXED = -1.0  # the place of something that does not move
_AT_A_NODE = 0.01  # metres: cables that meet this near to a node do not cross there
_INSIDE = 0.99  # The spacing is kept from this share of the radius within which it is waived.


class Contacts(NamedTuple):
    """Each is a gap between two places, which grows as they move along their directions.

    A place is the number of a point of the paths, plus the share of the leg that begins there.
    """

    places: Floats  # two for each contact
    directions: Floats  # two vectors for each
    gap: Floats  # It is negative where a cable lies on the wrong side.
    need: Floats

    @classmethod
    def join(cls, *parts: Self) -> Self:
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def take(self, chosen: Flags | Longs) -> Self:
        return type(self)(*(column[chosen] for column in self))


def cross(one: Floats, other: Floats) -> Floats:
    return np.asarray(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0])


def dot(one: Floats, other: Floats) -> Floats:
    return np.asarray(one[..., 0] * other[..., 0] + one[..., 1] * other[..., 1])


def size(vectors: Floats) -> Floats:
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / size(vectors).clip(min=1e-15)[..., None])


def left_of(vectors: Floats) -> Floats:
    return np.asarray(vectors[..., ::-1] * [-1, 1])


def nearest_on(start: Floats, run: Floats, points: Floats) -> tuple[Floats, Floats]:
    """The share of each segment that is nearest to its point, and the way to the point."""
    share = (dot(points - start, run) / dot(run, run).clip(min=1e-18)).clip(0, 1)
    return share, points - start - share[..., None] * run


def position(paths: Paths, places: Floats) -> Floats:
    first = places.astype(int)
    ahead = np.minimum(first + 1, len(paths.points) - 1)
    run = paths.points[ahead] - paths.points[first]
    return np.asarray(paths.points[first] + (places - first)[..., None] * run)


def leg_lines(paths: Paths) -> NDArray[np.object_]:
    return np.asarray(shapely.linestrings(paths.points[paths.legs()[:, None] + np.array([0, 1])]))


def cable_contacts(paths: Paths, movable: Flags, spacing: float, reach: float) -> Contacts:
    """The contacts between cables that are within `reach` of what they need."""
    owner, lines = paths.owners(), leg_lines(paths)
    near = shapely.STRtree(lines).query(lines, predicate="dwithin", distance=spacing + reach)
    own, its = paths.legs()[near]
    foreign = (owner[own] != owner[its]) & (movable[owner[own]] | movable[owner[its]])
    own, its = own[foreign], its[foreign]
    crossings = _crossings(paths, own, its)
    own, its = _with_all_legs(paths, own, its, crossings[0])

    # A locked cable may have been drawn with nothing to spare, so no more is asked beside it.
    exact = ~(movable[owner[own]] & movable[owner[its]])
    radius = np.where(exact, 1.0, _INSIDE) * SPACING_WAIVED_WITHIN * spacing
    pair, share, outside = _probes(paths, own, its, radius[:, None])
    own, its, probe = own[pair], its[pair], own[pair] + share
    run = paths.points[its + 1] - paths.points[its]
    foot, way = nearest_on(paths.points[its], run, position(paths, probe))
    wrong = _on_wrong_side(paths, probe, owner[own], owner[its], crossings)
    sign = np.where(wrong, -1.0, 1.0)
    away = unit(way) * sign[:, None]
    # A probe on a circle stays on it, so only the leg's sideways motion counts.
    across = left_of(unit(paths.points[own + 1] - paths.points[own]))
    moves = np.where((share % 1 > 0)[:, None], across * dot(across, away)[:, None], away)
    need = (outside * np.where(exact[pair], least_gap(spacing), spacing)).clip(min=HAIR)
    places, directions = np.column_stack([probe, its + foot]), np.stack([moves, -away], axis=1)
    contacts = Contacts(places, directions, sign * size(way), need)

    # A point on the wrong side is pulled over the nearest part of the other cable alone.
    order = np.lexsort((size(way), owner[its], probe))
    nearest = np.ones(len(order), bool)
    nearest[order[1:]] = (np.diff(probe[order]) != 0) | (np.diff(owner[its][order]) != 0)
    squarely = (foot > 0) & (foot < 1) & ~wrong
    return contacts.take((nearest | squarely) & (contacts.gap < need + reach))


def _nodes_of(paths: Paths, own: Longs, its: Longs) -> Floats:
    """For each pair of legs, the positions of the four nodes at which their cables end."""
    ends, owner = np.column_stack([paths.start[:-1], paths.start[1:] - 1]), paths.owners()
    return np.asarray(paths.points[np.hstack([ends[owner[own]], ends[owner[its]]])])


def _crossings(paths: Paths, own: Longs, its: Longs) -> tuple[Longs, Floats]:
    """Each crossing, once for either cable: a key for the two, and the place on the first."""
    at, owner = paths.points, paths.owners()
    run, its_run = at[own + 1] - at[own], at[its + 1] - at[its]
    before, after = (cross(its_run, at[own + k] - at[its]) for k in (0, 1))
    left = [cross(run, at[its + k] - at[own]) > 0 for k in (0, 1)]
    cut = np.flatnonzero(((before > 0) != (after > 0)) & (left[0] != left[1]))
    own, its, places = own[cut], its[cut], own[cut] + before[cut] / (before[cut] - after[cut])
    away = size(_nodes_of(paths, own, its) - position(paths, places)[:, None]) > _AT_A_NODE
    real = away.all(axis=1)
    return (owner[own] * len(paths.ends) + owner[its])[real], places[real]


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
    outside = apart.min(axis=1) > radius[pair, 0] - 1e-6
    kept = np.where(column < 2, (apart[:, 2:] > _AT_A_NODE).all(axis=1), outside)
    return pair[kept], share[kept], outside[kept]


def _on_wrong_side(
    paths: Paths, places: Floats, one: Longs, other: Longs, crossings: tuple[Longs, Floats]
) -> Flags:
    """Whether cable `one` has crossed `other` an odd number of times on its way to the place.

    The way begins at a node that the other cable does not share.
    """
    keys, span = one * len(paths.ends) + other, len(paths.points)
    rank = np.unique(np.append(crossings[0], keys), return_inverse=True)[1]
    crossed, own = np.split(rank.ravel() * span, [len(crossings[0])])
    sorted_places = np.sort(crossed + crossings[1])
    from_end = (paths.ends[one, :1] == paths.ends[other]).any(axis=1)
    first = np.searchsorted(sorted_places, own + span * from_end)
    return np.asarray((np.searchsorted(sorted_places, own + places) - first) % 2 == 1)
