"""Decides whether polygons that do not say so are borders or obstacles, and unites the border."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import shapely

from instances.basics.messages import listed, warn
from instances.reading.drafts.draft import Draft, Point


def settle_areas(draft: Draft) -> None:
    """Polygons that together hold most nodes are the border, and so are other parcels beside them.

    An empty polygon is an obstacle if it lies inside the border or among the nodes, or if no
    polygon is a border.
    """
    if not draft.areas:
        return
    shapes = np.array([shapely.Polygon(a.rings[0], a.rings[1:]).buffer(0) for a in draft.areas])
    layout = shapely.MultiPoint([(node.x, node.y) for node in draft.nodes])
    nodes = shapely.get_parts(layout)
    tree = shapely.STRtree(shapes)
    held, holders = tree.query(nodes, "intersects")
    inner, outer = tree.query(shapely.point_on_surface(shapes), "intersects")
    sizes = shapely.area(shapes)
    nested = set(inner[sizes[outer] > sizes[inner]].tolist())
    has_border = len(set(held.tolist())) > len(nodes) / 2 or not (len(nodes) or draft.borders)
    # An empty polygon among the nodes is in their way. One off to the side is more of the land.
    among = shapely.intersects(shapes, layout.convex_hull)
    is_parcel = ~among & (not draft.borders)

    occupied, fates = set(holders.tolist()), defaultdict(list)
    for index, area in enumerate(draft.areas):
        if has_border and index not in nested and (index in occupied or is_parcel[index]):
            fate = "is read as the border"
            draft.borders.append(area.rings[0])
            draft.obstacles += area.rings[1:]
        elif index in occupied:
            fate = "is left out: it holds nodes, so it is no obstacle, but it is not the border"
        else:
            fate = "is read as an obstacle"
            draft.add_obstacle(area.rings[0], area.traits)
        source, _, place = area.place.rpartition(": ")
        fates[source, fate].append(place)
    for (source, fate), places in fates.items():
        warn(source, f'a polygon without a "kind" {fate}: {listed(places)}')
    draft.areas = []


def one_border(draft: Draft, source: object) -> Sequence[Point] | None:
    """The parts of the border as one outline. Holes between them join the obstacles."""
    if len(draft.borders) <= 1:
        return draft.borders[0] if draft.borders else None
    united = shapely.union_all([shapely.Polygon(outline).buffer(0) for outline in draft.borders])
    if not isinstance(united, shapely.Polygon):
        warn(
            source, "the border has separate parts, so cables may run anywhere in their convex hull"
        )
        united = united.convex_hull
    outer, *holes = ([(x, y) for x, y in ring.coords] for ring in shapely.get_rings(united))
    draft.obstacles += holes
    return outer
