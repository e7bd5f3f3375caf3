"""A result as layers of things with points and attributes, which most formats are made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from cabling.checker.routes import trace_routes
from cabling.outputs.summarising import cable_uses
from instances.basics.projection import Points, converter
from instances.model.farm import Farm, Substation, Turbine
from solvers.core.network import Network

# Okabe and Ito's colours, which colour-blind readers can tell apart.
CABLE_COLOURS = ("#56b4e9", "#009e73", "#e69f00", "#d55e00", "#cc79a7", "#0072b2")


@dataclass(frozen=True)
class Thing:
    points: Points
    attributes: dict[str, Any]


def users_crs(farm: Farm) -> str | None:
    return farm.source_crs or farm.crs


def colours_of(farm: Farm, network: Network) -> dict[str, str]:
    uses = cable_uses(farm, network)
    return {use.cable.name: CABLE_COLOURS[i % len(CABLE_COLOURS)] for i, use in enumerate(uses)}


def layers(farm: Farm, network: Network, crs: str | None) -> dict[str, list[Thing]]:
    """Border, obstacles, cables, turbines and substations, in `crs`. Lengths are the farm's."""
    convert = converter(farm.crs, crs)
    prices = {use.cable.name: use.cable.cost for use in cable_uses(farm, network)}
    cables = [
        Thing(
            convert(route.path),
            {
                "from": route.link.source,
                "to": route.link.target,
                "cable": route.link.cable,
                "load": route.link.load,
                "length_m": round(route.length, 2),
                "cost": round(route.length * prices[route.link.cable], 2),
                "normally_open": index >= len(network.links),
            },
        )
        for index, route in enumerate(trace_routes(farm, network))
    ]
    outlines = {"border": [farm.border] if farm.border else [], "obstacle": farm.obstacles}
    nodes: dict[str, Sequence[Turbine | Substation]] = {
        "turbine": farm.turbines,
        "substation": farm.substations,
    }
    # Few formats have a place for the rating of the whole farm, so each turbine gets it.
    rated = zip(farm.turbines, farm.turbine_mw(), strict=False)
    ratings = {turbine.id: {"rating_mw": rating} for turbine, rating in rated}
    return {
        **{
            kind: [Thing(convert(o), {"kind": kind}) for o in each]
            for kind, each in outlines.items()
        },
        "cable": cables,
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
