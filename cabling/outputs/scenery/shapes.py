"""Zones, lines and the distances around obstacles, each with its look and its words.

The ground is pale, so that cables stand out. Its kinds differ in lightness and dashes, not in
hue alone.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from instances.basics.messages import counted
from instances.model.farm import Farm
from instances.model.ground import Ground, Line

Box = tuple[float, float, float, float]  # the least x and y, and the greatest

_MOST_IN_LEGEND = 6  # of zones, and of lines
_LINE_INK = "#6a3d7c"
_LINE_DASHES = ((7, 2, 1.5, 2), (4, 2), (1.5, 1.5), (10, 2), (7, 2, 1.5, 2, 1.5, 2), ())


@dataclass(frozen=True)
class Look:
    stroke: str | None
    width: float = 0.6  # points
    dashes: tuple[float, ...] = ()  # in widths
    fill: str | None = None
    opacity: float = 1.0  # of the fill


@dataclass(frozen=True)
class Shape:
    geometry: BaseGeometry
    look: Look
    details: str = ""  # shown on hover
    label: str = ""  # written on it, where there is room


@dataclass(frozen=True)
class Overlay:
    shapes: list[Shape]  # from the bottom up
    legend: list[tuple[Look, str]]

    def __add__(self, above: "Overlay") -> "Overlay":
        return Overlay(self.shapes + above.shapes, self.legend + above.legend)


@dataclass(frozen=True)
class Scale:
    title: str
    colours: list[str]  # of the bands
    ticks: list[str]  # at their edges, so one more than there are colours


@dataclass(frozen=True)
class Relief:
    pixels: NDArray[np.uint8]  # RGBA, with the northern row first
    box: Box
    scale: Scale
    overlay: Overlay  # contours, and the legend of the stripes


def overlay_of(farm: Farm) -> Overlay:
    ground = farm.ground or Ground()
    return (
        _zones(ground) + _derating_zones(ground) + _lines(ground.lines) + _obstacle_distances(farm)
    )


def figure(number: float) -> str:
    """A rate or a distance, with no more digits than it needs."""
    return f"{number:,.0f}" if abs(number) >= 1000 else f"{number:.4g}"


def _zones(ground: Ground) -> Overlay:
    priced = ground.priced_zones
    areas = np.array([zone.shape() for zone, _ in priced], dtype=object)
    costs = np.array([cost for _, cost in priced])
    signs = np.sign(costs - _rates_around(ground, areas))
    rates = {sign: np.unique(costs[signs == sign]) for sign in (1, -1, 0)}
    shapes, named = [], {}
    for (zone, cost), area, sign in zip(priced, _uncovered(areas), signs, strict=True):
        rank = (np.searchsorted(rates[sign], cost) + 1) / len(rates[sign])
        look, rate = _zone_look(sign, float(rank)), f"{figure(cost)} per m"
        details = f"{zone.name or _zone_noun(sign)}: {rate}"
        shapes.append(Shape(area, look, details, "\n".join(filter(None, (zone.name, rate)))))
        named[-cost, details] = look
    if len(named) <= _MOST_IN_LEGEND:
        legend = [(named[key], key[1]) for key in sorted(named)]
    else:
        legend = [
            (
                _zone_look(sign, 0.6),
                f"{counted(int((signs == sign).sum()), _zone_noun(sign))}: "
                + " to ".join(dict.fromkeys(map(figure, each[[0, -1]])))
                + " per m",
            )
            for sign, each in rates.items()
            if len(each)
        ]
    if priced and not ground.cost_raster:
        legend.append((Look(None), f"other ground: {figure(ground.cost)} per m"))
    return Overlay(shapes, legend)


def _derating_zones(ground: Ground) -> Overlay:
    look, shapes, factors = Look("#b5452f", 0.8, (4, 2), "#e8765c", 0.14), [], set()
    for zone in ground.zones:
        if zone.derating:
            factors.add(zone.derating)
            factor = f"derating {zone.derating:g}"
            label = "\n".join(filter(None, (zone.name, factor))) if zone.cost is None else ""
            shapes.append(Shape(zone.shape(), look, f"{zone.name or 'zone'}: {factor}", label))
    if not shapes:
        return Overlay([], [])
    span = " to ".join(dict.fromkeys(map(figure, (min(factors), max(factors)))))
    return Overlay(shapes, [(look, f"{counted(len(shapes), 'zone')} with a derating of {span}")])


def _rates_around(ground: Ground, areas: np.ndarray) -> np.ndarray:
    """What the ground would cost in the middle of each zone, without the zones."""
    rates = np.full(len(areas), ground.cost)
    if (raster := ground.cost_raster) and (solid := ~shapely.is_empty(areas)).any():
        rates[solid] = raster.at(shapely.get_coordinates(shapely.point_on_surface(areas[solid])))
        if (unknown := np.isnan(rates)).any():
            rates[unknown] = np.nanmean(raster.array)
    return rates


def _uncovered(areas: np.ndarray) -> Iterator[BaseGeometry]:
    """The part of each zone in which its rate holds, since the last zone counts."""
    tree = shapely.STRtree(areas)
    for index, area in enumerate(areas):
        near = tree.query(area, predicate="intersects")
        later = areas[near[near > index]]
        yield area.difference(shapely.union_all(later)) if len(later) else area


def _zone_noun(sign: float) -> str:
    return "dearer zone" if sign > 0 else "cheaper zone" if sign < 0 else "zone"


def _zone_look(sign: float, rank: float) -> Look:
    if sign > 0:
        return Look("#8a6a45", 0.5, (), "#a87c4a", round(0.12 + 0.46 * rank**1.5, 2))
    if sign < 0:
        return Look("#3f7d4e", 0.7, (3, 2), "#e9fbd2", round(0.8 - 0.15 * rank, 2))
    return Look("#7b8794", 0.5, (1, 2), "#ffffff", 0.1)


def _lines(lines: tuple[Line, ...]) -> Overlay:
    described = list(dict.fromkeys(map(_line_details, lines)))
    few = len(described) <= _MOST_IN_LEGEND
    looks = {
        text: Look(_LINE_INK, 1.0, _LINE_DASHES[index if few else 0])
        for index, text in enumerate(described)
    }
    kept, shapes = Look(None, fill=_LINE_INK, opacity=0.11), []
    for line in lines:
        path, details = shapely.LineString(line.path), _line_details(line)
        if line.distance:
            shapes.append(Shape(path.buffer(line.distance, quad_segs=6), kept, details))
        shapes.append(Shape(path, looks[details], details, line.name or ""))
    legend = [(look, text) for text, look in looks.items()]
    if not few:
        legend = [(legend[0][0], counted(len(lines), "line"))]
    if any(line.distance for line in lines):
        legend.append((kept, "entered only to cross"))
    return Overlay(shapes, legend)


def _line_details(line: Line) -> str:
    facts = [f"{figure(line.crossing_cost)} a crossing"]
    facts += [f"at {line.min_angle:g}° or more"] * bool(line.min_angle)
    facts += [f"{figure(line.distance)} m away"] * bool(line.distance)
    return f"{line.name or 'line'}: {', '.join(facts)}"


def _obstacle_distances(farm: Farm) -> Overlay:
    look = Look("#52606d", 0.7, (1, 2), "#7b8794", 0.12)
    shapes = [
        Shape(shapely.Polygon(outline).buffer(metres), look, f"obstacle: {figure(metres)} m away")
        for outline, metres in zip(farm.obstacles, farm.obstacle_buffers(), strict=True)
        if metres and farm.obstacle_distances
    ]
    return Overlay(shapes, [(look, "distance from an obstacle")] * bool(shapes))
