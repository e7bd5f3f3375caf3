"""A network in a few lines of text."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from cabling.checker import check
from cabling.checker.notes import notes_on
from cabling.checker.routes import Route, trace_routes
from cabling.checker.site import close_passes
from cabling.outputs.understanding import understood
from instances.basics.errors import InputError
from instances.basics.messages import counted
from instances.model.farm import Cable, Farm
from solvers.core.network import Network

_MOST_LOADS_LISTED = 16
_PROVEN = 1e-6
_CLOSE = 50  # metres
_MOST_LINES = 50  # of notes, and of close passes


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
    links = network.links + network.open_links
    if len(routes) < len(links) or any(link.cable not in uses for link in links):
        raise InputError("the network names nodes or cables that the farm lacks; see check")
    for route in routes:
        uses[route.link.cable].routes.append(route)
    used = [use for use in uses.values() if use.routes]
    return sorted(
        used, key=lambda use: (farm.cable_capacity(use.cable), farm.cable_mw(use.cable) or 0)
    )


def cable_size(farm: Farm, cable: Cable) -> str:
    return (
        f"{farm.cable_mw(cable):.3g} MW" if farm.mixed_ratings else str(farm.cable_capacity(cable))
    )


def summary(farm: Farm, network: Network) -> str:
    """What the farm is, then the cost, the length by cable type, and each substation's load."""
    uses = cable_uses(farm, network)
    head = [
        *_cost_lines(network),
        f"Length  {sum(use.length for use in uses):,.0f} m",
        *(
            [f"Rings   {len(network.open_links)}, each with one normally open link"]
            if network.open_links
            else []
        ),
        *_bound_lines(network),
    ]
    cables = [["Cable", "Capacity", "Links", "Length (m)", "Cost"]] + [
        [
            use.cable.name,
            cable_size(farm, use.cable),
            str(len(use.routes)),
            f"{use.length:,.0f}",
            f"{use.cost:,.2f}",
        ]
        for use in uses
    ]
    parts = [
        "\n".join(understood(farm)),
        "\n".join(head),
        table(cables),
        table(_substation_rows(farm, network)),
    ]
    return "\n\n".join(filter(None, [*parts, _notes(farm, network), _close_pass_note(farm, uses)]))


def saving(farm: Farm, existing: Network, network: Network) -> str:
    """What a network saves against an existing design, at the same prices."""
    report = check(farm, existing)
    if not report.total_cost:
        return f"The file's existing design cannot be priced: {report.faults[0]}"
    saved = report.total_cost - network.total_cost
    verdict = f"saves {saved:,.2f}" if saved >= 0 else f"costs {-saved:,.2f} more"
    faults = f" and has {counted(len(report.faults), 'fault')} (see check)" if report.faults else ""
    return (
        f"The existing design costs {report.total_cost:,.2f}{faults}.\n"
        f"This network {verdict} ({100 * abs(saved) / report.total_cost:.2f} %)."
    )


def _cost_lines(network: Network) -> list[str]:
    extras = {"losses, present value": network.loss_cost, "substations": network.build_cost}
    parts = [(name, cost) for name, cost in extras.items() if cost is not None]
    total = f"{network.total_cost:,.2f}"
    shares = [("cables", network.cost), *parts] if parts else []
    return [
        f"Cost    {total}",
        *(f"        {cost:>{len(total)},.2f}  {name}" for name, cost in shares),
    ]


def _notes(farm: Farm, network: Network) -> str:
    notes = notes_on(farm, trace_routes(farm, network))
    return "\n".join(_shortened([f"Note: {note}" for note in notes]))


def _shortened(lines: list[str]) -> list[str]:
    more = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], f"  and {more:,} more"] if more > 0 else lines


def _close_pass_note(farm: Farm, uses: list[CableUse]) -> str:
    if farm.rules.clearance:
        return ""
    passes = close_passes(farm, [route for use in uses for route in use.routes], _CLOSE)
    lines = [
        f"  {route} passes {gap:.1f} m from {name}"
        for route, name, gap in sorted(passes, key=lambda each: each[2])
    ]
    heading = f"Cables within {_CLOSE} m of another turbine (--clearance {_CLOSE} keeps them away):"
    return "\n".join([heading, *_shortened(lines)]) if lines else ""


def _bound_lines(network: Network) -> list[str]:
    proven = network.total_bound or network.lower_bound
    if not (bound := proven or network.graph_bound):
        return []
    scope, gap = "" if proven else " on the candidate graph", network.total_cost / bound - 1
    # Rounded up, since it is a promise.
    most = f"at most {math.ceil(1e5 * (gap - _PROVEN)) / 1e3:z.3f} % above optimal"
    status = "optimal" if gap < _PROVEN else "not proven"
    return [f"Bound   {bound:,.2f}{scope}, so the cost is {most}", f"Status  {status}{scope}"]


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
        if site.build_cost and not loads:
            listed = "not built"
        turbines = of(sum(loads), site.max_turbines)
        rows.append([site.id, turbines, of(len(loads), site.max_feeders), listed])
    return rows
