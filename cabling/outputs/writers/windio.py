"""A windIO 2 `wind_farm`."""

import math
from collections.abc import Sequence
from typing import Any

from cabling.outputs.totals import total_of
from cabling.outputs.writers import omissions
from instances.basics.messages import counted, listed
from instances.formats.windio.array import counts_turbines
from instances.model.farm import Cable, Farm, Substation, Turbine
from solvers.core.network import Network


def write(farm: Farm, network: Network) -> bytes:
    """Edges count turbines from 0 and substations up to −1. Comments say what is left out."""
    sites = _built(farm, network)
    layout = {**_coordinates(farm, farm.turbines)}
    layout["turbine_identifiers"] = [turbine.id for turbine in farm.turbines]
    document: dict[str, Any] = {"name": farm.name or "Wind farm", "layouts": [layout]}
    ratings = list(dict.fromkeys(farm.turbine_mw()))
    if len(ratings) > 1:
        number = {rating: index for index, rating in enumerate(ratings)}
        layout["turbine_types"] = [number[rating] for rating in farm.turbine_mw()]
        document["turbine_types"] = dict(enumerate(map(_turbine, ratings)))
    elif ratings:
        document["turbines"] = _turbine(ratings[0])

    stations = [{"name": site.id, **_coordinates(farm, [site])} for site in sites]
    for station, site in zip(stations, sites, strict=True):
        if site.max_turbines is not None and len(ratings) == 1:
            station["capacity"] = round(site.max_turbines * ratings[0], 9)
    document["electrical_substations"] = [{"electrical_substation": each} for each in stations]
    document["electrical_collection_array"] = {
        "edges": _edges(farm, network, sites),
        "cables": {
            "cable_type": [cable.name for cable in farm.cables],
            "cross_section": [None] * len(farm.cables),
            "capacity": _capacities(farm),
            "cost": [cable.cost for cable in farm.cables],
        },
    }
    notes = ["Edges are [from, to, cable]. Turbines and cables count from 0, substations up to -1."]
    notes += total_of(farm, network).lines()
    notes += [f"Not held: {lost}" for lost in omissions.described(LACKS, farm, network)]
    comments = "".join(f"# {''.join(filter(str.isprintable, note))}\n" for note in notes)
    return (comments + _yaml(document)).encode()


def _coordinates(farm: Farm, nodes: Sequence[Turbine | Substation]) -> dict[str, Any]:
    axes = {"x": [node.x for node in nodes], "y": [node.y for node in nodes]}
    return {"coordinates": {**axes, "crs": farm.crs} if farm.crs else axes}


def _built(farm: Farm, network: Network) -> tuple[Substation, ...]:
    """The substations, without the candidates that are not built: another program would pay."""
    ends = {end for k in network.links + network.open_links for end in (k.source, k.target)}
    return tuple(
        s
        for s in farm.substations
        if s.id in ends or (s.build_cost is None and not farm.is_optional(s))
    )


def _turbine(megawatts: float) -> dict[str, Any]:
    """All that we know is the rating. The schema demands more, which is left empty."""
    return {
        "name": f"{megawatts:g} MW",
        "performance": {
            "rated_power": round(megawatts * 1e6, 3),
            "power_curve": {"power_values": [], "power_wind_speeds": []},
            "Ct_curve": {"Ct_values": [], "Ct_wind_speeds": []},
        },
        "hub_height": math.nan,
        "rotor_diameter": math.nan,
    }


def _edges(farm: Farm, network: Network, sites: tuple[Substation, ...]) -> list[list[int | str]]:
    """A link from each turbine in turn, then the open ones: that order tells them apart."""
    number = {node.id: index for index, node in enumerate(sites + farm.turbines, -len(sites))}
    names = [cable.name for cable in farm.cables]
    # Where a cable is named "1" but stands elsewhere in the list, its place would be misread.
    by_name = any(str(i) in names and name != str(i) for i, name in enumerate(names))
    links = *sorted(network.links, key=lambda link: number[link.source]), *network.open_links
    return [
        [number[k.source], number[k.target], k.cable if by_name else names.index(k.cable)]
        for k in links
    ]


def _capacities(farm: Farm) -> list[int | str]:
    """Plain counts of turbines, as other programs expect, wherever a count is true and clear."""

    def capacity(cable: Cable) -> int | str:
        count = farm.cable_capacity(cable)
        if farm.mixed_ratings or not count:
            return f"{farm.cable_mw(cable)!r} MW"
        clear = counts_turbines(count, min(farm.turbine_mw(), default=0))
        return count if clear else f"{count} turbines"

    return [capacity(cable) for cable in farm.cables]


def _yaml(document: dict[str, Any]) -> str:
    import yaml

    class Dumper(yaml.SafeDumper):
        """Quotes text that YAML 1.2 would take for a number, which PyYAML's 1.1 does not know."""

    Dumper.add_representer(
        str,
        lambda dumper, text: dumper.represent_scalar(
            "tag:yaml.org,2002:str", text, None if text.isidentifier() else '"'
        ),
    )
    return yaml.dump(
        document, Dumper=Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True
    )


def _open_links(_: Farm, network: Network) -> str | None:
    if not (count := len(network.open_links)):
        return None
    return f"which links are normally open (the last {counted(count, 'edge')}, as cabling knows)"


def _cable_ratings(farm: Farm, _: Network) -> str | None:
    if farm.mixed_ratings:
        return 'a cable\'s capacity in turbines of several ratings (it is text, such as "25 MW")'
    rated = any(cable.capacity is None for cable in farm.cables)
    return "the cables' ratings (they are counted in turbines)" if rated else None


def _limits(farm: Farm, network: Network) -> str | None:
    """A limit in turbines is held as a capacity in MW, which takes one rating."""
    keys = ["max_turbines"] * (len(set(farm.turbine_mw())) != 1) + ["max_feeders", "build_cost"]
    return omissions.substation_fields(*keys)(farm, network)


def _unbuilt(farm: Farm, network: Network) -> str | None:
    built = {site.id for site in _built(farm, network)}
    unbuilt = [site.id for site in farm.substations if site.id not in built]
    return f"candidate substations that are not built ({listed(unbuilt)})" if unbuilt else None


LACKS = (
    omissions.bends,
    _open_links,
    _cable_ratings,
    omissions.cable_data,
    _limits,
    _unbuilt,
    omissions.outlines,
    omissions.voltage,
    omissions.settings,
    omissions.ground,
    omissions.obstacle_distances,
)
