"""A few neighbouring feeders as a problem of their own, with the rest of the network fixed.

Searching region by region keeps every move's cost independent of the farm's size.
"""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, Longs
from solvers.core.compiled import hot_kernel
from solvers.core.problem import Problem, crossings_with
from solvers.search.anneal import Individual, assess
from solvers.search.tree import Tree

_FEWEST_FEEDERS = 3


@dataclass(frozen=True)
class Region:
    problem: Problem
    start: Individual  # The region's feeders as they were when it was cut out.
    nodes: Ints  # For each node of the region, its number in the whole farm.
    links: Ints  # For each link of the region, its number in the whole farm.

    @property
    def turbines(self) -> Ints:
        return self.nodes[: self.problem.turbines]

    def paste(self, individual: Individual, uplink: Ints) -> Ints:
        """A copy of the farm's solution `uplink`, in which the region follows `individual`."""
        pasted = uplink.copy()
        pasted[self.turbines] = self.links[individual.uplink]
        return pasted


def feeder_roots(parent: Ints) -> Ints:
    """For each turbine, the root of its feeder: the turbine that is linked to the substation."""
    root = np.where(parent < len(parent), parent, np.arange(len(parent), dtype=np.int32))
    while not np.array_equal(higher := root[root], root):
        root = higher
    return root


def feeders_near(problem: Problem, tree: Tree, seed: int, size: int, by_cable: bool) -> Flags:
    """Mark whole feeders around the turbine `seed`, until about `size` turbines are marked.

    The nearest feeders come first. Distance is measured to their cables if `by_cable`, and
    otherwise to their turbines.
    """
    turbines = problem.turbines
    if size >= turbines:
        return np.ones(turbines, dtype=bool)
    offset = problem.points[:turbines] - problem.points[seed]
    if by_cable:
        cable = problem.points[tree.parent] - problem.points[:turbines]
        share = -np.einsum("ij,ij->i", offset, cable) / np.einsum("ij,ij->i", cable, cable)
        offset += cable * share.clip(0, 1)[:, None]
    root = feeder_roots(tree.parent)
    distance = np.full(turbines, np.inf)
    np.minimum.at(distance, root, np.einsum("ij,ij->i", offset, offset))
    distance[root[seed]] = -1
    roots = np.flatnonzero(tree.parent >= turbines)
    roots = roots[np.argsort(distance[roots], kind="stable")]
    count = max(_FEWEST_FEEDERS, int(np.searchsorted(np.cumsum(tree.behind[roots]), size)) + 1)
    return np.isin(root, roots[:count])


def cut_region(problem: Problem, tree: Tree, inside: Flags) -> Region:
    """The problem that is left for the marked turbines, which must make up whole feeders.

    The other feeders stay fixed. What they use of the substations is taken off the limits, and
    links that would cross them are left out, unless those are laid already.
    """
    turbines, sites = problem.turbines, len(problem.max_feeders)
    members = np.flatnonzero(inside)
    used = tree.uplink[members]
    within = np.concatenate([inside, np.ones(sites, dtype=bool)])
    inner = np.flatnonzero(within[problem.ends[:, 0]] & within[problem.ends[:, 1]])
    blocked = tree.crossed - crossings_with(problem, used)
    links = np.union1d(inner[blocked[inner] == 0], used).astype(np.int32)
    nodes = np.union1d(members, problem.ends[links, 1]).astype(np.int32)

    link_number = numbering(links, len(problem.ends))
    conflict_start = np.zeros(len(links) + 1, np.int64)
    conflicts = np.empty(np.diff(problem.conflict_start)[links].sum(), np.int32)
    _keep_conflicts(problem, links, link_number, conflict_start, conflicts)

    roots = members[tree.parent[members] >= turbines]
    home = tree.parent[roots] - turbines
    spare_feeders = problem.max_feeders - tree.entering[turbines:]
    spare_turbines = problem.max_turbines - tree.behind[turbines:]
    np.add.at(spare_feeders, home, 1)
    np.add.at(spare_turbines, home, tree.behind[roots])
    reached = nodes[len(members) :] - turbines

    weight, feeders_outside = problem.weight[members], int(tree.feeders[0]) - len(roots)
    part = problem._replace(
        turbines=len(members),
        capacity=min(problem.capacity, int(weight.sum())),
        fewest_feeders=max(0, problem.fewest_feeders - feeders_outside),
        most_feeders=max(0, problem.most_feeders - feeders_outside),
        points=problem.points[nodes],
        weight=weight,
        price=problem.price[: weight.sum() + 1],
        max_turbines=spare_turbines[reached].clip(0, len(members)),
        max_feeders=spare_feeders[reached].clip(0, len(members)),
        ends=numbering(nodes, len(problem.points))[problem.ends[links]],
        length=problem.length[links],
        fixed=problem.fixed[links],
        pinned=problem.pinned[links],
        blocked=blocked[links],
        conflict_start=conflict_start,
        conflicts=conflicts[: conflict_start[-1]],
    )
    return Region(part, assess(part, link_number[used]), nodes, links)


def numbering(kept: Ints, total: int) -> Ints:
    """The place of each number in `kept`, or −1."""
    place = np.full(total, -1, np.int32)
    place[kept] = np.arange(len(kept))
    return place


def least_visited(visits: Floats, rng: np.random.Generator) -> int:
    """The turbine that has been in the fewest regions. Ties are broken at random."""
    return int(np.argmin(visits + rng.random(len(visits))))


@hot_kernel
def _keep_conflicts(problem: Problem, links: Ints, number: Ints, starts: Longs, out: Ints) -> None:
    """Write the conflicts among these links to `starts` and `out`, under their new numbers."""
    count = 0
    for index, link in enumerate(links):
        for entry in range(problem.conflict_start[link], problem.conflict_start[link + 1]):
            out[count] = number[problem.conflicts[entry]]
            count += out[count] >= 0
        starts[index + 1] = count
