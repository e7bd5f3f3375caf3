"""The cheapest ways through the mesh, by one bounded run of Dijkstra's algorithm from each node."""

from typing import NamedTuple

import numpy as np

from solvers.core.arrays import Flags, Floats, Ints, wide
from solvers.core.compiled import hot_kernel, inline
from solvers.routing.mesh import Mesh


class Way(NamedTuple):
    path: Floats
    length: float
    cost: float


class _Search(NamedTuple):
    cost: Floats  # for each point; infinite until it is reached
    length: Floats
    previous: Ints
    touched: Ints  # the points that were reached, ending in −1
    wanted: Flags  # for each node
    found: Ints  # the nodes in order of their cost
    heap_cost: Floats
    heap_point: Ints


class Explorer:
    """Holds the working space of one thread."""

    def __init__(self, mesh: Mesh, nodes: int) -> None:
        count, arcs = len(mesh.points), len(mesh.head) + 2
        self._mesh = mesh
        self._search = _Search(
            np.full(count, np.inf),
            np.zeros(count),
            np.zeros(count, np.int32),
            np.full(count + 1, -1, np.int32),
            np.zeros(nodes, bool),
            np.zeros(nodes, np.int32),
            np.empty(arcs),
            np.empty(arcs, np.int32),
        )

    def cheapest_nodes(self, source: int, price: float, count: int) -> Ints:
        """The nodes that are cheapest to reach."""
        found = _explore(self._mesh, self._search, source, price, 0, count + 1)
        return self._search.found[1:found].copy()

    def ways(self, source: int, targets: list[int], price: float) -> list[Way | None]:
        """The way from each target to the source, if there is one."""
        search = self._search
        search.wanted[targets] = True
        _explore(self._mesh, search, source, price, len(targets), 0)
        search.wanted[targets] = False
        return [self._way(target, source) for target in targets]

    def _way(self, target: int, source: int) -> Way | None:
        search, track = self._search, [target]
        if search.cost[target] == np.inf:
            return None
        while track[-1] != source:
            track.append(search.previous.item(track[-1]))
        return Way(self._mesh.points[track], search.length[target], search.cost[target])


@hot_kernel
def _explore(
    mesh: Mesh, search: _Search, source: int, price: float, wanted: int, least: int
) -> int:
    """Go on until the wanted nodes and `least` in all are found, and return how many were."""
    cost, touched = search.cost, 0
    while search.touched[touched] >= 0:
        cost[search.touched[touched]] = np.inf
        touched += 1
    cost[source], search.length[source], search.touched[0] = 0.0, 0.0, source
    size, touched, found = _push(search, wide(0), 0.0, source), 1, 0
    while size and (wanted > 0 or found < least):
        here, point = search.heap_cost[0], wide(search.heap_point[0])
        size = _pop(search, size)
        if here > cost[point]:
            continue
        if point < len(search.wanted):
            search.found[found] = point
            found, wanted = found + 1, wanted - search.wanted[point]
            if point != source:  # No way leads through a node.
                continue
        for arc in range(mesh.start[point], mesh.start[point + 1]):
            head, there = wide(mesh.head[arc]), here + price * mesh.length[arc] + mesh.charge[arc]
            if there < cost[head]:
                if cost[head] == np.inf:
                    search.touched[touched] = head
                    touched += 1
                cost[head], search.previous[head] = there, point
                search.length[head] = search.length[point] + mesh.length[arc]
                size = _push(search, size, there, head)
    search.touched[touched] = -1
    return found


@inline
def _push(search: _Search, size: int, cost: float, point: int) -> int:
    costs, points, place = search.heap_cost, search.heap_point, size
    while place > 0 and costs[(place - 1) >> 1] > cost:
        above = (place - 1) >> 1
        costs[place], points[place], place = costs[above], points[above], above
    costs[place], points[place] = cost, point
    return size + 1


@inline
def _pop(search: _Search, size: int) -> int:
    costs, points, place, last = search.heap_cost, search.heap_point, 0, size - 1
    while 2 * place + 1 < last:
        below = 2 * place + 1
        if below + 1 < last and costs[below + 1] < costs[below]:
            below += 1
        if costs[below] >= costs[last]:
            break
        costs[place], points[place], place = costs[below], points[below], below
    costs[place], points[place] = costs[last], points[last]
    return last
