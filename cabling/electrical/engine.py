"""Solves a circuit with power-grid-model, which is imported on first use."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from cabling.electrical.circuit import Circuit, Flags, Floats
from instances.basics.errors import InputError

VOLTAGE_FACTOR = 1.1  # c of IEC 60909, for the largest currents above 1 kV
GRID_R_TO_X = 0.1
_STIFF = 1e20  # VA of short-circuit power, which hold a substation at 1 per unit


class NoFlowError(InputError):
    """The load flow has no solution that Newton's method finds."""


class Solved(NamedTuple):
    """Each array has a row for each case."""

    converged: Flags
    voltage_pu: Floats  # by node
    current_a: Floats  # by link, the larger of its two ends
    loss_mw: Floats  # by link
    arriving_mva: NDArray[np.complex128]  # by link, what it delivers at its `to` end


def solve_cases(circuit: Circuit, mw: Floats, in_service: Flags | None = None) -> Solved:
    """Solve a case for each row of `mw`, which has the turbines' power.

    `in_service` says, by case and link, which are switched on at both ends and which off at both.
    Without it, an open link is energised from its `from` end.
    """
    model, ids = _model(circuit, _STIFF)
    power = {"p_specified": 1e6 * mw, "q_specified": 1e6 * mw * circuit.mvar_per_mw}
    update = {"sym_gen": _rows("update", "sym_gen", mw.shape, id=ids["sym_gen"], **power)}
    if in_service is not None:
        update["line"] = _switched(ids, in_service)
    found = model.calculate_power_flow(
        update_data=update,
        error_tolerance=1e-9,
        max_iterations=50,
        continue_on_batch_error=True,
        output_component_types={
            "node": ["u_pu"],
            "line": ["i_from", "i_to", "p_from", "p_to", "q_to"],
        },
    )
    line, voltage = found["line"], found["node"]["u_pu"]
    converged = np.isfinite(voltage).all(axis=1)
    if model.batch_error is not None:
        converged[model.batch_error.failed_scenarios] = False
    for values in (voltage, *line.values()):  # A failed case leaves its rows unwritten.
        values[~converged] = np.nan
    voltage[:, circuit.substations] = 1.0
    return Solved(
        converged=converged,
        voltage_pu=voltage,
        current_a=np.maximum(line["i_from"], line["i_to"]),
        loss_mw=(line["p_from"] + line["p_to"]).clip(min=0) / 1e6,
        arriving_mva=-(line["p_to"] + 1j * line["q_to"]) / 1e6,
    )


def solve_or_refuse(circuit: Circuit, mw: Floats, when: str) -> Solved:
    solved = solve_cases(circuit, mw)
    if not solved.converged.all():
        raise NoFlowError(
            f"the load flow does not converge {when}: the cables cannot carry this power so far "
            f"at {circuit.kv:g} kV. Check that resistance and reactance are in Ω/km, and "
            "capacitance in nF/km"
        )
    return solved


def fault_currents(circuit: Circuit, grid_mva: float, in_service: Flags) -> NDArray[np.complex128]:
    """The initial current of a three-phase short circuit at each node, in kA, by IEC 60909."""
    # The standard neglects capacitance, and has its factor in the grid's impedance too.
    bare = replace(circuit, farads=0 * circuit.farads)
    model, ids = _model(bare, 1e6 * grid_mva / VOLTAGE_FACTOR, in_service)
    places = ids["node"][:, None]
    found = model.calculate_short_circuit(
        update_data={
            "fault": _rows("update", "fault", places.shape, id=ids["fault"], fault_object=places)
        },
        output_component_types=["fault"],
        short_circuit_voltage_scaling="maximum",
    )["fault"]
    return np.asarray(found["i_f"][:, 0, 0] * np.exp(1j * found["i_f_angle"][:, 0, 0]) / 1e3)


def _model(
    circuit: Circuit, grid_va: float, shorted_with: Flags | None = None
) -> tuple[Any, dict[str, Any]]:
    """The model, and the ids of each kind of part. For a short circuit, say which links are on."""
    from power_grid_model import FaultType, LoadGenType, PowerGridModel

    is_shorted = shorted_with is not None
    line = {
        "from_node": circuit.ends[:, 0],
        "to_node": circuit.ends[:, 1],
        "from_status": shorted_with if is_shorted else 1,
        "to_status": shorted_with if is_shorted else ~circuit.is_open,
        "r1": circuit.ohms.real,
        "x1": circuit.ohms.imag,
        "c1": circuit.farads,
        "tan1": 0,
    }
    source = {"status": 1, "u_ref": 1, "sk": grid_va, "rx_ratio": GRID_R_TO_X}
    turbine = {"status": 1, "type": LoadGenType.const_power, "p_specified": 0, "q_specified": 0}
    parts: dict[str, tuple[int, dict[str, Any]]] = {
        "node": (len(circuit.ids), {"u_rated": 1e3 * circuit.kv}),
        "line": (len(circuit.links), line),
        "source": (len(circuit.substations), {"node": circuit.substations, **source}),
        "sym_gen": (len(circuit.turbines), {"node": circuit.turbines, **turbine}),
    }
    if is_shorted:
        parts["fault"] = (1, {"status": 1, "fault_type": FaultType.three_phase, "fault_object": 0})
    ids, first = {}, 0
    data: Any = {}
    for kind, (count, fields) in parts.items():
        ids[kind], first = first + np.arange(count), first + count
        data[kind] = _rows("input", kind, count, id=ids[kind], **fields)
    return PowerGridModel(data, system_frequency=circuit.hertz), ids


def _switched(ids: dict[str, Any], on: Flags) -> Any:
    return _rows("update", "line", on.shape, id=ids["line"], from_status=on, to_status=on)


def _rows(dataset: Any, kind: Any, shape: Any, **fields: Any) -> Any:
    from power_grid_model import initialize_array

    rows = initialize_array(dataset, kind, shape)
    for key, values in fields.items():
        rows[key] = values
    return rows
