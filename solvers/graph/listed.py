"""The links of a farm that lists its own `candidate_links`, and which of them are searched.

A listed link that breaks a rule of the site must be among the farm's forbidden links by now.
"""

from dataclasses import dataclass, field

import numpy as np

from instances.model.farm import Farm
from solvers.core.arrays import Flags, Floats, Ints, Longs
from solvers.core.problem import NO_LINK, Problem, pair_keys, spanning_tree, worth
from solvers.graph.costs import fittings
from solvers.graph.embedding import embedded

_LINKS_PER_NEIGHBOUR = 2  # Costs need not follow a map, so good links rank lower than near ones do.
_FEEDER_SUBSTATIONS = 4  # A turbine keeps its links to at least this many substations.
# Feeders cross many links. Each substation keeps this many for each neighbour, and then ever fewer.
_FEEDERS_PER_NEIGHBOUR = 40
_SPREAD_RANK, _SPREADS = 8, 2.5  # On a grid, a link costs 2.5 times what the 8th adds to the first.


@dataclass(frozen=True)
class Listing:
    """Every listed link that is not forbidden, sorted by its ends like those of a problem."""

    ends: Ints
    length: Floats
    fixed: Floats
    may_cross: bool
    _ranked: dict[float, Longs] = field(default_factory=dict)

    def costs(self, ends: Ints) -> tuple[Floats, Floats]:
        """The laid length and the fixed cost of these links, which must be listed."""
        rows = np.searchsorted(pair_keys(self.ends), pair_keys(ends))
        return self.length[rows], self.fixed[rows]

    def adapted(self, bare: Problem) -> Problem:
        """A problem without links, with the overhead of these.

        If cables may cross, the map means nothing to a search. The nodes are then placed so that
        those with cheap links are near each other, and regions and first guesses follow the costs.
        """
        whole = self._within(bare)
        cheap = self._ranks_at(whole, whole.price[1]) < _SPREAD_RANK
        bare = bare._replace(overhead=_overhead(whole, cheap))
        if not self.may_cross:
            return bare
        cheap[_cheapest_tree(whole)] = True
        metres = worth(whole)[cheap] - bare.overhead / bare.price[1]
        return bare._replace(points=embedded(len(bare.points), self.ends[cheap], metres))

    def shortlist(self, bare: Problem, neighbours: int, wished: Ints) -> Ints:
        """The pairs to search: each turbine's cheapest, feeders, and the listed ones of `wished`.

        The cheapest spanning tree joins them, so that they connect whatever the list does.
        """
        whole = self._within(bare)
        is_feeder, kept = self.ends[:, 1] >= bare.turbines, np.zeros(len(self.ends), dtype=bool)
        most = np.where(
            is_feeder, max(_FEEDER_SUBSTATIONS, neighbours // 2), _LINKS_PER_NEIGHBOUR * neighbours
        )
        for price in np.unique(bare.price[[1, bare.capacity]]):
            kept |= self._ranks_at(whole, price) < most
        rank = _ranks_within(self.ends[is_feeder, 1], worth(whole)[is_feeder])
        if not self.may_cross:
            kept[is_feeder] &= rank % (1 + rank // (_FEEDERS_PER_NEIGHBOUR * neighbours)) == 0
        kept[is_feeder] |= rank < neighbours
        kept[_cheapest_tree(whole)] = True
        return self.ends[kept | np.isin(pair_keys(self.ends), pair_keys(wished))]

    def _ranks_at(self, whole: Problem, price: float) -> Longs:
        if price not in self._ranked:
            self._ranked[price] = _ranks(whole, self.length * price + self.fixed)
        return self._ranked[price]

    def _within(self, bare: Problem) -> Problem:
        """The problem with all these links, for their ends and costs alone."""
        return bare._replace(ends=self.ends, length=self.length, fixed=self.fixed)


def listing_of(farm: Farm) -> Listing:
    """Links into a substation that can take nothing are left out too."""
    number, links = {node.id: index for index, node in enumerate(farm.nodes)}, farm.candidate_links
    sources, targets = [number[k.source] for k in links], [number[k.target] for k in links]
    ends = np.sort(np.array([sources, targets], np.int32).T, axis=1)
    length = np.array([link.length for link in links], float)
    fixed = np.array([link.installation_cost for link in links], float) + fittings(farm, ends)

    forbidden = [(number[one], number[other]) for one, other in farm.rules.forbidden_links]
    closed = [number[s.id] for s in farm.substations if 0 in (s.max_turbines, s.max_feeders)]
    barred = np.isin(pair_keys(ends), pair_keys(np.array(forbidden, np.int32).reshape(-1, 2)))
    rows = np.flatnonzero(~barred & ~np.isin(ends[:, 1], closed))
    rows = rows[np.argsort(pair_keys(ends[rows]))]
    may_cross = farm.rules.crossings == "allow" and not farm.rules.cable_spacing
    return Listing(np.ascontiguousarray(ends[rows]), length[rows], fixed[rows], may_cross)


def _cheapest_tree(whole: Problem) -> Ints:
    tree = spanning_tree(whole, np.argsort(worth(whole), kind="stable"))
    return np.asarray(tree[tree != NO_LINK])


def _ranks_within(groups: Ints | Longs, costs: Floats) -> Longs:
    """For each entry, how many of its group come before it by cost."""
    # Ties are shuffled: among equal links, every turbine would else choose the same few nodes.
    shuffled = np.random.default_rng(0).permutation(len(costs))
    order = shuffled[np.argsort(costs[shuffled], kind="stable")]
    order = order[np.argsort(groups[order], kind="stable")]
    ranks = np.empty(len(order), np.int64)
    ranks[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return ranks


def _ranks(whole: Problem, costs: Floats) -> Longs:
    """Each link's better rank at its turbines. A turbine's feeders are ranked apart."""
    inner: Flags = whole.ends[:, 1] < whole.turbines
    groups = np.append(whole.ends[:, 0] + whole.turbines * ~inner, whole.ends[inner, 1])
    ranks, second = np.split(_ranks_within(groups, np.append(costs, costs[inner])), [len(costs)])
    ranks[inner] = np.minimum(ranks[inner], second)
    return ranks


def _overhead(whole: Problem, cheap: Flags) -> float:
    """What all links pay alike. A listed cost may include such a sum, like a vessel's fee.

    It shows as a least fixed cost that is high beside the spread of each turbine's cheap links.
    """
    if not len(whole.ends):
        return 0.0
    costs = worth(whole) * whole.price[1]
    spread = np.ptp(np.quantile(costs[cheap], [0.1, 0.7]))
    return float(max(0.0, whole.fixed.min() - _SPREADS * spread))
