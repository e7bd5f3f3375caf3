"""What a DXF drawing's model space shows: marks, lines and texts."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from instances.basics.errors import InputError
from instances.basics.projection import Points
from instances.formats.dxf.curves import curves_of
from instances.reading.meanings.kinds import Kind, kind_in, kind_of_layer

APPLICATION = "CABLING"  # the name under which our own drawings attach data
OWN_CABLE_LAYER = re.compile(r"CABLE \d+ (.*)")
MAX_ENTITIES = 500_000  # with blocks counted as expanded
MAX_BLOCK_DEPTH = 8

_SAG = 0.25  # metres: how far straight legs may stray from a curve
_SYMBOL_REACH = 150.0  # metres: a block with marks farther out holds a layout
_MARKS = ("INSERT", "POINT", "CIRCLE")
_OUTLINES = ("border", "obstacle")
_CABLE_WORDS = re.compile(r"c[aâ]bl|kabel|\b(array|iac|collect\w*)\b", re.IGNORECASE)


@dataclass(eq=False)
class Mark:
    """A point, a circle's centre, or where a block is inserted."""

    place: str
    layer: str
    shape: str
    point: Points
    kind: Kind | None
    attributes: dict[str, str] = field(default_factory=dict)


@dataclass(eq=False)
class Line:
    place: str
    layer: str
    points: Points
    kind: Kind | None
    is_closed: bool
    is_fill: bool = False
    is_cable: bool = False
    is_link: bool = False  # we drew it, from one node to another
    is_dashed: bool = False
    facts: dict[str, str] = field(default_factory=dict)  # that we attached to it


@dataclass(eq=False)
class Text:
    layer: str
    point: Points
    text: str


@dataclass
class Content:
    metres: float  # in one unit of the coordinates
    marks: list[Mark] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    cable_names: dict[str, str] = field(default_factory=dict)  # by layer, in our own drawings
    left_out: Counter[str] = field(default_factory=Counter)


def content_of(drawing: Any, source: object, metres: float) -> Content:
    walk = _Walk(drawing, source, Content(metres))
    walk.add(drawing.modelspace(), None, 0)
    return walk.content


def spaced(name: str) -> str:
    """A name such as "SiteBoundary" or "IAC_66kV" in separate words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", name)


def is_cable_layer(name: str) -> bool:
    named = _CABLE_WORDS.search(spaced(name)) and kind_of_layer(spaced(name)) not in _OUTLINES
    return bool(named or OWN_CABLE_LAYER.fullmatch(name))


def _unescaped(text: str) -> str:
    return re.sub(r"\\U\+([0-9A-Fa-f]{4})", lambda code: chr(int(code[1], 16)), text)


def _unformatted(text: str) -> str:
    """Multi-line text without its codes for fonts and colours, in which a backslash is doubled."""
    from ezdxf.tools.text import fast_plain_mtext

    return str(fast_plain_mtext("\\\\".join(map(_unescaped, text.split("\\\\")))))


def _attached(entity: Any) -> dict[str, str]:
    if not entity.has_xdata(APPLICATION):
        return {}
    texts = [str(tag.value) for tag in entity.get_xdata(APPLICATION)]
    return dict(zip(texts[::2], texts[1::2], strict=False))


class _Walk:
    def __init__(self, drawing: Any, source: object, content: Content) -> None:
        self.content, self._drawing, self._source = content, drawing, source
        layers = {_unescaped(layer.dxf.name): layer for layer in drawing.layers}
        self._hidden = {n.lower() for n, k in layers.items() if k.is_off() or k.is_frozen()}
        content.cable_names = {
            name: cable for name, k in layers.items() if (cable := _attached(k).get("cable"))
        }
        self._uses = Counter(each.dxf.name for each in drawing.modelspace().query("INSERT"))
        self._reaches: dict[str, float] = {}
        self._count = 0

    def add(self, entities: Iterable[Any], outer_layer: str | None, depth: int) -> None:
        for entity in entities:
            self._count += 1
            if self._count > MAX_ENTITIES:
                raise InputError(f"{self._source}: has over the limit of {MAX_ENTITIES:,} entities")
            shape = entity.dxftype()
            known = entity.dxf.is_supported("layer")
            layer = _unescaped(entity.dxf.layer) if known else "0"
            # Within a block, layer 0 stands for the layer that the block is inserted on.
            layer = outer_layer if outer_layer and layer == "0" else layer
            if not known:
                self.content.left_out[f"{shape} entities"] += 1
            elif layer.lower() in self._hidden or entity.dxf.get("invisible", 0):
                self.content.left_out[f'hidden entities on the layer "{layer}"'] += 1
            elif shape == "INSERT" and entity.mcount > 1:
                self.add(entity.multi_insert(), outer_layer, depth)
            elif shape == "INSERT":
                self._add_block(entity, layer, depth)
            elif shape in ("TEXT", "MTEXT", "MULTILEADER"):
                self._add_text(entity, layer)
            else:
                self._add_shape(entity, layer)

    def _place(self, entity: Any, layer: str) -> str:
        return f'{self._source}: layer "{layer}", {entity.dxftype()} {self._count}'

    def _add_block(self, insert: Any, layer: str, depth: int) -> None:
        name, block = _unescaped(insert.dxf.name), insert.block()
        if block is not None and block.block_record.is_xref:
            self.content.left_out[f'references to the other drawing "{name}"'] += 1
            return
        attributes = {
            _unescaped(each.dxf.tag): _unescaped(each.plain_text()) for each in insert.attribs
        }
        types = [text for tag, text in attributes.items() if re.fullmatch("(?i)type?|kind", tag)]
        kinds = [*map(kind_in, types), kind_in(spaced(name)), kind_of_layer(spaced(layer))]
        # A substation or a mast may be drawn with a turbine's block, or on the turbines' layer.
        kinds.sort(key=lambda kind: (kind is None, kind not in ("substation", "other")))
        kind = kinds[0]
        if block is not None and self._holds_a_layout(insert, kind):
            if depth >= MAX_BLOCK_DEPTH:
                raise InputError(
                    f'{self._source}: the block "{name}" is nested over the limit of '
                    f"{MAX_BLOCK_DEPTH} levels"
                )
            inherited = name if kind and not kind_of_layer(spaced(layer)) else layer
            self.add(insert.virtual_entities(), inherited, depth + 1)
            return
        point = insert.ocs().to_wcs(insert.dxf.insert)
        self._add_mark(insert, layer, point, kind, attributes)

    def _holds_a_layout(self, insert: Any, kind: Kind | None) -> bool:
        """Whether the block is a part of the drawing, as opposed to a symbol for one thing."""
        block, is_node = insert.block(), kind in ("turbine", "substation", "other")
        if is_node and (insert.attribs or self._uses[insert.dxf.name] > 1):
            far = (self._reach_of(each, block, 0) for each in block.query("INSERT"))
            return self._is_far(max(far, default=0), insert)
        layers = set() if is_node else {each.dxf.get("layer", "0") for each in block.query("*")}
        telling = any(is_cable_layer(k) or kind_of_layer(spaced(k)) in _OUTLINES for k in layers)
        return kind in _OUTLINES or telling or self._is_far(self._reach(block, 0), insert)

    def _is_far(self, reach: float, insert: Any) -> bool:
        return bool(reach * abs(insert.dxf.xscale) * self.content.metres > _SYMBOL_REACH)

    def _reach(self, block: Any, depth: int) -> float:
        """How far the block's marks lie from its base point."""
        if block is None or depth > MAX_BLOCK_DEPTH:
            return 0.0
        if block.name not in self._reaches:
            marks = block.query(" ".join(_MARKS))
            reaches = [self._reach_of(mark, block, depth) for mark in marks]
            self._reaches[block.name] = max(reaches, default=0.0)
        return self._reaches[block.name]

    def _reach_of(self, mark: Any, block: Any, depth: int) -> float:
        key = {"INSERT": "insert", "POINT": "location", "CIRCLE": "center"}[mark.dxftype()]
        reach = float((getattr(mark.dxf, key) - block.base_point).magnitude_xy)
        if key == "insert":
            reach += abs(mark.dxf.xscale) * self._reach(mark.block(), depth + 1)
        return reach

    def _add_text(self, entity: Any, layer: str) -> None:
        if entity.dxftype() == "TEXT":
            text, point = (
                _unescaped(entity.plain_text()),
                entity.ocs().to_wcs(entity.get_placement()[1]),
            )
        elif entity.dxftype() == "MTEXT":
            text, point = _unformatted(entity.text), entity.dxf.insert
        else:
            lines = (line for leader in entity.context.leaders for line in leader.lines)
            tips = [line.vertices[0] for line in lines if line.vertices]
            if not (tips and entity.context.mtext):
                return
            text, point = _unformatted(entity.context.mtext.default_content), tips[0]
        if first := text.strip().partition("\n")[0].strip():
            self.content.texts.append(Text(layer, np.array([point.x, point.y]), first))

    def _add_mark(
        self, entity: Any, layer: str, point: Any, kind: Kind | None, attributes: dict[str, str]
    ) -> None:
        place, spot = self._place(entity, layer), np.array([point.x, point.y])
        self._require_finite(spot, place)
        self.content.marks.append(Mark(place, layer, entity.dxftype(), spot, kind, attributes))

    def _add_shape(self, entity: Any, layer: str) -> None:
        shape, is_cable, facts = entity.dxftype(), is_cable_layer(layer), _attached(entity)
        kind = None if OWN_CABLE_LAYER.fullmatch(layer) else kind_of_layer(spaced(layer))
        if facts.get("kind") == "crossing":  # a result that we drew, and no part of a farm
            return
        if shape == "POINT":
            self._add_mark(entity, layer, entity.dxf.location, kind, facts)
        elif shape == "CIRCLE" and kind not in _OUTLINES:
            self._add_mark(entity, layer, entity.ocs().to_wcs(entity.dxf.center), kind, facts)
        elif (curves := curves_of(entity, _SAG / self.content.metres)) is None:
            self.content.left_out[f'{shape} entities on the layer "{layer}"'] += 1
        else:
            for points in (points for points in curves if len(points) > 1):
                self._require_finite(points, place := self._place(entity, layer))
                gap = float(np.hypot(*(points[0] - points[-1]))) * self.content.metres
                is_fill = shape in ("HATCH", "MPOLYGON")
                line = Line(place, layer, points, kind, len(points) > 3 and (gap < 0.1 or is_fill))
                line.is_fill, line.is_cable = is_fill, is_cable and not is_fill
                line.is_link, line.facts = facts.get("kind") == "link", facts
                line.is_dashed = entity.dxf.linetype.upper() == "DASHED"
                self.content.lines.append(line)

    @staticmethod
    def _require_finite(points: Points, place: str) -> None:
        if not np.isfinite(points).all():
            raise InputError(f"{place}: a coordinate is no finite number")
