"""A CAD drawing, with a coloured layer for each kind of thing and each cable type."""

import io
import math
import re
from typing import Any

import numpy as np

from cabling.outputs.layers import CABLE_COLOURS, Thing, colours_of, layers
from cabling.outputs.totals import total_of
from cabling.outputs.writers.dxf_system import drawing_system, georeference
from instances.basics.projection import Points
from instances.formats.dxf.entities import APPLICATION
from instances.model.farm import Farm
from instances.reading.drafts.nearness import usual_spacing
from solvers.core.network import Network

_LARGEST_MARK = 60.0  # metres: the radius of a turbine's circle, where there is room
_WINDOW = 4 / 3  # its width by its height. A wider one shows the farm too.
# Some programs know only AutoCAD's numbered colours. Number 7 is white on black, black on white.
_COLOUR_NUMBERS = dict(zip(CABLE_COLOURS, (141, 112, 40, 22, 221, 152), strict=True))
_LAYER_COLOURS = {"border": 6, "obstacle": 8, "turbine": 3, "substation": 1, "notes": 7}
# These are there only if they hold something.
_GROUND_LAYERS = {"zone": ("ZONES", 33), "line": ("LINES", 202), "crossing": ("CROSSINGS", 2)}
_OUTER_RING, _HOLE = 1, 16  # flags of a hatch's rings
_CABLE_FACTS = ("laid_length_m", "installation_cost", "locked")


def write(farm: Farm, network: Network) -> bytes:
    import ezdxf

    system = drawing_system(farm)
    things = layers(farm, network, system.crs)
    drawing = ezdxf.new(setup=["linetypes"], units=system.units)
    drawing.appids.add(APPLICATION)
    for kind, colour in _LAYER_COLOURS.items():
        drawing.layers.add(kind.upper(), color=colour)
    layer_of = _cable_layers(drawing, colours_of(farm, network))

    space = drawing.modelspace()
    mark = min(_LARGEST_MARK, usual_spacing(farm.positions()) / 15) / system.metres
    for kind in ("border", "obstacle"):
        for thing in things[kind]:
            outline = space.add_lwpolyline(thing.points.tolist(), close=True, dxfattribs=_on(kind))
            if "distance" in thing.attributes:
                _attach(outline, thing.attributes)
    for kind, (layer, colour) in _GROUND_LAYERS.items():
        if things[kind]:
            drawing.layers.add(layer, color=colour)
        for thing in things[kind]:
            _attach(_add_ground(space, thing, {"layer": layer}, mark), thing.attributes)
    for thing in things["cable"]:
        style: dict[str, object] = {"layer": layer_of[thing.attributes["cable"]]}
        if thing.attributes["normally_open"]:
            style |= {"linetype": "DASHED", "ltscale": 3 * mark}
        line = space.add_lwpolyline(thing.points.tolist(), dxfattribs=style)
        _attach(
            line,
            {"kind": "link"}
            | {k: thing.attributes[k] for k in _CABLE_FACTS if k in thing.attributes},
        )
    for kind in ("turbine", "substation"):
        for thing in things[kind]:
            _add_node(space, kind, thing, mark)

    # A pipeline may run far beyond the farm, on which the drawing should open.
    shown = (layer for kind, layer in things.items() if kind not in _GROUND_LAYERS)
    points = np.vstack([thing.points for layer in shown for thing in layer])
    low, high = points.min(axis=0) - 4 * mark, points.max(axis=0) + 4 * mark
    georeference(drawing, system, (low + high) / 2)
    notes = [farm.name or "Wind farm", system.title, *total_of(farm, network).lines()]
    _show(drawing, *_add_notes(space, notes, layer_of, low, high))
    text = io.StringIO()
    drawing.write(text)
    return bytes(drawing.encode(text.getvalue()))


def _on(kind: str) -> dict[str, object]:
    return {"layer": kind.upper()}


def _attach(entity: Any, facts: dict[str, object]) -> None:
    """Extended data, which CAD programs keep but do not draw, as keys and values in turn."""
    entity.set_xdata(APPLICATION, [(1000, str(text)) for pair in facts.items() for text in pair])


def _cable_layers(drawing: Any, colours: dict[str, str]) -> dict[str, str]:
    """Each cable type's layer. Its name cannot hold every character, so its data has the type."""
    layer_of = {}
    for number, (name, colour) in enumerate(colours.items(), 1):
        layer_of[name] = f"CABLE {number} " + re.sub(r"[^\w .-]", "_", name).strip()
        layer = drawing.layers.add(
            layer_of[name], color=_COLOUR_NUMBERS[colour], true_color=int(colour[1:], 16)
        )
        _attach(layer, {"cable": name})
    return layer_of


def _add_ground(space: Any, thing: Thing, style: dict[str, object], mark: float) -> Any:
    if len(thing.points) == 1:
        return space.add_circle(thing.points[0].tolist(), mark / 2, style)
    if not thing.holes:
        return space.add_lwpolyline(thing.points.tolist(), close=thing.is_area, dxfattribs=style)
    # Only a hatch can have holes. Its colour 256 is the layer's.
    hatch = space.add_hatch(color=256, dxfattribs=style)
    hatch.transparency = 0.7
    for index, ring in enumerate((thing.points, *thing.holes)):
        hatch.paths.add_polyline_path(ring.tolist(), flags=_HOLE if index else _OUTER_RING)
    return hatch


def _add_node(space: Any, kind: str, thing: Thing, mark: float) -> None:
    ((x, y),), facts = thing.points.tolist(), dict(thing.attributes)
    # In DXF text, ^, %% and \U+ start control codes.
    label = facts.pop("id").replace("^", "^ ").replace("\\U+", "\\U+005CU+")
    label = re.sub("%{2,}", lambda signs: "%%%" * len(signs[0]), label)
    circle = space.add_circle((x, y), mark * (2 if kind == "substation" else 1), _on(kind))
    if limits := {key: value for key, value in facts.items() if key != "kind"}:
        _attach(circle, limits)
    place = {"insert": (x + 2 * mark, y + mark)}
    space.add_text(label, height=1.5 * mark, dxfattribs=_on(kind) | place)


def _add_notes(
    space: Any,
    notes: list[str],
    layer_of: dict[str, str],
    low: Points,
    high: Points,
) -> tuple[Points, Points]:
    """Write the notes and a legend below the farm. Returns the corners of it all."""
    height = float((high - low).max()) / 70
    lines = [*((note, "NOTES") for note in notes), *layer_of.items()]
    for row, (line, layer) in enumerate(lines, 1):
        text = re.sub(r"[\\{}]", r"\\\g<0>", line).replace("^", "^ ")
        style = {"layer": layer, "char_height": height}
        space.add_mtext(text, style).set_location((low[0], low[1] - 1.7 * height * row))
    width = height * max(len(line) for line, _ in lines)
    bottom = low[1] - 1.7 * height * (len(lines) + 1)
    return np.array([low[0], bottom]), np.array([max(high[0], low[0] + width), high[1]])


def _show(drawing: Any, low: Points, high: Points) -> None:
    """Open on this rectangle: programs go by the saved view, the extents or the limits."""
    space, (width, height) = drawing.modelspace(), high - low
    corners = low.tolist(), high.tolist()
    space.reset_extents(*((*corner, 0) for corner in corners))
    space.reset_limits(*corners)
    drawing.header["$EXTMIN"], drawing.header["$EXTMAX"] = ((*corner, 0) for corner in corners)
    view = drawing.set_modelspace_vport(
        math.ceil(1.05 * max(height, width / _WINDOW)), ((low + high) / 2).tolist()
    )
    view.dxf.aspect_ratio = _WINDOW
