"""What a network costs on its farm, part by part. The report and every output read it here."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cabling.checker.given import listed_as
from cabling.checker.legs import Floats, Indices, legs_of, sums
from cabling.checker.lines import Crossing, line_crossings
from cabling.checker.power import Meter
from cabling.checker.rates import NO_ZONE, Rates, Stretches
from cabling.checker.routes import Route, trace_routes
from cabling.checker.structure import Loads, follow_links
from cabling.checker.terrain import added_by_slope, missing_data_faults, values_at
from instances.basics.errors import InputError
from instances.model.farm import Farm
from instances.model.ground import Installation
from instances.model.links import CandidateLink
from solvers.core.network import Network


class LaidLengths(NamedTuple):
    """What the cable to buy is made of, in metres for each route."""

    route: Floats  # on the map
    slope: Floats
    slack: Floats
    risers: Floats  # the water depth at both ends
    allowances: Floats  # `end_length` at both ends
    listed: Floats  # a candidate link's own length, in place of all the others

    @property
    def total(self) -> Floats:
        return np.asarray(np.sum(self, axis=0))


class Charge(NamedTuple):
    """One item of the installation: a quantity in metres or pieces, and its cost."""

    kind: str  # "ground", "crossings", "listed links", "terminations" or "feeder bays"
    name: str  # of the zone or line, if it is for one
    quantity: float
    unit: str  # "m" or "each"
    cost: float


@dataclass(frozen=True)
class Costs:
    """Each array has a number for each of `routes`: the links, then the open links."""

    routes: list[Route]
    laid: LaidLengths
    cables: Floats
    losses: Floats
    installation: dict[str, Floats]  # by the kind of charge
    charges: list[Charge]  # the same money, by zone and line
    crossings: list[Crossing]  # also those of candidate links, whose own price covers them
    substations: dict[str, float]  # the candidates that are built

    @property
    def cable_cost(self) -> float:
        return math.fsum(self.cables)

    @property
    def installation_cost(self) -> float:
        return math.fsum(charge.cost for charge in self.charges)

    @property
    def loss_cost(self) -> float:
        return math.fsum(self.losses)

    @property
    def build_cost(self) -> float:
        return math.fsum(self.substations.values())

    @property
    def total_cost(self) -> float:
        return self.cable_cost + self.installation_cost + self.loss_cost + self.build_cost

    @property
    def parts(self) -> dict[str, float]:
        """The total, split into the cables and whatever else costs anything."""
        others = {kind: math.fsum(each) for kind, each in self.installation.items()}
        others |= {"losses, present value": self.loss_cost, "substations": self.build_cost}
        return {"cables": self.cable_cost} | {name: cost for name, cost in others.items() if cost}


def costs_of(farm: Farm, network: Network) -> Costs:
    """Price a network, valid or not. Raises InputError if the farm lacks what that takes."""
    routes, meter = trace_routes(farm, network), Meter(farm)
    if not names_are_known(farm, network, routes):
        raise InputError("the network names nodes or cables that the farm lacks; see check")
    if fault := next(missing_data_faults(farm, routes), None):
        raise InputError(f"the network cannot be priced: {fault}")
    return price(farm, network, routes, follow_links(farm, network, meter.output).loads)


def names_are_known(farm: Farm, network: Network, routes: list[Route]) -> bool:
    links, cables = network.links + network.open_links, {cable.name for cable in farm.cables}
    return len(routes) == len(links) and all(link.cable in cables for link in links)


def price(farm: Farm, network: Network, routes: list[Route], loads: Loads) -> Costs:
    meter, prices = Meter(farm), {cable.name: cable.cost for cable in farm.cables}
    listed, crossings = listed_as(farm, routes), line_crossings(farm, routes)
    laid = laid_lengths(farm, routes)
    loss_rates = [meter.loss_per_metre(link, loads.get(link.source, 0)) for link in network.links]
    installation, charges = _installation(farm, routes, listed, crossings)
    return Costs(
        routes=routes,
        laid=laid,
        cables=laid.total * [prices[route.link.cable] for route in routes],
        losses=laid.total * (loss_rates + [0] * len(network.open_links)),
        installation=installation,
        charges=charges,
        crossings=crossings,
        substations={s.id: s.build_cost for s in farm.substations if s.build_cost and loads[s.id]},
    )


def laid_lengths(farm: Farm, routes: list[Route]) -> LaidLengths:
    fitting, count = farm.installation or Installation(), len(routes)
    laid = LaidLengths(*np.zeros((len(LaidLengths._fields), count)))
    laid.route[:] = [route.length for route in routes]
    if farm.ground and (elevation := farm.ground.elevation):
        legs = legs_of([route.path for route in routes])
        laid.slope[:] = sums(legs.owner, added_by_slope(elevation, legs), count)
        ends = np.array([(route.start, route.end) for route in routes]).reshape(-1, 2)
        laid.risers[:] = (-values_at(elevation, ends)).clip(min=0).reshape(-1, 2).sum(axis=1)
    laid.slack[:] = fitting.slack * (laid.route + laid.slope)
    laid.allowances[:] = 2 * fitting.end_length
    listed = listed_as(farm, routes)
    for part in laid:
        part[list(listed)] = 0
    laid.listed[list(listed)] = [link.length for link in listed.values()]
    return laid


def _installation(
    farm: Farm, routes: list[Route], listed: dict[int, CandidateLink], crossings: list[Crossing]
) -> tuple[dict[str, Floats], list[Charge]]:
    by_route: dict[str, Floats] = {}
    charges: list[Charge] = []

    def charge(kind: str, unit: str, names: dict[int, str], items: Stretches) -> None:
        if items.cost.any():
            by_route[kind] = sums(items.route, items.cost, len(routes))
            keys, group = np.unique(items.zone, return_inverse=True)
            totals = (sums(group, each, len(keys)).tolist() for each in (items.metres, items.cost))
            for key, quantity, cost in zip(keys.tolist(), *totals, strict=True):
                charges.append(Charge(kind, names.get(key, ""), quantity, unit, cost))

    def pieces(route: list[int] | Indices, cost: object, key: object = 0) -> Stretches:
        ones = np.ones(len(route), np.intp)
        return Stretches(np.array(route, np.intp), ones * key, 1.0 * ones, 1.0 * ones * cost)

    if not farm.charges_installation:
        return by_route, charges
    if ground := farm.ground:
        legs = legs_of([route.path for route in routes])
        zones = {i: zone.name or f"zones[{i}]" for i, zone in enumerate(ground.zones)}
        zones[NO_ZONE] = "outside the zones" if zones else ""
        charge(
            "ground", "m", zones, Rates(ground).along(legs.take(~np.isin(legs.owner, [*listed])))
        )
        lines = {i: line.name or f"lines[{i}]" for i, line in enumerate(ground.lines)}
        paid = [crossing for crossing in crossings if crossing.route not in listed]
        prices = [ground.lines[crossing.line].crossing_cost for crossing in paid]
        charge(
            "crossings",
            "each",
            lines,
            pieces([c.route for c in paid], prices, [c.line for c in paid]),
        )
    charge(
        "listed links",
        "each",
        {},
        pieces([*listed], [k.installation_cost for k in listed.values()]),
    )
    fitting, sites = farm.installation or Installation(), {site.id for site in farm.substations}
    charge(
        "terminations",
        "each",
        {},
        pieces(np.arange(len(routes)).repeat(2), fitting.termination_cost),
    )
    feeders = [number for number, route in enumerate(routes) if route.link.target in sites]
    charge("feeder bays", "each", {}, pieces(feeders, fitting.feeder_bay_cost))
    return by_route, charges
