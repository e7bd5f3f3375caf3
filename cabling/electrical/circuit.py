"""A network as an electrical circuit, in arrays."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from instances.model.farm import Cable, Farm
from solvers.core.network import Link, Network

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

# A link of no length or no impedance would make the equations singular.
_LEAST_OHMS = 1e-5


@dataclass(frozen=True)
class Circuit:
    """Links that lead each turbine to a substation, and any open links between them."""

    kv: float
    hertz: float
    mvar_per_mw: float
    # By node:
    ids: list[str]
    mw: Floats  # at rated power, and 0 at a substation
    # By link:
    links: list[Link]
    ends: Indices  # the nodes `from` and `to`
    is_open: Flags
    km: Floats
    ohms: NDArray[np.complex128]
    farads: Floats
    rating_a: Floats  # derated

    @property
    def substations(self) -> Indices:
        return np.flatnonzero(self.mw == 0)

    @property
    def turbines(self) -> Indices:
        return np.flatnonzero(self.mw)

    def part(self, links: Indices) -> Self:
        """The circuit of these links alone."""
        nodes, ends = np.unique(self.ends[links], return_inverse=True)
        by_link = ("is_open", "km", "ohms", "farads", "rating_a")
        return replace(
            self,
            ids=[self.ids[node] for node in nodes],
            mw=self.mw[nodes],
            links=[self.links[link] for link in links],
            ends=ends.reshape(-1, 2),
            **{key: getattr(self, key)[links] for key in by_link},
        )


def build_circuit(farm: Farm, network: Network, metres: Floats, derating: Floats) -> Circuit:
    """The arrays hold each link's laid length and derating, with the open links last."""
    system = farm.electrical
    assert system and system.voltage_kv
    links, catalogue = [*network.links, *network.open_links], {c.name: c for c in farm.cables}
    cables, ratings = [catalogue[link.cable] for link in links], farm.turbine_mw()
    number = {node.id: index for index, node in enumerate(farm.nodes)}
    mw_per_ampere = math.sqrt(3) * system.voltage_kv * system.power_factor / 1e3

    def amperes(cable: Cable) -> float:
        megawatts = cable.rating_mw or (cable.capacity or 0) * ratings[0]
        return cable.rating_a or megawatts / mw_per_ampere

    km = metres / 1e3
    ohms = km * np.array([complex(c.resistance or 0, c.reactance or 0) for c in cables])
    return Circuit(
        kv=system.voltage_kv,
        hertz=system.frequency_hz or 50.0,  # It may only be absent where it has no effect.
        mvar_per_mw=math.tan(math.acos(system.power_factor)),
        ids=list(number),
        mw=np.array(ratings + [0.0] * len(farm.substations)),
        links=links,
        ends=np.array([(number[link.source], number[link.target]) for link in links]),
        is_open=np.arange(len(links)) >= len(network.links),
        km=km,
        ohms=np.where(abs(ohms) < _LEAST_OHMS, ohms.real + 1j * _LEAST_OHMS, ohms),
        farads=km * [(cable.capacitance or 0) / 1e9 for cable in cables],
        rating_a=derating * [amperes(cable) for cable in cables],
    )
