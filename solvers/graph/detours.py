"""Adds the detours that networks met by the search need, to a graph that is built already."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from instances.model.farm import Farm
from instances.model.remainder import Remainder
from solvers.core.arrays import Ints, Longs
from solvers.core.built import Built, Routes, SidedLinks
from solvers.core.problem import crossings_with, pair_keys
from solvers.graph.building import area_of, with_links
from solvers.graph.clearance import Clearance
from solvers.graph.dodging import Cables, dodging_tracks
from solvers.graph.links import needs_drawing
from solvers.graph.routes import LENGTH_ROUNDING, along_tracks, shortest_tracks
from solvers.graph.visibility import Area

_REACH = 1.5  # A detour adds at most this many times the median length of a network's links.
_MOST_PER_TURBINE = 4  # Each conflicts with many links, which costs memory and time.

Point = tuple[float, float]


def gains_detours(farm: Farm) -> bool:
    """Whether feeders need detours here, and follow the plain shortest routes."""
    rules = farm.rules
    other_routes = farm.candidate_links or needs_drawing(farm) or isinstance(farm, Remainder)
    return bool(rules.detours and rules.crossings == "forbid" and not other_routes)


class Detours:
    def __init__(self, farm: Farm, built: Built) -> None:
        self._farm, self._nodes = farm, built.problem.points
        self._most_links = len(built.problem.ends) + _MOST_PER_TURBINE * len(farm.turbines)

    @cached_property
    def _area(self) -> Area | None:
        return area_of(self._farm)

    def added(self, built: Built, best: Ints, wishes: list[Ints]) -> tuple[Built, Ints]:
        """The graph with more detours, and the new number of each old link.

        Networks are given as their links. Each feeder of a wish gets a way past that network's
        cables. So does every link from a turbine to its home past those of `best`, for the networks
        near that one.
        """
        problem, (tails, heads) = built.problem, built.problem.ends.T
        first_twins = np.unique(pair_keys(problem.ends), return_index=True)[1]
        homeward = first_twins[(heads == problem.turbines + built.home[tails])[first_twins]]
        wanted = [(wish, wish[heads[wish] >= problem.turbines]) for wish in wishes]
        room = self._most_links - len(tails)
        found = (self._routes(built, *each) for each in [*wanted, (best, homeward)] if room > 0)
        routes, number = _joined(built.routes, found, room)
        if routes is built.routes:
            return built, number
        problem, _ = with_links(self._farm, problem, routes, [])
        return replace(built, problem=problem, routes=routes, guess=number[built.guess]), number

    def _routes(self, built: Built, uplink: Ints, feeders: Ints | Longs) -> Routes:
        """Routes past the cables of `uplink`, for the feeders that would cross them."""
        problem, rules = built.problem, self._farm.rules
        turbines, inner = problem.turbines, uplink[problem.ends[uplink, 1] < problem.turbines]
        pairs = problem.ends[feeders[crossings_with(problem, inner)[feeders] > 0]]
        if not len(pairs):
            return built.routes.take(np.zeros(0, np.int64))
        laid = built.routes.take(inner.astype(np.int64))
        legs = laid.points[laid.legs.ends].reshape(-1, 4)
        cables = Cables(legs, laid.ends.repeat(np.diff(laid.start), axis=0))
        points, tracks, _ = shortest_tracks(self._nodes, pairs, self._area)
        reach = _REACH * float(np.median(laid.length))
        points, start, track = dodging_tracks(
            points, turbines, rules.clearance, tracks, cables, reach
        )
        if rules.clearance and len(track):
            keeper = Clearance(points[:turbines], rules.clearance)
            start, track = keeper.mended(points, start, track)
        routes = along_tracks(points, start, track)
        if not len(track):
            return routes
        allowed = routes.length <= (rules.max_link_length or np.inf) + LENGTH_ROUNDING
        if self._area:
            inside = self._area.holds(*points[routes.legs.ends.T])
            allowed &= np.minimum.reduceat(inside, routes.start[:-1])
        return routes.take(allowed)


def _joined(old: Routes, found: Iterator[Routes], room: int) -> tuple[Routes, Ints]:
    """The old routes with up to `room` new bent ones, and the old ones' new numbers."""
    count, known = len(old.start) - 1, set(_bent_ways(old))
    ways = dict.fromkeys(way for routes in found for way in _bent_ways(routes) if way not in known)
    if not ways:
        return old, np.arange(count, dtype=np.int32)
    # Routes that bend at one place must share that point, or a crossing there would be missed.
    points = [(x, y) for x, y in old.points.tolist()]
    number, tracks = {point: index for index, point in enumerate(points)}, []
    for tail, head, bends in list(ways)[:room]:
        for bend in bends:
            if number.setdefault(bend, len(points)) == len(points):
                points.append(bend)
        tracks.append([tail, *map(number.__getitem__, bends), head])
    start, track = np.cumsum([0, *map(len, tracks)]), np.concatenate(tracks).astype(np.int32)
    new = along_tracks(np.array(points), start, track)
    legs = SidedLinks(*map(np.concatenate, zip(old.legs, new.legs, strict=True)))
    both = Routes(new.points, np.append(old.start, old.start[-1] + new.start[1:]), legs)
    order = np.argsort(pair_keys(both.ends), kind="stable")
    return both.take(order), np.argsort(order)[:count].astype(np.int32)


def _bent_ways(routes: Routes) -> Iterator[tuple[int, int, tuple[Point, ...]]]:
    """The two ends and the bends of each route that has any."""
    bent = routes.take(np.diff(routes.start) > 1)
    reached, starts = bent.points[bent.legs.ends[:, 1]].tolist(), bent.start.tolist()
    for link, (tail, head) in enumerate(bent.ends.tolist()):
        yield tail, head, tuple(map(tuple, reached[starts[link] : starts[link + 1] - 1]))
