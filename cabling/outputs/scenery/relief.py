"""Rasters as one small picture, in bands of colour like a chart's."""

import numpy as np
import shapely
from matplotlib.colors import LinearSegmentedColormap, to_hex, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from cabling.outputs.scenery.shapes import Box, Look, Overlay, Relief, Scale, Shape, figure
from instances.model.ground import Ground
from instances.model.raster import Raster

Grid = NDArray[np.float64]

_PIXELS = 900  # along the longer side, however many cells there are
_CONTOUR_SAMPLES = 60
_OUTLIERS = 0.5  # per cent at each end, which would otherwise leave one band for all the rest
_WATER = LinearSegmentedColormap.from_list("water", ["#f3f8fc", "#a9c3d9"])
_LAND = LinearSegmentedColormap.from_list("land", ["#f8f8f4", "#bdbdb2"])
_COST = LinearSegmentedColormap.from_list("cost", ["#fcfcfd", "#b9b7c4"])
# Each is striped in two colours.
_MISSING, _STEEP = ("#9aa0a6", "#c4c8cc"), ("#c98585", "#f5dcdc")


def relief_of(ground: Ground, window: Box) -> Relief:
    """The cost raster, with the elevation as contours; or else the elevation."""
    shown = ground.cost_raster or ground.elevation
    assert shown is not None
    box = shapely.box(*window).intersection(shapely.box(*shown.bounds)).bounds
    xs, ys = _edges(box, _PIXELS)
    values = _sampled(shown, _middles(xs), _middles(ys))
    scale, bands = _banded(values, is_cost=shown is ground.cost_raster)
    pixels = _bytes(scale.colours)[bands]

    marks = []
    if ground.elevation and ground.max_slope:
        steep = _in_pixels(ground.elevation.slopes() > ground.max_slope, ground.elevation, xs, ys)
        marks.append((steep, _STEEP, f"steeper than {ground.max_slope:g}°"))
    missing = np.any([_missing(raster, xs, ys) for raster in ground.rasters.values()], axis=0)
    marks.append((missing, _MISSING, "no data"))
    stripes, legend = np.indices(values.shape).sum(axis=0) // 4 % 2, []
    for marked, colours, meaning in marks:
        if marked.any():
            pixels[marked] = _bytes(list(colours))[stripes[marked]]
            legend.append((Look(colours[0], 1.5, (1, 1), colours[1]), meaning))
    overlay = Overlay([], legend)
    if ground.cost_raster and ground.elevation:
        overlay = _contours(ground.elevation, box) + overlay
    return Relief(pixels[::-1], box, scale, overlay)


def _edges(box: Box, most: int) -> tuple[Grid, Grid]:
    west, south, east, north = box
    size = max(east - west, north - south) / most
    return (
        np.linspace(west, east, max(2, round((east - west) / size)) + 1),
        np.linspace(south, north, max(2, round((north - south) / size)) + 1),
    )


def _middles(edges: Grid) -> Grid:
    return (edges[:-1] + edges[1:]) / 2


def _sampled(raster: Raster, xs: Grid, ys: Grid) -> Grid:
    return raster.at(np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)).reshape(len(ys), -1)


def _bytes(colours: list[str]) -> NDArray[np.uint8]:
    return np.asarray((255 * to_rgba_array(colours)).round(), np.uint8)


def _missing(raster: Raster, xs: Grid, ys: Grid) -> NDArray[np.bool_]:
    gaps = np.isnan(raster.array)
    gaps = gaps[1:] | gaps[:-1]
    west, south, east, north = raster.bounds
    x, y = _middles(xs), _middles(ys)[:, None]
    off = (x < west) | (x > east) | (y < south) | (y > north)
    return np.asarray(_in_pixels(gaps[:, 1:] | gaps[:, :-1], raster, xs, ys) | off)


def _in_pixels(cells: NDArray[np.bool_], raster: Raster, xs: Grid, ys: Grid) -> NDArray[np.bool_]:
    """Whether any marked cell falls to each pixel, so that a thin barrier does not vanish."""
    for axis, edges, origin in ((1, xs, raster.x), (0, ys, raster.y)):
        first = ((edges - origin) / raster.step).clip(0, cells.shape[axis] - 1).astype(int)
        within = cells[:, : first[-1] + 1] if axis else cells[: first[-1] + 1]
        cells = np.logical_or.reduceat(within, first[:-1], axis=axis)
    return cells


def _is_under_water(heights: Grid) -> bool:
    return not (heights > 0).any()


def _banded(values: Grid, is_cost: bool) -> tuple[Scale, NDArray[np.intp]]:
    known = values[~np.isnan(values)].round(6)
    known = known if known.size else np.zeros(1)
    is_depth = not is_cost and _is_under_water(known)
    if is_depth:
        values, known = -values, -known
    low, high = np.percentile(known, [_OUTLIERS, 100 - _OUTLIERS])
    if low == high:
        low, high = known.min(), known.max()
    levels = _round_levels(low, high, 9) if low < high else np.array([low, high])
    middles = _middles(levels)
    if is_cost or is_depth:
        colours = (_COST if is_cost else _WATER)(np.linspace(0, 1, len(middles)))
    else:
        wet = int((middles < 0).sum())
        water, land = np.linspace(1, 0.25, wet), np.linspace(0, 1, len(middles) - wet)
        colours = np.vstack([_WATER(water), _LAND(land)])
    ticks = [figure(level + 0.0) for level in levels]
    ticks[0] = "≤ " * bool(known.min() < levels[0]) + ticks[0]
    ticks[-1] = "≥ " * bool(known.max() > levels[-1]) + ticks[-1]
    title = "cost per m" if is_cost else "water depth (m)" if is_depth else "elevation (m)"
    scale = Scale(title, [to_hex(colour) for colour in colours], ticks)
    return scale, np.searchsorted(levels[1:-1], values.round(6), side="right")


def _round_levels(low: float, high: float, most: int) -> Grid:
    return np.asarray(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)).round(9)


def _contours(elevation: Raster, box: Box) -> Overlay:
    xs, ys = _edges(box, _CONTOUR_SAMPLES)
    heights = _sampled(elevation, xs, ys).round(6)
    known = heights[~np.isnan(heights)]
    if not known.size or not np.ptp(known):
        return Overlay([], [])
    levels, look = _round_levels(known.min(), known.max(), 7), Look("#7f9bb3", 0.45)
    found = Figure().add_subplot().contour(xs, ys, heights, levels)
    noun, sign = ("depth", -1) if _is_under_water(known) else ("elevation", 1)
    shapes = []
    for level, pieces in zip(levels, found.allsegs, strict=True):
        if lines := [piece for piece in pieces if len(piece) > 1]:
            label = f"{figure(sign * level + 0.0)} m"
            shapes.append(Shape(shapely.MultiLineString(lines), look, f"{noun} {label}", label))
    return Overlay(shapes, [(look, f"{noun}, every {figure(levels[1] - levels[0])} m")])
