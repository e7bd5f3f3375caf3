"""What it costs to put a substation to use, and how many of the candidates must be."""

import math
from collections.abc import Collection
from typing import NamedTuple

from instances.basics.errors import InfeasibleError
from instances.basics.messages import counted
from instances.model.farm import Farm
from instances.model.feeders import feeder_count
from instances.model.remainder import locked_use, whole_of


class Quota(NamedTuple):
    """Exactly `wanted` of the substations with these numbers must be in use."""

    among: frozenset[int]
    wanted: int

    def is_met(self, used: Collection[int]) -> bool:
        return len(self.among.intersection(used)) == self.wanted


def export_costs(farm: Farm) -> list[float]:
    """The cost of each substation's export cable, unless locked strings have paid for it."""
    if not (cable := farm.export_cable):
        return [0.0] * len(farm.substations)
    paid = () if whole_of(farm) is farm else locked_use(whole_of(farm))[1]
    return [
        0.0 if site.id in paid else cable.cost * math.hypot(site.x - cable.x, site.y - cable.y)
        for site in farm.substations
    ]


def opening_costs(farm: Farm) -> list[float]:
    """What each substation adds to the total if a cable ends there."""
    pairs = zip(farm.substations, export_costs(farm), strict=True)
    return [(site.build_cost or 0.0) + export for site, export in pairs]


def stated_openings(farm: Farm, used: Collection[str]) -> dict[str, float | None]:
    """The `build_cost` and `export_cost` of a network that uses the substations with these ids."""
    sites = farm.substations
    building = math.fsum(site.build_cost or 0 for site in sites if site.id in used)
    export = math.fsum(k for s, k in zip(sites, export_costs(farm), strict=True) if s.id in used)
    return {
        "build_cost": building if any(site.build_cost for site in sites) else None,
        "export_cost": export if farm.export_cable else None,
    }


def quota_of(farm: Farm) -> Quota | None:
    """What `substations_built` asks for, beyond the candidates that locked strings have built."""
    if (count := farm.rules.substations_built) is None:
        return None
    whole = whole_of(farm)
    candidates = {site.id for site in whole.candidate_substations}
    built = candidates.intersection(locked_use(whole)[1])
    among = (i for i, site in enumerate(farm.substations) if site.id in candidates - built)
    return Quota(frozenset(among), count - len(built))


def require_quota(farm: Farm) -> None:
    """Raise InfeasibleError if counting shows that `substations_built` cannot be kept."""
    if (quota := quota_of(farm)) is None:
        return
    asked, sites = f"substations_built is {farm.rules.substations_built}", farm.substations
    if quota.wanted < 0:
        built = (farm.rules.substations_built or 0) - quota.wanted
        raise InfeasibleError(f"{asked}, but locked strings use {counted(built, 'candidate')}")
    if quota.wanted > len(quota.among):
        listed = counted(len(whole_of(farm).candidate_substations), "candidate substation")
        raise InfeasibleError(f"{asked}, but the farm has {listed}")
    locked = locked_use(farm)[0].total()
    turbines = len(farm.turbines) - locked
    if quota.wanted > (most := turbines // 2 if farm.rules.topology == "ring" else turbines):
        raise InfeasibleError(
            f"{asked}, but {counted(turbines, 'free turbine')} can put only {most} to use"
        )
    if locked:
        return  # The rest is counted on what the locked strings leave.
    largest = turbines if farm.mixed_ratings else max(map(farm.cable_capacity, farm.cables))
    intakes = [
        min(
            turbines if site.max_turbines is None else site.max_turbines,
            turbines if site.max_feeders is None else site.max_feeders * largest,
        )
        for site in sites
    ]
    usable = sorted((intakes[i] for i in quota.among if intakes[i]), reverse=True)
    if len(usable) < quota.wanted:
        raise InfeasibleError(f"{asked}, but only {len(usable)} of the candidates may take a cable")
    others = sum(intake for i, intake in enumerate(intakes) if i not in quota.among)
    if (room := others + sum(usable[: quota.wanted])) < turbines:
        raise InfeasibleError(f"{asked}, and so many take only {room} of the {turbines} turbines")


def with_closed(farm: Farm, closed: Collection[int]) -> Farm:
    """The farm with the substations of these numbers out of use, and no rule on how many are."""
    sites = tuple(
        site.model_copy(update={"max_turbines": 0}) if index in closed else site
        for index, site in enumerate(farm.substations)
    )
    changed: dict[str, int | None] = {"substations_built": None}
    if feeders := feeder_count(farm):
        # The number is the whole farm's: closing a substation must not raise the minimum.
        changed["feeders"] = feeders.most
    rules = farm.rules.model_copy(update=changed)
    return farm.model_copy(update={"substations": sites, "rules": rules})
