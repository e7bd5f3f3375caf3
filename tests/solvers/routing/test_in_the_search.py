"""The search sees the ground: its prices, its twins and which routes truly cross."""

import numpy as np
import pytest

from benchmarks.seabeds import with_seabed
from cabling import Link, Network, check, solve
from solvers.graph.building import build
from solvers.graph.crossings import find_conflicts
from solvers.graph.tangles import without_tangles
from solvers.routing.charting import chart_of
from solvers.routing.measuring import survey
from solvers.routing.paths import Paths
from solvers.routing.winding import pegs_at
from tests.farms import scattered
from tests.solvers.grounds import box, farm_on, lines, passing, raster

CABLES = [(2, 300), (5, 500)]


@pytest.mark.parametrize("seed", range(4))
def test_the_chart_prices_any_path_as_the_checker_does(seed):
    """On round coordinates, so that paths run along edges and through corners."""
    rng = np.random.default_rng(seed)
    corners = np.sort(100.0 * rng.integers(-15, 15, (6, 2, 2)), axis=1) + np.array([[0], [100]])
    zones = [{"outline": box(*each.ravel()), "cost": rng.integers(9)} for each in corners]
    base = {"cost_raster": raster(lambda x, y: 4 + np.sin(x * y), 250)} if seed % 2 else {"cost": 4}
    line = {"path": 100.0 * rng.integers(-15, 15, (5, 2)), "crossing_cost": 1e4}
    ground = {"zones": zones, "lines": [line], **base}
    farm = farm_on([(1600, 1600)], (-1600, -1600), ground=ground)
    for _ in range(25):
        bends = 100.0 * rng.integers(-15, 15, (2, 2)).repeat(2, axis=0)
        bends[1, 0] = bends[2, 0]
        path = np.vstack([(1600, 1600), bends, (-1600, -1600)])
        link = Link(source="T1", target="S1", cable="C1", load=1, path=path.tolist())
        expected = check(farm, Network(cost=0, links=(link,))).installation_cost
        charge = survey(chart_of(farm), Paths.pack(np.array([[0, 1]]), [path]))[1]
        assert charge[0] == pytest.approx(expected, rel=1e-4)


NODES = np.array([(0, 0), (1000, 0), (0, 50), (1000, 50), (500, 500), (500, -100.0)])


@pytest.mark.parametrize(
    ("ends", "bends", "conflict"),
    [
        pytest.param((2, 3), [(500, -50)], False, id="crosses and crosses back"),
        pytest.param((2, 3), [(500, -200)], True, id="with a node between"),
        pytest.param((2, 1), [(500, -50)], False, id="crosses on the way to a shared node"),
        pytest.param((2, 1), [(500, -200)], True, id="round a node to a shared one"),
        pytest.param((2, 5), [(300, 20)], True, id="crosses once"),
    ],
)
def test_two_routes_conflict_only_if_they_cannot_be_drawn_apart(ends, bends, conflict):
    other = np.vstack([NODES[ends[0]], *bends, NODES[ends[1]]])
    paths = Paths.pack(np.array([(0, 1), ends]), [NODES[:2], other])
    crossing = find_conflicts(paths.routes(NODES))
    assert len(crossing[1]) == 2
    assert len(without_tangles(paths, pegs_at(NODES), *crossing)[1]) == 2 * conflict


def test_feeders_share_a_cheap_corridor_without_crossing():
    corridor = {"path": [(0, 0), (1500, 700), (3000, 0)], "width": 8, "cost": 0}
    turbines = [(3600, y) for y in (-900, -300, 300, 900)]
    network = solve(farm_on(turbines, ground={"cost": 5, "zones": [corridor]}), "quick")
    places = passing(network, (700, 300), (700, 350))
    assert len(places) == 4
    assert np.diff(places).min() > 0.03


def test_a_far_turbine_is_a_neighbour_if_it_is_cheap_to_reach():
    grid = [(500 * x, 500 * y) for x in range(1, 9) for y in range(4)]
    road = {"path": [grid[0], (500, -150), (4000, -150), grid[28]], "width": 20, "cost": 0}
    pairs = build(farm_on(grid, cables=CABLES, ground={"cost": 1e4, "zones": [road]}), 4)
    assert [0, 28] in pairs.problem.ends.tolist()


def test_a_cheap_cable_goes_round_where_a_dear_one_goes_through():
    zone = {"outline": box(900, -900, 1100, 900), "cost": 20}
    cables, ground = [(1, 1), (2, 50)], {"zones": [zone]}
    light = solve(farm_on([(2000, 0), (-500, 0)], cables=cables, ground=ground), "quick")
    keys = {"ground": ground, "rules": {"feeders": 1}}
    heavy = solve(farm_on([(2000, 0), (2500, 0)], cables=cables, **keys), "quick")
    assert lines(light)[0].length > 2700
    assert lines(heavy)[0].length == pytest.approx(2000)


@pytest.mark.parametrize(
    ("solver", "topology"),
    [("hybrid", "branched"), ("quick", "radial"), ("hybrid", "ring"), ("ga", "branched")],
)
def test_a_design_for_the_seabed_beats_the_flat_one_priced_on_it(solver, topology, referee):
    flat = scattered(1, 16, cables=CABLES).with_rules(topology=topology)
    real = with_seabed(flat, zones=8, cells=2_000)
    network = solve(real, solver, iterations=3000 if solver == "ga" else 2)
    assert network.total_cost < 0.98 * check(real, solve(flat, iterations=2)).total_cost
    assert not referee(real, network)


def test_a_limit_that_routing_uses_up_still_leaves_a_network():
    real = with_seabed(scattered(3, 40, cables=CABLES), zones=8, cells=2_000)
    assert check(real, solve(real.with_rules(topology="ring"), time_limit=1e-3)).length > 0
