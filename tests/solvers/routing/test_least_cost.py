"""Single routes, against geometry worked by hand or by calculus."""

import math

import numpy as np
import pytest
import shapely
from scipy.optimize import minimize_scalar

from cabling import NoNetworkError, check, solve
from tests.solvers.grounds import box, farm_on, one_link, raster


@pytest.mark.parametrize("seed", range(8))
def test_a_link_refracts_through_a_dear_strip_by_snells_law(seed):
    rng = np.random.default_rng(seed)
    (before, width, after), along = rng.uniform(100, 900, 3), rng.uniform(600, 2500)
    rate = rng.uniform(1, 6)
    strip = {"outline": box(-9e4, before, 9e4, before + width), "cost": rate}
    cost, path = one_link((along, before + width + after), zones=[strip])
    least = minimize_scalar(
        lambda x: math.hypot(before + after, along - x) + (1 + rate) * math.hypot(width, x),
        bounds=(0, along),
    ).fun
    assert cost == pytest.approx(least, rel=1e-3)
    assert len(path) <= 4


@pytest.mark.parametrize(
    ("rate", "expected"), [(0.05, 2000 + 0.05 * 400), (5, 400 + 2 * math.hypot(800, 300))]
)
def test_a_link_goes_round_dear_ground_only_if_that_pays(rate, expected):
    zone = {"outline": box(800, -300, 1200, 350), "cost": rate}
    assert one_link((2000, 0), zones=[zone])[0] == pytest.approx(expected, rel=2e-4)


def test_a_link_joins_a_narrow_verge_at_the_critical_angle():
    verge = {"path": [(-500, 303), (3500, 303)], "width": 6, "cost": 0}
    cost, path = one_link((3000, 0), cost=1, zones=[verge])
    assert cost == pytest.approx(3000 + 2 * 300 * math.sqrt(2**2 - 1), rel=5e-4)
    assert len(path) == 4


def test_a_link_follows_a_valley_of_a_cost_raster_in_a_few_legs():
    noise = np.random.default_rng(0).uniform(0, 0.5, (201, 201))
    costs = raster(lambda _, y: np.where(abs(y - 400) < 30, 0, 5) + noise, step=20)
    cost, path = one_link((1800, 0), cost_raster=costs)
    assert cost < 0.7 * 1800 * 6.25
    assert len(path) <= 8


@pytest.mark.parametrize(
    ("price", "expected"), [(100, 2100), (5000, 2 * math.hypot(1000, 1500))], ids=["over", "round"]
)
def test_a_link_crosses_a_line_or_goes_round_its_far_end(price, expected):
    line = {"path": [(1000, -1500), (1000, 9000)], "crossing_cost": price}
    assert one_link((2000, 0), lines=[line])[0] == pytest.approx(expected, rel=1e-3)


def test_a_link_turns_to_cross_a_line_squarely_over_its_whole_distance():
    line = {"path": [(-9e4, 500), (9e4, 500)], "distance": 100, "min_angle": 90}
    cost, path = one_link((2000, 1000), lines=[line])
    assert cost == pytest.approx(200 + math.hypot(2000, 800), rel=2e-3)
    assert path[1, 0] == pytest.approx(path[2, 0], abs=0.4)


def test_a_link_keeps_the_distance_from_a_line_that_it_does_not_cross():
    line = {"path": [(1000, 50), (1000, 9000)], "distance": 200, "crossing_cost": 1e4}
    path = shapely.LineString(one_link((2000, 0), lines=[line])[1])
    assert path.distance(shapely.LineString(line["path"])) == pytest.approx(200, abs=1)


def test_a_node_just_within_a_lines_distance_may_be_reached_past_the_lines_end():
    line = {"path": [(20, 45.7), (20, 9000)], "distance": 50}
    assert one_link((2000, 0), lines=[line])[0] == pytest.approx(2000)


def test_a_line_that_starts_at_the_substation_is_not_crossed_by_its_feeders():
    export = {"path": [(0, 0), (0, -9000)], "crossing_cost": 1e5}
    farm = farm_on([(800, 100), (-800, 100)], ground={"lines": [export]})
    assert solve(farm, "quick").total_cost == pytest.approx(2 * math.hypot(800, 100))


def ridge(x, y):
    return 200 * np.clip(1 - abs(x - 900) / 100, 0, 1) * (y < 600)


def test_a_link_finds_the_way_round_a_slope_that_is_too_steep():
    cost, _ = one_link((1800, 0), elevation=raster(ridge), max_slope=20)
    assert cost == pytest.approx(200 + 2 * math.hypot(800, 600), rel=2e-3)


def test_a_link_goes_round_a_hill_where_that_is_shorter_along_the_ground():
    hill = raster(lambda x, y: 900 * np.clip(1 - np.hypot(x - 900, y - 20) / 200, 0, 1))
    assert one_link((1800, 0), elevation=hill)[0] < 1900


def test_a_link_avoids_missing_data():
    holed = raster(lambda x, y: np.where((x == 900) & (abs(y) < 300), np.nan, 0))
    cost, _ = one_link((1800, 0), elevation=holed)
    assert cost == pytest.approx(100 + 2 * math.hypot(850, 300), rel=2e-3)


def test_a_turbine_behind_a_cliff_is_named_with_the_likely_cause():
    with pytest.raises(NoNetworkError, match=r'"T1".*steep ground'):
        one_link((1800, 0), elevation=raster(lambda x, _: 100 * (x > 900)), max_slope=20)


def test_an_obstacle_has_its_own_distance_in_place_of_the_buffer():
    obstacles = [box(500, -20, 600, 400), box(1400, -400, 1500, 20)]
    keys = {"obstacles": obstacles, "obstacle_distances": [150, None], "rules": {"buffer": 30}}
    path = shapely.LineString(solve(farm_on([(2000, 0)], **keys), "quick").links[0].path)
    near, far = (path.distance(shapely.Polygon(outline)) for outline in obstacles)
    assert 149.5 < near < 165
    assert 29.5 < far < 45


def test_a_zone_that_is_cut_off_at_the_border_is_named(caplog):
    ground = {"zones": [{"name": "rock", "outline": box(500, -100, 1500, 900), "cost": 9}]}
    farm = farm_on([(2000, 0)], border=box(-100, -100, 2100, 900), ground=ground)
    (note,) = check(farm, solve(farm, "quick")).notes
    assert note.startswith("1,00")
    assert '"rock" ends at the border' in note
    assert note in caplog.text
