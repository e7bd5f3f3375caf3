"""One writer a format. Each turns a farm and its network into a file's bytes."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from cabling.outputs import PLOT_SUFFIXES, require_writable
from cabling.writers import dxf, gis, graphml, html_map, orbit, spreadsheets, windio
from cabling.writers.native import json_file
from instances.errors import InputError
from instances.extras import require_library
from instances.farm import Farm
from instances.projection import WGS84, converter
from solvers.network import Network


@dataclass(frozen=True)
class Writer:
    write: Callable[[Farm, Network], bytes]
    library: str | None = None
    on_earth: bool = False  # it needs longitude and latitude


def _plot(kind: str) -> Writer:
    def write(farm: Farm, network: Network) -> bytes:
        from cabling.plotting import plot, render

        return render(plot(farm, network), kind)

    return Writer(write)


# A longer ending comes before the shorter one that it ends in.
_WRITERS = {
    ".json": Writer(lambda _, network: json_file(network)),
    ".bom.csv": Writer(spreadsheets.materials_csv),
    ".orbit.csv": Writer(orbit.write),
    ".csv": Writer(spreadsheets.schedule_csv),
    ".xlsx": Writer(spreadsheets.workbook, "openpyxl"),
    ".geojson": Writer(gis.geojson, on_earth=True),
    ".kml": Writer(gis.kml, on_earth=True),
    ".gpkg": Writer(gis.geopackage, "pyogrio"),
    ".dxf": Writer(dxf.write, "ezdxf"),
    ".yaml": Writer(windio.write),
    ".yml": Writer(windio.write),
    ".graphml": Writer(graphml.write),
    ".html": Writer(html_map.write),
    **{suffix: _plot(suffix[1:]) for suffix in PLOT_SUFFIXES},
}


def writer_for(path: Path, farm: Farm) -> Writer:
    """The path's writer, once it is sure that any network of this farm can be written there."""
    ending = next((ending for ending in _WRITERS if path.name.lower().endswith(ending)), None)
    if ending is None:
        raise InputError(f"{path}: the name must end in one of {' '.join(_WRITERS)}")
    require_writable(path, (path.suffix.lower(),))
    writer = _WRITERS[ending]
    if writer.library:
        require_library(writer.library, path)
    if writer.on_earth and not farm.crs:
        raise InputError(
            f"{path}: needs longitude and latitude, so give the farm's system with --crs"
        )
    if writer.write is orbit.write and (
        farm.rules.entering_limit != 1 or farm.rules.topology == "ring"
    ):
        raise InputError(f"{path}: ORBIT knows only strings, so solve with --topology radial")
    if farm.crs and (writer.on_earth or farm.source_crs or ending in (".gpkg", ".orbit.csv")):
        converter(farm.crs, farm.source_crs or WGS84)(farm.positions())
    return writer
