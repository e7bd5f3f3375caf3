"""Matches the names in another file's design with a farm's nodes and cables."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.formats.lists.schedules import with_routes_that_fit
from instances.model.farm import Farm
from instances.reading.drafts.draft import Edge


def fitted_to(farm: Farm, edges: list[Edge], source: object) -> list[Edge]:
    """The edges with the farm's own ids, and with its cables' names or none."""
    ends = dict.fromkeys(str(end) for edge in edges for end in (edge.one, edge.other))
    ids = _matches(ends, [node.id for node in farm.nodes])
    if unknown := [f'"{end}"' for end in ends if end not in ids]:
        raise InputError(
            f"{source}: a cable ends at {listed(unknown)}, which the farm does not have"
        )

    catalogue = [cable.name for cable in farm.cables]
    names = dict.fromkeys(edge.cable for edge in edges if edge.cable)
    cables = _matches(names, catalogue)
    for name in [name for name in names if name not in cables]:
        # A drawing's layer "Cables 240" holds the cable "240".
        within = [known for known in catalogue if _words(known) in _words(name)]
        if len(within) == 1 and re.search("(?i)cable|kabel", name):
            cables[name] = within[0]
    for matches in (ids, cables):
        if changed := [f'"{a}" as "{b}"' for a, b in matches.items() if _tidied(a) != _tidied(b)]:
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


def _matches(names: Iterable[str], known: list[str]) -> dict[str, str]:
    """Each name as it is known: exactly, or else in the first form that only one shares with it."""
    exact = set(known)
    found = {name: name for name in names if name in exact}
    for form in (_tidied, _without_underscores, _as_a_spreadsheet_has_it):
        alike = defaultdict(list)
        for name in known:
            alike[form(name)].append(name)
        found |= {
            n: alike[form(n)][0] for n in names if n not in found and len(alike[form(n)]) == 1
        }
    return found


def _tidied(name: str) -> str:
    return "".join(filter(str.isprintable, " ".join(name.split()))).lstrip("'")


def _without_underscores(name: str) -> str:
    """Our ORBIT file adds them to the ids that ORBIT cannot read."""
    return _tidied(name).rstrip("_")


def _as_a_spreadsheet_has_it(name: str) -> str:
    """A spreadsheet makes 7 of 007, and TRUE of true."""
    text = _tidied(name).casefold()
    if re.fullmatch(r"[0-9]+([.,][0-9]*)?(e[+-]?[0-9]+)?", text):
        return repr(float(text.replace(",", ".")))
    return text


def _words(name: str) -> str:
    return " ".join(["", *re.findall(r"[^\W_]+", name.casefold()), ""])
