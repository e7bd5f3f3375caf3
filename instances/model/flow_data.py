"""What a load flow needs to know of a farm."""

from collections.abc import Collection
from typing import TYPE_CHECKING

from instances.basics.messages import listed
from instances.model.electrical import Electrical

if TYPE_CHECKING:
    from instances.model.farm import Farm

_CABLE_UNITS = {"resistance": "Ω/km", "reactance": "Ω/km", "capacitance": "nF/km"}


def missing_for_flow(farm: "Farm", in_use: Collection[str] | None = None) -> list[str]:
    """Each thing that the farm lacks. With `in_use`, only the cables of those names count."""
    system = farm.electrical or Electrical()
    cables = [cable for cable in farm.cables if in_use is None or cable.name in in_use]
    missing = []
    if not farm.turbine_mw():
        missing.append('"electrical.turbine_mw" (--turbine-mw)')
    if not system.voltage_kv:
        missing.append('"electrical.voltage_kv" (--voltage-kv)')
    if not system.frequency_hz and any(cable.capacitance != 0 for cable in cables):
        missing.append('"electrical.frequency_hz" (--frequency-hz)')
    for key, unit in _CABLE_UNITS.items():
        if bare := [f'"{cable.name}"' for cable in cables if getattr(cable, key) is None]:
            missing.append(f'a "{key}" in {unit} for {listed(bare)}')
    return missing
