"""What a format may be unable to hold.

Each function looks for one such thing in a farm and its network, and describes it if it is there.
"""

import math
import re
from collections.abc import Callable, Iterable

from cabling.checker.routes import trace_routes
from instances.basics.messages import counted, listed
from instances.model.farm import Farm
from instances.model.ground import Ground
from instances.reading.meanings.quantities import is_blank
from instances.reading.tables.records import is_removed
from solvers.core.network import Network

Omission = Callable[[Farm, Network], str | None]

# What a spreadsheet program shows differently once it has taken it for a number or a date.
_NUMBER_LIKE = re.compile(r"0\d+|\d{12,}|\d+[eE][+-]?\d+|\d+([.,/:-]\d+)+")
_REMARK = re.compile(r"#.*|((grand |sub)?totals?|summ?e?|average|mean|min|max|count):?", re.I)


def described(omissions: Iterable[Omission], farm: Farm, network: Network) -> list[str]:
    return [text for omission in omissions if (text := omission(farm, network))]


def bends(farm: Farm, network: Network) -> str | None:
    bent = [route for route in trace_routes(farm, network) if len(route.path) > 2]
    if not bent:
        return None
    saved = sum(route.length - math.dist(route.start, route.end) for route in bent)
    return (
        f"the bends of {counted(len(bent), 'link')} (read back straight, the network is "
        f"{saved:,.1f} m shorter and may break its rules)"
    )


def outlines(farm: Farm, _: Network) -> str | None:
    parts = ["the border"] * bool(farm.border) + ["the obstacles"] * bool(farm.obstacles)
    return " and ".join(parts) or None


def substation_fields(*keys: str) -> Omission:
    def omission(farm: Farm, _: Network) -> str | None:
        given = [k for k in keys if any(getattr(s, k) is not None for s in farm.substations)]
        return f"the substations' {', '.join(given)}" if given else None

    return omission


def ratings(farm: Farm, _: Network) -> str | None:
    return "the turbines' ratings" if farm.turbine_mw() else None


def cable_data(farm: Farm, _: Network) -> str | None:
    keys = ("resistance", "reactance", "capacitance", "withstand_ka")
    given = [k for k in keys if any(getattr(cable, k) is not None for cable in farm.cables)]
    return f"the cables' {', '.join(given)}" if given else None


def voltage(farm: Farm, _: Network) -> str | None:
    given = farm.electrical.model_dump(exclude_defaults=True) if farm.electrical else {}
    keys = [key for key in given if key != "turbine_mw"]
    return f"the {' and '.join(keys)}" if keys else None


def settings(farm: Farm, _: Network) -> str | None:
    """The rules, and whatever else only a farm file has a place for."""
    rules = list(farm.rules.model_dump(exclude_defaults=True))
    parts = [f"the rules ({', '.join(rules)})"] * bool(rules)
    parts = [" and ".join(parts + ["the price of losses"] * bool(farm.losses))]
    parts += ["the failure rate and hours of outages"] * bool(farm.outages)
    if farm.installation and (keys := farm.installation.model_dump(exclude_defaults=True)):
        parts.append(f"the installation ({', '.join(keys)})")
    siting = ("export_cable", "substation_areas", "substation_clearance")
    parts += [f"the {key}" for key in siting if getattr(farm, key)]
    for links, noun in (
        (farm.candidate_links, "candidate link"),
        (farm.locked_links, "locked link"),
    ):
        parts += [f"the {counted(len(links), noun)}"] * bool(links)
    return "; ".join(filter(None, parts)) or None


def ground_fields(*keys: str) -> Omission:
    def omission(farm: Farm, _: Network) -> str | None:
        given = [key for key in keys if farm.ground and getattr(farm.ground, key)]
        return f"the ground ({', '.join(given)})" if given else None

    return omission


ground = ground_fields(*Ground.model_fields)


def obstacle_distances(farm: Farm, _: Network) -> str | None:
    given = any(metres is not None for metres in farm.obstacle_distances)
    return "the obstacles' own distances" if given else None


def spaces(farm: Farm, _: Network) -> str | None:
    """Readers of tables and attributes tidy their text."""
    untidy = [
        f'"{name}"'
        for name in _names(farm)
        if name != " ".join(name.split()) or not name.isprintable() or name.startswith("'")
    ]
    return f"the exact spelling of {listed(untidy)}" if untidy else None


def remarks_as_names(farm: Farm, _: Network) -> str | None:
    """Readers of tables and attributes take "n/a" for nothing, and "removed" for a status."""
    names = [
        f'"{name}"'
        for name in _names(farm)
        if (is_blank(name) and name != "NA") or is_removed("", name) or _REMARK.fullmatch(name)
    ]
    return f"that these are names and no remarks: {listed(names)}" if names else None


def number_like_names(farm: Farm, _: Network) -> str | None:
    names = [f'"{name}"' for name in _names(farm) if _NUMBER_LIKE.fullmatch(name)]
    if not names:
        return None
    return f"that these are text, so a spreadsheet program may change them: {listed(names)}"


def _names(farm: Farm) -> list[str]:
    return [node.id for node in farm.nodes] + [cable.name for cable in farm.cables]
