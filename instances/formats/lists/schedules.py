"""Cable schedules: a row for each link of a design."""

import math
from collections.abc import Collection
from dataclasses import replace

import numpy as np
import shapely

from instances.basics.errors import InputError
from instances.basics.messages import warn
from instances.model.farm import Farm
from instances.reading.drafts.draft import Draft, Edge, Point
from instances.reading.meanings.vocabulary import SCHEDULE
from instances.reading.tables.headers import Layout
from instances.reading.tables.table import Table

# What our own schedule derives from its links. It is worked out again, not read.
LENGTH_COLUMNS = "slope_m", "slack_m", "risers_m", "allowances_m", "adjustment_m"
COST_COLUMNS = (
    *("ground_cost", "crossing_cost", "candidate_cost", "termination_cost", "feeder_bay_cost"),
    *("loss_cost", "outage_cost", "build_cost", "export_cost"),
)
FLOW_COLUMNS = (
    *("current_a", "loading_percent", "loss_kw", "voltage_pu", "loss_mwh", "short_circuit_ka"),
)
_DERIVED = (
    *FLOW_COLUMNS,
    *(
        *LENGTH_COLUMNS,
        *COST_COLUMNS,
        "laid_length_m",
        "total_cost",
        "currency",
        "zones",
        "crossings",
        "locked",
    ),
    *("substation", "feeder", "load", "length_m", "cost"),
    *(f"{end}_{axis}" for end in ("from", "to") for axis in ("x", "y", "lon", "lat")),
)
_ON_NODE = 1.0  # metres
_YES = ("true", "1", "yes", "y", "x", "wahr", "vrai", "verdadero", "sand", "waar", "ja", "oui")
_NO = ("", "false", "0", "no", "n", "falsch", "faux", "falso", "falsk", "onwaar", "nein", "non")


def _needs(found: Collection[str]) -> tuple[str, ...]:
    return ("from", "to") if "from" in found and "to" in found else ()


LINKS = Layout(SCHEDULE, _needs, is_numeric=False)


def is_yes(cell: str) -> bool | None:
    """A truth value in the words of any spreadsheet's language, or None if it is neither."""
    return True if cell.lower() in _YES else False if cell.lower() in _NO else None


def read_links(table: Table) -> Draft:
    columns, draft = table.columns(SCHEDULE), Draft()
    with table.reading() as faults:
        for record in table.records:
            cells = {key: str(record.row.cell(column.index)) for key, column in columns.items()}
            for end in (end for end in ("from", "to") if not cells[end]):
                faults.add(f"{columns[end].place(record.place)}: is blank")
            if (is_open := is_yes(cells.get("open", ""))) is None:
                place = columns["open"].place(record.place)
                faults.add(f"{place}: must be true or false, not {cells['open'][:40]!r}")
            cable = cells.get("cable") or None
            edge = Edge(cells["from"], cells["to"], cable, (), bool(is_open))
            with faults.caught():
                if route := cells.get("route"):
                    first, *bends, last = route_points(route, columns["route"].place(record.place))
                    edge = replace(edge, bends=tuple(bends), ends=(first, last))
            draft.edges.append(edge)
    table.account(_DERIVED)
    return draft


def route_points(route: str, place: str) -> list[Point]:
    line = shapely.from_wkt(route, on_invalid="ignore")
    points = shapely.get_coordinates(line)
    if not isinstance(line, shapely.LineString) or len(points) < 2 or not np.isfinite(points).all():
        raise InputError(f"{place}: must be blank, or such as LINESTRING (0 0, 50 90, 0 900)")
    return [(x, y) for x, y in points.tolist()]


def with_routes_that_fit(edges: list[Edge], farm: Farm, source: object) -> list[Edge]:
    """Whoever reconnects a link in a spreadsheet may leave its old route beside it."""
    where, fitting = {node.id: (node.x, node.y) for node in farm.nodes}, []
    for edge in edges:
        nodes = [where[end] for end in (str(edge.one), str(edge.other)) if end in where]
        if (ends := edge.ends) and len(nodes) == 2:
            if max(map(math.dist, ends[::-1], nodes)) < _ON_NODE:
                edge = replace(edge, bends=edge.bends[::-1])
            elif max(map(math.dist, ends, nodes)) >= _ON_NODE:
                warn(
                    source,
                    f"{edge.one} → {edge.other} is read as straight: its route ends elsewhere",
                )
                edge = replace(edge, bends=())
        fitting.append(edge)
    return fitting
