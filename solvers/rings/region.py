"""A few neighbouring rings as a problem of their own, with the rest of the network fixed."""

from dataclasses import dataclass

import numpy as np

from solvers.core.arrays import Flags, Ints, Longs
from solvers.core.problem import NO_LINK, Problem
from solvers.rings.solutions import Tours, tours_of
from solvers.rings.tours import Rings
from solvers.search.region import numbering

_FEWEST_RINGS = 3


@dataclass(frozen=True)
class Region:
    problem: Problem
    start: Tours  # The region's rings as they were when it was cut out.
    outside: Tours  # The other rings, in the farm's numbers.
    nodes: Ints  # For each node of the region, its number in the whole farm.
    links: Ints  # For each link of the region, its number in the whole farm.

    def paste(self, tours: Tours) -> Tours:
        """The farm's rings, with these in the region."""
        return self.outside.joined(tours.renumbered(self.nodes, self.links))


def rings_near(problem: Problem, rings: Rings, seed: int, size: int) -> Flags:
    """Mark the turbines of the rings nearest to the turbine `seed`, until about `size` are marked.

    Distance is measured to the cables, since a long feeder is in the way of all that it passes.
    """
    tours = tours_of(rings)
    row, place = np.nonzero(tours.has_link)
    start = problem.points[tours.nodes[row, place]] - problem.points[seed]
    cable = problem.points[tours.nodes[row, place + 1]] - problem.points[seed] - start
    share = -np.einsum("ij,ij->i", start, cable) / np.einsum("ij,ij->i", cable, cable)
    apart = np.hypot(*(start + cable * share.clip(0, 1)[:, None]).T)
    order = np.argsort(np.minimum.reduceat(apart, np.flatnonzero(place == 0)), kind="stable")
    count = max(_FEWEST_RINGS, int(np.searchsorted(np.cumsum(tours.size[order] - 2), size)) + 1)
    near, inside = tours.take(order[:count]), np.zeros(problem.turbines, dtype=bool)
    inside[near.nodes[near.has_turbine]] = True
    return inside


def cut_region(problem: Problem, rings: Rings, inside: Flags) -> Region:
    """The problem that is left for the marked turbines, which must make up whole rings.

    What the other rings use of the substations is taken off the limits. Links that would cross
    them are left out, unless those are laid already or required.
    """
    turbines, sites = problem.turbines, len(problem.max_feeders)
    members, tours = np.flatnonzero(inside), tours_of(rings)
    own, outside = (tours.take(inside[tours.nodes[:, 1]] == side) for side in (True, False))
    used = own.links[own.has_link & (own.links != NO_LINK)]
    blocked = rings.crossed - np.bincount(_conflicts(problem, used), minlength=len(problem.ends))
    within = np.append(inside, np.ones(sites, dtype=bool))
    inner = within[problem.ends[:, 0]] & within[problem.ends[:, 1]]
    links = np.union1d(np.flatnonzero(inner & ((blocked == 0) | problem.pinned)), used)
    links = links.astype(np.int32)
    nodes = np.union1d(members, np.append(problem.ends[links, 1], own.sites)).astype(np.int32)
    node_number = numbering(nodes, len(problem.points))
    link_number = numbering(links, len(problem.ends))

    conflicts = link_number[_conflicts(problem, links)]
    ends_at = np.cumsum(problem.conflict_start[links + 1] - problem.conflict_start[links])
    homes, reached = outside.sites.ravel() - turbines, nodes[len(members) :] - turbines
    spare_feeders = problem.max_feeders - np.bincount(homes, minlength=sites)
    spare_turbines = problem.max_turbines - np.bincount(homes, outside.intake.ravel(), sites)
    part = problem._replace(
        turbines=len(members),
        fewest_feeders=max(0, problem.fewest_feeders - len(homes)),
        most_feeders=max(0, problem.most_feeders - len(homes)),
        points=problem.points[nodes],
        weight=problem.weight[members],
        max_turbines=spare_turbines[reached].clip(0, len(members)).astype(np.int32),
        max_feeders=spare_feeders[reached].clip(0, len(members)).astype(np.int32),
        ends=node_number[problem.ends[links]],
        length=problem.length[links],
        fixed=problem.fixed[links],
        pinned=problem.pinned[links],
        blocked=blocked[links].astype(np.int32),
        conflict_start=np.searchsorted(np.flatnonzero(conflicts >= 0), np.append(0, ends_at)),
        conflicts=conflicts[conflicts >= 0],
    )
    return Region(part, own.renumbered(node_number, link_number), outside, nodes, links)


def _conflicts(problem: Problem, links: Ints | Longs) -> Ints:
    """The links that each of these crosses, one list after the other."""
    first = problem.conflict_start[links]
    counts = problem.conflict_start[links + 1] - first
    offsets = (first - np.cumsum(counts) + counts).repeat(counts)
    return problem.conflicts[offsets + np.arange(len(offsets))]
