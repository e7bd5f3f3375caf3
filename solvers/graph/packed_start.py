"""A start that keeps every capacity, for farms where a sweep in equal wedges does not.

With mixed ratings, few ways of packing the turbines may fit the feeders, and annealing need not
find one. Counting the feeders has already produced a plan of which ratings share a feeder, so this
module fills that plan with real turbines.
"""

from collections import Counter, deque
from itertools import pairwise

import numpy as np

from instances.model.farm import Farm
from instances.model.feeders import feeder_plan, ratings_of
from instances.model.packing import Plan
from solvers.core.arrays import Floats, Longs
from solvers.core.network import Link, Network
from solvers.graph.strings import straighten
from solvers.graph.sweep import by_bearing
from solvers.graph.territories import nearest_territories


def packed_start(farm: Farm) -> Network | None:
    """A network of strings that follows the plan, or None if a sweep would do as well.

    The strings keep every capacity, but they may cross and may break rules on single links.
    """
    if (plan := feeder_plan(farm)) is None:
        return None
    points, ratings, turbines = farm.positions(), np.array(ratings_of(farm)), len(farm.turbines)
    home, strings = _homes(points, ratings, plan), dict[int, Longs]()
    for site in np.unique(home).tolist():
        members = np.flatnonzero(home == site)
        members = members[by_bearing(points[members] - points[turbines + site])[0]]
        filled = _fill_feeders(plan, site, ratings[members], farm.rules.sized_for_fault)
        for feeder, places in filled.items():
            strings[feeder] = np.append(turbines + site, members[places])
            straighten(points, strings[feeder])

    nodes = farm.nodes

    def link(source: int, target: int) -> Link:
        return Link(source=nodes[source].id, target=nodes[target].id, cable="any", load=0)

    links = [link(far, near) for string in strings.values() for near, far in pairwise(string)]
    # Only rings that are sized for a fault must pair up as planned. Others join their neighbours.
    ends = [strings[f][-1] for f in (sorted(strings) if farm.rules.sized_for_fault else strings)]
    ties = map(link, ends[::2], ends[1::2]) if farm.rules.topology == "ring" else ()
    return Network(cost=0, links=tuple(links), open_links=tuple(ties))


def _homes(points: Floats, ratings: Floats, plan: Plan) -> Longs:
    """Each turbine's substation, such that each gets as many of a rating as the plan says."""
    layout, sites = points[: len(ratings)], points[len(ratings) :]
    home = np.empty(len(ratings), np.int64)
    for rating in np.unique(ratings).tolist():
        places = [feeder.site for feeder in plan for each in feeder.ratings if each == rating]
        intake = np.bincount(places, minlength=len(sites)).astype(np.int32)
        home[ratings == rating] = nearest_territories(layout[ratings == rating], sites, intake)
    return home


def _fill_feeders(plan: Plan, site: int, ratings: Floats, in_pairs: bool) -> dict[int, list[int]]:
    """Share out one substation's turbines among the feeders that the plan gives it.

    `ratings` lists the turbines in their order around the substation, and the result gives each
    feeder's places in that list. The feeder filled next is the one that finds its ratings soonest
    or, if `in_pairs`, the other half of the last feeder's ring.
    """
    waiting = {r: deque(np.flatnonzero(ratings == r).tolist()) for r in set(ratings.tolist())}
    mixes = {f: Counter(feeder.ratings) for f, feeder in enumerate(plan) if feeder.site == site}
    filled: dict[int, list[int]] = {}

    def reach(feeder: int) -> int:
        return int(max(waiting[rating][count - 1] for rating, count in mixes[feeder].items()))

    feeder = -1
    while mixes:
        feeder = feeder ^ 1 if in_pairs and feeder ^ 1 in mixes else min(mixes, key=reach)
        filled[feeder] = [waiting[rating].popleft() for rating in mixes.pop(feeder).elements()]
    return filled
