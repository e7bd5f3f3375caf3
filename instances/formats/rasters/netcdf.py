"""One variable of a NetCDF file as a grid, by the CF conventions."""

import math
import re

import numpy as np

from instances.basics.errors import InputError
from instances.basics.messages import listed
from instances.basics.projection import WGS84, Points, parse_crs
from instances.formats.rasters.grid import Grid, Window, along_axes
from instances.formats.rasters.scattered import MOST_POINTS, as_grid
from instances.formats.rasters.variables import Variable, read_variables
from instances.reading.meanings.units import named_unit

_AXES = {
    "x": r"x|lon|long|longitude|east|eastings?|projection_x_coordinate|degrees?_?e(ast)?",
    "y": r"y|lat|latitude|north|northings?|projection_y_coordinate|degrees?_?n(orth)?",
}


def netcdf_grid(raw: bytes, source: str, choice: str | None, usual: str) -> Grid:
    """`choice` names the variable. Without one it is the only one, or the one that fits `usual`."""
    variables = read_variables(raw, source)
    placed = {name: axes for name, v in variables.items() if (axes := _axes_of(v, variables))}
    if not placed:
        raise InputError(
            f"{source}: has no variable over axes of x and y, or of longitude and latitude, among "
            f"{listed([*variables], 12) or 'none'}. Save it as a regular grid"
        )
    variable = variables[_chosen([*placed], choice, usual, source)]
    x, y = placed[variable.name]
    crs, place = _system(variable, x, variables, source), f'{source}: variable "{variable.name}"'
    if max(len(x.data), len(y.data)) > MOST_POINTS:
        raise InputError(f"{place}: has over the limit of {MOST_POINTS:,} coordinates")
    for name, size in zip(variable.dimensions, variable.data.shape, strict=True):
        if size != 1 and name not in (*x.dimensions, *y.dimensions):
            raise InputError(f'{place}: has {size:,} layers along "{name}". Save one of them')
    xs, ys = (axis.values() * _scale(axis, crs, source) for axis in (x, y))
    rows = None
    if x.dimensions == y.dimensions:
        xs, ys, rows = as_grid(xs, ys, variable.values().ravel(), place)
    for axis, steps in ((x, np.diff(xs)), (y, np.diff(ys))):
        if not len(steps) or not ((steps > 0).all() or (steps < 0).all()):
            raise InputError(f'{source}: the values of "{axis.name}" must all rise, or all fall')

    def read(window: Window) -> Points:
        if rows is not None:
            return rows[window]
        parts, order = {y.dimensions[0]: window[0], x.dimensions[0]: window[1]}, variable.dimensions
        values = variable.values(tuple(parts.get(name, 0) for name in order))
        return values.T if order.index(x.dimensions[0]) < order.index(y.dimensions[0]) else values

    locate = along_axes(xs, ys, bool(crs and parse_crs(crs).is_geographic))
    label = " ".join([variable.name, *map(variable.text, ("standard_name", "long_name"))])
    said = variable.text("positive").lower()
    return Grid(
        *(source, (len(ys), len(xs)), crs, locate, read, variable.text("units"), label.strip()),
        positive="down" if said == "down" else "up" if said == "up" else None,
    )


def _axis(variable: Variable) -> str | None:
    for text in (*map(variable.text, ("axis", "standard_name", "units")), variable.name):
        for axis, pattern in _AXES.items():
            if re.fullmatch(pattern, text, re.IGNORECASE):
                return axis
    return None


def _axes_of(variable: Variable, others: dict[str, Variable]) -> tuple[Variable, Variable] | None:
    if _axis(variable) or variable.data.dtype.kind not in "iuf":
        return None
    found = {
        _axis(other): other
        for other in sorted(others.values(), key=lambda other: other.name in variable.dimensions)
        if len(other.dimensions) == 1 and other.dimensions[0] in variable.dimensions
    }
    return (found["x"], found["y"]) if found.keys() >= {"x", "y"} else None


def _chosen(names: list[str], choice: str | None, usual: str, source: str) -> str:
    if choice in names:
        return choice
    likely = names if len(names) == 1 else [n for n in names if re.fullmatch(usual, n.lower())]
    if choice or len(likely) != 1:
        cause = f'has no variable "{choice[:40]}", only' if choice else "has the variables"
        raise InputError(f"{source}: {cause} {listed(names, 12)}. Choose one as FILE:{names[0]}")
    return likely[0]


def _system(
    variable: Variable, x: Variable, variables: dict[str, Variable], source: str
) -> str | None:
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    names = variable.text("grid_mapping").partition(":")[0], "crs", "spatial_ref"
    if mapping := next((variables[name] for name in names if name in variables), None):
        if mapping.text("grid_mapping_name") == "rotated_latitude_longitude":
            raise InputError(f"{source}: has a rotated pole. Save it as a regular grid")
        for key in ("crs_wkt", "spatial_ref", "epsg_code", "epsg", "proj4", "esri_pe_string"):
            if stated := mapping.text(key):
                return stated
        try:
            return str(CRS.from_cf(mapping.attributes).to_wkt())
        except (CRSError, KeyError) as error:
            if not _is_angle(x):
                raise InputError(f'{source}: "{mapping.name}" is no known system') from error
    return WGS84 if _is_angle(x) else variable.text("crs") or None


def _is_angle(axis: Variable) -> bool:
    unit = axis.text("units").lower()
    return unit.startswith("deg") or (not unit and axis.name.lower().startswith(("lon", "lat")))


def _scale(axis: Variable, crs: str | None, source: str) -> float:
    """From the axis's unit to the system's."""
    system = parse_crs(crs) if crs else None
    if not (text := axis.text("units")) or (system and system.is_geographic):
        return 1.0
    if not (unit := named_unit(text)) or unit.dimension != "length":
        raise InputError(f'{source}: "{axis.name}" is in "{text[:40]}", but a length is needed')
    scale = unit.factor / (system.axis_info[0].unit_conversion_factor if system else 1.0)
    return 1.0 if math.isclose(scale, 1, rel_tol=1e-4) else float(scale)  # feet of either kind
