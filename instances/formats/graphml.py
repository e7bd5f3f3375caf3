"""GraphML: nodes with x and y, and an existing design if the edges name their cables."""

from xml.etree.ElementTree import Element

from instances.basics.errors import InputError
from instances.basics.messages import warn
from instances.formats.gis.properties import Feature, Properties, known_properties
from instances.formats.lists.nodes import node_field
from instances.formats.lists.schedules import is_yes
from instances.reading.drafts.draft import Draft, Edge, Hints, Node, Unit
from instances.reading.files.documents import parse_json
from instances.reading.meanings.headings import Heading, match_headings
from instances.reading.meanings.kinds import kind_of_type
from instances.reading.meanings.numbers import to_number
from instances.reading.meanings.vocabulary import NODE_NUMBERS, NODES


def read_graphml(root: Element, source: object) -> Draft:
    keys = {key.get("id"): str(key.get("attr.name") or key.get("id")) for key in root.iter("key")}

    def data(element: Element) -> dict[str, str]:
        defaults = (
            k for k in root.iterfind("key[default]") if k.get("for", "all") in (element.tag, "all")
        )
        values = {keys[key.get("id")]: key.findtext("default", "") for key in defaults}
        return values | {keys.get(d.get("key"), ""): d.text or "" for d in element.iterfind("data")}

    if (graph := root.find("graph")) is None:
        raise InputError(f"{source}: has no <graph>")
    facts = data(graph)
    draft = Draft(name=facts.get("name"), crs=facts.get("crs") or None)
    # What GraphML has no type for travels as JSON text.
    for key in ("cables", "borders", "obstacles", "electrical"):
        if facts.get(key):
            setattr(draft, key, parse_json(facts[key], f"{source}: {key}"))

    elements = graph.findall("node")
    names = [element.get("id", "") for element in elements]
    draft.nodes, draft.unit = _nodes(names, [data(element) for element in elements], source)
    nodes = dict(zip(names, draft.nodes, strict=True))

    edges = [(edge, data(edge)) for edge in graph.iterfind("edge")]
    for edge, values in edges:
        if values.get("cable"):
            one, other = (nodes.get(end := edge.get(k, ""), end) for k in ("source", "target"))
            bends = parse_json(values.get("bends") or "[]", f"{source}: bends")
            draft.edges.append(
                Edge(
                    one,
                    other,
                    values["cable"],
                    tuple((x, y) for x, y in bends),
                    bool(is_yes(known_properties(values).get("open", ""))),
                )
            )
    if spare := len(edges) - len(draft.edges):
        warn(
            source, f'{spare} edges without a "cable" are left out: the solver lists its own links'
        )
    return draft


def _nodes(
    names: list[str], values: list[dict[str, str]], source: object
) -> tuple[list[Node], Unit | None]:
    """The nodes, and the unit of their coordinates. Attributes are read as in a GIS file."""
    if not names:
        return [], None
    axes, unit = _axes([*dict.fromkeys(key for each in values for key in each)], source)
    features = [
        Feature(f'{source}: node "{name}"', None, {k: v for k, v in each.items() if k not in axes})
        for name, each in zip(names, values, strict=True)
    ]
    properties, nodes = Properties(features, source, Hints(decimal=".")), []
    for name, each, feature in zip(names, values, features, strict=True):
        known = properties.texts(feature)
        x, y = (to_number(each.get(axis), f"{feature.place}: {axis}") for axis in axes)
        node = Node(feature.place, x, y, known.get("id", name), kind_of_type(known.get("kind", "")))
        for key in (key for key in NODE_NUMBERS if key in known):
            node.fields |= node_field(key, properties.column(feature, key), known[key], node)
        nodes.append(node)
    properties.account()
    return nodes, unit


def _axes(keys: list[str], source: object) -> tuple[list[str], Unit | None]:
    found = match_headings([*map(Heading, keys)], NODES)
    pair = next((p for p in (("x", "y"), ("lon", "lat")) if found.keys() >= set(p)), None)
    if pair is None:
        raise InputError(f"{source}: its nodes need x and y, or lon and lat")
    matches = [found[axis][0] for axis in pair]
    for match in (match for match in matches if match.unit_fault):
        raise InputError(f'{source}: "{match.heading}": {match.unit_fault}')
    if len(units := {match.unit.name for match in matches if match.unit}) > 1:
        raise InputError(f"{source}: the coordinates are in more than one unit")
    unit = "deg" if pair[0] == "lon" else next(iter(units), None)
    return [keys[match.column] for match in matches], unit
