"""ORBIT's custom array layout."""

from cabling.checker.routes import trace_routes
from cabling.writers.spreadsheets import Rows, csv_file
from instances.errors import InputError
from instances.farm import Farm
from instances.projection import WGS84, converter
from solvers.network import Network

_HEADINGS = "id substation_id name latitude longitude string order cable_length bury_speed"


def write(farm: Farm, network: Network) -> bytes:
    """In degrees if the farm has a system, and else in km, for ORBIT's `distance=True`."""
    points = converter(farm.crs, WGS84)(farm.positions()) if farm.crs else farm.positions() / 1000
    place = {n.id: (y, x) for n, (x, y) in zip(farm.nodes, points.round(9).tolist(), strict=True)}
    routes = trace_routes(farm, network)
    behind = {route.link.target: route for route in routes}
    fed = sorted(site.id for site in farm.substations if site.id in behind)
    rows: Rows = [
        _HEADINGS.split(),
        *([site, site, site, *place[site], "", "", "", ""] for site in fed),
    ]
    string = 0
    for site in fed:
        for route in (route for route in routes if route.link.target == site):
            for order in range(len(routes)):
                name = route.link.source
                rows.append(
                    [name, site, name, *place[name], string, order, round(route.length / 1e3, 6), 0]
                )
                if name not in behind:
                    break
                route = behind[name]
            string += 1
        string -= 1  # ORBIT adds the substation's number to its strings'
    if len(rows) - 1 - len(fed) != len(routes):
        raise InputError("ORBIT knows only strings, but this network has branches or rings")
    return csv_file(rows)
