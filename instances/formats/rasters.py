"""The part of a GeoTIFF or an Esri ASCII grid that lies under some points, in metres."""

import re
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from instances.basics.errors import InputError
from instances.basics.extras import require_library
from instances.basics.messages import naming, warn
from instances.basics.projection import Frame, Points, converter, parse_crs
from instances.reading.files.intake import decode, is_within_reach, read_bytes, read_text
from instances.reading.meanings.numbers import to_number
from instances.reading.meanings.units import named_unit

_MOST_CELLS = 25_000_000  # under the site


def read_window(path: Path, points: Points, frame: Frame) -> tuple[Points, Points]:
    """The raster's part under the points, and their (row, column) in it, by the cells' centres.

    GDAL gets the bytes and a driver, so the file can lead it to no other.
    """
    require_library("rasterio", path)
    import rasterio

    raw = read_bytes(path)
    is_tiff = raw[:2] in (b"II", b"MM")
    if not is_tiff:
        raw = _tidy_grid(decode(raw, path), path).encode()
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            rasterio.MemoryFile(raw) as file,
            file.open(driver="GTiff" if is_tiff else "AAIGrid") as raster,
        ):
            _require_values(raster, path)
            crs = _system(raster, path, frame)
            with naming(path):
                x, y = converter(frame.crs, crs or frame.source_crs)(points).T
            transform = raster.transform
            if is_tiff and transform.is_identity:
                transform = rasterio.Affine(*_world_file(path))
            a, b, c, d, e, f = (~transform)[:6]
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
            values = values * raster.scales[0] + raster.offsets[0]
            return values * _metres_a_unit(raster, crs, path), places - first[:, None]
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path}: is no GeoTIFF or Esri ASCII grid, or is damaged") from error


def _tidy_grid(text: str, path: Path) -> str:
    """An Esri grid as GDAL wants it, which would read a word as 0 and overlook extra values."""
    text = text.strip()
    header = re.match(r"(?:[ \t]*(?!nan\b)[a-z_]+[ \t]+\S+\s*\n)+", text, re.IGNORECASE)
    pairs = [line.split() for line in header[0].split("\n") if line.strip()] if header else []
    fields = {key.lower(): value for key, value in pairs}
    if not header or not {"ncols", "nrows"} <= fields.keys():
        raise InputError(f"{path}: is no GeoTIFF or Esri ASCII grid, or is damaged")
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


def _require_values(raster: Any, path: Path) -> None:
    colours = {band.name for band in raster.colorinterp}
    if colours & {"red", "palette"}:
        raise InputError(f"{path}: is a picture or a map of classes, but metres are needed")
    if raster.count - ("alpha" in colours) > 1:
        warn(path, f"has {raster.count} bands, of which the first is read")


def _beside(path: Path, *suffixes: str) -> Path | None:
    files = (path.with_suffix(each) for suffix in suffixes for each in (suffix, suffix.upper()))
    return next((file for file in files if file.is_file() and is_within_reach(file)), None)


def _system(raster: Any, path: Path, frame: Frame) -> str | None:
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
        is_geographic = parse_crs(crs).is_geographic
    if frame.crs is None:
        if is_geographic:
            raise InputError(
                f"{path}: is in degrees, but the site is in no known system: give --crs"
            )
        warn(path, "names its coordinate system, so the site is taken to be in that too")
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


def _metres_a_unit(raster: Any, crs: str | None, path: Path) -> float:
    """By the band's unit, or else by the vertical axis of the coordinate system."""
    if unit := raster.units[0]:
        if (known := named_unit(unit)) and known.dimension == "length" and not known.per:
            return known.factor
        raise InputError(f'{path}: its values are in "{unit[:40]}", but metres or feet are needed')
    if crs is None:
        return 1.0
    from pyproj import CRS

    axes = CRS.from_user_input(int(crs) if crs.isdigit() else crs).axis_info
    if len(axes) == 3:
        return axes[2].unit_conversion_factor * (-1 if axes[2].direction == "down" else 1)
    if "foot" in axes[0].unit_name.lower():
        warn(path, "its positions are in feet, but its values name no unit and are read as metres")
    return 1.0
