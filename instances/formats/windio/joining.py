"""Prepares the farms of one windIO file for being cabled as one."""

from collections import Counter
from dataclasses import replace

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.formats.windio.layout import ratings_of
from instances.reading.drafts.draft import Draft, Node, Point


def keep_apart(parts: list[Draft], names: list[str], place: str) -> None:
    """Change the farms so that they can be joined without their ids, ratings or cables clashing."""
    usable = len(set(names)) == len(names) and all(0 < len(name) <= 20 for name in names)
    labels = names if usable else [f"F{number}" for number in range(1, len(parts) + 1)]
    _share_substations(parts)
    _keep_ratings_apart(parts)

    ids = Counter(name for part in parts for name in {node.id for node in part.nodes if node.id})
    if max(ids.values(), default=1) > 1:
        for part, label in zip(parts, labels, strict=True):
            for node in part.nodes:
                node.id = node.id and f"{label} {node.id}"
        warn(place, f"the farms share ids, so each starts with its farm: {listed(labels)}")

    kinds = {(cable["name"], tuple(cable.items())) for part in parts for cable in part.cables}
    if clashing := [name for name, n in Counter(kind[0] for kind in kinds).items() if n > 1]:
        for part, label in zip(parts, labels, strict=True):
            renamed = {name: f"{label} {name}" for name in clashing}
            for cable in part.cables:
                cable["name"] = renamed.get(cable["name"], cable["name"])
            part.edges = [
                replace(edge, cable=renamed.get(edge.cable, edge.cable)) for edge in part.edges
            ]
        warn(
            place,
            "these cable types differ between the farms, so each name starts with its farm, and "
            f"any farm may use any of them: {listed(sorted(clashing))}",
        )


def _share_substations(parts: list[Draft]) -> None:
    """A substation that several farms list at one position is one substation."""
    first: dict[Point, Node] = {}
    for part in parts:
        for node in [node for node in part.nodes if node.kind == "substation"]:
            if (shared := first.setdefault((node.x, node.y), node)) is node:
                continue
            if shared.fields != node.fields:
                raise InputError(f"{node.place}: is also {shared.place}, with another capacity")
            warn(node.place, "an earlier farm has a substation here too, so they share it")
            part.nodes.remove(node)
            part.edges = [
                replace(
                    edge,
                    one=shared if edge.one is node else edge.one,
                    other=shared if edge.other is node else edge.other,
                )
                for edge in part.edges
            ]


def _keep_ratings_apart(parts: list[Draft]) -> None:
    """A cable for five of one farm's turbines is no cable for five of another's larger ones."""
    ratings = [ratings_of(part) for part in parts]
    if len(set().union(*ratings)) == 1:
        return
    for part, own in zip(parts, ratings, strict=True):
        default = part.electrical.pop("turbine_mw", None)
        for node in part.nodes:
            if node.kind == "turbine" and default:
                node.fields.setdefault("rating_mw", default)
        for cable in part.cables:
            if "capacity" in cable and own and 0 not in own:
                cable["rating_mw"] = cable.pop("capacity") * max(own)
