"""A load flow in words and tables."""

import textwrap
from collections.abc import Iterator

from cabling.electrical.results import Flow, RingFault
from instances.basics.messages import counted, table

_BASES = {"wind": "the wind", "profile": "the profile", "loss_factor": "the loss factor"}


def headlines(flow: Flow) -> Iterator[str]:
    rated, idle, fullest = flow.rated, flow.no_load, flow.rated.fullest_link
    yield f"Losses   {rated.losses_mw:,.3f} MW at rated power, {idle.losses_mw:,.4f} MW at no load"
    if year := flow.year:
        made = year.generated_mwh
        share = f", {100 * year.losses_mwh / made:.2f} % of {made:,.0f} MWh" if made else ""
        yield f"         {year.losses_mwh:,.1f} MWh a year by {_BASES[year.basis]}{share}"
    yield (
        f"Voltage  up to {rated.voltage_rise:+z.3f} % at {rated.highest_node}, "
        f"and {idle.voltage_rise:+z.3f} % at no load"
    )
    yield (
        f"Loading  up to {100 * fullest.loading:.1f} % on {fullest}, "
        f"{fullest.current_a:,.1f} A of {fullest.rating_a:,.1f} A"
    )
    if solved := [fault for fault in flow.ring_faults if fault.converged]:
        loading = 100 * max(fault.max_loading or 0 for fault in solved)
        rise = max(fault.voltage_rise or 0 for fault in solved)
        unsolved = len(flow.ring_faults) - len(solved)
        yield (
            f"Rings    up to {loading:.1f} % loading and {rise:+z.3f} % voltage in "
            f"{counted(len(solved), 'single fault')}"
            + f"; {unsolved:,} more do not converge"
            * bool(unsolved)
        )
    if shorts := flow.short_circuit:
        verdicts = [each.holds for each in shorts]
        words = {True: "withstood by", False: "too much for", None: "not checked on"}
        counts = ", ".join(
            f"{word} {counted(verdicts.count(verdict), 'link')}"
            for verdict, word in words.items()
            if verdict in verdicts
        )
        yield f"Shorts   up to {max(each.fault_ka for each in shorts):.1f} kA: {counts}"


def in_full(flow: Flow) -> str:
    tables = _substation_rows(flow), _link_rows(flow), _fault_rows(flow), _short_rows(flow)
    remarks = {
        "Assumed": flow.assumptions,
        "Not computed": flow.not_computed,
        "Warning": flow.warnings,
    }
    lines = (
        textwrap.fill(f"{kind}: {text}", 100, subsequent_indent="  ", break_on_hyphens=False)
        for kind, texts in remarks.items()
        for text in texts
    )
    shown = (table(rows) for rows in tables if len(rows) > 1)
    return "\n\n".join(["\n".join(headlines(flow)), *shown, "\n".join(lines)])


def _substation_rows(flow: Flow) -> list[list[str]]:
    rows = [["Substation", "P (MW)", "Q (Mvar)", "No load: P (MW)", "Q (Mvar)"]]
    for name, rated in flow.rated.substations.items():
        idle = flow.no_load.substations[name]
        figures = rated.p_mw, rated.q_mvar, idle.p_mw, idle.q_mvar
        rows.append([name, *(f"{figure:z,.3f}" for figure in figures)])
    return rows


def _link_rows(flow: Flow) -> list[list[str]]:
    heads = ["Link", "Cable", "Current (A)", "Loading (%)", "Loss (kW)", "From (pu)", "No load (A)"]
    rows = [heads + ["MWh a year"] * bool(flow.year)]
    for index, link in enumerate(flow.rated.links):
        rows.append(
            [
                f"{link}{' (open)' * link.normally_open}",
                link.cable,
                f"{link.current_a:,.1f}",
                f"{100 * link.loading:.1f}",
                f"{1e3 * link.loss_mw:,.1f}",
                f"{flow.voltage_pu[link.source]:.5f}",
                f"{flow.no_load.links[index].current_a:,.1f}",
                *([f"{flow.year.link_losses_mwh[index]:,.1f}"] if flow.year else []),
            ]
        )
    return rows


def _fault_rows(flow: Flow) -> list[list[str]]:
    def figures(fault: RingFault) -> list[str]:
        if fault.max_loading is None:
            return ["no convergence", "", "", ""]
        return [
            str(fault.fullest_link),
            f"{100 * fault.max_loading:.1f}",
            str(len(fault.overloaded)),
            f"{fault.voltage_rise:z.3f}",
        ]

    heads = ["Link out", "Closed", "Fullest link", "Loading (%)", "Overloaded", "Rise (%)"]
    return [heads, *([str(fault), fault.closed, *figures(fault)] for fault in flow.ring_faults)]


def _short_rows(flow: Flow) -> list[list[str]]:
    rows = [["Short circuit on", "Cable", "Current (kA)", "For 1 s (kA)", "Withstand", "Holds"]]
    for each in flow.short_circuit:
        limit = "not given" if each.withstand_ka is None else f"{each.withstand_ka:g}"
        verdict = {True: "yes", False: "NO", None: "unknown"}[each.holds]
        currents = f"{each.fault_ka:.2f}", f"{each.duty_ka:.2f}"
        rows.append([str(each), each.cable, *currents, limit, verdict])
    return rows
