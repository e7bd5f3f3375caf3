"""A CAD drawing, with a layer for each kind of thing and each cable type."""

import io
import re

from cabling.writers.layers import colours_of, layers
from instances.farm import Farm
from instances.projection import parse_crs
from solvers.network import Network

_MARK = 40.0  # metres: the size of marks and labels


def write(farm: Farm, network: Network) -> bytes:
    """In the user's system, unless that is in degrees, which CAD cannot draw to scale."""
    import ezdxf

    system = parse_crs(farm.source_crs) if farm.source_crs else None
    projected = system is not None and system.is_projected
    unit = system.axis_info[0].unit_conversion_factor if system and projected else 1.0
    drawing = ezdxf.new(setup=["linetypes"], units=ezdxf.units.M if unit == 1 else ezdxf.units.FT)
    space, mark, layer_of = drawing.modelspace(), _MARK / unit, {}
    for number, (name, colour) in enumerate(colours_of(farm, network).items(), 1):
        layer_of[name] = f"CABLE {number} " + re.sub(r"[^\w .-]", "_", name)
        drawing.layers.add(layer_of[name], true_color=int(colour[1:], 16))
    for kind, things in layers(farm, network, farm.source_crs if projected else None).items():
        if kind != "cable":
            drawing.layers.add(kind.upper())
        for thing in things:
            facts, points = thing.attributes, thing.points.tolist()
            style: dict[str, object] = {
                "layer": layer_of[facts["cable"]] if kind == "cable" else kind.upper()
            }
            if facts.get("normally_open"):
                style |= {"linetype": "DASHED", "ltscale": mark}
            if "id" not in facts:
                space.add_lwpolyline(points, close=kind != "cable", dxfattribs=style)
                continue
            ((x, y),) = points
            space.add_circle((x, y), mark * (2 if kind == "substation" else 1), dxfattribs=style)
            # In DXF text, ^ and %% start control codes.
            label = facts["id"].replace("^", "^ ").replace("%%", "%%%%%%")
            space.add_text(
                label, height=1.5 * mark, dxfattribs={**style, "insert": (x + 2 * mark, y + mark)}
            )
    text = io.StringIO()
    drawing.write(text)
    return bytes(drawing.encode(text.getvalue()))
