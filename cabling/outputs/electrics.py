"""The load flow as the outputs show it, on a farm that has the data."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cabling.checker.voltage import circuit_of
from cabling.electrical.analysis import analyse
from cabling.electrical.faults import FULL
from cabling.electrical.operation import state_at
from cabling.electrical.results import Flow, State
from cabling.electrical.text import headlines
from instances.basics.errors import InputError
from instances.model.farm import Farm
from instances.model.memory import once_a_farm
from solvers.core.network import Network

COLOURINGS = ("cable", "loading", "voltage")
# From light to dark, so that their order survives in grey. Red is kept for a breach.
_SHADES = ("#b5de2b", "#4ac16d", "#1f998a", "#2f6c8e", "#443983")
_BREACH = "#e3120b"

Facts = dict[str, Any]


class Colouring(NamedTuple):
    title: str
    colours: list[str]  # by link, with the open links last
    legend: list[tuple[str, str]]  # colours and their meanings


def flow_or_reason(farm: Farm, network: Network) -> Flow | str | None:
    """The load flow, or why there is none. None if the catalogue shows no wish for one."""
    if all(cable.reactance is None and cable.capacitance is None for cable in farm.cables):
        return None
    last = _last_solved(farm)  # One file may ask several times.
    if last.get("network") is not network:
        try:
            last["found"] = analyse(farm, circuit_of(farm, network))
        except InputError as error:
            last["found"] = str(error)
        last["network"] = network
    found: Flow | str = last["found"]
    return found


def show_flow(farm: Farm, network: Network, found: Flow) -> None:
    """Have the outputs that follow show this load flow, whose year may be that of a wind."""
    _last_solved(farm).update(network=network, found=found)


@once_a_farm
def _last_solved(_: Farm) -> Facts:
    return {}


def flow_lines(farm: Farm, network: Network) -> list[str]:
    found = flow_or_reason(farm, network)
    if not isinstance(found, Flow):
        return [f"Note: {found}"] if found else []
    return [
        "Load flow (`cabling flow` has the details and assumptions)",
        *headlines(found),
        *(f"Warning: {warning}" for warning in found.warnings),
    ]


def link_facts(flow: Flow) -> list[Facts]:
    """By link, with the open links last."""
    facts = [
        {
            "current_a": round(link.current_a, 2),
            "loading_percent": round(100 * link.loading, 2),
            "loss_kw": round(1e3 * link.loss_mw, 3),
            "voltage_pu": round(flow.voltage_pu[link.source], 6),
        }
        for link in flow.rated.links
    ]
    for own, lost in zip(facts, flow.year.link_losses_mwh if flow.year else (), strict=False):
        own["loss_mwh"] = round(lost, 3)
    for own, short in zip(facts, flow.short_circuit, strict=False):
        own["short_circuit_ka"] = round(short.fault_ka, 2)
    return facts


def node_facts(flow: Flow) -> dict[str, Facts]:
    facts = {name: {"voltage_pu": round(pu, 6)} for name, pu in flow.voltage_pu.items()}
    for name, received in flow.rated.substations.items():
        facts[name] |= {
            "received_mw": round(received.p_mw, 4),
            "received_mvar": round(received.q_mvar, 4),
        }
    return facts


def require_colouring(by: object) -> None:
    if by not in COLOURINGS:
        raise InputError(f"colour: must be one of {', '.join(COLOURINGS)}, not {by!r}")


def plot_colouring(farm: Farm, network: Network | None, by: str) -> Colouring | None:
    """None for the colours of the cable types. Raises InputError if there is no load flow."""
    require_colouring(by)
    if by == "cable":
        return None
    if network is None:
        raise InputError(f"colour: the {by} needs a network")
    return colouring(farm, state_at(circuit_of(farm, network), 1.0), by)


def colouring(farm: Farm, rated: State, by: str) -> Colouring:
    """A link's voltage is that of its higher end."""
    links = rated.links
    if by == "loading":
        loadings = [100 * link.loading for link in links]
        return _banded("loading at rated power", loadings, [0, 20, 40, 60, 80, 100], 100)
    from matplotlib.ticker import MaxNLocator

    volts, limit = rated.voltage_pu, farm.rules.max_voltage_rise
    rises = [100 * (max(volts[link.source], volts[link.target]) - 1) for link in links]
    top = max(min(max(rises), limit or np.inf), 1e-3)
    edges = list(MaxNLocator(len(_SHADES) - 1).tick_values(min(0, *rises), top))
    if limit and edges[-1] > limit:
        edges = [*(edge for edge in edges if edge < limit / FULL), limit]
    return _banded("voltage rise at rated power", rises, edges, limit)


def _banded(
    title: str, percents: list[float], edges: Sequence[float], limit: float | None
) -> Colouring:
    shades = [_SHADES[round(k)] for k in np.linspace(0, len(_SHADES) - 1, len(edges) - 1)]
    legend = [(shade, f"{edges[k]:zg} to {edges[k + 1]:zg} %") for k, shade in enumerate(shades)]
    colours = [
        _BREACH if limit and value > limit * FULL else shades[band]
        for value, band in zip(percents, np.searchsorted(edges[1:-1], percents), strict=True)
    ]
    return Colouring(
        title, colours, legend + [(_BREACH, f"over {limit or 0:g} %")] * (_BREACH in colours)
    )
