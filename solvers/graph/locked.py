"""The links of a farm with locked strings: none of them joins or crosses a locked cable.

They are routed on the whole site, with the locked turbines numbered after the free ones, so that
clearances and detours count those too. A pair whose best route crosses a locked cable is routed
again, round the walls.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
from scipy.sparse import coo_array, csr_array
from scipy.spatial import KDTree

from instances.model.farm import Farm, Substation, Turbine
from instances.model.remainder import Remainder
from instances.model.site import centre_of
from solvers.core.arrays import Flags, Ints, Longs
from solvers.core.built import Routes
from solvers.core.problem import pair_keys
from solvers.graph.crossings import find_conflicts
from solvers.graph.joining import distinct, joined, renumbered
from solvers.graph.plane import ON_LINE
from solvers.graph.pockets import require_way_out
from solvers.graph.routes import straight_routes, with_side_twins
from solvers.graph.visibility import Area
from solvers.graph.walls import outsides, walled_area

_NUDGE = 1e-3  # metres by which a locked bend is moved off a node

Router = Callable[[Farm, Area | None, Ints], Routes]


def with_locked_turbines(farm: Remainder) -> Farm:
    """The remainder with the locked turbines put back, after the free ones."""
    free = {turbine.id for turbine in farm.turbines}
    held = tuple(turbine for turbine in farm.whole.turbines if turbine.id not in free)
    return farm.model_copy(update={"turbines": farm.turbines + held})


def locked_routes(whole: Farm, nodes: Sequence[Turbine | Substation]) -> Routes:
    """The routes of the locked links, in their order and direction, around the farm's centre."""
    number = {node.id: index for index, node in enumerate(nodes)}
    points, legs, start = [(node.x, node.y) for node in nodes], list[tuple[int, int]](), [0]
    for link in whole.locked_links:
        # A vertex that turns nothing would hide a straight link from the rules for straight ones.
        path = link.path and shapely.LineString(link.path).simplify(ON_LINE).coords
        bends = [(x, y) for x, y in path or ()][1:-1]
        track = [number[link.source], *range(len(points), len(points) + len(bends))]
        legs += zip(track, [*track[1:], number[link.target]], strict=True)
        points += bends
        start.append(len(legs))
    plain = straight_routes(np.array(points) - centre_of(whole), np.array(legs, np.int32))
    return plain._replace(start=np.array(start))


def routes_beside_locked(
    farm: Remainder, area: Area | None, pairs: Ints, route: Router, thorough: bool
) -> Routes:
    """The routes that `route` finds for the pairs, but off the locked strings."""
    site, free = with_locked_turbines(farm), len(farm.turbines)
    nodes, locked = site.positions() - centre_of(site), locked_routes(farm.whole, site.nodes)
    held = len(site.turbines) - free
    pairs = np.where(pairs < free, pairs, pairs + held).astype(np.int32)
    shape = area.shape if area else None
    routes = route(site, None if shape is None else Area(shape, nodes), pairs)

    if farm.rules.crossings == "forbid" and len(routes.ends):
        unhindered, clear = routes.ends, _clear_of(locked, routes, len(nodes))
        lost, routes = _best_is_lost(routes, clear), routes.take(clear)
        for round_sites in (False, True)[: _goes_round(farm) * (1 + thorough)]:
            if not len(lost):
                break
            walled = walled_area(site, shape, locked, round_sites)
            if len((more := route(site, walled, lost)).ends):
                more = more.take(_clear_of(locked, more, len(nodes)))
                routes = distinct(joined(routes, more, len(nodes)))
                lost = lost[~np.isin(pair_keys(lost), pair_keys(more.ends))]
        or_bend = "" if _goes_round(farm) or farm.candidate_links else ", or allow detours"
        require_way_out(farm, unhindered, routes.ends, f"Unlock a string{or_bend}")

    order = np.r_[
        :free, free + held : len(nodes), free : free + held, len(nodes) : len(routes.points)
    ]
    return renumbered(routes, routes.points[order], np.argsort(order))


def conflicts_beside_locked(farm: Remainder, routes: Routes) -> tuple[Longs, Ints]:
    """Like `find_conflicts`. Two links also conflict if they trap a locked cable between them.

    That happens where a locked cable runs exactly through a node, and can slip past either way.
    """
    nodes = farm.nodes + with_locked_turbines(farm).turbines[len(farm.turbines) :]
    among, allowed, owner = _conflicts(locked_routes(farm.whole, nodes), routes, len(nodes))
    for link in np.flatnonzero(np.bincount(owner) > 1):
        ways = allowed[:, owner == link]
        bound = np.flatnonzero(~ways.all(axis=1))
        one, other = bound[np.array(np.nonzero(~(ways[bound] @ ways[bound].T)))]
        among = among + coo_array((np.ones(len(one), bool), (one, other)), among.shape).tocsr()
    among.sort_indices()
    return among.indptr.astype(np.int64), among.indices.astype(np.int32)


def _goes_round(farm: Farm) -> bool:
    varied = farm.ground and farm.ground.varies
    return bool(farm.rules.detours or varied) and not farm.candidate_links


def _clear_of(locked: Routes, routes: Routes, nodes: int) -> Flags:
    """Whether each route leaves every locked link a way to lie."""
    _, allowed, owner = _conflicts(locked, routes, nodes)
    firsts = np.unique(owner, return_index=True)[1]
    return np.asarray(np.logical_or.reduceat(allowed, firsts, axis=1).all(axis=1))


def _conflicts(locked: Routes, routes: Routes, nodes: int) -> tuple["csr_array[Any]", Flags, Longs]:
    """The conflicts among the routes; which twins of locked links each allows; and their links."""
    bend, outward = outsides(locked)
    points, bends = locked.points.copy(), locked.legs.ends[bend, 1]
    on_node = KDTree(points[:nodes]).query(points[bends])[0] < _NUDGE
    points[bends[on_node]] += 2 * _NUDGE * outward[on_node]
    twins = with_side_twins(locked._replace(points=points), nodes)
    owner = np.unique(pair_keys(twins.ends), return_inverse=True)[1]
    twins, owner = twins.take(np.argsort(owner, kind="stable")), np.sort(owner)

    start, entries = find_conflicts(joined(routes, twins, nodes))
    count, flags = len(routes.ends), np.ones(len(entries), bool)
    table = csr_array((flags, entries, start), shape=(len(start) - 1,) * 2)
    # A twin that crosses another locked link however that lies is not how the cable lies.
    of_link = csr_array((np.ones(len(owner)), (np.arange(len(owner)), owner)))
    crossed = (table[count:, count:] @ of_link).tocoo()
    possible = np.ones(len(owner), bool)
    possible[crossed.row[crossed.data == np.bincount(owner)[crossed.col]]] = False
    possible |= np.bincount(owner, possible)[owner] == 0
    allowed: Flags = table[:count, count:].toarray() == 0
    return table[:count, :count], allowed[:, possible], owner[possible].astype(np.int64)


def _best_is_lost(routes: Routes, clear: Flags) -> Ints:
    """The pairs whose first route is not clear, and no other as short."""
    _, first, pair = np.unique(pair_keys(routes.ends), return_index=True, return_inverse=True)
    as_good = clear & (routes.length <= routes.length[first][pair] + ON_LINE)
    return np.asarray(routes.ends[first[np.bincount(pair, as_good) == 0]])
