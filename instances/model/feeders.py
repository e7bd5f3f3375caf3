"""What a farm's rules mean for its feeders: how many there are, and how large.

The solvers, the bound, the checker and the proofs of infeasibility all take these numbers from
here. They follow from ratings and limits alone, and count every candidate substation as built.
Locked strings are not packed, so `packing_of` and `feeder_plan` take the farm that they leave.
"""

from bisect import bisect_left
from functools import lru_cache
from typing import NamedTuple

from instances.model.farm import Farm
from instances.model.memory import once_a_farm
from instances.model.packing import Packing, Plan
from instances.model.remainder import locked_use, remainder_of

_ROUNDING = 1e-9  # the share by which a sum of ratings may seem to exceed a cable that it fills


class FeederCount(NamedTuple):
    """A number of feeders. The two differ only where the fewest could not be proven."""

    least: int
    most: int

    def __str__(self) -> str:
        return str(self.most) if self.least == self.most else f"{self.least} to {self.most}"


def ratings_of(farm: Farm) -> list[float]:
    """What each turbine loads a cable with: its MW if they differ, and else 1."""
    return farm.turbine_mw() if farm.mixed_ratings else [1.0] * len(farm.turbines)


@once_a_farm
def packing_of(farm: Farm) -> Packing:
    turbines, rules = len(farm.turbines), farm.rules
    if farm.mixed_ratings:
        cable = max(farm.cable_mw(cable) or 0 for cable in farm.cables) * (1 + _ROUNDING)
    else:
        cable = max(map(farm.cable_capacity, farm.cables))
    room = tuple(_at_most(turbines, site.max_turbines) for site in farm.substations)
    return Packing(
        ratings=tuple(sorted(ratings_of(farm))),
        cable=cable,
        max_turbines=room,
        max_feeders=tuple(map(_at_most, room, (site.max_feeders for site in farm.substations))),
        rings=rules.topology == "ring",
        for_fault=rules.sized_for_fault,
        balanced=rules.balanced,
    )


def feeder_count(farm: Farm) -> FeederCount | None:
    """The number of feeders that the rules ask for, if they ask for one. Locked feeders count."""
    rules = farm.rules
    if isinstance(rules.feeders, int):
        return FeederCount(rules.feeders, rules.feeders)
    if not (rules.feeders or rules.balanced):
        return None
    if farm.locked_links:
        rest, locked = remainder_of(farm), locked_use(farm)[1].total()
        least, most = (feeder_count(rest) if rest.turbines else None) or (0, 0)
        return FeederCount(locked + least, locked + most)
    packing = packing_of(farm)
    least = packing.counts.start
    return fewest_feeders(packing, packing.counts) or FeederCount(least, least)


def can_pack(packing: Packing, counts: range) -> bool:
    """False only if it is proven that no number of feeders in `counts` carries the farm."""
    plainly = bool(counts) and packing.plainly_fits(counts[-1])
    return plainly or fewest_feeders(packing, counts) is not None


@lru_cache(maxsize=64)  # a solve asks several times, and a layout search at every step
def fewest_feeders(packing: Packing, counts: range) -> FeederCount | None:
    """The fewest feeders among `counts` that can carry the farm, or None if none of them can."""
    if packing.simple or not counts or packing.plainly_fits(counts[0]):
        return next((FeederCount(n, n) for n in counts if packing.plainly_fits(n)), None)
    plan, proven = _by_program(packing, counts)
    if proven:
        return None if plan is None else FeederCount(len(plan), len(plan))
    dealt = _few_to_deal(packing, counts)
    return FeederCount(counts[0], min(dealt, len(plan)) if plan else dealt)


def feeder_plan(farm: Farm) -> Plan | None:
    """A way to share the turbines among the feeders, if that takes more than counting them."""
    packing, asked = packing_of(farm), feeder_count(farm)
    counts = range(asked.most, asked.most + 1) if asked else packing.counts
    if packing.simple or not counts or counts[0] not in packing.counts:
        return None
    return packing.dealt(_few_to_deal(packing, counts)) or _by_program(packing, counts)[0]


def _few_to_deal(packing: Packing, counts: range) -> int:
    """A low number of feeders for which dealing works, or else the highest."""
    return counts[bisect_left(counts, True, hi=len(counts) - 1, key=packing.plainly_fits)]


def _by_program(packing: Packing, counts: range) -> tuple[Plan | None, bool]:
    from instances.model.packing_program import (
        fewest_by_program,  # SciPy's optimisers are slow to load
    )

    return fewest_by_program(packing, counts)


def _at_most(count: int, limit: int | None) -> int:
    return count if limit is None else min(count, limit)
