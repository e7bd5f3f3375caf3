"""The bathymetry of a windIO site: a NetCDF file that it includes, or its own list of depths."""

from pathlib import Path
from typing import Any

import numpy as np

from instances.basics.errors import InputError
from instances.basics.projection import parse_crs
from instances.formats.rasters.grid import Grid, along_axes
from instances.formats.rasters.scattered import as_grid
from instances.reading.files.documents import Include
from instances.reading.files.entries import Entry


def site_with_bathymetry(document: Entry) -> Entry | None:
    site = ("site" in document and document["site"]) or document
    return site if "bathymetry" in site else None


def bathymetry_in(document: Entry, source: object) -> Path | Grid:
    if (site := site_with_bathymetry(document)) is None:
        raise InputError(f"{source}: is no raster, and no windIO site with a bathymetry")
    given: Any = next(v for key, v in site.value.items() if key.strip().lower() == "bathymetry")
    if isinstance(given, Include) and not given.target.lower().endswith((".yaml", ".yml")):
        return given.path()
    entry = site["bathymetry"]
    coordinates = entry["coordinates"] or entry
    x, y = (np.array([each.number() for each in coordinates[axis]]) for axis in "xy")
    depths = np.array([_depth(each) for each in entry["depth"]])
    xs, ys, rows = as_grid(x, y, depths, entry.place)
    crs = coordinates["crs"].text()
    locate = along_axes(xs, ys, bool(crs and parse_crs(crs).is_geographic))
    return Grid(entry.place, (len(ys), len(xs)), crs, locate, rows.__getitem__, label="depth")


def _depth(entry: Entry) -> float:
    return np.nan if (entry.text() or ".nan").lower() == ".nan" else entry.number()
