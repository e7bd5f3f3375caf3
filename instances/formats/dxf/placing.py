"""The unit and the coordinate system of a DXF drawing."""

import cmath
import math
import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from instances.basics.errors import InputError
from instances.basics.messages import warn
from instances.basics.projection import WGS84, converter, parse_crs
from instances.formats.dxf.entities import Content, content_of
from instances.reading.drafts.draft import Unit
from instances.reading.drafts.nearness import usual_spacing
from instances.reading.files.intake import is_within_reach, read_text
from instances.reading.meanings.units import named_unit

# By the header's $INSUNITS: the unit, and its size in metres.
UNITS = {
    1: ("inch", 0.0254),
    2: ("ft", 0.3048),
    3: ("mi", 1609.344),
    4: ("mm", 0.001),
    5: ("cm", 0.01),
    6: ("m", 1.0),
    7: ("km", 1000.0),
    10: ("yd", 0.9144),
    21: ("usft", 1200 / 3937),
}
_LEFT_BY_TEMPLATES = (1, 4, 5)
_USUAL_SPACING = 100.0, 20_000.0  # metres
_LEAST_SPACING = 3.0  # below this, the coordinates are degrees or kilometres
_DEGREE = 111_000.0  # metres
_GEOGRAPHIC = 3  # among the kinds of GEODATA


def placed_content(
    drawing: Any, path: Path, given: Unit | None
) -> tuple[Content, str | None, Unit | None]:
    """The drawing's content, and the system or else the unit that its coordinates are in.

    `given` is the unit that the user has named.
    """
    geodata = drawing.modelspace().get_geodata()
    if geodata is not None and (crs := _system_in(geodata, path)):
        scale, turn, shift = _transformation(geodata, crs, path)
        content = content_of(drawing, path, scale * _metres_in(crs))
        return _moved(content, scale * turn, shift), crs, None
    if crs := _system_beside(path):
        return content_of(drawing, path, _metres_in(crs)), crs, None

    code = drawing.header.get("$INSUNITS", 0)
    if given:
        metres = _DEGREE if given == "deg" else known.size if (known := named_unit(given)) else 1
        return content_of(drawing, path, metres), None, UNITS[code][0] if code in UNITS else None
    if code and code not in UNITS:
        raise InputError(f"{path}: its unit, $INSUNITS {code}, is none for a map. Give --units")
    name, metres = UNITS.get(code, ("no unit", 1.0))
    content = content_of(drawing, path, metres)
    spacing = _spacing(content)
    if code in _LEFT_BY_TEMPLATES and spacing * metres < _USUAL_SPACING[0]:
        in_metres = content_of(drawing, path, 1.0)
        if _USUAL_SPACING[0] / 5 <= _spacing(in_metres) <= _USUAL_SPACING[1]:
            warn(
                path,
                f"says that its unit is {name}, which would make it far too small for a wind farm, "
                "so it is read in metres. If that is wrong, give --units",
            )
            return in_metres, None, None
    if 0 < spacing * max(metres, 1) < _LEAST_SPACING:
        # The user will be asked for the unit. Until then, tolerances go by a usual spacing.
        return content_of(drawing, path, 1000 / spacing), None, None
    if not code:
        warn(path, "names no unit, so it is read in that of --crs, or else in metres. See --units")
    if name == "inch":  # no other file has coordinates in inches, so a draft cannot
        return _moved(content, metres, 0), None, "m"
    return content, None, name if code else None


def _spacing(content: Content) -> float:
    """How far turbines are apart, in the drawing's unit, or would be in its largest outline."""
    nodes = [mark for mark in content.marks if mark.kind in ("turbine", "substation")]
    groups = defaultdict(list)
    for mark in nodes or content.marks:
        groups[mark.layer, mark.shape].append(mark.point)
    sizes = [float(np.ptp(line.points, axis=0).max()) / 5 for line in content.lines]
    return usual_spacing(max(groups.values(), key=len, default=[])) or max(sizes, default=0.0)


def _metres_in(crs: str) -> float:
    system = parse_crs(crs)
    return _DEGREE if system.is_geographic else system.axis_info[0].unit_conversion_factor


def _system_in(geodata: Any, path: Path) -> str | None:
    definition = geodata.coordinate_system_definition.strip()
    for attributes, body in re.findall(r"<Alias\b([^<>]*)>(.{0,500}?)</Alias>", definition, re.S):
        code = re.search(r'\bid="(\d+)"', attributes)
        if code and '"CoordinateSystem"' in attributes and "EPSG" in body:
            definition = f"EPSG:{code[1]}"
            break
    try:
        # Of a bare name, the library would take the nearest that it knows.
        if re.match(r"EPSG:|\+proj|\w+\[", definition) and parse_crs(definition):
            return str(definition)
    except InputError:
        pass
    warn(path, "its geographic location is left out, as it has no known EPSG code. Give --crs")
    return None


def _system_beside(path: Path) -> str | None:
    """GIS programs put a drawing's system in a .prj file of the same name."""
    for side in map(path.with_suffix, (".prj", ".PRJ")):
        if is_within_reach(side) and side.is_file():
            try:
                parse_crs(crs := read_text(side).strip())
            except InputError as error:
                raise InputError(f"{side}: {error}") from error
            return crs
    return None


def _transformation(geodata: Any, crs: str, path: Path) -> tuple[float, complex, complex]:
    """The scale, turn and shift from the drawing to the system, with points as complex numbers."""
    given = geodata.dxf
    design, reference = (complex(p.x, p.y) for p in (given.design_point, given.reference_point))
    if given.coordinate_type == _GEOGRAPHIC and reference and abs(reference) < 360:
        reference = complex(*converter(WGS84, crs)([reference.real, reference.imag])[0])
    scale = abs(given.horizontal_unit_scale) / _metres_in(crs)
    if parse_crs(crs).is_geographic and design != reference:
        raise InputError(f"{path}: is tied to {crs[:80]}, which is in degrees. Use a projection")
    if design == reference and (design or parse_crs(crs).is_geographic):
        return 1.0, 1, 0
    scale = 1.0 if math.isclose(scale, 1, rel_tol=1e-5) else scale  # feet of either kind
    if abs(design * scale - reference) * _metres_in(crs) < 1:
        return scale, 1, 0
    scale *= given.user_scale_factor if given.scale_estimation_method == 2 else 1
    turn = cmath.rect(1, math.pi / 2 - math.atan2(given.north_direction.y, given.north_direction.x))
    warn(
        path,
        f"its own coordinates are moved into {crs[:80]} by its geographic marker, and turned by "
        f"{math.degrees(cmath.phase(turn)):.2f}°",
    )
    return scale, turn, reference - design * scale * turn


def _moved(content: Content, factor: complex, shift: complex) -> Content:
    if (factor, shift) == (1, 0):
        return content
    matrix = np.array([[factor.real, factor.imag], [-factor.imag, factor.real]])
    offset = np.array([shift.real, shift.imag])
    for mark in content.marks:
        mark.point = mark.point @ matrix + offset
    for text in content.texts:
        text.point = text.point @ matrix + offset
    for line in content.lines:
        line.points = line.points @ matrix + offset
    content.metres /= abs(factor)
    return content
