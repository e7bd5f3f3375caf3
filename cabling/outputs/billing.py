"""A network's cost as the items of a bill, in whole cents that add up to the total."""

import math
from dataclasses import dataclass, replace

import numpy as np

from cabling.checker.cents import in_cents
from cabling.checker.costs import (
    EXPORT,
    LOSSES,
    OUTAGES,
    Costs,
    LaidLengths,
    laid_lengths,
    require_known_names,
)
from cabling.checker.routes import Route, trace_routes
from instances.model.farm import Cable, Farm
from solvers.core.network import Network


@dataclass(frozen=True)
class CableUse:
    cable: Cable
    routes: list[Route]
    laid: LaidLengths

    @property
    def length(self) -> float:
        return sum(route.length for route in self.routes)

    @property
    def laid_length(self) -> float:
        return math.fsum(self.laid.total)

    @property
    def cost(self) -> float:
        return self.laid_length * self.cable.cost


@dataclass(frozen=True)
class Item:
    kind: str  # one of `Costs.parts`
    name: str  # of the cable, zone, line or substation
    quantity: float | None
    unit: str
    price: float | None  # of one unit, or the mean where that varies
    cost: float


def cable_uses(farm: Farm, network: Network) -> list[CableUse]:
    """The routes of each cable type in use, smallest type first."""
    numbers: dict[str, list[int]] = {cable.name: [] for cable in farm.cables}
    routes = trace_routes(farm, network)
    require_known_names(farm, network, routes)
    for number, route in enumerate(routes):
        numbers[route.link.cable].append(number)
    laid = np.array(laid_lengths(farm, routes))
    used = [
        CableUse(cable, [routes[number] for number in own], LaidLengths(*laid[:, own]))
        for cable in farm.cables
        if (own := numbers[cable.name])
    ]
    return sorted(
        used, key=lambda use: (farm.cable_capacity(use.cable), farm.cable_mw(use.cable) or 0)
    )


def cable_size(farm: Farm, cable: Cable) -> str:
    return (
        f"{farm.cable_mw(cable):.3g} MW" if farm.mixed_ratings else str(farm.cable_capacity(cable))
    )


def rounded_parts(costs: Costs) -> dict[str, float]:
    parts = costs.parts
    return dict(zip(parts, in_cents([*parts.values()], costs.total_cost), strict=True))


def items_of(costs: Costs, uses: list[CableUse]) -> list[Item]:
    """The cables in the order of their `uses`, then all else. Each kind adds up to its part."""
    items = [
        *(Item("cables", u.cable.name, u.laid_length, "m", u.cable.cost, u.cost) for u in uses),
        *(
            Item(c.kind, c.name, c.quantity, c.unit, c.cost / c.quantity, c.cost)
            for c in costs.charges
        ),
        Item(LOSSES, "", None, "", None, costs.loss_cost),
        Item(OUTAGES, "", None, "", None, costs.outage_cost),
        *(Item("substations", id, 1, "each", cost, cost) for id, cost in costs.substations.items()),
        *(
            Item(EXPORT, id, metres, "m", costs.export_price, costs.exports[id])
            for id, metres in costs.export_lengths.items()
        ),
    ]
    rounded: list[Item] = []
    for kind, part in rounded_parts(costs).items():
        own = [item for item in items if item.kind == kind]
        cents = in_cents([item.cost for item in own], part)
        rounded += (replace(item, cost=cost) for item, cost in zip(own, cents, strict=True))
    return rounded
