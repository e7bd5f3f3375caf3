"""The report's electrical results, from the load flow."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from cabling.checker.margins import Margin
from cabling.checker.voltage import circuit_of, missing_for
from cabling.electrical.analysis import analyse
from cabling.electrical.results import Flow, RingFault, Withstand
from cabling.electrical.text import headlines
from cabling.outputs.reporting.tables import NONE, Table, by_feeder, number
from instances.basics.errors import InputError
from instances.model.farm import Farm
from solvers.core.network import Network


@dataclass
class Section:
    missing: list[str]  # what was not worked out, and why
    figures: list[tuple[str, str]] = field(default_factory=list)
    assumptions: tuple[str, ...] = ()
    tables: dict[str, Table] = field(default_factory=dict)
    margins: list[Margin] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def electrical_section(farm: Farm, network: Network) -> Section:
    try:
        flow = analyse(farm, circuit_of(farm, network))
    except InputError as error:
        # With all the data and still no solution, it is the design that is in doubt.
        warnings = [] if missing_for(farm, network) else [str(error)]
        return Section([f"There are no currents or voltages: {error}."], warnings=warnings)
    tables = {
        "Power at the substations": _substations(flow),
        "Rings: the worst single fault of each": _ring_faults(flow),
        "Short circuits: the worst on each cable type": _short_circuits(flow),
        "Links at rated power": _links(farm, network, flow),
    }
    section = Section(
        missing=[f"Not computed: {text}." for text in flow.not_computed],
        figures=[_topic_and_text(line) for line in headlines(flow)],
        assumptions=flow.assumptions,
        tables={title: table for title, table in tables.items() if table.rows},
        warnings=list(flow.warnings),
    )
    if limit := farm.rules.max_voltage_rise:
        rise, node = flow.rated.voltage_rise, flow.rated.highest_node
        section.margins.append(Margin("Voltage rise", "at most", limit, rise, "%", node))
    return section


def _topic_and_text(line: str) -> tuple[str, str]:
    topic, _, text = line.partition(" ")
    return topic, text.strip()


def _substations(flow: Flow) -> Table:
    rows = []
    for name, rated in flow.rated.substations.items():
        idle = flow.no_load.substations[name]
        figures = rated.p_mw, rated.q_mvar, idle.p_mw, idle.q_mvar
        rows.append([name, *(number(figure, 3) for figure in figures)])
    headings = "P at rated power (MW)", "Q (Mvar)", "P at no load (MW)", "Q (Mvar)"
    return Table(["<Substation", *headings], rows)


def _ring_faults(flow: Flow) -> Table:
    rings = defaultdict[str, list[RingFault]](list)
    for fault in flow.ring_faults:
        rings[fault.closed].append(fault)
    rows = []
    for closed, faults in rings.items():
        worst = max(
            faults, key=lambda each: math.inf if each.max_loading is None else each.max_loading
        )
        rises = [fault.voltage_rise for fault in faults if fault.voltage_rise is not None]
        failing = sum(bool(fault.overloaded) or not fault.converged for fault in faults)
        rows.append(
            [
                *(closed, str(worst), worst.fullest_link or "no convergence"),
                number(None if worst.max_loading is None else 100 * worst.max_loading, 1),
                number(max(rises, default=None), 3),
                f"{failing} of {len(faults)}",
            ]
        )
    headings = "Loading (%)", "Highest rise (%)", "Faults that need curtailing"
    return Table(["<Open link", "<Link out", "<Fullest link", *headings], rows)


def _short_circuits(flow: Flow) -> Table:
    types = defaultdict[str, list[Withstand]](list)
    for each in flow.short_circuit:
        types[each.cable].append(each)
    rows = []
    for cable, links in types.items():
        worst = max(links, key=lambda each: each.duty_ka)
        limit, failing = worst.withstand_ka, sum(each.holds is False for each in links)
        figures = worst.fault_ka, worst.duty_ka, limit, limit and limit - worst.duty_ka
        verdict = "not checked" if limit is None else f"{failing} of {len(links)}"
        rows.append([cable, str(worst), *(number(figure, 2) for figure in figures), verdict])
    headings = "Current (kA)", "As for 1 s (kA)", "Withstand (kA)", "Margin (kA)"
    return Table(["<Cable", "<Link", *headings, "Links that overheat"], rows)


def _links(farm: Farm, network: Network, flow: Flow) -> Table:
    place = {id(link): at for at, link in enumerate(network.links + network.open_links)}
    rows, year = [], flow.year
    for link in [*(link for *_, link in by_feeder(farm, network)), *network.open_links]:
        found = flow.rated.links[at := place[id(link)]]
        rows.append(
            [
                f"{link}{' (open)' * found.normally_open}",
                link.cable,
                *(number(v, 1) for v in (found.current_a, found.rating_a, 100 * found.loading)),
                number(flow.voltage_pu[link.source], 5),
                number(1e3 * found.loss_mw, 1),
                number(year.link_losses_mwh[at], 1) if year else NONE,
            ]
        )
    headings = [
        *("<Link", "<Cable", "Current (A)", "Rating (A)", "Loading (%)"),
        *("Voltage at its start (pu)", "Loss (kW)", "Loss (MWh a year)"),
    ]
    losses = number(1e3 * flow.losses_mw, 1), number(year.losses_mwh if year else None, 1)
    return Table(headings, rows, ["Total", *[""] * 5, *losses]).without_empty_columns()
