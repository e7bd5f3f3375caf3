"""A scene as plain data for SVG, which the HTML map and the web page only have to put in place."""

import base64
import io
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from cabling.outputs.scenery.scene import scene_of
from cabling.outputs.scenery.shapes import Look, Relief, Scale
from instances.model.farm import Farm
from solvers.core.network import Network

_MARGIN = 0.3  # of the farm's extent: a window is seldom of the farm's own shape
_PIXELS_A_POINT = 1.4
_DETAIL = 0.25  # metres
# Of a name, in pixels: the width of a letter, the height, and its distance from the node's mark.
_LETTER, _LINE, _OFFSET, _MARK = 7.5, 13, 8, 7
_NEIGHBOURS = 24

Attributes = dict[str, str]


@dataclass(frozen=True)
class Element:
    tag: str
    attributes: Attributes
    text: str = ""


@dataclass(frozen=True)
class Backdrop:
    """SVG elements in metres east and south of `corner`.

    One with `data-fits` is a name, which overlaps nothing up to that many metres a pixel.
    """

    corner: tuple[float, float]
    ground: list[Element]
    names: list[Element]
    legend: list[Element]  # each a sample in a box of 24 by 12, with its meaning as the text
    scale: Scale | None


def backdrop_of(farm: Farm, network: Network | None = None) -> Backdrop:
    scene, points = scene_of(farm, network, _MARGIN), farm.positions()
    corner = float(points[:, 0].min()), float(points[:, 1].max())
    ground = [_image(scene.relief, corner)] if scene.relief else []
    for shape in scene.overlay.shapes:
        if path := _path(shape.geometry, corner):
            facts = {"d": path, "data-details": shape.details}
            ground.append(Element("path", facts | _style(shape.look)))
    legend = [
        Element("path", {"d": "M1 1H23V11H1Z" if look.fill else "M0 6H24"} | _style(look), text)
        for look, text in scene.overlay.legend
    ]
    names = _names(farm, (points - corner) * (1, -1))
    return Backdrop(corner, ground, names, legend, scene.relief.scale if scene.relief else None)


def _image(relief: Relief, corner: tuple[float, float]) -> Element:
    from matplotlib.image import imsave

    png, (west, south, east, north) = io.BytesIO(), relief.box
    imsave(png, relief.pixels, format="png")
    place = {"x": west - corner[0], "y": corner[1] - north}
    place |= {"width": east - west, "height": north - south}
    source = f"data:image/png;base64,{base64.b64encode(png.getvalue()).decode()}"
    attributes = {key: f"{value:.2f}" for key, value in place.items()}
    return Element("image", attributes | {"preserveAspectRatio": "none", "href": source})


def _path(geometry: BaseGeometry, corner: tuple[float, float]) -> str:
    is_area, plain = geometry.area > 0, geometry.simplify(_DETAIL)
    return "".join(
        "M"
        + " ".join(f"{x - corner[0]:.1f} {corner[1] - y:.1f}" for x, y in line.coords)
        + "Z" * is_area
        for line in shapely.get_parts(plain.boundary if is_area else plain)
        if not line.is_empty
    )


def _style(look: Look) -> Attributes:
    width = _PIXELS_A_POINT * look.width
    style = {"fill": look.fill or "none", "stroke": look.stroke or "none"}
    style |= {"fill-opacity": f"{look.opacity:g}", "stroke-width": f"{width:.1f}"}
    dashes = " ".join(f"{width * each:.1f}" for each in look.dashes)
    return style | {"stroke-dasharray": dashes or "none"}


def _names(farm: Farm, points: NDArray[np.float64]) -> list[Element]:
    widths = _LETTER * np.array([len(node.id) for node in farm.nodes])
    fits = _scales_that_fit(points, widths, len(farm.turbines))
    return [
        Element(
            "text",
            {"x": f"{x:.1f}", "y": f"{y:.1f}", "dx": ".7em", "dy": "-.6em"}
            | {"data-fits": f"{scale:.3g}", "class": f"{type(node).__name__.lower()}-name"},
            node.id,
        )
        for node, (x, y), scale in zip(farm.nodes, points, fits, strict=True)
    ]


def _scales_that_fit(
    points: NDArray[np.float64], widths: NDArray[np.float64], turbines: int
) -> NDArray[np.float64]:
    """The metres a pixel at which each name, above and right of its node, first meets something.

    That is another name or a node's mark. A substation's name gives way only to another's.
    """
    _, near = KDTree(points).query(points, min(_NEIGHBOURS, len(points)))
    near = np.asarray(near)[:, 1:]
    dx, dy = np.moveaxis(points[near] - points[:, None], -1, 0)
    own = widths[:, None]
    names = np.maximum(np.abs(dx) / np.where(dx > 0, own, widths[near]), np.abs(dy) / _LINE)
    marks = np.maximum(np.abs(dx) / (_OFFSET + own + _MARK), np.abs(dy) / (_OFFSET + _LINE))
    meets = np.where((dx > 0) & (dy < 0), np.minimum(names, marks), names)
    meets[turbines:][near[turbines:] < turbines] = 1e9
    return np.asarray(meets.min(axis=1))
