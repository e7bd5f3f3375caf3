"""Draws a scene beneath the cables of a plot."""

from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import ListedColormap, Normalize, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.transforms import Bbox
from shapely.geometry.base import BaseGeometry

from cabling.outputs.scenery.scene import Scene
from cabling.outputs.scenery.shapes import Look, Relief, Shape

_DETAIL = 3000  # Outlines are simplified to one part in this many of the picture.


def draw_scene(ax: Axes, scene: Scene) -> list[tuple[Artist, str]]:
    """Draw it, and look at its window. Returns the entries of the legend."""
    west, south, east, north = scene.window
    if scene.relief:
        _draw_relief(ax, scene.relief)
    # Cut beyond the frame, so that the cut is not seen as an edge.
    size = max(east - west, north - south)
    frame = shapely.box(*scene.window).buffer(size / 50, join_style="mitre")
    paths: list[Path] = []
    looks: list[Look] = []
    for shape in scene.overlay.shapes:
        parts = [_path(part) for part in parts_within(shape, frame, size / _DETAIL)]
        paths, looks = paths + parts, looks + [shape.look] * len(parts)
    if paths:
        shapes = PathCollection(
            paths,
            facecolors=[_fill(look) for look in looks],
            edgecolors=[look.stroke or "none" for look in looks],
            linewidths=[look.width for look in looks],
            linestyles=[_dashes(look) for look in looks],
            zorder=0.6,
        )
        ax.add_collection(shapes, autolim=False)
    ax.set(xlim=(west, east), ylim=(south, north))
    return [(_sample(look), text) for look, text in scene.overlay.legend]


def parts_within(shape: Shape, frame: BaseGeometry, detail: float) -> list[BaseGeometry]:
    parts = shapely.get_parts(shape.geometry.intersection(frame).simplify(detail))
    kind = shapely.Polygon if shape.look.fill else shapely.LineString
    return [part for part in parts if isinstance(part, kind) and not part.is_empty]


def _draw_relief(ax: Axes, relief: Relief) -> None:
    (west, south, east, north), scale = relief.box, relief.scale
    extent = west, east, south, north
    ax.imshow(relief.pixels, extent=extent, origin="upper", interpolation="none", zorder=0.2)
    bands = ScalarMappable(Normalize(0, len(scale.colours)), ListedColormap(scale.colours))
    # Below the axes, at a distance in inches, since the legend beside them may be of any length.
    place = ax.inset_axes((0, 0, 1, 1), label="scale")
    place.set_axes_locator(lambda *_: _below(ax))
    bar = ax.figure.colorbar(bands, cax=place, orientation="horizontal")
    bar.set_ticks(range(len(scale.ticks)), labels=scale.ticks, fontsize=8)
    bar.set_label(scale.title, fontsize=9)


def _below(ax: Axes) -> Bbox:
    figure, frame = ax.figure, ax.bbox
    width, inch = max(0.6 * frame.width, 3.5 * figure.dpi), figure.dpi
    left = frame.x0 + (frame.width - width) / 2
    box = Bbox.from_bounds(left, frame.y0 - 0.72 * inch, width, 0.11 * inch)
    return box.transformed(figure.transSubfigure.inverted())


def _path(part: BaseGeometry) -> Path:
    if not isinstance(part, shapely.Polygon):
        return Path(shapely.get_coordinates(part))
    rings = shapely.get_rings(part.normalize())
    return Path.make_compound_path(*(Path(np.array(ring.coords), closed=True) for ring in rings))


def _fill(look: Look) -> tuple[float, float, float, float]:
    return to_rgba(look.fill or "none", look.opacity)


def _dashes(look: Look) -> tuple[float, tuple[float, ...] | None]:
    return 0, look.dashes or None


def _sample(look: Look) -> Artist:
    style: dict[str, Any] = {"linewidth": look.width, "linestyle": _dashes(look)}
    if look.fill:
        return Patch(fc=_fill(look), ec=look.stroke or "none", **style)
    return Line2D([], [], color=look.stroke or "none", **style)
