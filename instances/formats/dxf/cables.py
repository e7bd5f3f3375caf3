"""The cables in a DXF drawing, as links between the nodes that they end at."""

from collections import Counter
from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from instances.basics.messages import warn
from instances.basics.projection import Points
from instances.formats.dxf.entities import OWN_CABLE_LAYER, Content, Line
from instances.reading.drafts.draft import Edge, Node
from instances.reading.drafts.nearness import nearest, usual_spacing

_END_REACH = 100.0  # metres: a cable may be drawn only up to a node's symbol
_ON_NODE = 0.5  # metres: a corner this near to a node connects it. A detour passes at 1 m.
_JOINT = 0.001  # metres: ends that round to the same place meet


def read_cables(content: Content, nodes: list[Node], source: object) -> list[Edge]:
    """A cable's layer is its type. On our own layers, a dashed one is normally open."""
    lines = [line for line in content.lines if line.is_cable]
    if len(nodes) < 2:
        content.left_out.update(f'lines on the layer "{line.layer}"' for line in lines)
        return []
    points = np.array([(node.x, node.y) for node in nodes])
    tree, metres = KDTree(points), content.metres
    reach = min(_END_REACH / metres, usual_spacing(points) / 4)
    edges, loose = [], Counter[str]()
    for layer, is_dashed in dict.fromkeys((line.layer, line.is_dashed) for line in lines):
        own = OWN_CABLE_LAYER.fullmatch(layer)
        cable = content.cable_names.get(layer, own[1] if own else layer)
        group = [line for line in lines if (line.layer, line.is_dashed) == (layer, is_dashed)]
        for route in _routes(group, tree, metres):
            gaps, ends = nearest(tree, route[[0, -1]])
            one, other = (nodes[index] for index in ends)
            if gaps.max() > reach or one is other:
                loose[layer] += 1
            else:
                bends = tuple((x, y) for x, y in route[1:-1].tolist())
                edges.append(Edge(one, other, cable, bends, bool(own) and is_dashed))
    for layer, count in loose.items():
        warn(f'{source}: layer "{layer}"', f"left out, as they join no two nodes: {count} lines")
    return edges


def _routes(lines: list[Line], nodes: KDTree, metres: float) -> list[Points]:
    """The lines cut at the nodes that they connect, and joined where they meet between nodes."""
    routes = [line.points for line in lines if line.is_link]
    step = _JOINT / metres
    pieces = [shapely.LineString((k.points / step).round() * step) for k in lines if not k.is_link]
    for joined in shapely.get_parts(shapely.line_merge(shapely.MultiLineString(pieces))):
        points = shapely.get_coordinates(joined)
        on_node = nearest(nodes, points)[0] * metres <= _ON_NODE
        cuts = np.flatnonzero(on_node).tolist()
        if cuts and (points[0] == points[-1]).all():  # a ring may start anywhere
            points = np.vstack([points[cuts[0] : -1], points[: cuts[0] + 1]])
            cuts = [cut - cuts[0] for cut in cuts]
        cuts = sorted({0, *cuts, len(points) - 1})
        routes += [points[start : end + 1] for start, end in pairwise(cuts)]
    return routes
