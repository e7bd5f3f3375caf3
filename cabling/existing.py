"""An existing design as a network: its cables pointed at the substations, loaded and priced."""

import math
from itertools import pairwise

import networkx as nx

from cabling.checker.power import Meter
from instances.errors import InputError
from instances.farm import Farm
from instances.readers.draft import Edge
from instances.readers.intake import listed, warn
from solvers.network import Link, Network

_SHORE = 0  # a node behind all substations; ids are text, so it is none of them


def existing_network(farm: Farm, edges: list[Edge], source: object) -> Network:
    """A link of no known type gets the cheapest that carries it. One that closes a loop is open."""
    where = {node.id: (node.x, node.y) for node in farm.nodes}
    graph: nx.Graph[object] = nx.Graph((_SHORE, site.id) for site in farm.substations)
    for edge in edges:
        if unknown := [end for end in (edge.one, edge.other) if end not in where]:
            raise InputError(
                f'{source}: a cable ends at "{unknown[0]}", which the farm does not have'
            )
    # A ring's open link, where the file marks one, comes last.
    graph.add_edges_from((edge.one, edge.other) for edge in edges if not edge.is_open)
    parent = {str(node): above for node, above in nx.bfs_predecessors(graph, _SHORE)}

    meter = Meter(farm)
    count, power = dict.fromkeys(parent, 0), dict.fromkeys(parent, 0.0)
    for node in reversed(parent):
        if (above := parent[node]) != _SHORE:
            count[node], power[node] = count[node] + 1, power[node] + meter.output[node]
            count[str(above)] += count[node]
            power[str(above)] += power[node]

    cables = {cable.name: cable for cable in farm.cables}
    if strange := sorted({edge.cable for edge in edges if edge.cable and edge.cable not in cables}):
        warn(
            source, f"not in the catalogue, so priced as the cheapest that fits: {listed(strange)}"
        )
    links: dict[str, Link] = {}
    ties, cost, losses = [], 0.0, 0.0
    for edge in edges:
        ends, bends = (str(edge.one), str(edge.other)), edge.bends
        if parent.get(ends[1]) == ends[0]:
            ends, bends = ends[::-1], bends[::-1]
        carries = parent.get(ends[0]) == ends[1] and ends[0] not in links
        load, path = power[ends[0]] if carries else 0.0, (where[ends[0]], *bends, where[ends[1]])
        length = math.fsum(math.dist(*leg) for leg in pairwise(path))
        fields = {"source": ends[0], "target": ends[1], "length": length, "path": path}
        options = [
            Link.model_validate({**fields, "cable": name, "load": count[ends[0]] if carries else 0})
            for name in ([edge.cable] if edge.cable in cables else cables)
        ]
        fitting = [link for link in options if not meter.overload(link, load)]
        largest = max(options, key=lambda link: farm.cable_capacity(cables[link.cable]))
        link = min(
            fitting or [largest], key=lambda k: cables[k.cable].cost + meter.loss_per_metre(k, load)
        )
        cost += length * cables[link.cable].cost
        losses += length * meter.loss_per_metre(link, load)
        if carries:
            links[link.source] = link
        else:
            ties.append(link)

    ordered = tuple(links[turbine.id] for turbine in farm.turbines if turbine.id in links)
    return Network(
        cost=cost,
        length=math.fsum(link.length or 0 for link in (*ordered, *ties)),
        loss_cost=losses if farm.losses else None,
        build_cost=sum(site.build_cost or 0 for site in farm.substations if count[site.id]) or None,
        links=ordered,
        open_links=tuple(ties),
    )
