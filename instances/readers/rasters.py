"""Elevation and roughness from GeoTIFF or Esri ASCII files, resampled over the site."""

import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy import ndimage
from shapely.geometry.base import BaseGeometry

from instances.errors import InputError
from instances.extras import require_library
from instances.projection import Frame, Points, converter
from instances.readers.intake import decode, read_bytes, warn
from instances.system import Terrain

_MOST_CELLS = 25_000_000  # of a raster, under the site
_STEPS = 400  # of the resampled grid, along the site's longer side
_RANGES = {"elevation": (-500, 9_000), "roughness": (1e-6, 10)}


def read_terrain(
    elevation: Path | None, roughness: Path | None, site: BaseGeometry, frame: Frame
) -> Terrain | None:
    if not (elevation or roughness):
        return None
    west, south, east, north = site.bounds
    cell = max(east - west, north - south, 1.0) / _STEPS
    shape = math.ceil((east - west) / cell) + 2, math.ceil((north - south) / cell) + 2
    points = np.indices(shape, float).reshape(2, -1).T * cell + np.array([west, south])
    inside = shapely.intersects_xy(site, points)
    if not inside.any():  # one turbine, or one row
        inside = np.asarray(shapely.dwithin(site, shapely.points(points), cell))

    heights, ruggedness, lengths, mean = None, np.zeros(len(points)), None, 0.0
    if elevation:
        heights, ruggedness = _sample(elevation, "elevation", points, inside, frame)
        if (mean := float(heights[inside].mean())) <= 0:
            raise InputError(
                f"{elevation}: the site's mean elevation is {mean:.1f} m, but the speed-up is "
                "elevation over mean elevation, so it needs land above the sea"
            )
        if np.abs(heights[inside] / mean - 1).max() > 0.5:
            warn(elevation, "the speed-up, elevation over mean elevation, is kept within ±50 %")
        heights = heights.reshape(shape)
    if roughness:
        lengths = _sample(roughness, "roughness", points, inside, frame)[0].reshape(shape)
    return Terrain(west, south, cell, shape, heights, mean, ruggedness.reshape(shape), lengths)


def _sample(
    path: Path, kind: str, points: Points, inside: Any, frame: Frame
) -> tuple[Points, Points]:
    """The values at the points; and the range of the nine cells around each, over a cell's size."""
    values, places = _read_window(path, points, frame)
    known = np.isfinite(values)
    cell = np.rint(places).astype(int)
    within = (places > -0.501).all(axis=0) & (np.array(values.shape) - 0.499 > places.T).all(axis=1)
    cell = np.minimum(cell.clip(0).T, np.array(values.shape) - 1).T
    if (bare := inside & ~(within & known[tuple(cell)])).any():
        x, y = points[np.argmax(bare)]
        raise InputError(f"{path}: has no value at ({x:.0f}, {y:.0f}), which is on the site")
    low, high = _RANGES[kind]
    used = values[tuple(cell)][inside]
    if (odd := used[(used < 0 if low > 0 else used < low) | (used > high)]).size:
        raise InputError(f"{path}: {odd[0]:g} is no {kind} in metres")

    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    values = values[tuple(nearest)].clip(low, high)
    spread = ndimage.maximum_filter(values, 3) - ndimage.minimum_filter(values, 3)
    # Cells per metre, which in degrees differ along the two axes.
    slopes = np.linalg.lstsq(points - points.mean(axis=0), (places.T - places.mean(axis=1)))[0]
    per_metre = math.sqrt(abs(np.linalg.det(slopes)))
    sampled, ranges = (
        ndimage.map_coordinates(each, places, order=1, mode="nearest") for each in (values, spread)
    )
    return sampled, ranges * per_metre


def _read_window(path: Path, points: Points, frame: Frame) -> tuple[Points, Points]:
    """The raster's part under the points, and their (row, column) in it, by the cells' centres.

    GDAL gets the bytes and a driver, so the file can lead it to no other.
    """
    require_library("rasterio", path)
    import rasterio

    raw, side = read_bytes(path), path.with_suffix(".prj")
    is_tiff = raw[:2] in (b"II", b"MM")
    if not is_tiff:
        raw = (decode(raw, path).lstrip() + "\n").encode()
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.MemoryFile(raw) as file,
            file.open(driver="GTiff" if is_tiff else "AAIGrid") as raster,
        ):
            crs = raster.crs.to_wkt() if raster.crs else None
            crs = crs or (decode(read_bytes(side), side) if side.is_file() else frame.source_crs)
            x, y = converter(frame.crs, crs)(points).T
            a, b, c, d, e, f = (~raster.transform)[:6]
            places = np.array([d * x + e * y + f, a * x + b * y + c]) - 0.5
            first = np.floor(places.min(axis=1) - 2).clip(0, raster.shape).astype(int)
            last = np.ceil(places.max(axis=1) + 3).clip(0, raster.shape).astype(int)
            if not 0 < (last - first).prod() <= _MOST_CELLS:
                raise InputError(
                    f"{path}: lies beside the site. Is it in other coordinates?"
                    if (last <= first).any()
                    else f"{path}: has over the limit of {_MOST_CELLS:,} cells under the site"
                )
            window = tuple(zip(first.tolist(), last.tolist(), strict=True))
            values = raster.read(1, window=window, masked=True).astype(float).filled(np.nan)
            return values * raster.scales[0] + raster.offsets[0], places - first[:, None]
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path}: is no GeoTIFF or Esri ASCII grid, or is damaged") from error
