"""What a farm was understood to be, in a few lines that an engineer can check at a glance."""

from collections.abc import Sequence

import numpy as np

from instances.basics.errors import InputError
from instances.basics.messages import counted, listed
from instances.basics.projection import WGS84, converter, parse_crs
from instances.model.farm import Cable, Farm
from instances.model.ground import Ground, Installation, Line, Zone
from instances.model.raster import Raster

_MOST_CABLES = 12


def understood(farm: Farm) -> list[str]:
    """The nodes, the coordinate system, each cable with its price and size, and the ground."""
    return [
        f"{farm.name or 'Farm'}: {counted(len(farm.turbines), 'turbine')}, "
        f"{counted(len(farm.substations), 'substation')}",
        *(
            f"{topic * (index == 0):<8}{line}"
            for topic, lines in topics(farm).items()
            for index, line in enumerate(lines)
        ),
    ]


def topics(farm: Farm) -> dict[str, list[str]]:
    width = max(len(cable.name) for cable in farm.cables[:_MOST_CABLES]) + 1
    cables = [f"{c.name + ':':<{width}} {_cable(farm, c)}" for c in farm.cables[:_MOST_CABLES]]
    if len(farm.cables) > _MOST_CABLES:
        cables.append(f"and {len(farm.cables) - _MOST_CABLES:,} more")
    return {
        "Site": [_site(farm)],
        "System": [_system(farm)],
        "Power": _power(farm),
        "Cables": cables,
        "Ground": _ground(farm.ground) if farm.ground else [],
        "Laying": _laying(farm),
        "Links": _given_links(farm),
        "Export": _export(farm),
    }


def _export(farm: Farm) -> list[str]:
    if not (end := farm.export_cable):
        return []
    return [
        f"from each substation in use to ({end.x:.0f}, {end.y:.0f}), at {end.cost:,.10g} a metre"
    ]


def _site(farm: Farm) -> str:
    width, height = np.ptp(farm.positions(), axis=0) / 1e3
    parts = [f"{width:,.1f} by {height:,.1f} km", "a border" if farm.border else "no border"]
    parts += [counted(len(farm.obstacles), "obstacle")] * bool(farm.obstacles)
    if own := [metres for metres in farm.obstacle_distances if metres is not None]:
        parts[-1] += f" ({len(own):,} kept at {_span(own)} m)"
    return ", ".join(parts)


def _system(farm: Farm) -> str:
    if not (own := farm.source_crs or farm.crs):
        return "planar metres, in no named coordinate system"
    try:
        ((lon, lat),) = converter(farm.crs, WGS84)(farm.positions().mean(axis=0))
        crs = parse_crs(own)
    except InputError:  # a farm file's `crs` may be any label
        return f"planar metres in {' '.join(own.split())[:60]!r}, which does not place the farm"
    name = f"{own} ({crs.name})" if own.startswith("EPSG:") else crs.name
    place = f"{abs(lat):.2f}°{'NS'[bool(lat < 0)]} {abs(lon):.2f}°{'EW'[bool(lon < 0)]}"
    return f"{name}, around {place}" + ", projected to local metres" * bool(farm.source_crs)


def _power(farm: Farm) -> list[str]:
    ratings, parts = farm.turbine_mw(), []
    if ratings:
        each = f"{min(ratings):g} to " * farm.mixed_ratings + f"{max(ratings):g}"
        parts.append(f"{each} MW a turbine, {sum(ratings):,.6g} MW in all")
    if (system := farm.electrical) and system.voltage_kv:
        parts.append(f"{system.voltage_kv:g} kV")
    if system and system.frequency_hz:
        parts.append(f"{system.frequency_hz:g} Hz")
    if system and system.power_factor != 1:
        parts.append(f"power factor {system.power_factor:g}")
    return [", ".join(parts)] if parts else []


def _cable(farm: Farm, cable: Cable) -> str:
    price = f"{cable.cost:,.2f}" if cable.cost >= 0.1 else f"{cable.cost:.3g}"
    carried = counted(farm.cable_capacity(cable), "turbine")
    carried += f" of {max(farm.turbine_mw()):g} MW" if farm.mixed_ratings else ""
    carried += f" at a derating of {farm.derating:g}" * (farm.derating < 1)
    if cable.capacity:
        return f"{price} per m, carries {carried}"
    amperes = f"{cable.rating_a * farm.derating:g} A, " if cable.rating_a else ""
    return f"{price} per m, carries {carried} ({amperes}{farm.cable_mw(cable):.4g} MW)"


def _ground(ground: Ground) -> list[str]:
    rate = (
        _raster(ground.cost_raster, "per m")
        if ground.cost_raster
        else f"{_span([ground.cost])} per m"
    )
    lines = [rate + ", outside the zones" * bool(ground.priced_zones)]
    if zones := tuple(zone for zone in ground.zones if zone.derating):
        factors = _span([zone.derating or 1 for zone in zones])
        lines.append(f"{counted(len(zones), 'zone')} with a derating of {factors}{_names(zones)}")
    if zones := tuple(zone for zone, _ in ground.priced_zones):
        prices = _span([cost for _, cost in ground.priced_zones])
        lines.append(f"{counted(len(zones), 'zone')} at {prices} per m{_names(zones)}")
    if crossed := ground.lines:
        prices = _span([line.crossing_cost for line in crossed])
        parts = [f"{counted(len(crossed), 'line')} at {prices} a crossing"]
        if any(distances := [line.distance for line in crossed]):
            parts.append(f"kept at {_span(distances)} m")
        if any(angles := [line.min_angle for line in crossed]):
            parts.append(f"least angle {_span(angles)}°")
        lines.append(", ".join(parts) + _names(crossed))
    if ground.elevation:
        limit = f", slopes up to {ground.max_slope:g}°" if ground.max_slope else ""
        lines.append(f"elevation {_raster(ground.elevation, 'm')}{limit}")
    return lines


def _raster(raster: Raster, unit: str) -> str:
    values, (rows, columns) = raster.array, raster.array.shape
    missing = int(np.isnan(values).sum())
    return (
        f"{_span([np.nanmin(values), np.nanmax(values)])} {unit}, in {columns:,} × {rows:,} values "
        f"{_span([raster.step])} m apart" + f" ({missing:,} missing)" * bool(missing)
    )


def _laying(farm: Farm) -> list[str]:
    fitting = farm.installation or Installation()
    lengths = {
        "{} % slack": 100 * fitting.slack,
        "{} m at each end": fitting.end_length,
        "{} m between cables": farm.rules.cable_spacing,
    }
    prices = {
        "{} a termination": fitting.termination_cost,
        "{} a feeder bay": fitting.feeder_bay_cost,
    }
    lines = (
        ", ".join(text.format(_span([value])) for text, value in each.items() if value)
        for each in (lengths, prices)
    )
    return list(filter(None, lines))


def _given_links(farm: Farm) -> list[str]:
    lines = []
    if candidates := farm.candidate_links:
        lines.append(f"only the {counted(len(candidates), 'candidate link')}, as they are priced")
    if locked := [link for link in farm.locked_links if not link.open]:
        sites = {site.id for site in farm.substations}
        feeders = [str(link) for link in locked if link.target in sites]
        lines.append(
            f"{counted(len(feeders), 'locked string')} with {counted(len(locked), 'turbine')}: "
            + listed(feeders)
        )
    return lines


def _names(things: Sequence[Zone | Line]) -> str:
    names = [*dict.fromkeys(thing.name for thing in things if thing.name)]
    return f": {listed(names, 4)}" if names else ""


def _span(values: Sequence[float]) -> str:
    ends = (f"{value:z,.2f}".rstrip("0").rstrip(".") for value in (min(values), max(values)))
    return " to ".join(dict.fromkeys(ends))
