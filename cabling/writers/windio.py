"""A windIO 2 `wind_farm`."""

from collections.abc import Sequence
from typing import Any

from instances.farm import Farm, Substation, Turbine
from solvers.network import Network


def write(farm: Farm, network: Network) -> bytes:
    """Edges count turbines from 0 and substations up to −1. Routes have no place in the format."""
    import yaml

    def coordinates(nodes: Sequence[Turbine | Substation]) -> dict[str, Any]:
        axes = {"x": [node.x for node in nodes], "y": [node.y for node in nodes]}
        return {"coordinates": {**axes, "crs": farm.crs} if farm.crs else axes}

    number = {
        n.id: i for i, n in enumerate(farm.substations + farm.turbines, -len(farm.substations))
    }
    kind = {cable.name: index for index, cable in enumerate(farm.cables)}
    sites = [coordinates([site]) for site in farm.substations]
    for entry, site in zip(sites, farm.substations, strict=True):
        if site.max_turbines is not None and len(ratings := set(farm.turbine_mw())) == 1:
            entry["capacity"] = site.max_turbines * min(ratings)
    document = {
        "name": farm.name or "Wind farm",
        "layouts": [
            {**coordinates(farm.turbines), "turbine_identifiers": [t.id for t in farm.turbines]}
        ],
        "electrical_substations": [{"electrical_substation": entry} for entry in sites],
        "electrical_collection_array": {
            "edges": [
                [number[link.source], number[link.target], kind[link.cable]]
                for link in network.links + network.open_links
            ],
            "cables": {
                "cable_type": list(kind.values()),
                "cross_section": [None] * len(kind),
                "capacity": [farm.cable_capacity(cable) for cable in farm.cables],
                "cost": [cable.cost for cable in farm.cables],
            },
        },
    }

    class Dumper(yaml.SafeDumper):
        """Quotes text that YAML 1.2 would take for a number, which PyYAML's 1.1 does not know."""

    Dumper.add_representer(
        str,
        lambda dumper, text: dumper.represent_scalar(
            "tag:yaml.org,2002:str", text, None if text.isidentifier() else '"'
        ),
    )
    names = "".join(f"# cable_type {index}: {name!r}\n" for name, index in kind.items())
    body = yaml.dump(
        document, Dumper=Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True
    )
    return (names + body).encode()
