"""A result as layers of things with points and attributes, which most formats are made of."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from cabling.checker.costs import Costs, costs_of
from cabling.checker.lines import line_crossings
from cabling.checker.routes import trace_routes
from cabling.electrical.results import Flow
from cabling.outputs.billing import cable_uses
from cabling.outputs.electrics import flow_or_reason, link_facts, node_facts
from cabling.outputs.totals import INSTALLATION, link_shares
from instances.basics.messages import warn
from instances.basics.projection import Points, converter
from instances.model.farm import Farm, Substation, Turbine
from instances.model.ground import Ground, Zone
from solvers.core.network import Network

# Okabe and Ito's colours, which colour-blind readers can tell apart.
CABLE_COLOURS = ("#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7", "#0072b2")

Convert = Callable[[ArrayLike], Points]


@dataclass(frozen=True)
class Thing:
    points: Points
    attributes: dict[str, Any]
    is_area: bool = False
    holes: tuple[Points, ...] = ()


def users_crs(farm: Farm) -> str | None:
    return farm.source_crs or farm.crs


def colours_of(farm: Farm, network: Network) -> dict[str, str]:
    uses = cable_uses(farm, network)
    return {use.cable.name: CABLE_COLOURS[i % len(CABLE_COLOURS)] for i, use in enumerate(uses)}


def layers(farm: Farm, network: Network, crs: str | None) -> dict[str, list[Thing]]:
    """Each kind of thing, from the bottom of a map up, in `crs`. Lengths are the farm's."""
    convert, ground = converter(farm.crs, crs), farm.ground or Ground()
    distances = farm.obstacle_distances or (None,) * len(farm.obstacles)
    nodes: dict[str, Sequence[Turbine | Substation]] = {
        "turbine": farm.turbines,
        "substation": farm.substations,
    }
    # Few formats have a place for the rating of the whole farm, so each turbine gets it.
    rated = zip(farm.turbines, farm.turbine_mw(), strict=False)
    ratings = {turbine.id: {"rating_mw": rating} for turbine, rating in rated}
    return {
        "border": [Thing(convert(o), {"kind": "border"}, True) for o in [farm.border] if o],
        "zone": [thing for zone in ground.zones for thing in _zone(zone, convert)],
        "obstacle": [
            Thing(convert(outline), _given(kind="obstacle", distance=metres), True)
            for outline, metres in zip(farm.obstacles, distances, strict=True)
        ],
        "line": [
            Thing(convert(line.path), _given(kind="line", **line.model_dump(exclude={"path"})))
            for line in ground.lines
        ],
        "cable": _cables(farm, network, convert),
        "crossing": [Thing(convert(t.points), t.attributes) for t in crossings_of(farm, network)],
        **{
            kind: [
                Thing(
                    point[None],
                    {"kind": kind, **n.model_dump(exclude={"x", "y"}, exclude_none=True)}
                    | ratings.get(n.id, {}),
                )
                for n, point in zip(each, convert([(n.x, n.y) for n in each]), strict=True)
            ]
            for kind, each in nodes.items()
        },
    }


def layers_with_flow(farm: Farm, network: Network, crs: str | None) -> dict[str, list[Thing]]:
    """The layers, with the load flow on cables and nodes if the farm has the data."""
    things, found = layers(farm, network, crs), flow_or_reason(farm, network)
    if isinstance(found, Flow):
        for cable, facts in zip(things["cable"], link_facts(found), strict=True):
            cable.attributes.update(facts)
        by_id = node_facts(found)
        for node in things["turbine"] + things["substation"]:
            node.attributes.update(by_id.get(node.attributes["id"], {}))
    elif found:
        warn("currents and voltages are left out", found)
    return things


def crossings_of(farm: Farm, network: Network) -> list[Thing]:
    """Each place where a cable crosses a line, in the farm's metres."""
    if not (farm.ground and farm.ground.lines):
        return []
    routes, lines = trace_routes(farm, network), farm.ground.lines
    return [
        Thing(
            np.array([crossing.point]),
            {
                "kind": "crossing",
                "link": str(routes[crossing.route]),
                "line": lines[crossing.line].name or f"lines[{crossing.line}]",
                "angle": round(crossing.angle, 1),
                "crossing_cost": lines[crossing.line].crossing_cost,
            },
        )
        for crossing in line_crossings(farm, routes)
    ]


def crossing_in_words(facts: dict[str, Any]) -> str:
    return "{link} crosses {line} at {angle:.0f}°: {crossing_cost:,.0f}".format(**facts)


def _given(**attributes: object) -> dict[str, Any]:
    return {key: value for key, value in attributes.items() if value is not None}


def _zone(zone: Zone, convert: Convert) -> Iterator[Thing]:
    facts = _given(
        kind="zone", name=zone.name, cost=zone.cost, width=zone.width, derating=zone.derating
    )
    if not zone.holes:
        yield Thing(convert(zone.outline or zone.path or ()), facts, is_area=not zone.path)
        return
    # Holes may overlap each other or the outline, which no GIS program would accept.
    for part in shapely.get_parts(zone.shape()):
        if rings := [convert(ring.coords[:-1]) for ring in shapely.get_rings(part)]:
            yield Thing(rings[0], facts, True, tuple(rings[1:]))


def _money(farm: Farm, network: Network, costs: Costs) -> dict[str, list[Any]]:
    """The schedule's columns of cost, with those of the installation as one."""
    money: dict[str, list[Any]] = {"cost": [round(cost, 2) for cost in costs.cables.tolist()]}
    if len(costs.parts) > 1 or farm.charges_installation:
        shares, installing = link_shares(network, costs), np.zeros(len(costs.routes))
        for heading in INSTALLATION:
            installing += shares.pop(heading, 0)
        if farm.charges_installation:
            money["installation_cost"] = installing.round(2).tolist()
        money |= shares
    return money | ({"currency": [farm.currency] * len(costs.routes)} if farm.currency else {})


def _cables(farm: Farm, network: Network, convert: Convert) -> list[Thing]:
    costs = costs_of(farm, network)
    laid, money = costs.laid.total, _money(farm, network, costs)
    locked = {frozenset((link.source, link.target)) for link in farm.locked_links}
    cables = []
    for index, route in enumerate(costs.routes):
        link = route.link
        facts: dict[str, Any] = {
            "from": link.source,
            "to": link.target,
            "cable": link.cable,
            "load": link.load,
            "length_m": round(route.length, 2),
            "cost": money["cost"][index],
            "normally_open": index >= len(network.links),
        }
        if farm.has_laid_lengths:
            facts["laid_length_m"] = round(float(laid[index]), 2)
        facts |= {heading: column[index] for heading, column in money.items()}
        if locked:
            facts["locked"] = frozenset((link.source, link.target)) in locked
        cables.append(Thing(convert(route.path), facts))
    return cables
