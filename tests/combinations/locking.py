"""Locked strings in the random farms: some feeders of a random design, on cables that fit."""

import numpy as np

from cabling import Farm
from tests.combinations.designs import forests, rings
from tests.combinations.drawing import draw_farm
from tests.combinations.ground import path_between
from tests.combinations.judging import CAPACITIES, CHOICES, STRAIGHT
from tests.combinations.pricing import priced


def draw_locked_farm(seed, draw=draw_farm):
    """A farm with locked feeders, or None if the farm drawn has no design to take them from."""
    rng = np.random.default_rng([seed, *b"locked"])
    farm = draw(seed, turbines=int(rng.integers(4, 7)))
    every = rings if farm.rules.topology == "ring" else forests
    designs = every(len(farm.turbines), len(farm.substations))
    designs = designs[rng.permutation(len(designs))[:3_000]]
    # Some locked routes are left to break a rule.
    for keeps in CAPACITIES + CHOICES[1:] + (STRAIGHT if rng.random() < 0.9 else []):
        designs = designs[keeps(farm, designs)] if len(designs) else designs
    if not len(designs):
        return None
    _, cables, open_cables = (each[0] for each in priced(farm, designs[:1]))
    parent, partner, upstream = designs.parent[0], designs.partner[0], designs.upstream[0]

    def feeders_of(turbines):
        return upstream[: len(parent)][
            designs.is_feeder[0] & upstream[: len(parent), turbines].any(axis=1)
        ].any(axis=0)

    held = feeders_of(rng.integers(len(parent), size=1 + (rng.random() < 0.2)))
    held |= feeders_of(partner[held & (partner >= 0)])
    largest = max(farm.cables, key=lambda cable: cable.capacity or farm.cable_mw(cable))
    links = []
    for turbine in np.flatnonzero(held):
        uses = [(parent[turbine], cables[turbine], False)]
        uses += [(partner[turbine], open_cables[turbine], True)] * int(partner[turbine] > turbine)
        for node, cheapest, is_open in uses:
            source, target = rng.permutation([farm.nodes[turbine].id, farm.nodes[node].id]).tolist()
            cable = largest if rng.random() < 0.3 else farm.cables[cheapest]
            links.append({"from": source, "to": target, "cable": cable.name, "open": is_open})
            if path := path_between(farm, source, target):
                links[-1]["path"] = path
    return Farm(**{**dict(farm), "locked_links": links})
