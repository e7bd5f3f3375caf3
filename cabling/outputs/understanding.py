"""What a farm was understood to be, in a few lines that an engineer can check at a glance."""

import numpy as np

from instances.basics.errors import InputError
from instances.basics.messages import counted
from instances.basics.projection import WGS84, converter, parse_crs
from instances.model.farm import Cable, Farm

_MOST_CABLES = 12


def understood(farm: Farm) -> list[str]:
    """The nodes, the coordinate system, and each cable with its price and what it carries."""
    width = max(len(cable.name) for cable in farm.cables[:_MOST_CABLES]) + 1
    cables = [f"{c.name + ':':<{width}} {_cable(farm, c)}" for c in farm.cables[:_MOST_CABLES]]
    if len(farm.cables) > _MOST_CABLES:
        cables.append(f"and {len(farm.cables) - _MOST_CABLES:,} more")
    topics = {
        "Site": [_site(farm)],
        "System": [_system(farm)],
        "Power": _power(farm),
        "Cables": cables,
    }
    return [
        f"{farm.name or 'Farm'}: {counted(len(farm.turbines), 'turbine')}, "
        f"{counted(len(farm.substations), 'substation')}",
        *(
            f"{topic * (index == 0):<8}{line}"
            for topic, lines in topics.items()
            for index, line in enumerate(lines)
        ),
    ]


def _site(farm: Farm) -> str:
    width, height = np.ptp(farm.positions(), axis=0) / 1e3
    parts = [f"{width:,.1f} by {height:,.1f} km", "a border" if farm.border else "no border"]
    return ", ".join(parts + [counted(len(farm.obstacles), "obstacle")] * bool(farm.obstacles))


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
    if system and system.power_factor != 1:
        parts.append(f"power factor {system.power_factor:g}")
    return [", ".join(parts)] if parts else []


def _cable(farm: Farm, cable: Cable) -> str:
    price = f"{cable.cost:,.2f}" if cable.cost >= 0.1 else f"{cable.cost:.3g}"
    carried = counted(farm.cable_capacity(cable), "turbine")
    carried += f" of {max(farm.turbine_mw()):g} MW" if farm.mixed_ratings else ""
    if cable.capacity:
        return f"{price} per m, carries {carried}"
    amperes = f"{cable.rating_a:g} A, " if cable.rating_a else ""
    return f"{price} per m, carries {carried} ({amperes}{farm.cable_mw(cable):.4g} MW)"
