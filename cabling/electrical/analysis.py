"""Every load flow that a farm has the data for, with what was assumed and what is wrong."""

import math
from collections.abc import Iterator
from dataclasses import replace

from cabling.electrical.circuit import Circuit
from cabling.electrical.engine import GRID_R_TO_X, VOLTAGE_FACTOR
from cabling.electrical.faults import FULL, ring_faults, short_circuits
from cabling.electrical.operation import Cases, cases_of, state_at, year_of
from cabling.electrical.results import Flow, State, Withstand
from instances.basics.messages import counted, listed
from instances.model.electrical import Electrical
from instances.model.farm import Farm

_USUAL_BAND = 0.1  # per unit, on either side of 1
_LEAST_NF_PER_KM = 5  # Even an overhead line has more.
_YEARS = {
    "profile": "Over the year, all turbines follow the profile together.",
    "loss_factor": "A loss factor gives no profile, so the year counts that share of its hours at "
    "rated power, and the rest at no load.",
    "wind": "Over the year, each turbine gives the power of its own waked wind, and is always "
    "available.",
}


def analyse(farm: Farm, circuit: Circuit, wind: Cases | None = None) -> Flow:
    """Raises NoFlowError if normal operation has no solution."""
    system = farm.electrical or Electrical()
    cases = wind or (cases_of(farm.losses) if farm.losses else None)
    shorts: tuple[Withstand, ...] = ()
    if system.short_circuit_mva and system.clearing_seconds and system.frequency_hz:
        limits = {cable.name: cable.withstand_ka for cable in farm.cables}
        shorts = tuple(
            short_circuits(circuit, system.short_circuit_mva, system.clearing_seconds, limits)
        )
    found = Flow(
        rated=state_at(circuit, 1.0),
        no_load=state_at(circuit, 0.0),
        year=year_of(circuit, cases) if cases else None,
        ring_faults=tuple(ring_faults(circuit)),
        short_circuit=shorts,
        assumptions=(),
        not_computed=(),
        warnings=(),
    )
    return replace(
        found,
        assumptions=tuple(_assumptions(farm, system, found)),
        not_computed=tuple(_not_computed(system, found)),
        warnings=(*_operating_warnings(farm, circuit, found), *_fault_warnings(farm, found)),
    )


def excess_rise(farm: Farm, rated: State) -> str | None:
    """How the network breaks `max_voltage_rise`, if it does."""
    limit = farm.rules.max_voltage_rise
    if limit is None or rated.voltage_rise <= limit + 1e-6:
        return None
    count = sum(100 * (pu - 1) > limit + 1e-6 for pu in rated.voltage_pu.values())
    return (
        f"the voltage rises by {rated.voltage_rise:.6g} % at {rated.highest_node}, but "
        f"max_voltage_rise is {limit:g}" + f" ({count:,} turbines are above it)" * (count > 1)
    )


def _assumptions(farm: Farm, system: Electrical, found: Flow) -> Iterator[str]:
    yield (
        f"Each substation is at 1 per unit of {system.voltage_kv:g} kV. Each cable is a π section "
        "of its laid length, with its stated resistance at any load and no dielectric loss. "
        "Transformers and the export cable are left out."
    )
    if system.power_factor < 1:
        yield (
            f"Turbines feed in reactive power at a power factor of {system.power_factor:g}, the "
            "direction that raises the voltage."
        )
    in_use = {link.cable for link in found.rated.links}
    if names := [f'"{c.name}"' for c in farm.cables if c.name in in_use and not c.rating_a]:
        yield (
            f"Without a rating_a, a cable is rated at the current of its MW or turbines at 1 per "
            f"unit: {listed(names)}."
        )
    if found.year:
        yield _YEARS[found.year.basis]
    if found.ring_faults:
        yield (
            'An open link is energised from its "from" end, so its charging current counts. '
            "After a fault it is closed, the failed link is off at both ends, and no turbine is "
            "curtailed."
        )
    if found.short_circuit:
        yield (
            f"Short circuits are three-phase, by IEC 60909 with c = {VOLTAGE_FACTOR:g}, from a "
            f"grid of {system.short_circuit_mva:,g} MVA with R/X = {GRID_R_TO_X:g}, and last "
            f"{system.clearing_seconds:g} s. Turbines add no current, and screens are not checked."
        )


def _not_computed(system: Electrical, found: Flow) -> Iterator[str]:
    if not found.year:
        yield (
            'a year\'s losses need "losses" with a profile or a loss factor, or a wind '
            "(flow --system)"
        )
    keys = ("short_circuit_mva", "clearing_seconds", "frequency_hz")
    if missing := [f'"electrical.{key}"' for key in keys if getattr(system, key) is None]:
        yield f"short circuits need {' and '.join(missing)}"
    if bare := dict.fromkeys(f'"{k.cable}"' for k in found.short_circuit if k.holds is None):
        yield f'the short-circuit check needs a "withstand_ka" for {listed(list(bare))}'


def _operating_warnings(farm: Farm, circuit: Circuit, found: Flow) -> Iterator[str]:
    in_use = {link.cable for link in found.rated.links}
    cables = [cable for cable in farm.cables if cable.name in in_use]
    if low := [f'"{c.name}"' for c in cables if 0 < (c.capacitance or 0) < _LEAST_NF_PER_KM]:
        yield (
            f"a capacitance under {_LEAST_NF_PER_KM} nF/km is not plausible for {listed(low)}. "
            "If it is in µF/km, multiply it by 1,000"
        )
    for when, state in (("at rated power", found.rated), ("at no load", found.no_load)):
        if over := [link for link in state.links if link.loading > FULL]:
            worst = state.fullest_link
            yield (
                f"{when}, the current is above the rating on {counted(len(over), 'link')}: most on "
                f"{worst}, with {worst.current_a:,.1f} A of {worst.rating_a:,.1f} A. Cables are "
                "chosen by the turbines' current at 1 per unit, without the charging current"
            )
        name, pu = max(state.voltage_pu.items(), key=lambda node: abs(node[1] - 1))
        if abs(pu - 1) > _USUAL_BAND:
            yield f"{when}, {name} is at {pu:.3f} per unit of {circuit.kv:g} kV, over 10 % off"
    if excess := excess_rise(farm, found.rated):
        yield excess


def _fault_warnings(farm: Farm, found: Flow) -> Iterator[str]:
    if lost := [str(fault) for fault in found.ring_faults if not fault.converged]:
        yield f"the load flow does not converge after a fault on {listed(lost)}"
    if over := [fault for fault in found.ring_faults if fault.overloaded]:
        worst = max(over, key=lambda fault: fault.max_loading or 0)
        yield (
            f"after {len(over):,} of {counted(len(found.ring_faults), 'single fault')}, turbines "
            f"must be curtailed: with {worst} out, {worst.fullest_link} would carry "
            f"{100 * (worst.max_loading or 0):.1f} % of its rating"
            + ' (see the rule "ring_sizing")'
            * (not farm.rules.sized_for_fault)
        )
    limit = farm.rules.max_voltage_rise or math.inf
    if high := [fault for fault in found.ring_faults if (fault.voltage_rise or 0) > limit + 1e-6]:
        worst = max(high, key=lambda fault: fault.voltage_rise or 0)
        yield (
            f"after {len(high):,} of {counted(len(found.ring_faults), 'single fault')}, the "
            f"voltage rises by more than {limit:g} %: with {worst} out, by "
            f"{worst.voltage_rise:.3f} %. max_voltage_rise is kept in normal operation only"
        )
    if weak := [each for each in found.short_circuit if each.holds is False]:
        weakest = max(weak, key=lambda each: each.duty_ka / (each.withstand_ka or 1))
        yield (
            f"a short circuit would overheat {counted(len(weak), 'link')}: most of all {weakest}, "
            f'with {weakest.duty_ka:.1f} kA for 1 s, where "{weakest.cable}" withstands '
            f"{weakest.withstand_ka:g}"
        )
