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
from instances.model.openings import opening_costs, quota_of, with_closed
from solvers.core.run import Options, Run
from solvers.exhaustive.search import search_exhaustively
from solvers.methods.quota import first_choice, with_feeders_to

Solve = Callable[[Farm, Run, Options], None]
Sites = frozenset[int]

_ENUMERATED = 4  # With up to this many candidates, every set of them is priced.
# The three best sets get a closer look, if they cost at most 4 % more than the best.
_FINALISTS, _FINALIST_MARGIN = 3, 1.04
# The survey, and then each finalist, gets this share of the time that is left.
_SURVEY_SHARE, _HEAT_SHARE = 0.4, 0.12
_FORCINGS = 3  # tries to put a substation to use that the rules want and the solver does not


def solve_with_siting(farm: Farm, run: Run, rough: Solve, fine: Solve | None) -> None:
    """Choose the substations to build, and offer the run the networks found on the way.

    The fast solver `rough` prices many sets of candidates. If there is a `fine` solver, it runs
    briefly on each of the best few sets, and then spends the remaining time on the winner.
    """
    choice = _Choice(farm)
    run.quota = choice.quota
    costs = choice.survey(run.part(_SURVEY_SHARE if fine else 1.0, iterations=False), rough)
    ranked = sorted((sites for sites in costs if costs[sites] < np.inf), key=costs.__getitem__)
    if choice.quota and not ranked:
        if search_exhaustively(farm, run) or run.best or fine is None:
            return
        ranked = list(costs)
    if fine is None:
        return
    if not ranked:
        fine(farm, run, Options())
        return
    search_exhaustively(farm, run)
    finalists = [s for s in ranked[:_FINALISTS] if costs[s] <= _FINALIST_MARGIN * costs[ranked[0]]]
    for sites in finalists if len(finalists) > 1 else []:
        costs[sites] = min(costs[sites], choice.price(sites, run.part(_HEAT_SHARE), fine))
    choice.price(min(finalists, key=costs.__getitem__), run.part(1.0), fine)


class _Choice:
    """The sets of substations that a farm may use, and what they cost."""

    def __init__(self, farm: Farm) -> None:
        self._farm, self.quota = farm, quota_of(farm)
        self._counted = self.quota.among if self.quota else frozenset()
        self._optional = self._counted | {i for i, cost in enumerate(opening_costs(farm)) if cost}
        self._variants: dict[Sites, Farm] = {}

    def survey(self, run: Run, rough: Solve) -> dict[Sites, float]:
        """The rough cost of each set tried: all if they are few, else those of a local search."""
        costs: dict[Sites, float] = {}

        def price(sites: Sites) -> float:
            is_allowed = self.quota is None or self.quota.is_met(sites)
            if is_allowed and sites not in costs and not (costs and run.stopped()):
                costs[sites] = self.price(sites, run.part(1.0, iterations=False), rough)
            return costs.get(sites, np.inf)

        optional = best = self._optional
        if self.quota:
            best = optional - self._counted | first_choice(self._farm, self.quota)
        cost = price(best)
        if len(optional) <= _ENUMERATED:
            for size in range(len(optional) + 1):
                for sites in combinations(sorted(optional), size):
                    price(frozenset(sites))
            return costs
        while better := next(([s] for s in _moves(best, optional, run) if price(s) < cost), None):
            best, cost = better[0], price(better[0])
        return costs

    def price(self, built: Sites, run: Run, solve: Solve) -> float:
        """The cost that `solve` reaches with only these built, or infinity if it fails."""
        free = with_closed(self._farm, self._optional - built)
        variant, idle = self._variants.get(built, free), set[int]()
        for rank in range(1 + _FORCINGS):
            part = run.part(1.0)
            try:
                require_feasible(variant)
                solve(variant, part, Options())
            except (InfeasibleError, NoNetworkError):
                part.best = None
            if part.best:
                unused = (built & self._counted) - part.best.sites
                if not unused:
                    self._variants[built] = variant
                    return part.best.cost
                idle |= unused
            if not idle or run.stopped():
                break
            variant = with_feeders_to(free, idle, rank)
        return np.inf


def _moves(built: Sites, candidates: Sites, run: Run) -> Iterator[Sites]:
    """The sets one step away: first with a substation closed or opened, then with one moved."""
    order = run.rng.permutation(sorted(candidates)).tolist()
    yield from (built ^ {site} for site in sorted(order, key=lambda site: site not in built))
    swaps = product((s for s in order if s in built), (s for s in order if s not in built))
    yield from (built ^ {closed, opened} for closed, opened in swaps)
