"""GeoTIFF and Esri ASCII grids."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from instances.basics.errors import InputError
from instances.basics.extras import require_library
from instances.basics.messages import listed, naming, warn
from instances.basics.projection import Points, parse_crs
from instances.formats.rasters.grid import Grid, Window, wrapped
from instances.reading.files.intake import decode, is_within_reach, read_text
from instances.reading.meanings.numbers import to_number

_UNREADABLE = "is no GeoTIFF or Esri ASCII grid or NetCDF file, or is damaged"


def is_tiff(raw: bytes) -> bool:
    return raw[:4] in (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


@contextmanager
def gdal_grid(raw: bytes, path: Path, choice: str | None) -> Iterator[Grid]:
    """GDAL gets the bytes and a driver, so the file can lead it to no other."""
    require_library("rasterio", path)
    import rasterio

    if not (tiff := is_tiff(raw)):
        raw = _tidy_grid(decode(raw, path), path).encode()
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.MemoryFile(raw) as file,
            file.open(driver="GTiff" if tiff else "AAIGrid") as raster,
        ):
            transform = raster.transform
            if tiff and transform.is_identity:
                transform = rasterio.Affine(*_world_file(path))
            yield _grid(raster, transform, _band(raster, choice, path), path)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path}: {_UNREADABLE}") from error


def _grid(raster: Any, transform: Any, band: int, path: Path) -> Grid:
    crs = _system(raster, path)
    a, b, c, d, e, f = (~transform)[:6]
    middle = transform.c + transform.a * raster.width / 2

    def locate(points: Points) -> Points:
        x, y = points.T
        x = wrapped(x, middle) if crs and parse_crs(crs).is_geographic else x
        return np.array([d * x + e * y + f - 0.5, a * x + b * y + c - 0.5])

    def read(window: Window) -> Points:
        spans = tuple((part.start, part.stop) for part in window)
        values = raster.read(band + 1, window=spans, masked=True).astype(float).filled(np.nan)
        return np.asarray(values * raster.scales[band] + raster.offsets[band])

    unit, label = raster.units[band] or "", raster.descriptions[band] or ""
    return _with_vertical_axis(Grid(str(path), raster.shape, crs, locate, read, unit, label))


def _tidy_grid(text: str, path: Path) -> str:
    """An Esri grid as GDAL wants it, which would read a word as 0 and overlook extra values."""
    text = text.strip()
    header = re.match(r"(?:[ \t]*(?!nan\b)[a-z_]+[ \t]+\S+\s*\n)+", text, re.IGNORECASE)
    pairs = [line.split() for line in header[0].split("\n") if line.strip()] if header else []
    fields = {key.lower(): value for key, value in pairs}
    if not header or not {"ncols", "nrows"} <= fields.keys():
        raise InputError(f"{path}: {_UNREADABLE}")
    body = text[header.end() :]
    number = r"(?:[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?|nan)(?!\S)"
    if odd := re.search(rf"(?<!\S)(?!{number})\S+", body, re.IGNORECASE):
        line = text.count("\n", 0, header.end() + odd.start()) + 1
        raise InputError(f"{path}: line {line}: {odd[0][:40]!r} is no number")
    sizes = {
        key: to_number(value, f"{path}: {key}") for key, value in fields.items() if key[:3] != "nod"
    }
    if (count := sum(len(row.split()) for row in body.split("\n"))) != sizes["ncols"] * sizes[
        "nrows"
    ]:
        raise InputError(
            f"{path}: has {count:,} values, but {sizes['ncols']:g} columns and "
            f"{sizes['nrows']:g} rows"
        )
    head = "".join(f"{key} {value}\n" for key, value in fields.items())
    return f"{head}{body}\n".replace(",", ".")


def _band(raster: Any, choice: str | None, path: Path) -> int:
    """The band of this number or description, counted from 0."""
    colours = {band.name for band in raster.colorinterp}
    if colours & {"red", "palette"}:
        raise InputError(
            f"{path}: is a picture or a map of classes, but metres or costs are needed"
        )
    names = [name or str(number) for number, name in enumerate(raster.descriptions, 1)]
    if choice is None:
        if raster.count - ("alpha" in colours) > 1:
            warn(
                path, f"has {raster.count} bands, of which the first is read. FILE:2 is the second"
            )
        return 0
    for band, name in enumerate(names):
        if choice.lower() in (name.lower(), str(band + 1)):
            return band
    raise InputError(f'{path}: has no band "{choice[:40]}", only {listed(names, 12)}')


def _beside(path: Path, *suffixes: str) -> Path | None:
    files = (path.with_suffix(each) for suffix in suffixes for each in (suffix, suffix.upper()))
    return next((file for file in files if file.is_file() and is_within_reach(file)), None)


def _system(raster: Any, path: Path) -> str | None:
    """The coordinate system that the raster names, or that its .prj file does."""
    side = _beside(path, ".prj")
    # In the older WKT, Web Mercator names a grid file that does not exist, and files are refused.
    if raster.crs:
        crs = str(raster.crs.to_wkt(version="WKT2_2019"))
    elif side:
        crs = read_text(side).strip().replace("+nadgrids=@null", "")
    else:
        return None
    if crs.startswith(("ENGCRS", "LOCAL_CS")):  # a plane without a place on the globe
        return None
    with naming(path if raster.crs else side or path):
        parse_crs(crs)
    return crs


def _world_file(path: Path) -> tuple[float, ...]:
    """The transform in a .tfw file, which places the first cell's centre and not its corner."""
    if not (side := _beside(path, ".tfw", ".tifw", ".wld")):
        raise InputError(f"{path}: does not say where it lies. Save it as a GeoTIFF")
    numbers = [to_number(word, str(side)) for word in read_text(side).split()]
    if len(numbers) != 6 or numbers[0] * numbers[3] == numbers[1] * numbers[2]:
        raise InputError(f"{side}: is no world file, which has six numbers that span a plane")
    a, d, b, e, x, y = numbers
    return a, b, x - (a + b) / 2, d, e, y - (d + e) / 2


def _with_vertical_axis(grid: Grid) -> Grid:
    """A coordinate system may give the values a unit and a direction."""
    from pyproj import CRS

    crs = grid.crs
    if not crs or len(axes := CRS(int(crs) if crs.isdigit() else crs).axis_info) < 3:
        return grid
    is_down = axes[2].direction == "down"
    return replace(grid, unit=grid.unit or axes[2].unit_name, positive="down" if is_down else "up")
