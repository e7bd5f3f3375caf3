"""Matches the names in another file's design with a farm's nodes and cables."""

import re
from dataclasses import replace

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.formats.lists.schedules import with_routes_that_fit
from instances.model.farm import Farm
from instances.reading.drafts.draft import Edge
from instances.reading.meanings.names import matching_names, tidied


def fitted_to(farm: Farm, edges: list[Edge], source: object) -> list[Edge]:
    """The edges with the farm's own ids, and with its cables' names or none."""
    ends = dict.fromkeys(str(end) for edge in edges for end in (edge.one, edge.other))
    ids = matching_names(ends, [node.id for node in farm.nodes])
    if unknown := [f'"{end}"' for end in ends if end not in ids]:
        raise InputError(
            f"{source}: a cable ends at {listed(unknown)}, which the farm does not have"
        )

    catalogue = [cable.name for cable in farm.cables]
    names = dict.fromkeys(edge.cable for edge in edges if edge.cable)
    cables = matching_names(names, catalogue)
    for name in [name for name in names if name not in cables]:
        # A drawing's layer "Cables 240" holds the cable "240".
        within = [known for known in catalogue if _words(known) in _words(name)]
        if len(within) == 1 and re.search("(?i)cable|kabel", name):
            cables[name] = within[0]
    for matches in (ids, cables):
        if changed := [f'"{a}" as "{b}"' for a, b in matches.items() if tidied(a) != tidied(b)]:
            warn(source, f"read {listed(changed)}")
    if strange := sorted(names.keys() - cables.keys()):
        warn(
            source, f"not in the catalogue, so priced as the cheapest that fits: {listed(strange)}"
        )
    fitted = []
    for edge in edges:
        one, other = ids[str(edge.one)], ids[str(edge.other)]
        named = [replace(edge, one=one, other=other, cable=cables.get(edge.cable or ""))]
        # A route could not be compared with its link's ends while they were unknown.
        is_new = (one, other) != (edge.one, edge.other)
        fitted += with_routes_that_fit(named, farm, source) if is_new and edge.ends else named
    return fitted


def _words(name: str) -> str:
    return " ".join(["", *re.findall(r"[^\W_]+", name.casefold()), ""])
