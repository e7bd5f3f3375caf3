"""What the annealing and the routes must get right on farms too large to search exhaustively."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely

import cabling
from cabling import Farm, check, solve
from solvers.core.run import Run, Settings
from solvers.exhaustive import search
from solvers.graph.building import build
from solvers.methods.result import to_network
from tests.cabling.api.test_design import LOSSES, rated
from tests.combinations.brute_force import brute_force
from tests.combinations.drawing import draw_farm
from tests.farms import scattered


def grid(columns, rows, spacing, shear=0.0):
    points = spacing * np.indices((columns, rows)).reshape(2, -1).T
    return points + shear * points[:, 1:] * [1, 0]


@pytest.mark.parametrize("clearance", [100, 200, 270])
@pytest.mark.parametrize("shear", [0.12, 0.3])
def test_every_candidate_route_keeps_the_clearance(clearance, shear):
    farm = Farm.from_arrays(grid(3, 5, 560.0, shear), (2900, -1300), [(1, 300)])
    routes = build(farm.with_rules(clearance=clearance), 12).routes
    legs = shapely.linestrings(routes.points[routes.legs.ends])
    gaps = shapely.distance(legs[:, None], shapely.points(routes.points[:15]))
    ends = routes.ends.repeat(np.diff(routes.start), axis=0)
    foreign = (ends[:, :, None] != np.arange(15)).all(axis=1)
    assert gaps[foreign].min() >= clearance - 0.01


def test_a_route_that_grazes_a_turbine_is_mended_and_not_lost():
    farm = Farm.from_arrays(grid(2, 5, 560.0, 0.12), (2900, -1300), [(1, 300)])
    # The network that grazed T8 by 1.6 m cost 10.616 million, and the next best costs 10.629.
    assert solve(farm.with_rules(clearance=200), "quick").cost < 10_620_000


def test_a_route_goes_round_a_turbine_and_the_obstacle_behind_it():
    # The turbine fills the gap between two walls, so the far one's cable must go round a wall.
    walls = [[(900, y), (1100, y), (1100, 8 * y), (900, 8 * y)] for y in (80, -80)]
    farm = Farm.from_arrays([(1000, 0), (2000, 0)], (0, 0), [(1, 1)], obstacles=walls)
    network = solve(farm.with_rules(clearance=100), "quick")
    assert network.cost == pytest.approx(1000 + 200 + 2 * np.hypot(900, 640))


@pytest.mark.parametrize("sizing", ["normal", "fault"])
def test_the_open_link_shares_a_ring_as_the_substations_require(sizing):
    # The only ring runs along the row, and S1 takes just two of its sixteen turbines.
    farm = Farm.from_arrays(
        grid(16, 1, 500.0), [(-500, 0), (8000, 0)], [(16, 1)], max_turbines=[2, 14]
    ).with_rules(topology="ring", ring_sizing=sizing, max_link_length=600)
    (tie,) = solve(farm, "quick").open_links
    assert {tie.source, tie.target} == {"T2", "T3"}


@pytest.fixture(scope="module")
def solvable():
    drawn = [(farm, brute_force(farm)) for farm in map(draw_farm, range(60))]
    assert sum(bool(truth.best) for _, truth in drawn) > 30
    return [(farm, truth) for farm, truth in drawn if truth.best]


def test_annealing_alone_finds_the_optimum(solvable, monkeypatch):
    monkeypatch.setattr(search, "_MOST_TURBINES", 0)
    for farm, truth in solvable:
        assert solve(farm, iterations=4, workers=1).total_cost <= truth.ceiling * (1 + 1e-7)


def test_the_exhaustive_search_alone_finds_the_optimum(solvable):
    for farm, truth in solvable:
        run = Run(Settings())
        assert search.search_exhaustively(farm, run)
        report = check(farm, to_network(farm, run.best))
        assert report.valid
        assert report.total_cost == pytest.approx(run.best.cost)
        assert truth.floor * (1 - 1e-7) <= report.total_cost <= truth.ceiling * (1 + 1e-7)


def test_no_rule_loads_a_kernel_once_the_clock_runs():
    script = """
from numba.core.dispatcher import Dispatcher
from cabling import NoNetworkError, solve
from cabling.api.preparing import prepare
from tests.farms import scattered

prepare("quick", for_rings=True)
Dispatcher.compile = None
farm = scattered(0, 6, 2, max_turbines=3)
for rules in ({"topology": "radial"}, {"topology": "ring"}, {"clearance": 50}):
    solve(farm.with_rules(**rules), "quick")
try:
    solve(farm.with_rules(feeders=2, required_links=[("T1", "S1"), ("T2", "S1")]), "quick")
except NoNetworkError:
    pass
"""
    subprocess.run([sys.executable, "-c", script], cwd=Path(__file__).parents[1], check=True)


def test_losses_are_true_where_ratings_are_rounded():
    farm = rated(scattered(0, 20), [3.333333, 5.000001], losses=LOSSES)
    assert check(farm, solve(farm, "quick"))


@pytest.mark.parametrize("site", ["anholt", "hornsea-one"])
def test_quick_lays_full_strings_nearly_as_well_as_hybrid(site, data):
    farm = cabling.load(data / "sites" / f"{site}.json")
    farm = farm.with_rules(topology="radial", feeders="minimum")
    best = solve(farm, iterations=4, workers=1).cost
    assert max(solve(farm, "quick", seed=seed).cost for seed in range(4)) < 1.06 * best


@pytest.mark.parametrize(("columns", "rows", "north"), [(8, 14, 4000), (10, 12, 3000)])
def test_full_strings_do_not_zigzag(columns, rows, north):
    layout = grid(columns, rows, 600.0)
    layout += np.random.default_rng(0).uniform(-100, 100, layout.shape)
    farm = Farm.from_arrays(layout, (-2500, north), [(8, 1)]).with_rules(feeders="minimum")
    assert (
        solve(farm.with_rules(topology="radial"), "quick").cost < 1.06 * solve(farm, "quick").cost
    )
