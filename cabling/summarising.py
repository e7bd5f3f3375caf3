"""A network in a few lines of text."""

from collections.abc import Sequence
from dataclasses import dataclass

from cabling.checker.routes import Route, trace_routes
from instances.errors import InputError
from instances.farm import Cable, Farm
from solvers.network import Network

_MOST_LOADS_LISTED = 16
_PROVEN = 1e-6


@dataclass(frozen=True)
class CableUse:
    cable: Cable
    routes: list[Route]

    @property
    def length(self) -> float:
        return sum(route.length for route in self.routes)

    @property
    def cost(self) -> float:
        return self.length * self.cable.cost


def cable_uses(farm: Farm, network: Network) -> list[CableUse]:
    """The routes of each cable type in use, smallest type first."""
    uses = {cable.name: CableUse(cable, []) for cable in farm.cables}
    routes = trace_routes(farm, network)
    if len(routes) < len(network.links) or any(link.cable not in uses for link in network.links):
        raise InputError("the network names nodes or cables that the farm lacks; see check")
    for route in routes:
        uses[route.link.cable].routes.append(route)
    return sorted((use for use in uses.values() if use.routes), key=lambda use: use.cable.capacity)


def summary(farm: Farm, network: Network) -> str:
    """The cost, the length by cable type, and the feeders and load by substation."""
    uses = cable_uses(farm, network)
    head = [
        f"{farm.name or 'Farm'}: {counted(len(farm.turbines), 'turbine')}, "
        f"{counted(len(farm.substations), 'substation')}",
        f"Cost    {network.cost:,.2f}",
        f"Length  {sum(use.length for use in uses):,.0f} m",
        *_bound_lines(network),
    ]
    cables = [["Cable", "Capacity", "Links", "Length (m)", "Cost"]] + [
        [
            use.cable.name,
            str(use.cable.capacity),
            str(len(use.routes)),
            f"{use.length:,.0f}",
            f"{use.cost:,.2f}",
        ]
        for use in uses
    ]
    return "\n\n".join(["\n".join(head), table(cables), table(_substation_rows(farm, network))])


def _bound_lines(network: Network) -> list[str]:
    bound = network.lower_bound or network.graph_bound
    if not bound:
        return []
    scope, gap = "" if network.lower_bound else " on the candidate graph", network.cost / bound - 1
    status = "optimal" if gap < _PROVEN else f"not proven, at most {100 * gap:.3f} % above optimal"
    return [f"Bound   {bound:,.2f}{scope}", f"Status  {status}{scope}"]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def table(rows: Sequence[Sequence[str]]) -> str:
    """Columns aligned to the right, but for the first."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
        for row in rows
    )


def _substation_rows(farm: Farm, network: Network) -> list[list[str]]:
    def of(used: int, limit: int | None) -> str:
        return str(used) if limit is None else f"{used} of {limit}"

    feeders: dict[str, list[int]] = {site.id: [] for site in farm.substations}
    for link in network.links:
        feeders.get(link.target, []).append(link.load)
    rows = [["Substation", "Turbines", "Feeders", "Feeder loads"]]
    for site in farm.substations:
        loads = sorted(feeders[site.id], reverse=True)
        many = len(loads) > _MOST_LOADS_LISTED
        listed = f"{loads[-1]} to {loads[0]}" if many else " ".join(map(str, loads))
        turbines = of(sum(loads), site.max_turbines)
        rows.append([site.id, turbines, of(len(loads), site.max_feeders), listed])
    return rows
