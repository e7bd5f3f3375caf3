"""DXF drawings, as text or binary. Layers say what things are."""

import io
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from scipy.spatial import KDTree

from instances.basics.errors import InputError
from instances.basics.extras import require_library
from instances.basics.messages import listed, warn
from instances.formats.dxf.cables import read_cables
from instances.formats.dxf.entities import Content, Line, Mark
from instances.formats.dxf.ground import take_ground, typed_facts
from instances.formats.dxf.labels import name_nodes, promote_id_attribute
from instances.formats.dxf.marks import chosen_marks
from instances.formats.dxf.placing import placed_content
from instances.formats.gis.features import Collect, Feature
from instances.reading.drafts.draft import Draft, Hints
from instances.reading.files.intake import decode
from instances.reading.meanings.numbers import to_number

_BINARY = b"AutoCAD Binary DXF"
_START = re.compile(rb"(\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*(999 *[\r\n]+[^\r\n]*\s+)*0\s+SECTION\s")
_GAP = 0.1  # metres: lines that end this near to each other are joined


def is_dxf(raw: bytes) -> bool:
    return raw.startswith(_BINARY) or bool(_START.match(raw[:4000].replace(b"\0", b"")))


def read_dxf(raw: bytes, path: Path, hints: Hints, collect: Collect) -> Draft:
    require_library("ezdxf", path)
    content, crs, unit = placed_content(_load(raw, path, hints.encoding), path, hints.units)
    if hints.surroundings:
        features = [Feature(line.place, _shape(line), {}, line.layer) for line in content.lines]
        draft = collect(features, path, crs)
    elif hints.role == "ground":
        content.left_out.update(f'marks on the layer "{mark.layer}"' for mark in content.marks)
        draft = collect([*take_ground(content, hints), *_outlines(content, path)], path, crs)
    else:
        ground = take_ground(content, hints)
        marks = chosen_marks(content, hints, path)
        if "id" not in hints.columns:
            promote_id_attribute(marks, path)
        features = [Feature(m.place, shapely.Point(m.point), _properties(m)) for m in marks]
        draft = collect([*features, *ground, *_outlines(content, path)], path, crs)
        name_nodes(draft.nodes, marks, content, path)
        draft.edges += read_cables(content, draft.nodes, path)
    if content.left_out:
        things = [f"{count} {what}" for what, count in content.left_out.items()]
        warn(path, f"left out: {listed(things, 12)}")
    draft.unit = unit
    return draft


def _load(raw: bytes, path: Path, encoding: str | None) -> Any:
    import ezdxf
    from ezdxf.document import Drawing
    from ezdxf.lldxf.tagger import binary_tags_loader

    try:
        if raw.startswith(_BINARY):
            return Drawing.load(binary_tags_loader(raw, errors="strict"))
        text = decode(raw, path, encoding or _code_page(raw))
        lines = map(str.rstrip, text.lstrip().split("\n"))  # some programs pad their lines
        drawing = ezdxf.read(io.StringIO("\n".join(lines)))
    except (ezdxf.DXFError, IndexError, StopIteration) as error:
        raise InputError(f"{path}: is a damaged or incomplete DXF drawing: {error}") from error
    if "$INSUNITS" not in text:  # the library gives a drawing without a header a unit of its own
        drawing.units = 0
    return drawing


def _code_page(raw: bytes) -> str | None:
    """The header's encoding, unless the text is UTF-8, as it is in newer drawings all the same."""
    try:
        raw.decode()
    except UnicodeDecodeError:
        if found := re.search(rb"\$DWGCODEPAGE\s+3\s+ANSI_(\d+)", raw[:20_000], re.IGNORECASE):
            return f"cp{found[1].decode()}"
    return None


def _properties(mark: Mark) -> dict[str, object]:
    """A block's attributes are text as people type it. What we attach to a circle is numbers."""
    if mark.shape == "INSERT":
        return {"kind": mark.kind, **mark.attributes}
    numbers = {key: to_number(text, mark.place) for key, text in mark.attributes.items()}
    return {"kind": mark.kind, **numbers}


def _shape(line: Line) -> shapely.Polygon | shapely.LineString:
    return shapely.Polygon(line.points) if line.is_closed else shapely.LineString(line.points)


def _outlines(content: Content, path: Path) -> list[Feature]:
    """The border and the obstacles. Other layers count only if there is one, and no such layer."""
    lines = [line for line in content.lines if not line.is_cable]
    named = [line for line in lines if line.kind in ("border", "obstacle")]
    unnamed = [line for line in lines if line.kind is None and line.is_closed and not line.is_fill]
    guessed = unnamed if not named and len({line.layer for line in unnamed}) == 1 else []
    used = set(named + guessed)
    content.left_out += Counter(
        f'lines on the layer "{line.layer}"'
        for line in lines
        if line not in used and line.kind not in ("turbine", "substation")
    )
    features = [Feature(line.place, _shape(line), {}) for line in guessed]
    for layer, kind in dict.fromkeys((line.layer, line.kind) for line in named):
        own = [line for line in named if (line.layer, line.kind) == (layer, kind)]
        place = f'{path}: layer "{layer}"'
        areas = [(k.place, shapely.Polygon(k.points)) for k in own if k.is_closed and not k.is_fill]
        areas += [(place, area) for area in _enclosed(own, place, _GAP / content.metres)]
        # A hatch mostly fills an outline that is drawn too.
        drawn = shapely.union_all([area.buffer(10 * _GAP / content.metres) for _, area in areas])
        fills = [(line.place, shapely.Polygon(line.points)) for line in own if line.is_fill]
        areas += [(at, fill) for at, fill in fills if not drawn.covers(fill.buffer(0))]
        facts = {line.place: typed_facts(line) for line in own}
        features += [
            Feature(at, area, facts.get(at, {}) | {"kind": kind}, layer) for at, area in areas
        ]
    return features


def _enclosed(lines: list[Line], place: str, gap: float) -> list[Any]:
    """The areas that a layer's open lines and arcs enclose together."""
    if not (pieces := [line.points.copy() for line in lines if not line.is_closed]):
        return []
    ends = np.array([piece[[0, -1]] for piece in pieces]).reshape(-1, 2)
    first = [np.min(near) for near in KDTree(ends).query_ball_point(ends, gap)]
    for piece, joints in zip(pieces, ends[first].reshape(-1, 2, 2), strict=True):
        piece[[0, -1]] = joints
    noded = shapely.union_all([shapely.LineString(piece) for piece in pieces])
    areas, cuts, loose, _ = shapely.polygonize_full(shapely.get_parts(noded))
    if len(unused := np.vstack([shapely.get_coordinates(each) for each in (cuts, loose)])):
        x, y = unused[0]
        warn(place, f"left out: lines that enclose no area, one from ({x:.10g}, {y:.10g})")
    return list(shapely.get_parts(areas))
