"""Judges a network from the farm and the network alone, with no code from the solvers."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from cabling.checker.crossings import crossing_faults
from cabling.checker.notes import notes_on
from cabling.checker.power import Meter
from cabling.checker.routes import Route, route_faults, trace_routes
from cabling.checker.site import site_faults
from cabling.checker.structure import follow_links, structure_faults
from instances.model.farm import Farm
from solvers.core.network import Network

_RELATIVE = 1e-6
_ROUNDING = 0.01  # a stated cost or length may be rounded to the cent or centimetre


@dataclass(frozen=True)
class Report:
    """Every fault found, with the recomputed cost and length. It is true if there is no fault.

    The figures are None if a link names a node or cable that the farm lacks. The notes say where
    a rule was applied less strictly than it reads, such as a buffer that is waived near a node.
    """

    faults: tuple[str, ...]
    cost: float | None
    length: float | None
    total_cost: float | None  # with any losses and candidate substations
    notes: tuple[str, ...] = ()

    @property
    def valid(self) -> bool:
        return not self.faults

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        return "\n".join([*(f"note: {note}" for note in self.notes), self._verdict()])

    def _verdict(self) -> str:
        if self.valid:
            total = "" if self.total_cost == self.cost else f", total cost {self.total_cost:,.2f}"
            return f"valid: cost {self.cost:,.2f}, length {self.length:,.1f} m{total}"
        count = len(self.faults)
        priced = (
            [] if self.cost is None else [f"cost {self.cost:,.2f}, length {self.length:,.1f} m"]
        )
        return "\n".join([*self.faults, *priced, f"invalid: {count} fault{'s' * (count != 1)}"])


def check(farm: Farm, network: Network) -> Report:
    """Recompute the network's loads, cost and crossings, and list what breaks the farm's rules."""
    routes, meter = trace_routes(farm, network), Meter(farm)
    flows = follow_links(farm, network, meter.output)
    loads = flows.loads
    faults = [*structure_faults(farm, network, meter, flows), *route_faults(farm, routes)]
    faults += site_faults(farm, routes)
    if farm.rules.crossings == "forbid":
        faults += crossing_faults(farm, routes)

    prices, links = (
        {cable.name: cable.cost for cable in farm.cables},
        network.links + network.open_links,
    )
    if len(routes) < len(links) or any(link.cable not in prices for link in links):
        return Report(tuple(faults), None, None, None)
    cost = math.fsum(route.length * prices[route.link.cable] for route in routes)
    length = math.fsum(route.length for route in routes)
    losses = math.fsum(
        route.length * meter.loss_per_metre(route.link, loads.get(route.link.source, 0))
        for route in routes[: len(network.links)]
    )
    building = math.fsum(site.build_cost or 0 for site in farm.substations if loads[site.id])
    total = cost + losses + building
    if (bound := network.total_bound) and bound > total and _differs(bound, total):
        faults.append(f"the total_bound, {bound:,.2f}, is above the total cost, {total:,.2f}")
    faults += _total_faults(network, routes, cost, length)
    for key, true in (("loss_cost", losses), ("build_cost", building)):
        if _differs(stated := getattr(network, key), true):
            faults.append(f"the stated {key} is {stated:,.2f}, but it comes to {true:,.2f}")
    return Report(tuple(faults), cost, length, total, tuple(notes_on(farm, routes)))


def _differs(stated: float | None, true: float) -> bool:
    return stated is not None and not math.isclose(
        stated, true, rel_tol=_RELATIVE, abs_tol=_ROUNDING
    )


def _total_faults(
    network: Network, routes: list[Route], cost: float, length: float
) -> Iterator[str]:
    for route in routes:
        if _differs(route.link.length, route.length):
            yield f"{route} states {route.link.length:.2f} m, but is {route.length:.2f} m long"
    if _differs(network.cost, cost):
        yield f"the stated cost is {network.cost:,.2f}, but the links cost {cost:,.2f}"
    if _differs(network.length, length):
        yield f"the stated length is {network.length:,.2f} m, but the links are {length:,.2f} m"
    bound = network.lower_bound
    if bound is not None and bound > cost and _differs(bound, cost):
        yield f"the lower bound, {bound:,.2f}, is above the cost, {cost:,.2f}"
