"""Which candidate substations to build.

Annealing would hardly ever close a substation, since that pays only with its last feeder. So a
search over sets of candidates comes first, with `quick` to price each.
"""

from collections.abc import Callable, Iterator
from itertools import combinations, product

import numpy as np

from instances.basics.errors import InfeasibleError, NoNetworkError
from instances.model.farm import Farm
from instances.model.feasibility import require_feasible
from instances.model.feeders import feeder_count
from solvers.core.run import Options, Run
from solvers.exhaustive.search import search_exhaustively

Solve = Callable[[Farm, Run, Options], None]
Sites = frozenset[int]

_ENUMERATED = 4  # With up to this many candidates, every set of them is priced.
# The three best sets get a closer look, if they cost at most 4 % more than the best.
_FINALISTS, _FINALIST_MARGIN = 3, 1.04
# The survey, and then each finalist, gets this share of the time that is left.
_SURVEY_SHARE, _HEAT_SHARE = 0.4, 0.12


def solve_with_siting(farm: Farm, run: Run, rough: Solve, fine: Solve | None) -> None:
    """Choose the substations to build, and offer the run the networks found on the way.

    The fast solver `rough` prices many sets of candidates. If there is a `fine` solver, it runs
    briefly on each of the best few sets, and then spends the remaining time on the winner.
    """
    costs = _survey(farm, run.part(_SURVEY_SHARE if fine else 1.0, iterations=False), rough)
    ranked = sorted((sites for sites in costs if costs[sites] < np.inf), key=costs.__getitem__)
    if fine is None:
        return
    if not ranked:
        fine(farm, run, Options())
        return
    search_exhaustively(farm, run)
    finalists = [s for s in ranked[:_FINALISTS] if costs[s] <= _FINALIST_MARGIN * costs[ranked[0]]]
    for sites in finalists if len(finalists) > 1 else []:
        costs[sites] = min(costs[sites], _price(farm, sites, run.part(_HEAT_SHARE), fine))
    _price(farm, min(finalists, key=costs.__getitem__), run.part(1.0), fine)


def _survey(farm: Farm, run: Run, rough: Solve) -> dict[Sites, float]:
    """The rough cost of each set tried: all sets if they are few, else those of a local search."""
    candidates = frozenset(i for i, site in enumerate(farm.substations) if site.build_cost)
    costs: dict[Sites, float] = {}

    def price(sites: Sites) -> float:
        if sites not in costs and not (costs and run.stopped()):
            costs[sites] = _price(farm, sites, run.part(1.0, iterations=False), rough)
        return costs.get(sites, np.inf)

    best = candidates
    cost = price(best)
    if len(candidates) <= _ENUMERATED:
        for size in range(len(candidates)):
            for sites in combinations(sorted(candidates), size):
                price(frozenset(sites))
        return costs
    while better := next(([s] for s in _moves(best, candidates, run) if price(s) < cost), None):
        best, cost = better[0], price(better[0])
    return costs


def _moves(built: Sites, candidates: Sites, run: Run) -> Iterator[Sites]:
    """The sets one step away: first with a substation closed or opened, then with one moved."""
    order = run.rng.permutation(sorted(candidates)).tolist()
    yield from (built ^ {site} for site in sorted(order, key=lambda site: site not in built))
    swaps = product((s for s in order if s in built), (s for s in order if s not in built))
    yield from (built ^ {closed, opened} for closed, opened in swaps)


def _price(farm: Farm, built: Sites, run: Run, solve: Solve) -> float:
    """The cost that `solve` reaches with only these candidates built, or infinity if it fails."""
    sites = [
        site.model_copy(update={"max_turbines": 0}) if site.build_cost and i not in built else site
        for i, site in enumerate(farm.substations)
    ]
    variant = farm.model_copy(update={"substations": tuple(sites)})
    if feeders := feeder_count(farm):
        # The number is the whole farm's: closing a substation must not raise the minimum.
        rules = farm.rules.model_copy(update={"feeders": feeders.most})
        variant = variant.model_copy(update={"rules": rules})
    try:
        require_feasible(variant)
        solve(variant, run, Options())
    except (InfeasibleError, NoNetworkError):
        return np.inf
    return run.best.cost if run.best else np.inf
