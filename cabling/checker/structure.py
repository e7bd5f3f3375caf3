"""Faults in who connects to whom, and in the loads that follow from it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

import networkx as nx

from instances.farm import Farm
from solvers.network import Network


def structure_faults(farm: Farm, network: Network) -> Iterator[str]:
    loads, cycles = _follow_links(farm, network)
    yield from _naming_faults(farm, network)
    yield from _tree_faults(farm, network, cycles)
    yield from _limit_faults(farm, network, loads)


def _naming_faults(farm: Farm, network: Network) -> Iterator[str]:
    nodes = {node.id for node in farm.nodes}
    substations = {site.id for site in farm.substations}
    cables = {cable.name for cable in farm.cables}
    for link in network.links:
        for end in dict.fromkeys((link.source, link.target)):
            if end not in nodes:
                yield f'{link}: the farm has no node "{end}"'
        if link.source in substations:
            yield f"{link} starts at a substation, but links point towards the substation"
        if link.cable not in cables:
            yield f'{link}: the catalogue has no cable "{link.cable}"'


def _tree_faults(farm: Farm, network: Network, cycles: list[list[str]]) -> Iterator[str]:
    leaving = Counter(link.source for link in network.links)
    for turbine in farm.turbines:
        if leaving[turbine.id] == 0:
            yield f"no link leaves {turbine.id}"
        elif leaving[turbine.id] > 1:
            yield f"{leaving[turbine.id]} links leave {turbine.id}, but only one may"
    for cycle in cycles:
        yield f"{' → '.join([*cycle, cycle[0]])} is a cycle, and reaches no substation"


def _limit_faults(farm: Farm, network: Network, loads: dict[str, int]) -> Iterator[str]:
    capacities = {cable.name: cable.capacity for cable in farm.cables}
    turbines = {turbine.id for turbine in farm.turbines}
    for link in network.links:
        if link.source not in turbines or (load := loads.get(link.source)) is None:
            continue
        if load > capacities.get(link.cable, load):
            yield (
                f'{link} carries {load} turbines, but "{link.cable}" takes {capacities[link.cable]}'
            )
        if load != link.load:
            yield f"{link} states a load of {link.load}, but carries {load}"
    feeders = Counter(link.target for link in network.links)
    for site in farm.substations:
        load = loads[site.id]
        if site.max_turbines is not None and load > site.max_turbines:
            yield f"{site.id} has {load} turbines, but max_turbines is {site.max_turbines}"
        if site.max_feeders is not None and feeders[site.id] > site.max_feeders:
            yield f"{site.id} has {feeders[site.id]} feeders, but max_feeders is {site.max_feeders}"


def _follow_links(farm: Farm, network: Network) -> tuple[dict[str, int], list[list[str]]]:
    """The turbines at or behind each node that is on no cycle; and the cycles."""
    turbines = {turbine.id for turbine in farm.turbines}
    parents = {link.source: link.target for link in reversed(network.links)}
    graph: nx.DiGraph[str] = nx.DiGraph()
    graph.add_nodes_from(node.id for node in farm.nodes)
    graph.add_edges_from(edge for edge in parents.items() if edge[0] in turbines)
    loads: dict[str, int] = {}
    with suppress(nx.NetworkXUnfeasible):  # raised when only cycles are left
        for node in nx.topological_sort(graph):
            loads[node] = (node in turbines) + sum(loads[child] for child in graph.pred[node])
    cycles = nx.simple_cycles(graph.subgraph(node for node in graph if node not in loads))
    return loads, sorted(_from_least(cycle) for cycle in cycles)


def _from_least(cycle: list[str]) -> list[str]:
    first = cycle.index(min(cycle))
    return cycle[first:] + cycle[:first]
