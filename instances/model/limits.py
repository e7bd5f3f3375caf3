"""Proofs that no network keeps `max_voltage_rise`, or the derating of the zones."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from instances.basics.errors import InfeasibleError
from instances.basics.messages import counted
from instances.model.farm import Farm
from instances.model.feeders import feeder_count, packing_of

_WELL_INSIDE = 0.03  # metres: a cable from such a node enters the zone, whatever `check` allows


def require_limits(farm: Farm) -> None:
    if farm.derating_zones:
        _require_room_in_zones(farm)
    if farm.rules.max_voltage_rise:
        _require_low_rise(farm, farm.rules.max_voltage_rise)


def _require_room_in_zones(farm: Farm) -> None:
    factors, turbines = np.full(len(farm.nodes), farm.derating), len(farm.turbines)
    for zone, factor in farm.derating_zones.items():
        inside = shapely.contains_xy(zone.shape().buffer(-_WELL_INSIDE), *farm.positions().T)
        factors[inside] = factors[inside].clip(max=factor)
    powers = farm.turbine_mw() or [1.0] * turbines

    def most(factor: float) -> float:
        """The power that the largest cable carries."""
        return (1 + 1e-8) * max(
            farm.cable_mw(cable, factor) or farm.cable_capacity(cable, factor) * powers[0]
            for cable in farm.cables
        )

    room = {factor: most(factor) for factor in set(factors.tolist())}
    for turbine, power, factor in zip(farm.turbines, powers, factors.tolist(), strict=False):
        if power > room[factor]:
            raise InfeasibleError(
                f'"{turbine.id}" stands in a zone with a derating of {factor:g}, at which no cable '
                "carries it"
            )
    packing, each = packing_of(farm), [int(room[f] / min(powers)) for f in factors[turbines:]]
    intake = np.minimum(packing.max_turbines, np.multiply(packing.max_feeders, each)).sum()
    if feeders := feeder_count(farm):
        intake = min(intake, feeders.most * max(each))
    if intake < turbines:
        worst = int(np.argmin(factors[turbines:]))
        raise InfeasibleError(
            f'{turbines} turbines, but the feeders take {intake}: "{farm.substations[worst].id}" '
            f"stands in a zone with a derating of {factors[turbines + worst]:g}, at which a cable "
            f"carries {counted(each[worst], 'turbine')}"
        )


def _require_low_rise(farm: Farm, limit: float) -> None:
    """Charging only raises the voltage, so the rise is at least about (R P + X Q) / V²."""
    system = farm.electrical
    assert system and system.voltage_kv
    ohms = np.array([(cable.resistance or 0, cable.reactance or 0) for cable in farm.cables])
    if not ohms[:, 0].all():
        return
    # Losses and the voltage's angle take up to about this share off that, within the limit.
    doubt = limit / 100 * (2 + 2 * (ohms[:, 1] / ohms[:, 0]).max() ** 2)
    rising = ohms @ [1, math.tan(math.acos(system.power_factor))]
    per_mw_metre = 0.1 * rising.min() / system.voltage_kv**2 * (1 - doubt)  # in per cent
    if doubt > 0.5 or not np.isfinite(metres := _least_lengths(farm)).all():
        return
    powers, best = np.array(farm.turbine_mw()), farm.cables[int(rising.argmin())].name
    broken = f"but max_voltage_rise is {limit:g}"
    far = int(np.argmax(metres * powers))
    if (rise := per_mw_metre * metres[far] * powers[far]) > limit:
        raise InfeasibleError(
            f'"{farm.turbines[far].id}" is {metres[far]:,.0f} m from a substation, so even alone '
            f'on "{best}" its voltage rises by over {rise:.3g} %, {broken}'
        )
    count = feeder_count(farm)
    feeders = min(sum(packing_of(farm).max_feeders), count.most if count else len(powers))
    if (rise := per_mw_metre * metres.min() * powers.sum() / feeders) > limit:
        raise InfeasibleError(
            f"with {counted(feeders, 'feeder')}, one carries {powers.sum() / feeders:.4g} MW or "
            f'more over at least {metres.min():,.0f} m, so even on "{best}" the voltage rises by '
            f"over {rise:.3g} %, {broken}"
        )


def _least_lengths(farm: Farm) -> NDArray[np.float64]:
    """The least cable between each turbine and a substation."""
    turbines, nodes = len(farm.turbines), len(farm.nodes)
    if not farm.candidate_links:
        layout, sites = np.split(farm.positions(), [turbines])
        return np.asarray(KDTree(sites).query(layout)[0])
    number = {node.id: index for index, node in enumerate(farm.nodes)}
    ends = np.array([(number[k.source], number[k.target]) for k in farm.candidate_links]).T
    graph = coo_array(([k.length for k in farm.candidate_links], tuple(ends)), (nodes, nodes))
    sources = np.arange(turbines, nodes)
    return np.asarray(dijkstra(graph.tocsr(), False, sources, min_only=True))[:turbines]
