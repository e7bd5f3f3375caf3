"""From a farm to the problem that solvers search, and a first guess at its solution."""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from instances.basics.errors import NoNetworkError
from instances.model.farm import Farm
from instances.model.feeders import feeder_count, packing_of
from instances.model.openings import opening_costs
from instances.model.remainder import Remainder
from instances.model.site import cable_area, centre_of, is_open_between
from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.built import Built, Routes
from solvers.core.network import Network
from solvers.core.pricing import Catalogue, catalogue_of
from solvers.core.problem import (
    NO_LINK,
    Problem,
    among,
    pair_keys,
    parents_of,
    spanning_tree,
    uplinks_for,
    worth,
)
from solvers.graph.costs import end_lengths, link_costs
from solvers.graph.links import conflicts_of, needs_drawing, numbered_pairs, pairs_of, routes_of
from solvers.graph.listed import Listing, listing_of
from solvers.graph.packed_start import packed_start
from solvers.graph.sweep import sweep, untangled
from solvers.graph.territories import convex_territories, nearest_territories, share_feeders
from solvers.graph.visibility import Area

_WIDENINGS = 3
_MOST_LINKS = 1_000_000
# With more turbines at one substation, obstacles push too many links out of their wedges to repair.
_THIN_WEDGES = 300
DETOURS_PER_FEEDER = 6
FEW_DETOURS = 2  # for solvers that more would slow down, for a tenth of a per cent


def build(
    farm: Farm,
    neighbours: int,
    convex: bool = False,
    start: Network | None = None,
    detours: int = DETOURS_PER_FEEDER,
    thorough: bool = False,
) -> Built:
    """Choose and route the candidate links, and guess a first solution on them.

    The guess has the links of `start`, if one is given. Otherwise it is the sweep, which cuts each
    substation's turbines into wedges; `convex` first divides them among the substations by straight
    lines. A `thorough` build looks for more routes, and takes longer.
    """
    listing = listing_of(farm) if farm.candidate_links else None
    # The area comes first, as it raises for a walled-in turbine.
    area = None if listing else area_for(farm, farm.positions(), detours)
    problem, catalogue, origin = bare_problem(farm)
    problem = listing.adapted(problem) if listing else problem
    home, swept = _sweep(farm, problem, convex, area)
    required = numbered_pairs(farm, farm.rules.required_links)
    laid_before, open_before = (
        numbered_pairs(farm, [(link.source, link.target) for link in links])
        for links in ((start.links, start.open_links) if start else ((), ()))
    )
    wished = np.vstack([required, laid_before, open_before])
    # On a picture of link costs the sweep may lay very dear links, so they wait for a second try.
    if convex or not (listing and listing.may_cross):
        wished = np.vstack([wished, swept])

    pairs = (
        listing.shortlist(problem, neighbours, wished)
        if listing
        else pairs_of(farm, area, home, neighbours, wished)
    )
    routes = routes_of(farm, area, pairs, problem, home, detours, thorough)
    problem, guess = with_links(farm, problem, routes, [swept, laid_before], listing)
    return Built(problem, guess, open_before, home, catalogue, build_costs(farm), routes, origin)


def area_for(farm: Farm, ends: Floats, detours: int) -> Area | None:
    """The area to route in, or None if it could not change any route between these points."""
    bends = detours or farm.rules.clearance or needs_drawing(farm) or isinstance(farm, Remainder)
    if not (farm.border or farm.obstacles) or (not bends and is_open_between(farm, ends)):
        return None
    return area_of(farm)


def area_of(farm: Farm) -> Area | None:
    shape = cable_area(farm)
    return None if shape is None else Area(shape, farm.positions() - centre_of(farm))


def with_links(
    farm: Farm,
    problem: Problem,
    routes: Routes,
    preferred: list[Ints],
    listing: Listing | None = None,
) -> tuple[Problem, Ints]:
    """The problem with these routes as its links, and the uplinks of a guess.

    The guess has the required links, and then the preferred pairs, the last list first.
    """
    ends, (conflict_start, conflicts) = routes.ends, conflicts_of(farm, routes)
    keys, required = pair_keys(ends), numbered_pairs(farm, farm.rules.required_links)
    laid, fixed = listing.costs(ends) if listing else link_costs(farm, routes)
    problem = problem._replace(
        ends=ends,
        length=laid,
        fixed=fixed,
        pinned=among(keys, required),
        blocked=np.zeros(len(ends), np.int32),
        conflict_start=conflict_start,
        conflicts=conflicts,
    )
    preferences = [~among(keys, pairs) for pairs in (*preferred, required) if len(pairs)]
    tree = spanning_tree(problem, np.lexsort((worth(problem), *preferences)))
    unrouted = required[~among(pair_keys(required), ends)] if len(required) else required
    _require_connected(farm, tree, unrouted)
    return problem, uplinks_for(problem, parents_of(problem, tree))


def widening_builds(
    farm: Farm,
    neighbours: int,
    start: Network | None = None,
    detours: int = DETOURS_PER_FEEDER,
    hasty: bool = False,
) -> Iterator[Built]:
    """The problems to try in turn until one is solved: with other guesses, then more neighbours.

    If `hasty`, the very first has no detours.
    """
    packed = cache(lambda: packed_start(farm))
    for widening in range(_WIDENINGS + 1):
        widened = min(neighbours << widening, _MOST_LINKS // len(farm.turbines))
        build_wide = partial(build, farm, widened, detours=detours, thorough=widening > 0)
        try:
            if hasty and not widening:
                yield build_wide(start=start, detours=0)
            yield build_wide(start=start)
            if packed():
                yield build_wide(start=packed())
            yield build_wide(convex=True)
        except NoNetworkError:
            if widening == _WIDENINGS:
                raise


def build_costs(farm: Farm) -> Floats:
    return np.array(opening_costs(farm))


def bare_problem(farm: Farm) -> tuple[Problem, Catalogue, Floats]:
    """The problem without any links, its catalogue, and the origin of its coordinates."""
    origin, catalogue = centre_of(farm), catalogue_of(farm)
    return _without_links(farm, farm.positions() - origin, catalogue), catalogue, origin


def _without_links(farm: Farm, points: Floats, catalogue: Catalogue) -> Problem:
    turbines, rules, feeders = len(farm.turbines), farm.rules, feeder_count(farm)
    packing, capacity, least_load = packing_of(farm), catalogue.largest, 0
    if rules.balanced and feeders:
        least_load, largest = packing.balanced_sizes(feeders.most)
        capacity = min(capacity, largest)
    loads = np.arange(catalogue.largest + 1)
    price = catalogue.choose(loads.clip(min=catalogue.weight.min()), loads)[1]
    nothing = np.zeros(0, np.int32)
    termination = farm.installation.termination_cost if farm.installation else 0
    return Problem(
        turbines=turbines,
        capacity=capacity,
        least_load=least_load,
        max_entering=min(rules.entering_limit or turbines, turbines),
        fewest_feeders=feeders.least if feeders else 0,
        most_feeders=feeders.most if feeders else turbines,
        points=points,
        weight=catalogue.weight,
        price=price.take(np.arange(catalogue.weight.sum() + 1), mode="clip"),
        max_turbines=np.array(packing.max_turbines, np.int32),
        max_feeders=np.array(packing.max_feeders, np.int32),
        ends=nothing.reshape(0, 2),
        length=np.zeros(0),
        fixed=np.zeros(0),
        pinned=np.zeros(0, dtype=bool),
        blocked=nothing,
        conflict_start=np.zeros(1, np.int64),
        conflicts=nothing,
        overhead=2 * float(termination + end_lengths(farm).min() * price[1]),
    )


def _sweep(farm: Farm, problem: Problem, convex: bool, area: Area | None) -> tuple[Longs, Ints]:
    """Each turbine's home substation, and the sweep's pairs of nodes."""
    turbines, points = problem.turbines, problem.points
    layout, sites = points[:turbines], points[turbines:]
    per_feeder = min(packing_of(farm).feeder_turbines, problem.capacity)
    intake = np.minimum(problem.max_turbines, problem.max_feeders * per_feeder)
    territories = convex_territories if convex else nearest_territories
    home = territories(layout, sites, intake)
    demand = np.bincount(home, minlength=len(sites))
    if problem.fewest_feeders:
        feeders = share_feeders(
            demand, intake, problem.max_feeders, problem.most_feeders, per_feeder
        )
        if (shared := np.minimum(intake, feeders * per_feeder).astype(np.int32)).sum() >= turbines:
            home = territories(layout, sites, shared)
    else:
        surely_fit = max(1, problem.capacity // int(problem.weight.max()))
        feeders = np.minimum(-(-demand // surely_fit), problem.max_feeders)
    parent = sweep(points, home, feeders, strings=problem.max_entering < min(turbines, 5))
    area = area if demand.max() > _THIN_WEDGES else None
    if (len(sites) > 1 or area) and farm.rules.crossings == "forbid" and not problem.fewest_feeders:
        parent = untangled(points, home, parent, problem.max_feeders, area)
    return home, np.column_stack([np.arange(turbines, dtype=np.int32), parent])


def _require_connected(farm: Farm, tree: Ints, unrouted: Ints) -> None:
    if len(unrouted):
        one, other = (farm.nodes[node].id for node in unrouted[0])
        raise NoNetworkError(
            f'the required link "{one}" to "{other}" has no route within the rules'
        )
    if (tree == NO_LINK).any():
        turbine = farm.turbines[int(np.argmax(tree == NO_LINK))].id
        ground = farm.ground
        hint = ": steep ground, missing data or a line's distance may be in the way"
        raise NoNetworkError(
            f'no links within the rules lead from "{turbine}" to a substation'
            + (hint if ground and (ground.rasters or ground.lines) else "")
        )
