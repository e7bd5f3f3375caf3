"""Faults in the lengths, costs and bounds that a network states."""

import math
from collections.abc import Iterator

from cabling.checker.costs import Costs
from instances.model.farm import Farm
from solvers.core.network import Network

_RELATIVE = 1e-6
_ROUNDING = 0.01  # a stated cost or length may be rounded to the cent or centimetre
# Other tools cut a route at a zone's edge a centimetre away, and sample a raster elsewhere.
_ON_ZONES, ON_A_RASTER = 1e-4, 1e-3


def stated_faults(farm: Farm, network: Network, costs: Costs) -> Iterator[str]:
    cost, total, leeway = costs.cable_cost, costs.total_cost, _installation_leeway(farm)
    if (bound := network.total_bound) and bound > total and _differs(bound, total, leeway):
        yield f"the total_bound, {bound:,.2f}, is above the total cost, {total:,.2f}"
    for route, laid in zip(costs.routes, costs.laid.total.tolist(), strict=True):
        link = route.link
        if _differs(link.length, route.length):
            yield f"{route} states {link.length:.2f} m, but is {route.length:.2f} m long"
        if _differs(link.laid_length, laid):
            yield f"{route} states laid_length {link.laid_length:.2f} m, but needs {laid:.2f} m"
    if _differs(network.cost, cost):
        yield f"the stated cost is {network.cost:,.2f}, but the links cost {cost:,.2f}"
    if _differs(network.length, length := math.fsum(route.length for route in costs.routes)):
        yield f"the stated length is {network.length:,.2f} m, but the links are {length:,.2f} m"
    if (bound := network.lower_bound) is not None and bound > cost and _differs(bound, cost):
        yield f"the lower bound, {bound:,.2f}, is above the cost, {cost:,.2f}"
    if network.installation_cost is None and _differs(0, costs.installation_cost):
        yield f"no installation_cost is stated, but it comes to {costs.installation_cost:,.2f}"
    if network.export_cost is None and _differs(0, costs.export_cost):
        yield f"no export_cost is stated, but it comes to {costs.export_cost:,.2f}"
    for key in (
        "installation_cost",
        "loss_cost",
        "outage_mwh",
        "outage_cost",
        "build_cost",
        "export_cost",
    ):
        stated, true = getattr(network, key), getattr(costs, key)
        if _differs(stated, true, leeway if key == "installation_cost" else _RELATIVE):
            yield f"the stated {key} is {stated:,.2f}, but it comes to {true:,.2f}"


def _installation_leeway(farm: Farm) -> float:
    if farm.ground and farm.ground.cost_raster:
        return ON_A_RASTER
    return _ON_ZONES if farm.ground and farm.ground.zones else _RELATIVE


def _differs(stated: float | None, true: float, share: float = _RELATIVE) -> bool:
    return stated is not None and not math.isclose(stated, true, rel_tol=share, abs_tol=_ROUNDING)
