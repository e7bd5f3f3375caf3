"""Keeps the zones and lines that a route could come near."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from instances.basics.errors import InputError
from instances.basics.messages import warn
from instances.formats.gis.ground import points_of
from instances.loading.settings import Settings
from instances.reading.drafts.draft import Draft
from instances.reading.drafts.shapes import Shape

_REACH = 10_000.0  # metres from the site, or its size if that is more: no route goes farther
_MANY_VERTICES = 1_000


def near_the_site(draft: Draft, settings: Settings) -> list[Shape]:
    """A map of a whole sea holds much that no route comes near, and that needs no cost."""
    site = np.vstack([[(node.x, node.y) for node in draft.nodes], *draft.borders])
    low, high = site.min(axis=0), site.max(axis=0)
    reach = max(_REACH, float((high - low).max()))
    box = shapely.MultiPoint([low - reach, high + reach]).envelope
    near, gaps = [], defaultdict(list)
    for shape in draft.shapes:
        points = np.array(shape.rings[0])
        gap = float(np.maximum(points.min(axis=0) - high, low - points.max(axis=0)).max())
        if shape.traits.origin != "own":
            gaps[shape.traits.source].append(gap)
        if gap <= reach or shape.traits.origin == "own":
            near += _clipped(shape, box)
        else:
            settings.excuse(shape.traits)
    for source, each in gaps.items():
        if min(each) > reach:
            raise InputError(
                f"{source}: its nearest zone or line is {min(each) / 1e3:,.0f} km from the site. "
                "Is it in other coordinates?"
            )
        if far := sum(gap > reach for gap in each):
            warn(source, f"left out, as over {reach / 1e3:,.0f} km from the site: {far:,} shapes")
    return near


def _clipped(shape: Shape, box: BaseGeometry) -> list[Shape]:
    """One polygon of such a map may have more vertices than a farm can hold."""
    is_large = sum(map(len, shape.rings)) > _MANY_VERTICES
    if not is_large or shape.traits.origin == "own" or shape.form == "loop":
        return [shape]
    is_area, (points, *holes) = shape.form == "area", shape.rings
    whole = shapely.Polygon(points, holes) if is_area else shapely.LineString(points)
    if box.contains(whole.envelope):
        return [shape]
    inside = box.intersection(shapely.make_valid(whole, method="structure"))
    return [
        replace(shape, rings=tuple(map(points_of, shapely.get_rings(part) if is_area else [part])))
        for part in shapely.get_parts(inside)
        if (part.area if is_area else part.length) > 0
    ]
