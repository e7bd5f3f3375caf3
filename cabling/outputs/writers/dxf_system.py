"""The coordinate system of a CAD drawing, and how the drawing names it."""

import math
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

import numpy as np

from cabling.outputs.layers import users_crs
from instances.basics.errors import InputError
from instances.basics.projection import WGS84, Points, converter, parse_crs
from instances.formats.dxf.placing import UNITS
from instances.model.farm import Farm

_METRES = 6  # among the values of $INSUNITS, where 0 is no unit
_LOCAL_GRID, _PROJECTED_GRID = 1, 2
_AXIS = (
    "<CoordinateSystemAxis><AxisOrder>{0}</AxisOrder><AxisName>{1}ing</AxisName>"
    "<AxisAbbreviation>{1[0]}</AxisAbbreviation><AxisDirection>{1}</AxisDirection>"
    "</CoordinateSystemAxis>"
)


@dataclass(frozen=True)
class DrawingSystem:
    crs: str | None
    title: str
    metres: float = 1.0  # in one unit
    units: int = _METRES


def drawing_system(farm: Farm) -> DrawingSystem:
    """The user's system, or the site's UTM zone if theirs is in degrees, which have no scale."""
    if not (crs := users_crs(farm)):
        return DrawingSystem(None, "Local coordinates in metres, in no named system")
    try:
        system = parse_crs(crs)
    except InputError:  # a farm file's system may be any label
        return DrawingSystem(None, f"{' '.join(crs.split())[:80]}, in metres")
    if not system.is_projected or crs.startswith("+proj=aeqd"):
        system = parse_crs(crs := _zone(converter(farm.crs, WGS84)(farm.positions())))
    axis, code = system.axis_info[0], system.to_epsg()
    metres = axis.unit_conversion_factor
    units = next((n for n, (_, size) in UNITS.items() if math.isclose(size, metres)), 0)
    name = f"EPSG:{code}, {parse_crs(str(code)).name}" if code else system.name
    name = " ".join(crs.split())[:200] if name == "unknown" else name
    return DrawingSystem(crs, f"{name}, unit: {axis.unit_name}", metres, units)


def _zone(degrees: Points) -> str:
    longitude = np.degrees(np.angle(np.exp(1j * np.radians(degrees[:, 0])).mean()))
    latitude = degrees[:, 1].mean()
    if not -80 <= latitude <= 84:
        return "EPSG:5041" if latitude > 0 else "EPSG:5042"
    return f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) // 6) % 60}"


def georeference(drawing: Any, system: DrawingSystem, centre: Points) -> None:
    """Add the GEODATA object, which says that the drawing's coordinates are the system's."""
    if not system.crs:
        return
    geodata, point = drawing.modelspace().new_geodata(), (*centre.round().tolist(), 0)
    geodata.update_dxf_attribs(
        {
            # Programs take a local grid's reference point to be in metres.
            "coordinate_type": _LOCAL_GRID if system.metres == 1 else _PROJECTED_GRID,
            "design_point": point,
            "reference_point": point,
            "horizontal_units": system.units,
            "vertical_units": system.units,
            "horizontal_unit_scale": system.metres,
            "vertical_unit_scale": system.metres,
        }
    )
    geodata.coordinate_system_definition = _definition(system.crs)


def _definition(crs: str) -> str:
    """An entry of AutoCAD's dictionary that refers to the EPSG code, or else well-known text."""
    system = parse_crs(crs)
    if not (code := system.to_epsg()):
        return system.to_wkt()
    return (
        '<?xml version="1.0" encoding="UTF-16" standalone="no" ?>'
        '<Dictionary version="1.0" xmlns="http://www.osgeo.org/mapguide/coordinatesystem">'
        f'<ProjectedCoordinateSystem id="EPSG:{code}"><Name>EPSG:{code}</Name>'
        f"<Description>{escape(parse_crs(str(code)).name)}</Description>"
        f'<Axis uom="{escape(system.axis_info[0].unit_name)}">'
        f"{_AXIS.format(1, 'East')}{_AXIS.format(2, 'North')}</Axis></ProjectedCoordinateSystem>"
        f'<Alias id="{code}" type="CoordinateSystem"><ObjectId>EPSG:{code}</ObjectId>'
        "<Namespace>EPSG Code</Namespace></Alias></Dictionary>"
    )
