"""What has changed in a farm since a network was laid on it. The links' paths show that."""

import math
from typing import NamedTuple

import numpy as np

from instances.model.farm import Farm
from instances.model.remainder import whole_of
from solvers.core.arrays import Flags, Floats, Ints
from solvers.core.network import Network

_UNMOVED = 0.005  # metres
_STRETCH = 2.0  # A link that a move makes so many times longer is no guide to the new network.

Point = tuple[float, float]


class Changes(NamedTuple):
    """Turbines have their numbers in the farm as it is now."""

    # The node that each turbine fed, or the turbine itself if it is new or that link is of no use.
    parent: Ints
    feeder: Ints  # A number that the turbines of one old feeder share. A new turbine has its own.
    paths: dict[int, tuple[Point, ...]]  # of the links whose two nodes have stayed
    spots: Floats  # where a node has come or gone


def changes_since(farm: Farm, start: Network) -> Changes | None:
    """None if the start cannot show them, as it lacks a path or is no forest."""
    number = {node.id: index for index, node in enumerate(farm.nodes)}
    where = [(node.x, node.y) for node in farm.nodes]
    locked, turbines = {link.source for link in whole_of(farm).locked_links}, len(farm.turbines)
    parent, paths, spots = list(range(turbines)), {}, set[Point]()
    above = {link.source: link.target for link in start.links if link.source not in locked}
    for link in start.links:
        if link.source in locked:
            continue
        tail, head, path = number.get(link.source), number.get(link.target), link.path
        if not path or (tail is not None and tail >= turbines):
            return None
        stayed = True
        for node, before in ((tail, path[0]), (head, path[-1])):
            if node is None or math.dist(before, where[node]) > _UNMOVED:
                spots.update([before] if node is None else [before, where[node]])
                stayed = False
        if tail is None or head is None:
            continue
        if stayed:
            parent[tail], paths[tail] = head, path
        elif math.dist(where[tail], where[head]) < _STRETCH * math.dist(path[0], path[-1]):
            parent[tail] = head
    spots.update(where[number[each.id]] for each in farm.turbines if each.id not in above)

    if (feeder := _feeders([each.id for each in farm.turbines], above)) is None:
        return None
    places = np.array(sorted(spots), float).reshape(-1, 2)
    return Changes(np.array(parent, np.int32), np.array(feeder, np.int32), paths, places)


def _feeders(turbines: list[str], above: dict[str, str]) -> list[int] | None:
    feeder: dict[str, int] = {}
    for first, node in enumerate(turbines):
        way = [node]
        while node not in feeder and above.get(node) in above:
            way.append(node := above[node])
            if len(way) > len(above):
                return None
        feeder.update(dict.fromkeys(way, feeder.get(node, first)))
    return [feeder[turbine] for turbine in turbines]


def distances(changes: Changes, layout: Floats) -> Floats:
    """How near each turbine, or its unmoved link, comes to any of the spots."""
    owner = [tail for tail, path in changes.paths.items() for _ in path[1:]]
    corners = [complex(*point) for path in changes.paths.values() for point in path]
    last = np.cumsum([len(path) for path in changes.paths.values()], dtype=np.int64) - 1
    is_tail = np.ones(len(corners), bool)
    is_tail[last] = False
    points, legs = np.array(corners, complex), np.flatnonzero(is_tail)
    tails, runs = points[legs], points[legs + 1] - points[legs]

    spots = (changes.spots[:, 0] + 1j * changes.spots[:, 1])[:, None]
    share = ((spots - tails) * runs.conj()).real / np.maximum(np.abs(runs) ** 2, _UNMOVED**2)
    to_legs = np.abs(spots - tails - runs * share.clip(0, 1)).min(axis=0)
    nearest: Floats = np.abs(spots - (layout[:, 0] + 1j * layout[:, 1])).min(axis=0)
    np.minimum.at(nearest, np.array(owner, np.int64), to_legs)
    return nearest


def feeders_around(changes: Changes, distance: Floats, touched: Flags, size: int) -> Flags:
    """Mark the touched feeders, and the nearest others until those add `size` turbines."""
    feeder, count = changes.feeder, len(distance)
    chosen, gap = np.zeros(count, bool), np.full(count, np.inf)
    chosen[feeder[touched]] = True
    np.minimum.at(gap, feeder, distance)
    gap[chosen] = np.inf
    order = gap.argsort(kind="stable")[: np.count_nonzero(gap < np.inf)]
    enough = np.bincount(feeder, minlength=count)[order].cumsum().searchsorted(size)
    chosen[order[: enough + 1]] = True
    return np.asarray(chosen[feeder])
