"""Helps the choice of substations to keep `substations_built`."""

from collections.abc import Iterable

import numpy as np
from scipy.spatial.distance import cdist

from instances.model.farm import Farm
from instances.model.feeders import packing_of
from instances.model.openings import Quota, opening_costs


def carrying_price(farm: Farm) -> float:
    """The least that it costs to carry one turbine's power a metre further."""
    ground = farm.ground.cost if farm.ground else 0.0
    return min((c.cost + ground) / max(1, farm.cable_capacity(c)) for c in farm.cables)


def first_choice(farm: Farm, quota: Quota) -> frozenset[int]:
    """Candidates that are cheap and near the turbines, and if possible have room for them all."""
    layout, sites = np.split(farm.positions(), [len(farm.turbines)])
    carrying, opening = carrying_price(farm) * cdist(sites, layout), np.array(opening_costs(farm))
    packing = packing_of(farm)
    room = np.minimum(packing.max_turbines, np.array(packing.max_feeders) * packing.cable_turbines)
    chosen = [site for site in range(len(sites)) if site not in quota.among]
    for later in reversed(range(quota.wanted)):
        left = np.array(sorted(quota.among.difference(chosen)))
        nearest = carrying[chosen].min(axis=0, initial=np.inf)
        cost = np.minimum(nearest, carrying[left]).sum(axis=1) + opening[left]
        largest = np.sort(room[left])[::-1]
        # With this one and the largest of the others.
        most = largest[:later].sum() + np.minimum(room[left], largest[later])
        short = (len(layout) - room[chosen].sum() - most).clip(min=0)
        chosen.append(int(left[np.lexsort((cost, short, room[left] == 0))[0]]))
    return quota.among.intersection(chosen)


def with_feeders_to(farm: Farm, sites: Iterable[int], rank: int) -> Farm:
    """The farm with a link required to each of these substations, which puts them to use.

    It comes from the nearest turbine that may have it, or for a `rank` above 0 from a later one.
    """
    layout, positions = np.split(farm.positions(), [len(farm.turbines)])
    required, forbidden = farm.rules.required_links, set(map(frozenset, farm.rules.forbidden_links))
    listed = {link.pair for link in farm.candidate_links}
    for site in sorted(sites):
        name, taken = farm.substations[site].id, {end for ends in required for end in ends}
        order = np.argsort(np.hypot(*(layout - positions[site]).T), kind="stable")
        links = [(farm.turbines[turbine].id, name) for turbine in order.tolist()]
        links = [
            link
            for link in sorted(links, key=lambda link: link[0] in taken)
            if frozenset(link) not in forbidden and (not listed or frozenset(link) in listed)
        ]
        required += tuple(links[: rank + 1][-1:])
    rules = farm.rules.model_copy(update={"required_links": required})
    return farm.model_copy(update={"rules": rules})
