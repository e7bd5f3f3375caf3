"""What the best network of a small farm costs, with no code from the solvers or the counting."""

import math
from typing import NamedTuple

import numpy as np

from cabling import Link, Network
from cabling.checker.crossings import crossing_faults
from cabling.checker.routes import trace_routes
from tests.combinations.designs import forests, rings
from tests.combinations.ground import link_tables, path_between
from tests.combinations.judging import CAPACITIES, CHOICES, STRAIGHT
from tests.combinations.limits import cables_within_limits, has_limits
from tests.combinations.pricing import export_costs, priced


class Truth(NamedTuple):
    """The optimum lies from `floor` to `ceiling`. Both are infinite if there is no network."""

    floor: float
    ceiling: float
    best: Network | None  # of straight links; it costs the ceiling
    invalid: list[Network]  # for each rule that it can, a network that is the first to break it


def brute_force(farm):
    every = rings if farm.rules.topology == "ring" else forests
    designs, invalid = every(len(farm.turbines), len(farm.substations)), []
    for keeps in CAPACITIES + CHOICES:
        if len(designs):
            kept = keeps(farm, designs)
            invalid += [_network(farm, designs[[row]]) for row in np.flatnonzero(~kept)[-1:]]
            designs = designs[kept]
    floor = priced(farm, designs, at_best=True).total.min() if len(designs) else math.inf
    for keeps in STRAIGHT:
        designs = designs[keeps(farm, designs)]

    best, ceiling, totals = None, math.inf, priced(farm, designs).total
    for row in np.argsort(totals):
        if totals[row] >= ceiling:
            break
        design = designs[[row]]
        limited = cables_within_limits(farm, design) if has_limits(farm) else (0,)
        if limited is None or totals[row] + limited[0] >= ceiling:
            continue
        network = _network(farm, design, *limited[1:])
        faults = crossing_faults(farm, trace_routes(farm, network))
        if farm.rules.crossings == "allow" or not any(faults):
            best, ceiling = network, totals[row] + limited[0]
    detours = farm.rules.detours and farm.rules.crossings == "forbid"
    may_bend = detours or farm.rules.clearance or farm.border or farm.obstacles
    may_bend = may_bend and not farm.candidate_links
    strict = farm.border or farm.obstacles or farm.rules.cable_spacing
    unsure = may_bend or strict or (farm.ground and farm.ground.varies)
    return Truth(floor if unsure else ceiling, ceiling, best, invalid)


def _network(farm, design, *chosen):
    cables, open_cables = [each[None] for each in chosen] or priced(farm, design)[1:]
    nodes, (laid, fixed), links, cost, installation = farm.nodes, link_tables(farm), ([], []), 0, 0
    for turbine, load in enumerate(design.behind[0, : design.turbines].tolist()):
        uses = [(design.parent[0, turbine], cables[0, turbine], load)]
        if design.partner[0, turbine] > turbine:
            uses.append((design.partner[0, turbine], open_cables[0, turbine], 0))
        for group, (node, size, carried) in zip(links, uses, strict=False):
            ends = {"source": nodes[turbine].id, "target": nodes[node].id}
            path = path_between(farm, **ends)
            group.append(Link(**ends, path=path, cable=farm.cables[size].name, load=carried))
            cost += farm.cables[size].cost * laid[turbine, node]
            installation += fixed[turbine, node]
    stated = installation if farm.charges_installation else None
    export = export_costs(farm) @ (design.entering[0, design.turbines :] > 0)
    return Network(
        cost=cost, export_cost=export, installation_cost=stated, links=links[0], open_links=links[1]
    )
