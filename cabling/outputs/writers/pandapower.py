"""The network at rated power, as the JSON file that pandapower's `from_json` reads.

It is written without pandapower, whose narrow pins would otherwise bind every user.
"""

import json
from typing import Any

from cabling.checker.derating import derating_factors
from cabling.checker.routes import trace_routes
from cabling.checker.voltage import circuit_of
from cabling.electrical.circuit import Circuit
from cabling.electrical.engine import GRID_R_TO_X
from instances.basics.projection import WGS84, converter
from instances.model.farm import Farm
from solvers.core.network import Network

_VERSION = "3.0.0"  # Later releases convert it as they read.
_LEAST_KM = 1e-6  # pandapower cannot solve a line of no length
_TYPES = {bool: "bool", int: "int64", float: "float64"}

Row = dict[str, Any]


def write(farm: Farm, network: Network) -> bytes:
    circuit = circuit_of(farm, network)
    convert = converter(farm.crs, WGS84 if farm.crs else None)
    in_use = set(circuit.ends.ravel().tolist())
    buses = [
        {
            **{"name": name, "vn_kv": float(circuit.kv), "type": "b", "zone": None},
            **{"in_service": node in in_use, "geo": _geometry("Point", point.tolist())},
        }
        for node, (name, point) in enumerate(
            zip(circuit.ids, convert(farm.positions()), strict=True)
        )
    ]
    routes = trace_routes(farm, network)
    lines = [
        _line(circuit, index, float(factor))
        | {"geo": _geometry("LineString", convert(route.path).tolist())}
        for index, (route, factor) in enumerate(
            zip(routes, derating_factors(farm, routes), strict=True)
        )
    ]
    tables = {
        "bus": buses,
        "line": lines,
        "sgen": [_turbine(circuit, node) for node in circuit.turbines.tolist()],
        "ext_grid": [_grid(farm, circuit, k) for k in circuit.substations.tolist() if k in in_use],
        "switch": [_open_end(circuit, k) for k, is_open in enumerate(circuit.is_open) if is_open],
    }
    net = {
        **{name: _frame(rows) for name, rows in tables.items() if rows},
        **{"version": _VERSION, "format_version": _VERSION, "name": farm.name or ""},
        **{"f_hz": circuit.hertz, "sn_mva": 100.0},
    }
    document = {"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": net}
    return json.dumps(document, indent=2).encode()


def _line(circuit: Circuit, index: int, derating: float) -> Row:
    link, km = circuit.links[index], max(float(circuit.km[index]), _LEAST_KM)
    ohms = complex(circuit.ohms[index]) / km
    return {
        "name": f"{link} ({link.cable})",
        "std_type": None,
        "from_bus": int(circuit.ends[index, 0]),
        "to_bus": int(circuit.ends[index, 1]),
        "length_km": km,
        "r_ohm_per_km": ohms.real,
        "x_ohm_per_km": ohms.imag,
        "c_nf_per_km": 1e9 * float(circuit.farads[index]) / km,
        "g_us_per_km": 0.0,
        "max_i_ka": float(circuit.rating_a[index]) / derating / 1e3,
        "df": derating,
        "parallel": 1,
        "type": "cs",
        "in_service": True,
    }


def _turbine(circuit: Circuit, node: int) -> Row:
    mw = float(circuit.mw[node])
    power = complex(mw, mw * circuit.mvar_per_mw)
    return {
        **{"name": circuit.ids[node], "bus": node, "p_mw": power.real, "q_mvar": power.imag},
        **{"sn_mva": abs(power), "scaling": 1.0, "in_service": True, "type": "wye"},
        "current_source": False,  # It adds nothing to a short circuit.
    }


def _grid(farm: Farm, circuit: Circuit, node: int) -> Row:
    row = {"name": circuit.ids[node], "bus": node, "vm_pu": 1.0, "va_degree": 0.0}
    row |= {"slack_weight": 1.0, "in_service": True}
    if farm.electrical and (mva := farm.electrical.short_circuit_mva):
        row |= {"s_sc_max_mva": float(mva), "rx_max": GRID_R_TO_X}
    return row


def _open_end(circuit: Circuit, index: int) -> Row:
    return {
        **{"bus": int(circuit.ends[index, 1]), "element": index, "et": "l", "type": "LBS"},
        **{"closed": False, "name": str(circuit.links[index]), "z_ohm": 0.0, "in_ka": None},
    }


def _geometry(kind: str, coordinates: object) -> str:
    return json.dumps({"coordinates": coordinates, "type": kind})


def _frame(rows: list[Row]) -> Row:
    data = [list(row.values()) for row in rows]
    table = {"columns": list(rows[0]), "index": list(range(len(rows))), "data": data}
    types = {key: _TYPES.get(type(value), "object") for key, value in rows[0].items()}
    return {
        "_module": "pandas.core.frame",
        "_class": "DataFrame",
        "_object": json.dumps(table),
        "orient": "split",
        "dtype": types | {"in_ka": "float64"} if "in_ka" in types else types,
    }
