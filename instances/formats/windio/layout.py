"""The turbines and substations of one windIO farm."""

import math
import re

from instances.basics.messages import warn
from instances.basics.projection import converter
from instances.reading.drafts.draft import Draft, Node, Point
from instances.reading.files.entries import Entry

_AIR_DENSITY = 1.225  # kg/m³
_WATTS = 3e4, 1e9  # outside these, the power of a turbine of unknown size is in another unit
_WATTS_A_SQUARE_METRE = 20, 2_000  # of the rotor


def read_points(coordinates: Entry, draft: Draft) -> list[Point]:
    """Positions in the draft's system, which is the first that the file names."""
    xs, ys = ([entry.number() for entry in coordinates[axis]] for axis in "xy")
    if len(xs) != len(ys) or not xs:
        raise coordinates.error(f"has {len(xs)} values for x and {len(ys)} for y")
    crs, points = coordinates["crs"].text(), list(zip(xs, ys, strict=True))
    if crs and not draft.crs:
        draft.crs, draft.unit = crs, None
    try:
        return [(x, y) for x, y in converter(crs, draft.crs)(points).tolist()]
    except ValueError as error:
        raise coordinates.error(str(error)) from error


def label(entry: Entry) -> str | None:
    """An id or a name, with its spaces as they are."""
    return entry.text() and str(entry.value)


def layouts_of(farm: Entry) -> list[Entry]:
    layouts = farm["layouts"]
    if "coordinates" in layouts or not isinstance(layouts.value, dict):
        return list(layouts)
    # Version 1 names its layouts.
    names = sorted(layouts.value, key=lambda name: name != "initial_layout")
    return [layout for name in names for layout in layouts[name]]


def ratings_of(part: Draft) -> set[float]:
    """The turbines' ratings in MW, with 0 for a turbine that has none."""
    default = part.electrical.get("turbine_mw", 0.0)
    return {n.fields.get("rating_mw", default) for n in part.nodes if n.kind == "turbine"}


def read_turbines(farm: Entry, draft: Draft) -> tuple[list[Node], float | None]:
    """The turbines, and the rating of those that have none of their own."""
    if not (layouts := layouts_of(farm)):
        return [], None
    layout = layouts[0]
    if len(layouts) > 1:
        warn(farm["layouts"].place, f"holds {len(layouts)} layouts, of which the first is read")
    nodes = [
        Node(f"{layout.place}: turbine {i}", x, y, None, "turbine")
        for i, (x, y) in enumerate(read_points(layout["coordinates"], draft))
    ]
    ids, types = layout["turbine_identifiers"] or layout["identifiers"], layout["turbine_types"]
    for column in filter(None, (ids, types)):
        if (count := len(list(column))) != len(nodes):
            raise column.error(f"has {count} values for {len(nodes)} turbines")
    for node, entry in zip(nodes, ids, strict=False):
        node.id = label(entry)

    common, defined = farm["turbines"] or farm["turbine"], _types(farm)
    kinds = [entry.text() or "" for entry in types]
    if not defined:
        if len(set(kinds)) > 1:
            warn(types.place, 'left out, as the farm has no "turbine_types" to say what they are')
        return nodes, _megawatts(common)
    if not kinds:
        if len(defined) > 1 and not common:
            warn(layout.place, 'has no "turbine_types", so the ratings of the types are left out')
        only = next(iter(defined.values())) if len(defined) == 1 else common
        return nodes, _megawatts(common or only)
    if unknown := set(kinds) - defined.keys():
        raise types.error(f'names the type "{min(unknown)}", which the farm does not define')
    ratings = {kind: _megawatts(defined[kind]) for kind in dict.fromkeys(kinds)}
    for node, kind in zip(nodes, kinds, strict=True):
        node.fields = {"rating_mw": ratings[kind]} if ratings[kind] else {}
    return nodes, _megawatts(common)


def read_substations(farm: Entry, draft: Draft) -> list[Node]:
    array, sites = farm["electrical_collection_array"], []
    for entry in farm["electrical_substations"] or array["electrical_substations"]:
        station = entry["electrical_substation"] or entry
        fields = {"capacity_mw": station["capacity"].within(0, 1e5)} if station["capacity"] else {}
        points = read_points(station["coordinates"], draft)
        name = label(station["name"]) if len(points) == 1 else None
        sites += [Node(station.place, x, y, name, "substation", dict(fields)) for x, y in points]
    return sites


def _types(farm: Entry) -> dict[str, Entry]:
    types = farm["turbine_types"]
    if isinstance(types.value, dict):
        return {key.strip(): types[key.strip()] for key in types.value}
    return {str(index): entry for index, entry in enumerate(types)}


def _megawatts(turbine: Entry) -> float | None:
    """The stated rating, or else the highest power on the turbine's curve."""
    if not turbine:
        return None
    if not isinstance(turbine.value, dict):
        warn(turbine.place, "describes no turbine, so it gives no rating")
        return None
    performance, rotor = turbine["performance"], turbine["rotor_diameter"]
    known = rotor and (rotor.text() or "").lower() != ".nan"
    swept = math.pi * rotor.number() ** 2 / 4 if known else 0.0
    stated = performance["rated_power"] or turbine["rated_power"]
    if powers := stated or performance["power_curve"]["power_values"]:
        watts = max(entry.number() for entry in powers)
    elif performance["Cp_curve"] and swept:
        watts = _watts_by_cp(turbine, swept)
    else:
        warn(turbine.place, 'has no "rated_power" or curve of power, so it gives no rating')
        return None
    low, high = (swept * density for density in _WATTS_A_SQUARE_METRE) if swept else _WATTS
    if not low <= watts <= high:
        warn(turbine.place, f"its rating is left out: {watts:g} W is no power for it. Give watts")
        return None
    return watts / 1e6


def _watts_by_cp(turbine: Entry, swept: float) -> float:
    """A Cp curve gives the rotor's power, so a rating in the name that is a little lower wins."""
    performance = turbine["performance"]
    curve, efficiency = performance["Cp_curve"], performance["generator_efficiency"]
    points = zip(curve["Cp_values"], curve["Cp_wind_speeds"], strict=False)
    peak = max((cp.number() * speed.number() ** 3 for cp, speed in points), default=0)
    watts = _AIR_DENSITY / 2 * swept * peak * (efficiency.within(0, 1) if efficiency else 1)
    watts, origin = float(f"{watts:.3g}"), "its Cp curve"
    named = re.search(r"(\d+(?:\.\d+)?)[ _-]?MW", (turbine["name"].text() or "")[:200])
    if named and 0.85 * watts <= float(named[1]) * 1e6 <= 1.02 * watts:
        watts, origin = float(named[1]) * 1e6, f"its name (its Cp curve gives {watts / 1e6:g} MW)"
    warn(turbine.place, f'has no "rated_power", so {watts / 1e6:g} MW is taken from {origin}')
    return watts
