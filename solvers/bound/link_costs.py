"""For every two nodes, a cost that no valid link between them can undercut."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial.distance import cdist
from shapely.geometry.base import BaseGeometry

from instances.model.farm import Farm
from instances.model.ground import Ground
from instances.model.outlines import ON_EDGE
from instances.model.remainder import whole_of
from instances.model.site import centre_of
from solvers.bound.ellipses import Barriers, class_limits, least_rates
from solvers.bound.rates import Departures, LeastRates, lowest_rate
from solvers.core.arrays import Floats, Longs
from solvers.graph.costs import end_lengths, fittings
from solvers.graph.links import numbered_pairs
from solvers.graph.listed import listing_of
from solvers.graph.routes import route_pairs
from solvers.graph.visibility import Area

_TOUCH = 0.01  # metres by which a route may exceed the longest link
MOST_ROUTED, _MOST_VERTICES = 300, 500  # nodes and corners; above them, links count as straight
# On varied ground, links are cut into so many slabs, and so many of each kind are studied at most.
_FEEDER_SLABS, _NEAR_SLABS, _FAR_SLABS = 128, 32, 8
_FEEDERS, _NEAR_PER_TURBINE, _FAR = 2_000, 12, 20_000
_BATCH = 16_000  # links × slabs that are studied at once


def least_costs(farm: Farm, prices: Floats) -> Floats:
    """The least cost by price per metre, turbine and node. It is infinite for a barred link."""
    turbines, nodes = len(farm.turbines), len(farm.nodes)
    cost = np.full((len(prices), turbines, nodes), np.inf)

    def enter(pairs: Longs, costs: Floats) -> None:
        low, high = pairs.T
        cost[:, low, high] = costs
        cost[:, high[high < turbines], low[high < turbines]] = costs[:, high < turbines]

    if farm.candidate_links:
        listing = listing_of(farm)
        enter(listing.ends.astype(np.int64), prices[:, None] * listing.length + listing.fixed)
        return cost

    origin = centre_of(farm)
    length = _shortest_lengths(farm, farm.positions() - origin, origin)
    allowed = np.triu(length[:turbines] <= longest_link(farm), 1)
    allowed[tuple(np.sort(numbered_pairs(farm, farm.rules.forbidden_links), axis=1).T)] = False
    pairs, shortest = np.argwhere(allowed), length[:turbines][allowed]
    for rows, costs in rising_costs(farm, pairs, shortest, prices):
        enter(pairs[rows], costs)
    return cost


def rising_costs(
    farm: Farm, pairs: Longs, shortest: Floats, prices: Floats
) -> Iterator[tuple[Longs, Floats]]:
    """Yield least costs by price: first of all pairs, then better ones for batches of them."""
    at_ends = fittings(farm, pairs.astype(np.int32))
    anywhere = lowest_rate(farm.ground) * shortest + at_ends
    laid = _laid(farm, pairs, shortest[:, None])[:, 0]
    yield np.arange(len(pairs)), prices[:, None] * laid + anywhere
    if (ground := farm.ground) and (ground.zones or ground.lines or ground.cost_raster):
        for rows, costs in _studied(farm, ground, pairs, shortest, prices):
            yield rows, costs + at_ends[rows]


def longest_link(farm: Farm) -> float:
    return (farm.rules.max_link_length or np.inf) + _TOUCH


def _laid(farm: Farm, pairs: Longs, on_map: Floats) -> Floats:
    """The least laid lengths for each pair's row of lengths on the map."""
    if farm.ground and farm.ground.elevation:
        on_map = np.hypot(on_map, np.diff(farm.ground.elevation.at(farm.positions())[pairs]))
    stretch = 1 + (farm.installation.slack if farm.installation else 0)
    return np.asarray(stretch * on_map + end_lengths(farm)[pairs].sum(axis=1, keepdims=True))


def _studied(
    farm: Farm, ground: Ground, pairs: Longs, shortest: Floats, prices: Floats
) -> Iterator[tuple[Longs, Floats]]:
    """Batches of pairs, each with the cost of its cheapest class of routes at every price."""
    points, longest = farm.positions(), longest_link(farm)
    rates, barriers = (
        LeastRates(ground, points),
        Barriers(ground.lines_short_of(whole_of(farm).positions())),
    )
    departures = Departures(rates, points)
    for rows, slabs in _batches(len(farm.turbines), pairs, shortest):
        ends = points[pairs[rows]]
        straight = np.linalg.norm(np.diff(ends, axis=1), axis=2)
        limits, (mean, lowest) = straight * class_limits(slabs), least_rates(rates, ends, slabs)
        least = np.maximum(limits[:, :-1], shortest[rows, None])
        most = limits[:, 1:].clip(max=longest)

        # A route of a class crosses all the lines that it cannot get round. It also crosses those
        # that only the longer routes of the class get round, or else is one of these.
        pair, price, way_round = barriers.between(ends)
        surely = way_round[:, None] >= most[pair] + _TOUCH
        maybe = ~surely & (way_round[:, None] > least[pair])
        tolls, further = np.zeros((2, *least.shape)), np.full(least.shape, np.inf)
        np.add.at(tolls[0], pair, price[:, None] * (surely | maybe))
        np.add.at(tolls[1], pair, price[:, None] * surely)
        np.minimum.at(further, pair, np.where(maybe, way_round[:, None], np.inf))
        tolls[1] = np.where(further < np.inf, tolls[1], tolls[0])

        costs = np.full((len(prices), len(rows)), np.inf)
        lengths = least, np.where(further < np.inf, further, least)
        for length, toll in zip(lengths, tolls, strict=True):
            across = mean * straight + lowest * (length - straight)
            fixed = np.maximum(across, departures.least(pairs[rows], length))
            fixed[least > most] = np.inf
            offers = prices[:, None, None] * _laid(farm, pairs[rows], length) + fixed + toll
            costs = np.minimum(costs, offers.min(axis=2))
        yield rows, costs


def _batches(turbines: int, pairs: Longs, length: Floats) -> Iterator[tuple[Longs, int]]:
    """The pairs that are worth a study, with their slabs. Short links and feeders get the most."""
    order = np.argsort(length, kind="stable")
    is_feeder = pairs[order, 1] >= turbines
    feeders, others = np.split(order[is_feeder], [_FEEDERS])
    near, far = np.split(order[~is_feeder], [_NEAR_PER_TURBINE * turbines])
    for rows, slabs in (
        (feeders, _FEEDER_SLABS),
        (np.append(near, others[:_FEEDERS]), _NEAR_SLABS),
        (np.append(far[:_FAR], others[_FEEDERS:_FAR]), _FAR_SLABS),
    ):
        for first in range(0, len(rows), _BATCH // slabs):
            yield rows[first : first + _BATCH // slabs], slabs


def _shortest_lengths(farm: Farm, points: Floats, origin: Floats) -> Floats:
    """Return a length for every two nodes that no valid cable between them can undercut.

    Routes may use the widest area that the checker accepts, and ignore the buffer. On a site that
    is too large to route, the straight distances serve.
    """
    turbines, length = len(farm.turbines), cdist(points, points)
    vertices = sum(map(len, [farm.border or (), *farm.obstacles]))
    if not 0 < vertices <= _MOST_VERTICES or len(points) > MOST_ROUTED:
        return length

    everywhere = whole_of(farm).positions() - origin  # a locked turbine may extend the area too
    nodes = shapely.MultiPoint(everywhere)
    obstacles = shapely.union_all([shapely.Polygon(o - origin) for o in farm.obstacles])
    ground: BaseGeometry
    if farm.border:
        ground = shapely.Polygon(farm.border - origin)
        if not ground.covers(nodes):
            beyond = shapely.distance(ground, shapely.points(everywhere)).max() > ON_EDGE
            ground = ground.union(nodes).convex_hull if beyond else ground
    else:
        ground = obstacles.union(nodes).envelope.buffer(1e3)
    slack = 2 * ON_EDGE
    shape = ground.buffer(slack, join_style="mitre").difference(
        obstacles.buffer(-slack, join_style="mitre")
    )
    pairs = np.column_stack(np.triu_indices(turbines, 1, len(points))).astype(np.int32)
    no_detours = np.zeros(len(pairs), np.int32)
    routes = route_pairs(points, turbines, pairs, Area(shape, points), 0.0, no_detours)
    one, other = routes.ends.T
    length[one, other] = length[other, one] = routes.length
    return length
