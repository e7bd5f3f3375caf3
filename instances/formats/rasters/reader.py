"""Opens a raster, whose format is told from its content, and places the farm's points on it."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from instances.basics.errors import InputError
from instances.basics.messages import naming, warn
from instances.basics.projection import Frame, Points, converter, parse_crs
from instances.formats.rasters.bathymetry import bathymetry_in
from instances.formats.rasters.gdal import gdal_grid, is_tiff
from instances.formats.rasters.grid import Grid
from instances.formats.rasters.netcdf import netcdf_grid
from instances.formats.rasters.variables import is_netcdf
from instances.reading.files.documents import parse_yaml, resolved
from instances.reading.files.entries import Entry
from instances.reading.files.intake import MAX_FILE_BYTES, decode, read_bytes, require_size
from instances.reading.meanings.units import named_unit

MAX_RASTER_BYTES = 512 * 2**20
HEIGHTS = r"z|elev\w*|height|altitude|topo\w*|(water_?)?depth|bathy\w*"
_WINDIO = re.compile(rb"^\W*(site|bathymetry|boundaries|wind_farm|layouts)\W? *:", re.I | re.M)


def is_raster(raw: bytes) -> bool:
    header = rb"\W*(ncols|nrows)\s+\d+\s+[a-z]"
    return is_tiff(raw) or is_netcdf(raw) or bool(re.match(header, raw[:200], re.IGNORECASE))


def file_and_choice(given: Path) -> tuple[Path, str | None]:
    """FILE:NAME is one band or variable of a file."""
    name, colon, choice = given.name.rpartition(":")
    return (
        (given.with_name(name), choice) if name and colon and not given.exists() else (given, None)
    )


@contextmanager
def open_grid(given: Path, usual: str = HEIGHTS) -> Iterator[Grid]:
    """`usual` is a pattern for the name of the variable to take, if there are several."""
    path, choice = file_and_choice(given)
    raw = read_bytes(path, MAX_RASTER_BYTES)
    if not (is_tiff(raw) or is_netcdf(raw)):
        require_size(path, len(raw), MAX_FILE_BYTES)
        if _WINDIO.search(raw.replace(b"\0", b"")):
            document = Entry(resolved(parse_yaml(decode(raw, path), path)), f"{path}: ")
            if isinstance(found := bathymetry_in(document, path), Grid):
                yield found
                return
            path, raw = found, read_bytes(found, MAX_RASTER_BYTES)
    if not is_netcdf(raw):
        with gdal_grid(raw, path, choice) as grid:
            yield grid
        return
    try:
        with naming(path):
            grid = netcdf_grid(raw, str(path), choice, usual)
        yield grid
    except (OSError, LookupError, RuntimeError, OverflowError, MemoryError) as error:
        raise InputError(f"{path}: is a damaged NetCDF file: {error}") from error


def require_system(grid: Grid, frame: Frame) -> None:
    if grid.crs and frame.crs is None:
        if parse_crs(grid.crs).is_geographic:
            raise InputError(
                f"{grid.source}: is in degrees, but the site is in no known system: give --crs"
            )
        warn(grid.source, "names its coordinate system, so the site is taken to be in that too")


def places_on(grid: Grid, points: Points, frame: Frame) -> Points:
    """A raster without a system shares that of the farm's file."""
    with naming(Path(grid.source)):
        return grid.locate(converter(frame.crs, grid.crs or frame.source_crs)(points))


def read_window(path: Path, points: Points, frame: Frame) -> tuple[Points, Points]:
    """The metres under the points, and their (row, column) among them, by the cells' centres."""
    with open_grid(path) as grid:
        require_system(grid, frame)
        values, first = grid.values_under(places := places_on(grid, points, frame))
        return values * metres_a_unit(grid) * (-1 if grid.positive == "down" else 1), places - first


def metres_a_unit(grid: Grid) -> float:
    if grid.unit:
        unit = named_unit(re.sub(r"(?i) +(above|below|\(?(lat|a?msl|asl))\b.*", "", grid.unit))
        if unit and unit.dimension == "length" and not unit.per:
            return unit.factor
        raise InputError(
            f'{grid.source}: its values are in "{grid.unit[:40]}", but metres or feet are needed'
        )
    if grid.crs and "foot" in parse_crs(grid.crs).axis_info[0].unit_name.lower():
        warn(
            grid.source,
            "its positions are in feet, but its values name no unit and are read as metres",
        )
    return 1.0
