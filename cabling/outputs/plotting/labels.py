"""Writes names on a plot, where they overlap no other name and no mark."""

import math
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties
from matplotlib.patheffects import withStroke
from matplotlib.textpath import text_to_path
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree
from shapely.affinity import rotate
from shapely.geometry.base import BaseGeometry

from cabling.checker.routes import Route
from cabling.outputs.plotting.fonts import families_for
from cabling.outputs.plotting.ground import parts_within
from cabling.outputs.scenery.scene import Scene
from instances.model.farm import Farm, Substation, Turbine

# Sizes and distances are in points.
_TURBINE_SIZE, _SUBSTATION_SIZE, _GROUND_SIZE = 5.5, 7.5, 6.0
_CROWDED = 11  # With nodes closer than this, nobody could tell whose name is whose.
_MOST_GROUND_LABELS = 40


class Labels:
    """The names written so far. Those that come first get the best places."""

    def __init__(self, ax: Axes, routes: list[Route], marks: ArrayLike, radius: float) -> None:
        ax.apply_aspect()
        self._ax, self._routes = ax, routes
        self._frame = shapely.box(*np.multiply(ax.bbox.extents, 72 / ax.figure.dpi))
        self._marks = shapely.STRtree(np.asarray(shapely.points(self._on_paper(marks))))
        self._cables = shapely.STRtree(
            [shapely.LineString(self._on_paper(r.path)) for r in routes if len(r.path) > 1]
        )
        self._radius = radius
        self._taken: list[BaseGeometry] = []

    def name_nodes(self, farm: Farm, colour: str) -> None:
        """Each id goes into the widest gap between the node's cables that has room."""
        bearings: defaultdict[str, list[float]] = defaultdict(list)
        for route in self._routes:
            for end, path in (route.link.source, route.path), (route.link.target, route.path[::-1]):
                bearings[end] += [math.atan2(y - path[0][1], x - path[0][0]) for x, y in path[1:2]]
        groups: list[tuple[Sequence[Turbine | Substation], float, str, float]] = [
            (farm.substations, _SUBSTATION_SIZE, "bold", 6.5),
            (farm.turbines, _TURBINE_SIZE, "normal", self._radius + 2),
        ]
        for nodes, size, weight, reach in groups:
            spots = self._on_paper([(node.x, node.y) for node in nodes])
            room = np.asarray(KDTree(spots).query(spots, 2)[0])[:, 1]
            if np.median(room) < _CROWDED:
                continue
            for node, spot in zip(nodes, spots, strict=True):
                half = _extent(node.id, size, weight) / 2
                ways = np.array([(math.cos(a), math.sin(a)) for a in _ways(bearings[node.id])])
                middles = spot + reach * ways + half * (1.5 * ways).clip(-1, 1)
                boxes = shapely.box(*(middles - half).T, *(middles + half).T)
                free = [index for index, box in enumerate(boxes) if self._is_free(box)]
                if free:
                    best = next((i for i in free if not self._on_a_cable(boxes[i])), free[0])
                    style = {"fontsize": size, "fontweight": weight, "color": colour}
                    self._write(node.id, spot, middles[best], boxes[best], **style)

    def name_ground(self, scene: Scene) -> None:
        """Lines and the largest zones get their names, clear of the cables."""
        window = shapely.box(*scene.window)
        named = [
            (shapely.transform(max(parts, key=lambda p: p.area or p.length), self._on_paper), shape)
            for shape in scene.overlay.shapes
            if shape.label and (parts := parts_within(shape, window, window.length / 2000))
        ]
        named.sort(key=lambda each: (each[0].area > 0, -(each[0].area or each[0].length)))
        for part, shape in named[:_MOST_GROUND_LABELS]:
            half = _extent(shape.label, _GROUND_SIZE, "normal") / 2
            for middle, angle in _within(part, half) if part.area else _along(part, half):
                box = rotate(shapely.box(*(middle - half), *(middle + half)), angle)
                if self._is_free(box) and not self._on_a_cable(box):
                    style = {"fontsize": _GROUND_SIZE, "fontstyle": "italic", "rotation": angle}
                    colour = "#4a3a28" if part.area else shape.look.stroke
                    self._write(shape.label, middle, middle, box, color=colour, **style)
                    break

    def _on_paper(self, points: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(self._ax.transData.transform(points) * 72 / self._ax.figure.dpi)

    def _is_free(self, box: BaseGeometry) -> bool:
        return not (
            not self._frame.intersects(box)
            or len(self._marks.query(box, "dwithin", self._radius))
            or shapely.intersects(box, self._taken).any()
        )

    def _on_a_cable(self, box: BaseGeometry) -> bool:
        return len(self._cables.query(box, "dwithin", 1)) > 0

    def _write(
        self,
        text: str,
        anchor: NDArray[np.float64],
        middle: NDArray[np.float64],
        box: BaseGeometry,
        **style: Any,
    ) -> None:
        self._taken.append(box)
        x, y = self._ax.transData.inverted().transform(anchor * self._ax.figure.dpi / 72)
        self._ax.annotate(
            text,
            (x, y),
            xytext=tuple(middle - anchor),
            textcoords="offset points",
            ha="center",
            va="center",
            parse_math=False,
            path_effects=[withStroke(linewidth=1.5, foreground="white")],
            zorder=5,
            in_layout=False,
            **style,
        )


def _extent(text: str, size: float, weight: str) -> NDArray[np.float64]:
    font = FontProperties(family=families_for(text), size=size, weight=weight)
    lines = text.split("\n")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        widths = [text_to_path.get_text_width_height_descent(x, font, False)[0] for x in lines]
    return np.array([max(widths) + 1, 1.2 * size * len(lines)])


def _ways(cables: list[float]) -> list[float]:
    """The bearings at which to try a name: the gaps between the cables, then all around."""
    taken = np.sort(cables or [-np.pi / 2])
    gaps = np.diff(taken, append=taken[0] + 2 * np.pi)
    return [*(taken + gaps / 2)[np.argsort(-gaps)], *np.arange(8) * np.pi / 4]


Places = Iterable[tuple[NDArray[np.float64], float]]  # the middle of a text, and its angle


def _within(area: BaseGeometry, half: NDArray[np.float64]) -> Places:
    """The places at which the text lies wholly in the area, the deepest first."""
    west, south, east, north = area.bounds
    grid = np.meshgrid(np.linspace(west, east, 30), np.linspace(south, north, 30))
    middles = np.stack(grid, axis=-1).reshape(-1, 2)
    shapely.prepare(area)
    middles = middles[area.contains(shapely.box(*(middles - half).T, *(middles + half).T))]
    depths = shapely.distance(area.boundary, shapely.points(middles))
    return ((middle, 0.0) for middle in middles[np.argsort(-depths)])


def _along(line: BaseGeometry, half: NDArray[np.float64]) -> Places:
    """The places beside a line, from its ends inwards, where it is far from most cables."""
    starts = np.linspace(0, line.length - 2 * half[0], 41)[2:-2]
    for start in sorted(starts[starts > 0], key=lambda at: min(at, starts[-1] - at)):
        one, other = shapely.get_coordinates(
            [line.interpolate(start + k * half[0]) for k in (0, 2)]
        )
        angle = (math.atan2(*(other - one)[::-1]) + np.pi / 2) % np.pi - np.pi / 2
        above = (half[1] + 1) * np.array([-math.sin(angle), math.cos(angle)])
        yield (one + other) / 2 + above, math.degrees(angle)
