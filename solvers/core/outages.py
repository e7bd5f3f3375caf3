"""What cable faults cost in energy, on trees and on rings.

A fault cuts off the power behind its link. On a tree that lasts for the repair. In a ring it lasts
until the open link is closed. From then on, the ring's tightest cable decides how much is
*curtailed*. Number the links of a ring from one end, and let `before[k]` be the power of the
turbines before link k. When link f has failed, link k > f carries `before[k] − before[f]`. So what
is too much is `max(before − rating) − before[f]`, and one maximum, the ring's *shortfall* in that
direction, serves all its faults.
"""

import math
from collections.abc import Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely

from instances.model.electrical import Losses
from instances.model.farm import Farm
from solvers.core.arrays import Floats
from solvers.core.network import Link

_ON_THE_EDGE = 0.01  # A route no further than this many metres inside a zone is not derated.


class Exposure(NamedTuple):
    """The MWh that the faults of one metre cost in a year, for each rated MW."""

    cut_off: float = 0.0  # of the power behind the link
    curtailed: float = 0.0  # of the power that its ring cannot reroute


def exposure_of(farm: Farm) -> Exposure:
    if (outages := farm.outages) is None:
        return Exposure()
    per_hour, hours = outages.failure_rate / 1e3 * outages.capacity_factor, outages.repair_hours
    dark = min(outages.switching_hours, hours) if farm.rules.topology == "ring" else hours
    return Exposure(per_hour * dark, per_hour * (hours - dark))


def annuity(losses: Losses) -> float:
    return sum((1 + losses.discount_rate) ** -year for year in range(1, losses.years + 1))


def yearly_mwh_value(farm: Farm) -> float:
    """The present value of one MWh in each year of the farm's life."""
    return farm.losses.energy_price * annuity(farm.losses) if farm.losses else 0.0


def energy_levels(farm: Farm) -> tuple[Floats, Floats]:
    """Falling outputs, as shares of the rated power, and the share of the energy made at each.

    Without a profile, all energy counts as made at rated power, where most is curtailed.
    """
    output, time = np.array((farm.losses and farm.losses.profile) or [(1.0, 1.0)], float).T
    if not (energy := output * time).any():
        return np.ones(1), np.ones(1)
    levels, level = np.unique(-output[energy > 0], return_inverse=True)
    return -levels, np.bincount(level, energy[energy > 0]) / energy.sum()


def ratings_mw(farm: Farm) -> list[float]:
    """The power that each type of cable carries outside the zones, without rounding."""
    turbine = max(farm.turbine_mw(), default=1.0) * farm.derating
    return [farm.cable_mw(cable) or (cable.capacity or 0) * turbine for cable in farm.cables]


def outage_figures(
    farm: Farm, links: Sequence[Link], open_links: Sequence[Link]
) -> tuple[float | None, float | None]:
    """The `outage_mwh` and `outage_cost` of whole strings or rings, whose lengths are stated."""
    if farm.outages is None:
        return None, None
    power = dict(zip((turbine.id for turbine in farm.turbines), farm.turbine_mw(), strict=True))
    behind = dict(power)
    for link in sorted(links, key=lambda link: link.load):
        behind[link.target] = behind.get(link.target, 0) + behind[link.source]
    exposure, leaving = exposure_of(farm), {link.source: link for link in links}
    mwh = exposure.cut_off * math.fsum(_laid(link) * behind[link.source] for link in links)

    rating = dict(zip((cable.name for cable in farm.cables), ratings_mw(farm), strict=True))
    (levels, shares), hot = energy_levels(farm), _derated_areas(farm) if open_links else []
    for tie in open_links:
        ring = [*_string(leaving, tie.source)[::-1], tie, *_string(leaving, tie.target)]
        before = np.cumsum([0, *(power[link.source] for link in ring if link is not tie)])
        limit = np.array([rating[link.cable] for link in ring])
        for area, share in hot:
            inside = shapely.intersects(area, [shapely.LineString(link.path) for link in ring])
            limit[inside] = [share * rating[link.cable] for link in compress(ring, inside)]
        room = limit / levels[:, None]
        for side in (before, before[-1] - before):
            curtailed = ((side - room).max(axis=1, keepdims=True) - side).clip(min=0)
            mwh += exposure.curtailed * float(shares @ curtailed @ [*map(_laid, ring)])
    return mwh, mwh * yearly_mwh_value(farm)


def _derated_areas(farm: Farm) -> list[tuple[shapely.Polygon, float]]:
    """Ever smaller areas, each with the share of the usual rating that a cable has there."""
    zones, areas = farm.derating_zones, []
    for factor in sorted(set(zones.values()), reverse=True):
        area = shapely.union_all([zone.shape() for zone, own in zones.items() if own <= factor])
        areas.append((area.buffer(-_ON_THE_EDGE), factor / farm.derating))
    return areas


def _laid(link: Link) -> float:
    return (link.length or 0) if link.laid_length is None else link.laid_length


def _string(leaving: dict[str, Link], node: str) -> list[Link]:
    links = []
    while node in leaving:
        links.append(leaving[node])
        node = leaving[node].target
    return links
