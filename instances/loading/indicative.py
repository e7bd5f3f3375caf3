"""Typical three-core copper XLPE submarine cables, for a study that has no data sheet yet.

No figure is a maker's. Each follows from the cross-section and the insulation by a textbook
formula, so that the sizes and voltages are consistent with one another.
"""

import math
import re
from typing import Any, NamedTuple

from instances.basics.errors import InputError

MARK = "indicative"  # in each cable's name, so that every output carries it
CURRENCY = "EUR"
HERTZ = 50.0


class _Level(NamedTuple):
    sections: tuple[int, ...]  # mm²
    insulation: float  # mm
    base_price: float  # per metre
    section_price: float  # per metre and mm²


_LEVELS = {
    33: _Level((95, 150, 240, 400, 630, 800), 8.0, 110, 0.62),
    66: _Level((95, 150, 240, 400, 630, 800), 9.0, 150, 0.68),
    132: _Level((300, 500, 800, 1000), 15.0, 260, 0.80),
}
NAMES = tuple(f"{MARK}-{voltage}kv" for voltage in _LEVELS)

_RESISTIVITY = 18.2 * (1 + 0.00393 * 70)  # Ω mm²/km of stranded copper, at 90 °C
_HEAT = 72.0  # W/m that the seabed takes from a cable at that temperature
_FILL = 0.92  # the copper's share of a compacted conductor
_PERMITTIVITY = 2.5 * 8.854  # nF/km, of XLPE
_CONDUCTOR_SCREEN, _OVER_INSULATION = 1.2, 5.5  # mm
_ARMOUR = 1.15  # steel wires raise the inductance
_ADIABATIC = 0.143  # kA for 1 s that heat a mm² of copper from 90 to 250 °C


def is_indicative(entry: object) -> bool:
    """Whether a value of --cables means one of these catalogues, and not a file."""
    return bool(re.fullmatch(rf"{MARK}([-_: ]?\d+ ?(kv)?)?", str(entry), re.IGNORECASE))


def indicative_cables(name: object, farm_kv: object) -> list[dict[str, Any]]:
    """The catalogue that the name says, or else the lowest that is made for the farm's voltage."""
    if digits := re.search(r"\d{1,9}", str(name)):
        voltage = int(digits[0])
    elif isinstance(farm_kv, int | float):
        voltage = next((level for level in _LEVELS if farm_kv <= 1.1 * level), 0)
    else:
        raise InputError(f"{name}: needs a voltage. Give --voltage-kv, or {' or '.join(NAMES)}")
    if voltage not in _LEVELS:
        raise InputError(f"{name}: the indicative catalogues are {', '.join(NAMES)}")
    return [_cable(voltage, section) for section in _LEVELS[voltage].sections]


def _cable(voltage: int, section: int) -> dict[str, Any]:
    level = _LEVELS[voltage]
    radius = math.sqrt(section / _FILL / math.pi)
    inner = radius + _CONDUCTOR_SCREEN
    outer = inner + level.insulation
    between_cores = 2 * (outer + _OVER_INSULATION)
    # Skin and proximity effects, and the losses in screens and armour, grow with the section.
    resistance = _RESISTIVITY / section * (1 + section / 1750)
    return {
        "name": f"{voltage} kV {section} mm² ({MARK})",
        "cost": round(level.base_price + level.section_price * section, -1),
        "rating_a": 5 * math.floor(math.sqrt(1e3 * _HEAT / (3 * resistance)) / 5),
        "resistance": float(f"{resistance:.3g}"),
        "inductance": round(_ARMOUR * (0.05 + 0.2 * math.log(between_cores / radius)), 3),
        "capacitance": round(math.tau * _PERMITTIVITY / math.log(outer / inner)),
        "withstand_ka": round(_ADIABATIC * section, 1),
        "voltage_kv": float(voltage),
        "frequency_hz": HERTZ,
    }
