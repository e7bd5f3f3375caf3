"""GraphML: nodes with x and y, and an existing design if the edges name their cables."""

from xml.etree.ElementTree import Element

from instances.errors import InputError
from instances.readers.documents import parse_json
from instances.readers.draft import Draft, Edge, Node, kind_of_type
from instances.readers.features import is_open, known_properties, node_fields
from instances.readers.intake import warn
from instances.readers.numbers import to_number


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
    facts, nodes = data(graph), {}
    draft = Draft(name=facts.get("name"), crs=facts.get("crs") or None)
    # What GraphML has no type for travels as JSON text.
    for key in ("cables", "borders", "obstacles", "electrical"):
        if facts.get(key):
            setattr(draft, key, parse_json(facts[key], f"{source}: {key}"))

    for element in graph.iterfind("node"):
        name, known = element.get("id", ""), known_properties(data(element))
        place, axes = (
            f'{source}: node "{name}"',
            ("x", "y") if "lon" not in known or "x" in known else ("lon", "lat"),
        )
        x, y = (to_number(known.get(axis), f"{place}: {axis}") for axis in axes)
        draft.unit = "deg" if axes[0] == "lon" else None
        fields = node_fields(known, place)
        nodes[name] = Node(
            place, x, y, known.get("id", name), kind_of_type(known.get("kind", "")), fields
        )
        draft.nodes.append(nodes[name])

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
                    is_open(known_properties(values)),
                )
            )
    if spare := len(edges) - len(draft.edges):
        warn(
            source, f'{spare} edges without a "cable" are left out: the solver lists its own links'
        )
    return draft
