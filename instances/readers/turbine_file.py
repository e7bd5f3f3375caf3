"""A turbine type, as windIO's plant files describe it."""

import math

import numpy as np

from instances.readers.entries import Entry
from instances.turbine_type import Cubic, Curve, Tabulated, TurbineType
from instances.wind import Floats

_AIR_DENSITY = 1.225  # kg/m³
_SPECIFIC_POWER = 20, 2_000  # W/m²: a turbine outside these has its power in another unit
_MOST_POINTS = 10_000


def turbine_in(document: Entry) -> Entry:
    """The turbine of a system, a wind farm or a turbine file. It is false if there is none."""
    if "performance" in document:
        return document
    farm = next(iter(document["wind_farm"] or document), document)
    if not (types := farm["turbine_types"]):
        return farm["turbines"] if isinstance(farm["turbines"].value, dict) else types
    layout = next(iter(farm["layouts"]), farm["layouts"])
    used = {kind.text() or "" for kind in layout["turbine_types"]} or set(types.value)
    if len(used) > 1:
        raise types.error(f"the farm has {len(used)} types, but energy is computed for one")
    return types[used.pop()]


def read_turbine(entry: Entry) -> TurbineType:
    diameter, hub_height = (entry[key].within(1, 1_000) for key in ("rotor_diameter", "hub_height"))
    performance, swept = entry["performance"], math.pi * diameter**2 / 4
    rated = performance["rated_power"] or entry["rated_power"]
    power: Curve
    if performance["power_curve"]:
        power = Tabulated(*_curve(performance, "power", 1e9))
        watts = float(power.values.max())
    elif performance["Cp_curve"]:
        speeds, shares = _curve(performance, "Cp", 0.6)
        fine = np.union1d(speeds, np.linspace(speeds[0], speeds[-1], 500))
        values = _AIR_DENSITY / 2 * swept * np.interp(fine, speeds, shares) * fine**3
        if efficiency := performance["generator_efficiency"]:
            values *= efficiency.within(0, 1)
        # Between the curve's points the product overshoots the rating.
        watts = rated.number() if rated else float(np.interp(speeds, fine, values).max())
        power = Tabulated(fine, values.clip(max=watts))
    elif rated:
        keys = ("cutin_wind_speed", "rated_wind_speed", "cutout_wind_speed")
        cut_in, full, cut_out = (performance[key].within(0, 100) for key in keys)
        if not cut_in < full <= cut_out:
            raise performance.error("its cut-in, rated and cut-out speeds must rise in that order")
        power = Cubic(watts := rated.number(), cut_in, full, cut_out)
    else:
        raise performance.error('needs a "power_curve", a "Cp_curve" or a "rated_power"')
    if not _SPECIFIC_POWER[0] <= watts / swept <= _SPECIFIC_POWER[1]:
        raise performance.error(f"{watts:g} W is no power for a {diameter:g} m rotor. Give watts")
    speeds, thrust = _curve(performance, "Ct", 2)
    return TurbineType(diameter, hub_height, watts, power, Tabulated(speeds, thrust.clip(max=1)))


def _curve(performance: Entry, name: str, most: float) -> tuple[Floats, Floats]:
    if not (curve := performance[f"{name}_curve"]):
        raise curve.error("is missing")
    speeds = np.array([item.within(0, 1_000) for item in curve[f"{name}_wind_speeds"]])
    values = np.array([item.within(0, most) for item in curve[f"{name}_values"]])
    if len(speeds) != len(values) or not 2 <= len(speeds) <= _MOST_POINTS:
        raise curve.error(
            f"has {len(values):,} values for {len(speeds):,} speeds, but needs 2 to "
            f"{_MOST_POINTS:,} of each"
        )
    if (np.diff(speeds) < 0).any():
        raise curve[f"{name}_wind_speeds"].error("must rise")
    return speeds, values
