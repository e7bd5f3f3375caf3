"""One feeder's cables, against every choice of cables and the load flow that `check` uses."""

import numpy as np
import pytest

from cabling import Farm, check, flow
from solvers.core.run import Solution
from solvers.graph.building import build
from solvers.methods.result import to_network
from solvers.sizing.sizer import at_true_cost
from tests.combinations.designs import Designs
from tests.combinations.limits import cables_within_limits

TURBINES = 7


def random_feeder(seed):
    """A farm whose links are all required, and the one design that it has."""
    rng = np.random.default_rng(seed)
    parent = [TURBINES, *(max(0, k - int(rng.integers(1, 4))) for k in range(1, TURBINES))]
    ids, points = [*(f"T{k}" for k in range(TURBINES)), "S"], rng.uniform(0, 6e3, (TURBINES, 2))
    keys = "name", "rating_a", "cost", "resistance", "reactance", "capacitance"
    cables = ("a", 400, 200, 0.2, 0.14, 160), ("b", 800, 330, 0.08, 0.12, 230)
    cables += (("c", 1200, 600, 0.03, 0.11, 320),)
    farm = Farm(
        turbines=[
            {"id": ids[k], "x": x, "y": y, "rating_mw": rng.choice([3.6, 5])}
            for k, (x, y) in enumerate(points)
        ],
        substations=[{"id": "S", "x": 0, "y": 0}],
        cables=[dict(zip(keys, cable, strict=True)) for cable in cables],
        electrical={"voltage_kv": 33, "frequency_hz": 50, "power_factor": rng.choice([1, 0.95])},
        rules={
            "crossings": "allow",
            "required_links": [(ids[k], ids[above]) for k, above in enumerate(parent)],
        },
    )
    upstream = np.eye(TURBINES + 1, TURBINES, dtype=bool)
    for turbine in reversed(range(TURBINES)):
        upstream[parent[turbine]] |= upstream[turbine]
    return farm, Designs(np.array([parent]), np.full((1, TURBINES), -1), upstream[None])


def sized(farm):
    built = build(farm, 2)
    solution = at_true_cost(farm, Solution(built, built.guess, 0.0))
    return solution and to_network(farm, solution)


@pytest.mark.parametrize("seed", range(8))
def test_the_cables_are_the_cheapest_that_keep_the_limit(seed):
    farm, design = random_feeder(seed)
    usual = sized(farm)
    for share in (0.9, 0.75, 0.3):
        limited = farm.with_rules(max_voltage_rise=share * flow(farm, usual).rated.voltage_rise)
        best, network = cables_within_limits(limited, design), sized(limited)
        assert (best is None) == (network is None)
        if network:
            assert check(limited, network).faults == ()
            assert network.cost == pytest.approx(usual.cost + best[0], rel=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_no_margin_is_wasted_or_overdrawn(seed):
    farm = random_feeder(seed)[0]
    usual = sized(farm)
    rise = flow(farm, usual).rated.voltage_rise
    assert sized(farm.with_rules(max_voltage_rise=rise * 1.00001)) == usual
    assert sized(farm.with_rules(max_voltage_rise=rise * 0.99999)).cost > usual.cost
