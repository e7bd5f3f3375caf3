"""One cable type from ORBIT's library."""

import cmath
import math

from instances.reading.drafts.draft import Draft
from instances.reading.files.entries import Entry

_USUAL_HZ = 60  # as ORBIT takes it


def is_orbit_cable(document: Entry) -> bool:
    return "cost_per_km" in document and "current_capacity" in document


def read_orbit_cable(document: Entry) -> Draft:
    """The rating is ORBIT's own, whose power factor is that of the characteristic impedance."""
    if "dc" in (document["cable_type"].text() or "").lower():
        raise document["cable_type"].error("array cables carry alternating current")
    keys = ("ac_resistance", "inductance", "capacitance", "rated_voltage", "current_capacity")
    values = [document[key].number() for key in keys]  # Ω/km, mH/km, nF/km, kV, A
    if min(values) <= 0:
        raise document[keys[values.index(min(values))]].error("must be greater than 0")
    resistance, inductance, capacitance, voltage, current = values
    hertz = document["line_frequency"].number() if document["line_frequency"] else None
    omega = math.tau * (hertz or _USUAL_HZ)
    series = complex(resistance, omega * inductance / 1e3)
    shunt = complex(1 / resistance, omega * capacitance / 1e9)
    power_factor = math.cos(cmath.phase(series / shunt) / 2)
    cable = {
        "name": document["name"].text() or f"{current:g} A",
        "rating_mw": math.sqrt(3) * voltage * current * power_factor / 1e3,
        "cost": document["cost_per_km"].number() / 1e3,
        "resistance": resistance,
        "inductance": inductance,
        "capacitance": capacitance,
        "frequency_hz": hertz,
        "usual_hz": _USUAL_HZ,
    }
    return Draft(cables=[cable], electrical={"voltage_kv": voltage})
