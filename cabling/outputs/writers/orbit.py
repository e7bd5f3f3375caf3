"""ORBIT's custom array layout."""

import re

from cabling.checker.costs import costs_of
from cabling.checker.routes import trace_routes
from cabling.outputs.writers import omissions
from cabling.outputs.writers.spreadsheets import Rows, csv_file
from instances.basics.errors import InputError
from instances.basics.messages import counted, listed
from instances.basics.projection import WGS84, converter
from instances.model.farm import Farm, Substation
from solvers.core.network import Network

_HEADINGS = "id substation_id name latitude longitude string order cable_length bury_speed"
# Degrees or km. To ORBIT, a longitude of 0 is an empty place, and a length of 0 voids them all.
_BESIDE_ZERO = 1e-9
# ORBIT reads the file with pandas, which takes these for an empty cell, and those for no text.
_EMPTY = re.compile(r"#N/A( N/A)?|#NA|1\.#(IND|QNAN)|<NA>|N/A|n/a|NA|NULL|null|NaN|nan|None")
_NO_TEXT = re.compile(r"\s*((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf(inity)?|true|false)\s*", re.I)


def write(farm: Farm, network: Network) -> bytes:
    """In degrees if the farm has a system, and else in km, for ORBIT's `distance=True`."""
    points = converter(farm.crs, WGS84)(farm.positions()) if farm.crs else farm.positions() / 1000
    renamed = _renamed(farm)
    cells = {
        node.id: (renamed.get(node.id, node.id), y, x or _BESIDE_ZERO)
        for node, (x, y) in zip(farm.nodes, points.round(9).tolist(), strict=True)
    }
    routes = trace_routes(farm, network)
    laid = (costs_of(farm, network).laid.total / 1e3).tolist()
    kilometres = {
        r.link.source: round(km, 6) or _BESIDE_ZERO for r, km in zip(routes, laid, strict=True)
    }
    behind = {route.link.target: route for route in routes}
    fed = [site.id for site in farm.substations if site.id in behind]
    rows: Rows = [[cells[site][0], cells[site][0], *cells[site], "", "", "", ""] for site in fed]
    for site in fed:
        feeders = [route for route in routes if route.link.target == site]
        # Each substation's strings count from 0.
        for string, route in enumerate(feeders):
            for order in range(len(routes)):
                node, length = route.link.source, kilometres[route.link.source]
                rows.append(
                    [cells[node][0], cells[site][0], *cells[node], string, order, length, 0]
                )
                if node not in behind:
                    break
                route = behind[node]
    if network.open_links or len(rows) - len(fed) != len(routes):
        raise InputError("ORBIT knows only strings, but this network has branches or rings")
    return csv_file([_HEADINGS.split(), *rows])


def _renamed(farm: Farm) -> dict[str, str]:
    """New ids, with an underscore added, for those that ORBIT would stumble over.

    It finds a substation by comparing two columns, so both must hold text, or both numbers.
    """
    taken, renamed = {node.id for node in farm.nodes}, {}
    all_numbers = all(re.fullmatch(r"0|[1-9][0-9]{0,14}", name) for name in taken)
    for node in farm.nodes:
        mistaken = isinstance(node, Substation) and not all_numbers and _NO_TEXT.fullmatch(node.id)
        if mistaken or _EMPTY.fullmatch(node.id):
            name = node.id
            while name in taken:
                name += "_"
            taken.add(name)
            renamed[node.id] = name
    return renamed


def _ids(farm: Farm, _: Network) -> str | None:
    changes = [f'"{old}" (written as "{new}")' for old, new in _renamed(farm).items()]
    return f"the ids {listed(changes)}" if changes else None


def _cable_types(farm: Farm, network: Network) -> str | None:
    """ORBIT counts turbines of one rating, and gives each link the smallest cable that fits."""
    if farm.mixed_ratings:
        return "the cable types (ORBIT picks them for turbines of one rating, so its cost differs)"
    by_size = sorted(farm.cables, key=lambda c: (farm.cable_capacity(c), farm.cable_mw(c) or 0))
    sizes = {cable.name: farm.cable_capacity(cable) for cable in by_size}
    smallest = {
        load: next((name for name, size in sizes.items() if size >= load), None)
        for load in {link.load for link in network.links}
    }
    if other := sum(link.cable != smallest[link.load] for link in network.links):
        return (
            f"the cable types of {counted(other, 'link')} (ORBIT lays the smallest that fits, so "
            "its cost differs)"
        )
    return None


def _idle_substations(farm: Farm, network: Network) -> str | None:
    fed = {link.target for link in network.links}
    idle = [site.id for site in farm.substations if site.id not in fed]
    return f"substations without a feeder ({listed(idle)})" if idle else None


def _bends(farm: Farm, network: Network) -> str | None:
    lost = omissions.bends(farm, network)
    return lost and f"{lost}, though ORBIT gets their true lengths"


def _kilometres(farm: Farm, _: Network) -> str | None:
    hint = 'the unit of its positions, km (give ORBIT "distance: true", and cabling --units km)'
    return None if farm.crs else hint


LACKS = (
    _cable_types,
    _bends,
    _ids,
    _idle_substations,
    _kilometres,
    omissions.outlines,
    omissions.substation_fields("max_turbines", "max_feeders", "build_cost"),
    omissions.ratings,
    omissions.cable_data,
    omissions.voltage,
    omissions.settings,
    omissions.ground,
    omissions.obstacle_distances,
    omissions.spaces,
    omissions.remarks_as_names,
)
