"""Farms and networks for tests, and an exhaustive search that uses no solver code."""

import itertools
import math

import numpy as np

from cabling import Farm, Link, Network, Rules, check
from instances.basics.validation import validate

CABLES = [(2, 10.0), (4, 17.0)]


def scattered(seed, turbines, substations=1, cables=CABLES, **options):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 600 * math.sqrt(turbines), (turbines + substations, 2))
    return Farm.from_arrays(points[:turbines], points[turbines:], cables, **options)


def on_grid(seed, turbines, substations=1, cables=CABLES, shape=(3, 3), noise=0.0, **options):
    """Nodes on random points of an exact grid; with noise, turned and moved to UTM magnitudes."""
    rng = np.random.default_rng(seed)
    points = rng.permutation(500.0 * np.indices(shape).reshape(2, -1).T)[: turbines + substations]
    if noise:
        turn = rng.uniform(0, math.tau)
        points = points @ [[math.cos(turn), math.sin(turn)], [-math.sin(turn), math.cos(turn)]]
        points += np.array([5e5, 9e6]) + rng.uniform(-noise, noise, points.shape)
    return Farm.from_arrays(points[:turbines], points[turbines:], cables, **options)


def named(nodes, cables=((9, 1.0),), **rules):
    """A farm from {id: (x, y)} in hundreds of metres. Ids that start with S are substations."""
    entries = [{"id": name, "x": 100 * x, "y": 100 * y} for name, (x, y) in nodes.items()]
    return Farm(
        turbines=[entry for entry in entries if entry["id"][0] != "S"],
        substations=[entry for entry in entries if entry["id"][0] == "S"],
        cables=[{"name": f"c{size}", "capacity": size, "cost": cost} for size, cost in cables],
        rules=Rules(**rules),
    )


def locking(farm, links, bends=None):
    """The farm with links locked, as "A S c2, B C c1 open". Bends are as {"A S": [(x, y)]}."""
    where, locked = {node.id: (node.x, node.y) for node in farm.nodes}, []
    for source, target, cable, *off in map(str.split, links.split(",")):
        inner = [(100 * x, 100 * y) for x, y in (bends or {}).get(f"{source} {target}", [])]
        path = [where[source], *inner, where[target]] if inner else None
        locked.append(
            {"from": source, "to": target, "cable": cable, "path": path, "open": any(off)}
        )
    return validate(Farm, {**dict(farm), "locked_links": locked})


def loads_of(parents):
    """The load of every node, or None if there is a cycle."""
    loads = dict.fromkeys([*parents, *parents.values()], 0)
    for node in parents:
        for _ in range(len(parents) + 1):
            loads[node] += 1
            if node not in parents:
                break
            node = parents[node]
        else:
            return None
    return loads


def network_of(farm, parents, bends=None):
    """The network for {turbine: parent}, on the cheapest cables that fit, or else the largest."""
    where = {node.id: (node.x, node.y) for node in farm.nodes}
    loads, links, cost = loads_of(parents), [], 0.0
    for source, target in parents.items():
        fitting = [cable for cable in farm.cables if cable.capacity >= loads[source]]
        cable = min(fitting or [max(farm.cables, key=lambda c: c.capacity)], key=lambda c: c.cost)
        inner = [(100 * x, 100 * y) for x, y in (bends or {}).get(source, [])]
        path = [where[source], *inner, where[target]]
        cost += cable.cost * sum(itertools.starmap(math.dist, itertools.pairwise(path)))
        links.append(
            Link(source=source, target=target, cable=cable.name, load=loads[source], path=path)
        )
    return Network(cost=cost, links=links)


def random_parents(farm, rng):
    """A random forest, whatever its loads and crossings."""
    reached, parents = [site.id for site in farm.substations], {}
    for index in rng.permutation(len(farm.turbines)):
        parents[farm.turbines[index].id] = reached[rng.integers(len(reached))]
        reached.append(farm.turbines[index].id)
    return parents


def brute_force(farm):
    """The lowest cost of any straight network that the checker accepts, or None."""
    where = {node.id: (node.x, node.y) for node in farm.nodes}
    turbines = [turbine.id for turbine in farm.turbines]
    price = {
        load: min((c.cost for c in farm.cables if c.capacity >= load), default=math.inf)
        for load in range(1, len(turbines) + 1)
    }
    priced = []
    for choice in itertools.product(*([n for n in where if n != t] for t in turbines)):
        parents = dict(zip(turbines, choice, strict=True))
        if (loads := loads_of(parents)) and all(
            (site.max_turbines is None or loads.get(site.id, 0) <= site.max_turbines)
            and (site.max_feeders is None or choice.count(site.id) <= site.max_feeders)
            for site in farm.substations
        ):
            cost = sum(price[loads[t]] * math.dist(where[t], where[parents[t]]) for t in turbines)
            priced.append((cost, choice))
    for cost, choice in sorted(priced):
        if cost < math.inf and check(
            farm, network_of(farm, dict(zip(turbines, choice, strict=True)))
        ):
            return cost
    return None


def tiny(seed):
    """Five turbines, with the layout, limits and catalogue varied by the seed."""
    rng = np.random.default_rng(seed)
    substations, capacity = 1 + seed % 2, int(rng.integers(2, 5))
    sizes = rng.permutation([capacity, *rng.integers(1, capacity + 1, 2)])
    options = {
        "cables": [(size, rng.uniform(10, 30)) for size in sizes],
        "max_turbines": 3 if seed % 4 == 1 else None,
        "max_feeders": -(-5 // (capacity * substations)) if seed % 3 == 0 else None,
        "rules": Rules(crossings="allow" if seed % 5 == 4 else "forbid", detours=False),
    }
    if seed % 4 < 2:
        return scattered(seed, 5, substations, **options)
    return on_grid(seed, 5, substations, shape=[(3, 3), (4, 2), (7, 1)][seed // 4 % 3], **options)


def problem_of(farm, neighbours):
    """The farm's problem, and the first guess at its solution."""
    from solvers.graph.building import build

    built = build(farm, neighbours)
    return built.problem, built.guess
