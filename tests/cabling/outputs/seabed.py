"""A small farm with every key of the ground, and a network whose cost is worked out by hand.

Two links of 1,000 m run east from S, through A to B, in 30 m of water. The pipe crosses the second
at right angles, and the rock holds 200 m of the first.
"""

import numpy as np

from cabling import Farm, Network

X, Y = 500_000, 6_000_000
ROCK, PIPE = "$rock<b>&$", "$pipe</svg>$"
LAID = 1.02 * 1000 + 2 * (20 + 30)
PARTS = {
    "cables": 2 * LAID * 100,
    "ground": 1800 * 50 + 200 * 400,
    "crossings": 7000,
    "terminations": 4 * 1000,
    "feeder bays": 5000,
}


def placed(*points):
    return [(X + x, Y + y) for x, y in points]


def box(west, south, east, north):
    return placed((west, south), (east, south), (east, north), (west, north))


def raster(values, step=100):
    return {"x": X - 500, "y": Y - 1000, "step": step, "values": np.asarray(values).tolist()}


ZONES = [
    {"name": ROCK, "outline": box(300, -300, 500, 300), "cost": 400},
    {"path": placed((0, 500), (900, 600)), "width": 40, "cost": 10},
    {"outline": box(600, -700, 1400, -200), "holes": [box(800, -600, 900, -400)], "cost": 90},
]
LINE = {"name": PIPE, "path": placed((1500, -800), (1500, 800)), "crossing_cost": 7000}
LINE |= {"distance": 50, "min_angle": 60}
GROUND = {"cost": 50, "zones": ZONES, "lines": [LINE], "elevation": raster(np.full((21, 31), -30))}


def seabed(**ground):
    return Farm(
        name="$sea<i>bed$",
        crs="EPSG:25832",
        turbines=[{"id": "A", "x": X + 1000, "y": Y}, {"id": "B", "x": X + 2000, "y": Y}],
        substations=[{"id": "S", "x": X, "y": Y}],
        cables=[{"name": "c", "capacity": 2, "cost": 100}],
        border=box(-200, -800, 2200, 800),
        obstacles=[box(1700, 400, 1800, 500), box(1700, -500, 1800, -400)],
        obstacle_distances=[75, None],
        installation={
            "slack": 0.02,
            "end_length": 20,
            "termination_cost": 1000,
            "feeder_bay_cost": 5000,
        },
        ground=GROUND | ground,
        locked_links=[{"from": a, "to": b, "cable": "c"} for a, b in ("AS", "BA")],
    )


NETWORK = Network(
    cost=PARTS["cables"],
    installation_cost=sum(PARTS.values()) - PARTS["cables"],
    links=[
        {"from": "A", "to": "S", "cable": "c", "load": 2},
        {"from": "B", "to": "A", "cable": "c", "load": 1},
    ],
)
