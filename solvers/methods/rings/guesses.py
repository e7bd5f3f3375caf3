"""Tours to begin with, which may break any rule."""

from itertools import pairwise

import numpy as np

from instances.model.farm import Farm
from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.built import Built
from solvers.core.network import Link, Network
from solvers.core.problem import Problem, parents_of
from solvers.graph.building import bare_problem
from solvers.graph.sweep import by_bearing
from solvers.graph.territories import nearest_territories, share_feeders


def swept_tours(built: Built, for_fault: bool) -> list[list[int]]:
    """Wedges around each substation: out along one half of a wedge, and back along the other."""
    problem, tours = built.problem, []
    for site, wedge in _wedges(problem, built.home, _per_ring(problem, for_fault)):
        out, back = (
            half[np.argsort(np.hypot(*(problem.points[half] - problem.points[site]).T))]
            for half in np.array_split(wedge, 2)
        )
        tours.append([site, *out.tolist(), *back[::-1].tolist(), site])
    return tours


def untangled_tours(farm: Farm) -> list[list[int]] | None:
    """Wedges whose tours do not cross themselves, for a graph that is yet to be built with them.

    None if whole rings do not fit the substations.
    """
    problem = bare_problem(farm)[0]
    layout, sites = np.split(problem.points, [problem.turbines])
    per_ring, bays = _per_ring(problem, farm.rules.sized_for_fault), problem.max_feeders // 2
    intake = np.minimum(problem.max_turbines, bays.astype(np.int64) * per_ring).astype(np.int32)
    if intake.sum() < problem.turbines:
        return None
    home = nearest_territories(layout, sites, intake)
    if problem.fewest_feeders:
        demand = np.bincount(home, minlength=len(sites))
        rings = share_feeders(demand, intake, bays, problem.most_feeders // 2, per_ring)
        if (shared := np.minimum(intake, rings * per_ring).astype(np.int32)).sum() >= len(layout):
            home = nearest_territories(layout, sites, shared)
    return [
        [site, *wedge[_there_and_back(layout[wedge] - problem.points[site])].tolist(), site]
        for site, wedge in _wedges(problem, home, per_ring)
    ]


def _there_and_back(offsets: Floats) -> Longs:
    """Out on one side of the line to the farthest turbine, and back on the other."""
    axis = offsets[np.argmax(np.hypot(*offsets.T))]
    along, aside = offsets @ axis, offsets[:, 1] * axis[0] - offsets[:, 0] * axis[1]
    return np.lexsort((np.where(aside > 0, -along, along), aside > 0))


def _per_ring(problem: Problem, for_fault: bool) -> int:
    per_ring = max(2, (1 if for_fault else 2) * problem.capacity // int(problem.weight.max()))
    if problem.fewest_feeders:
        return min(per_ring, -(-2 * problem.turbines // problem.fewest_feeders))
    return per_ring


def _wedges(problem: Problem, home: Longs, per_ring: int) -> list[tuple[int, Longs]]:
    """Each wedge's substation, and its turbines in their order around it."""
    wedges = []
    for site in (problem.turbines + np.unique(home)).tolist():
        members = np.flatnonzero(home == site - problem.turbines)
        members = members[by_bearing(problem.points[members] - problem.points[site])[0]]
        wedges += [(site, part) for part in np.array_split(members, -(-len(members) // per_ring))]
    return wedges


def as_start(farm: Farm, tours: list[list[int]]) -> Network:
    """A start that makes the graph hold the tours' links."""
    names = [node.id for node in farm.nodes]
    steps = (step for tour in tours for step in pairwise(tour))
    links = (Link(source=names[a], target=names[b], cable="any", load=0) for a, b in steps)
    return Network(cost=0, links=tuple(links))


def tours_of_start(built: Built) -> list[list[int]] | None:
    """The start's rings, if there is one and they still cover each turbine once."""
    parent: Ints = parents_of(built.problem, built.guess)
    tours = []
    for one, other in built.open_pairs.tolist():
        strings = [[one], [other]]
        for string in strings:
            while string[-1] < len(parent):
                string.append(int(parent[string[-1]]))
        tours.append(strings[0][::-1] + strings[1])
    covered = sorted(node for tour in tours for node in tour[1:-1])
    return tours if covered == list(range(len(parent))) else None
