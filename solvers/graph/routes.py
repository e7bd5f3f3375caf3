"""From pairs of nodes to links: each pair's routes, as chains of straight legs."""

from itertools import chain

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs
from solvers.core.built import NO_NODE, Routes, SidedLinks
from solvers.core.problem import pair_keys
from solvers.graph.bends import bend_routes
from solvers.graph.clearance import Clearance
from solvers.graph.sides import with_sides
from solvers.graph.visibility import Area

LENGTH_ROUNDING = 0.009  # metres over the longest link, which is within what `check` allows


def straight_routes(nodes: Floats, pairs: Ints) -> Routes:
    """A straight route for each pair, in their order."""
    return Routes(nodes, np.arange(len(pairs) + 1), _legs(pairs))


def _legs(ends: Ints) -> SidedLinks:
    return SidedLinks(ends, np.ones(len(ends), np.int32), np.full(len(ends), NO_NODE, np.int32))


def route_pairs(
    nodes: Floats,
    turbines: int,
    pairs: Ints,
    area: Area | None,
    clearance: float,
    detours: Ints,
    thorough: bool = False,
) -> Routes:
    """Each pair's shortest route, other ways past turbines, and `detours[pair]` detours.

    If `thorough`, a pair that the clearance leaves without a route gets one by a slow search.
    """
    if not (area or clearance or detours.any()):
        return straight_routes(nodes, pairs[np.lexsort(pairs.T[::-1])].astype(np.int32))
    points, tracks, routed = shortest_tracks(nodes, pairs, area)
    routes = round_turbines(points, turbines, tracks, area, clearance, detours[routed])
    if clearance and thorough:
        routes = _with_rescued(routes, pairs, Clearance(nodes[:turbines], clearance), area)
    # Unused bends go: they would only slow the spatial index down.
    in_use: Longs = np.append(np.arange(len(nodes)), routes.legs.ends)
    used, renumbered = np.unique(in_use, return_inverse=True)
    ends = renumbered[len(nodes) :].reshape(-1, 2).astype(np.int32)
    routes = Routes(routes.points[used], routes.start, routes.legs._replace(ends=ends))
    return routes.take(np.lexsort(routes.ends.T[::-1]))


def shortest_tracks(
    nodes: Floats, pairs: Ints, area: Area | None
) -> tuple[Floats, tuple[Longs, Ints], Flags]:
    """The nodes and corners, the shortest track of each pair that has one, and which pairs do."""
    if area is None:
        return nodes, (2 * np.arange(len(pairs) + 1), pairs.ravel()), np.ones(len(pairs), bool)
    ways = area.shortest_routes(nodes, pairs)
    routed = np.array([way is not None for way in ways], dtype=bool)
    bends = np.array([len(way) for way in ways if way is not None], np.int64)
    corners = len(nodes) + np.fromiter(chain.from_iterable(filter(None, ways)), np.int32)
    between = (2 * np.arange(len(bends)) + 1).repeat(bends)
    track = np.insert(pairs[routed].ravel(), between, corners)
    return np.vstack([nodes, area.corners]), (np.append(0, np.cumsum(bends + 2)), track), routed


def round_turbines(
    points: Floats,
    turbines: int,
    tracks: tuple[Longs, Ints],
    area: Area | None,
    clearance: float,
    detours: Ints,
) -> Routes:
    """The tracks as routes that keep the clearance, with `detours[track]` detours each."""
    plain, (start, track) = len(points), tracks
    if clearance:
        points, _, start, track = bend_routes(points, turbines, clearance, tracks, detours)
        start, track = Clearance(points[:turbines], clearance).mended(points, start, track)
    elif detours.any():
        points, start, track = _add_detours(points, turbines, start, track, detours)
    routes = along_tracks(points, start, track)
    if area and len(points) > plain:  # bending around a turbine may have left the area
        inside = area.holds(*points[routes.legs.ends.T])
        routes = routes.take(np.minimum.reduceat(inside, routes.start[:-1]))
    return routes


def along_tracks(points: Floats, start: Longs, track: Ints) -> Routes:
    """Turn tracks into routes. Track k is the points in track[start[k] : start[k + 1]]."""
    ends = np.delete(np.column_stack([track[:-1], track[1:]]), start[1:-1] - 1, axis=0)
    return Routes(points, start - np.arange(len(start)), _legs(ends))


def _with_rescued(routes: Routes, pairs: Ints, keeper: Clearance, area: Area | None) -> Routes:
    """The routes, and one more for each pair that has none, where there is a way."""
    lost = pairs[~np.isin(pair_keys(pairs), pair_keys(routes.ends))]
    points, tracks = keeper.rescue(routes.points, lost, area)
    if not tracks:
        return routes
    start = np.cumsum([0, *map(len, tracks)])
    more = along_tracks(points, start, np.fromiter(chain.from_iterable(tracks), np.int32))
    start = np.append(routes.start, routes.start[-1] + more.start[1:])
    return Routes(points, start, _legs(np.vstack([routes.legs.ends, more.legs.ends])))


def _add_detours(
    points: Floats, turbines: int, start: Longs, track: Ints, detours: Ints
) -> tuple[Floats, Longs, Ints]:
    """Append the detours to the tracks, on a farm without a clearance.

    The tracks themselves stay as they are, so only those that get detours need bands.
    """
    sizes, wanted = np.diff(start), detours > 0
    some = np.append(0, np.cumsum(sizes[wanted])), track[wanted.repeat(sizes)]
    points, origin, new_start, new_track = bend_routes(points, turbines, 0.0, some, detours[wanted])
    new_sizes, is_detour = np.diff(new_start), np.diff(origin, prepend=-1) == 0
    start = np.append(start, start[-1] + np.cumsum(new_sizes[is_detour]))
    return points, start, np.append(track, new_track[is_detour.repeat(new_sizes)])


def with_side_twins(routes: Routes, nodes: int) -> Routes:
    """The routes, with a twin of each straight one for each way past the nodes that lie on it."""
    straight = np.diff(routes.start) == 1
    origin, sided = with_sides(routes.points[:nodes], routes.ends[straight])
    if len(origin) == straight.sum():
        return routes
    copies = np.ones(len(straight), np.int64)
    copies[straight] = np.bincount(origin, minlength=straight.sum())
    twins = routes.take(np.arange(len(copies)).repeat(copies))
    legs = twins.start[:-1][straight.repeat(copies)]
    twins.legs.side[legs], twins.legs.exception[legs] = sided.side, sided.exception
    return twins
