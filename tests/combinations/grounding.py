"""Ground, installation, spacing and listed links, added to the random farms."""

import itertools
import math

import numpy as np

from tests.combinations.drawing import draw_farm, feature, points_of

GROUND_FEATURES = []


def draw_grounded_farm(seed, turbines=None):
    return draw_farm(seed, turbines, GROUND_FEATURES)


def _spots(rng, fields, count, margin=400):
    points = points_of(fields)
    return rng.uniform(points.min(axis=0) - margin, points.max(axis=0) + margin, (count, 2))


def _raster(rng, fields, low, high):
    (x, y), step = points_of(fields).min(axis=0) - 1_000, int(rng.choice([300, 900]))
    shape = np.ceil((np.ptp(points_of(fields), axis=0) + 2_000) / step).astype(int)[::-1] + 1
    return {"x": x, "y": y, "step": step, "values": rng.uniform(low, high, shape).round(1)}


@feature(0.6, GROUND_FEATURES)
def installation(rng, fields):
    fields["installation"] = {
        "slack": rng.choice([0, 0.03, 0.5]),
        "end_length": rng.choice([0, 25, 600]),
        "termination_cost": rng.choice([0, 4e4, 5e6]),
        "feeder_bay_cost": rng.choice([0, 1e5, 5e6]),
    }


@feature(0.5, GROUND_FEATURES)
def ground_cost(rng, fields):
    fields["ground"] = {"cost": rng.choice([50, 200, 3_000])}


@feature(0.3, GROUND_FEATURES)
def zones(rng, fields):
    shapes = [{"outline": _spots(rng, fields, 3).tolist()} for _ in range(rng.integers(1, 4))]
    shapes += [{"path": _spots(rng, fields, 2).tolist(), "width": 30}] * int(rng.integers(2))
    zones = [{**shape, "cost": rng.choice([0, 100, 500, 4_000])} for shape in shapes]
    fields.setdefault("ground", {})["zones"] = zones


@feature(0.12, GROUND_FEATURES)
def cost_raster(rng, fields):
    if "zones" not in fields.get("ground", {}):
        fields["ground"] = {"cost_raster": _raster(rng, fields, 0, 600)}


@feature(0.25, GROUND_FEATURES)
def lines(rng, fields):
    fields.setdefault("ground", {})["lines"] = [
        {
            "path": _spots(rng, fields, 2, margin=900).tolist(),
            "crossing_cost": rng.choice([0, 1e5, 2e6]),
            "distance": rng.choice([0, 0, 40]),
            "min_angle": rng.choice([0, 0, 45]),
        }
        for _ in range(rng.integers(1, 3))
    ]


@feature(0.2, GROUND_FEATURES)
def elevation(rng, fields):
    fields.setdefault("ground", {})["elevation"] = _raster(rng, fields, -90, 30)


@feature(0.6, GROUND_FEATURES)
def obstacle_distances(rng, fields):
    distances = [[None, 0, 5, 150][rng.integers(4)] for _ in fields.get("obstacles", [])]
    fields["obstacle_distances"] = distances


@feature(0.2, GROUND_FEATURES)
def cable_spacing(rng, fields):
    fields["rules"]["cable_spacing"] = int(rng.choice([10, 50]))


@feature(0.3, GROUND_FEATURES)
def candidate_links(rng, fields):
    """Most pairs, at costs that may be 0 or ignore the map. Some have a path with a bend."""
    ids = [node["id"] for node in fields["turbines"] + fields["substations"]]
    points, links = points_of(fields), []
    bent, scattered = rng.choice([0, 0.3]), rng.random() < 0.5
    for pair in itertools.combinations(range(len(ids)), 2):
        if pair[0] < len(fields["turbines"]) and (not links or rng.random() < 0.8):
            one, other = rng.permutation(pair)
            path = np.linspace(points[one], points[other], 3)
            path[1] += rng.uniform(-300, 300, 2)
            length = rng.choice([0, 300, 900, 2_500]) if scattered else math.dist(*path[::2])
            link = {"from": ids[one], "to": ids[other], "length": length}
            link["installation_cost"] = rng.choice([0, 0, 1e5, 7e5])
            links.append(link | ({"path": path.tolist()} if rng.random() < bent else {}))
    fields["candidate_links"] = links
