"""The wind, from a windIO resource."""

from dataclasses import replace

import numpy as np

from instances.basics.messages import listed, warn
from instances.formats.wind.checks import (
    ROUNDING,
    as_shares,
    checked_rose,
    checked_series,
    require_few,
)
from instances.formats.wind.vocabulary import DIRECTION, PROBABILITY, SCALE, SHAPE, SPEED
from instances.model.wind import Floats, Wind
from instances.reading.files.entries import Entry
from instances.reading.meanings.quantities import Quantity
from instances.reading.meanings.units import named_unit

# The keys that are read, and the turbulence, on which neither wake depends.
_KEYS = (
    "wind_direction wind_speed probability sector_probability weibull_a weibull_k time shear "
    "height reference_height turbulence_intensity"
)


def wind_of_resource(resource: Entry, sectors: int) -> Wind:
    """A windIO `wind_resource` that is the same all over the site."""
    shear, stated = resource["shear"], resource["reference_height"] or _data(resource["height"])
    heights = {entry.within(1, 1_000) for entry in (*shear["h_ref"], *stated)}
    if len(heights) > 1:
        shown = listed([f"{height:g} m" for height in sorted(heights)])
        raise (stated or shear).error(f"the wind must be at one height, not at {shown}")
    wind = _distribution(resource, sectors)
    if unused := [key for key in resource.value if key.strip().lower() not in _KEYS.split()]:
        warn(resource.place, f"not used for the energy: {listed(unused, 12)}")
    alpha = shear["alpha"].within(-1, 1) if shear else None
    return replace(wind, height=min(heights, default=None), shear=alpha)


def _distribution(resource: Entry, sectors: int) -> Wind:
    directions = _values(resource["wind_direction"], DIRECTION)
    if resource["weibull_a"]:
        keys = {"sector_probability": PROBABILITY, "weibull_a": SCALE, "weibull_k": SHAPE}
        parts = (_array(resource[key], each, len(directions)) for key, each in keys.items())
        share, scale, shape = (part[:, 0] for part in parts)
        if resource["probability"]:
            warn(resource["probability"].place, "is not used, but the Weibull sectors are")
        return checked_rose(directions, share, scale, shape, resource.place)
    speeds = _values(resource["wind_speed"], SPEED)
    if not resource["probability"]:
        if not resource["time"]:
            raise resource.error('needs "probability", "weibull_a" and "weibull_k", or "time"')
        if len(speeds) != len(directions):
            raise resource.error(f"has {len(speeds)} speeds for {len(directions)} directions")
        return checked_series(directions, speeds, sectors, resource.place)
    require_few(directions, speeds, resource.place)
    chance = _array(resource["probability"], PROBABILITY, len(directions), len(speeds))
    if resource["sector_probability"] and abs(chance.sum() - 1) > ROUNDING:  # so it is by sector
        chance = chance * _array(resource["sector_probability"], PROBABILITY, len(directions))
    return Wind(directions, speeds, as_shares(chance, resource["probability"].place))


def _data(entry: Entry) -> Entry:
    """Values stand bare, or under "data" beside their "dims"."""
    return entry["data"] if isinstance(entry.value, dict) else entry


def _factor(entry: Entry, quantity: Quantity) -> float:
    """The schema fixes the units, but a file that was converted from NetCDF may state others."""
    if not isinstance(entry.value, dict):
        return 1.0
    stated = entry["units"] or entry["unit"] or entry["attrs"]["units"]
    if (text := stated.text()) in (None, "-", "1"):
        return 1.0
    unit = named_unit(text or "")
    if not (unit and unit.dimension and quantity.accepts(unit)):
        raise stated.error(
            f'"{text}" is no known unit of a {quantity.name}. Use {quantity.examples}'
        )
    return quantity.convert(1.0, unit)


def _values(entry: Entry, quantity: Quantity, factor: float | None = None) -> Floats:
    factor, data = factor or _factor(entry, quantity), _data(entry)
    if not data:
        raise data.error("is missing")
    limits = quantity.low / factor, quantity.high / factor
    return np.array([factor * item.within(*limits) for item in data])


def _array(entry: Entry, quantity: Quantity, directions: int, speeds: int = 1) -> Floats:
    """By direction and speed, whichever way round the file has it."""
    data = _data(entry)
    named = [name.text() for name in entry["dims"]] if "dims" in entry else None
    if other := set(named or ()) - {"wind_direction", "wind_speed"}:
        raise entry.error(f"varies by {min(map(str, other))}, but only direction and speed may")
    if not data:
        raise data.error("is missing")
    rows = [_values(row, quantity, _factor(entry, quantity)) for row in data]
    if len({len(row) for row in rows}) > 1:
        raise data.error("its rows differ in length")
    values = np.array(rows).T if named and named[0] == "wind_speed" else np.array(rows)
    if values.size == 1 and quantity is not PROBABILITY:
        return np.full((directions, speeds), values.item())
    if values.shape != (directions, speeds):
        wanted = f"{directions} directions" + f" and {speeds} speeds" * (speeds > 1)
        raise data.error(f"has {values.shape[0]} × {values.shape[1]} values for {wanted}")
    return values
