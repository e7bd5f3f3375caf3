"""What a network costs on its farm, part by part. The report and every output read it here."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cabling.checker.charges import Charge, charges_for
from cabling.checker.given import listed_as
from cabling.checker.legs import Floats, legs_of, sums
from cabling.checker.lines import Crossing, line_crossings
from cabling.checker.outages import outage_mwh
from cabling.checker.power import Meter
from cabling.checker.routes import Route, trace_routes
from cabling.checker.structure import Loads, follow_links
from cabling.checker.terrain import added_by_slope, missing_data_faults, values_at
from instances.basics.errors import InputError
from instances.model.farm import Farm
from instances.model.ground import Installation
from solvers.core.network import Network

LOSSES = "losses, present value"
OUTAGES = "outages, present value"
EXPORT = "export cables"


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


@dataclass(frozen=True)
class Costs:
    """Each array has a number for each of `routes`: the links, then the open links."""

    routes: list[Route]
    laid: LaidLengths
    cables: Floats
    losses: Floats
    outages: Floats  # the present value of `lost_mwh`
    lost_mwh: Floats  # in a year, to the faults of each link
    charges: list[Charge]  # the installation, by zone, line and fitting
    crossings: list[Crossing]  # also those of candidate links, whose own price covers them
    substations: dict[str, float]  # the candidates that are built
    export_lengths: dict[str, float]  # of the substations in use, on a farm with an export cable
    export_price: float  # of a metre

    @property
    def installation(self) -> dict[str, Floats]:
        """What each route is charged, by the kind of charge."""
        kinds: dict[str, Floats] = {}
        for charge in self.charges:
            owed = kinds.setdefault(charge.kind, np.zeros(len(self.routes)))
            np.add.at(owed, charge.routes, charge.costs)
        return kinds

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
    def outage_cost(self) -> float:
        return math.fsum(self.outages)

    @property
    def outage_mwh(self) -> float:
        return math.fsum(self.lost_mwh)

    @property
    def build_cost(self) -> float:
        return math.fsum(self.substations.values())

    @property
    def exports(self) -> dict[str, float]:
        return {site: metres * self.export_price for site, metres in self.export_lengths.items()}

    @property
    def export_cost(self) -> float:
        return math.fsum(self.exports.values())

    @property
    def total_cost(self) -> float:
        lost = self.loss_cost + self.outage_cost
        return self.cable_cost + self.installation_cost + lost + self.build_cost + self.export_cost

    @property
    def parts(self) -> dict[str, float]:
        """The total, split into the cables and whatever else costs anything."""
        others = {kind: math.fsum(each) for kind, each in self.installation.items()}
        others |= {
            LOSSES: self.loss_cost,
            OUTAGES: self.outage_cost,
            "substations": self.build_cost,
            EXPORT: self.export_cost,
        }
        return {"cables": self.cable_cost} | {name: cost for name, cost in others.items() if cost}


def costs_of(farm: Farm, network: Network) -> Costs:
    """Price a network, valid or not. Raises InputError if the farm lacks what that takes."""
    routes, meter = trace_routes(farm, network), Meter(farm)
    require_known_names(farm, network, routes)
    if fault := next(missing_data_faults(farm, routes), None):
        raise InputError(f"the network cannot be priced: {fault}")
    return price(farm, network, routes, follow_links(farm, network, meter.output).loads)


def names_are_known(farm: Farm, network: Network, routes: list[Route]) -> bool:
    links, cables = network.links + network.open_links, {cable.name for cable in farm.cables}
    return len(routes) == len(links) and all(link.cable in cables for link in links)


def require_known_names(farm: Farm, network: Network, routes: list[Route]) -> None:
    if not names_are_known(farm, network, routes):
        raise InputError("the network names nodes or cables that the farm lacks; see check")


def price(farm: Farm, network: Network, routes: list[Route], loads: Loads) -> Costs:
    meter, prices = Meter(farm), {cable.name: cable.cost for cable in farm.cables}
    listed, crossings = listed_as(farm, routes), line_crossings(farm, routes)
    laid = laid_lengths(farm, routes)
    loss_rates = [meter.loss_per_metre(link, loads.get(link.source, 0)) for link in network.links]
    lost = outage_mwh(farm, network, routes, loads, laid.total)
    return Costs(
        routes=routes,
        laid=laid,
        cables=laid.total * [prices[route.link.cable] for route in routes],
        losses=laid.total * (loss_rates + [0] * len(network.open_links)),
        outages=lost * meter.present_value(1.0),
        lost_mwh=lost,
        charges=charges_for(farm, routes, listed, crossings),
        crossings=crossings,
        substations={s.id: s.build_cost for s in farm.substations if s.build_cost and loads[s.id]},
        export_lengths=_export_lengths(farm, loads),
        export_price=farm.export_cable.cost if farm.export_cable else 0.0,
    )


def _export_lengths(farm: Farm, loads: Loads) -> dict[str, float]:
    if not (end := farm.export_cable):
        return {}
    return {s.id: math.dist((s.x, s.y), (end.x, end.y)) for s in farm.substations if loads[s.id]}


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
