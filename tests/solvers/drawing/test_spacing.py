"""Cables side by side: in corridors, round corners, at substations, and where they do not fit."""

import math

import numpy as np
import pytest
import shapely

from cabling import InputError, NoNetworkError, check, load, solve
from cabling.api.model_files import write_model
from solvers.drawing.between import cable_contacts
from solvers.routing.gaps import Spacing
from solvers.routing.paths import Paths
from tests.farms import locking
from tests.solvers.grounds import box, farm_on, lines, passing, raster

COLUMN = [(4000, y) for y in (-1500, -900, -300, 300)]
SPACED = {"cable_spacing": 50}


@pytest.mark.parametrize("solver", ["quick", "hybrid", "ga", "milp"])
def test_feeders_round_a_corner_side_by_side_and_no_wider(solver, referee):
    farm = farm_on(COLUMN, obstacles=[box(1500, -9000, 2500, 900)], rules=SPACED)
    network = solve(farm, solver, iterations=20)
    assert passing(network, (2000, 900), (2000, 2000)) == pytest.approx([0, 50, 100, 150], abs=9)
    assert max(len(link.path) for link in network.links) <= 7
    assert not referee(farm, network)


def test_feeders_fan_out_from_a_substation_at_the_end_of_their_row():
    network = solve(farm_on([(800 * k, 0) for k in range(1, 5)], rules=SPACED), "quick")
    circle = shapely.Point(0, 0).buffer(251).exterior
    on_circle = sorted((line & circle).y for line in lines(network))
    assert np.diff(on_circle).min() > 45
    assert network.cost < 1.02 * 8000


def test_a_bundle_along_dear_ground_spreads_to_the_cheap_side():
    rock = {"outline": box(1000, -9000, 3000, 600), "cost": 20}
    network = solve(farm_on(COLUMN, ground={"zones": [rock]}, rules=SPACED), "quick")
    assert len(passing(network, (2000, 599.9), (2000, 800))) == 4
    assert network.installation_cost < 20


def test_a_verge_beside_a_cost_raster_takes_the_cables_that_fit():
    road = {"path": [(0, 0), (600, 500), (1400, 450), (1900, -200)], "width": 8, "cost": 0}
    ground = {"zones": [road], "cost_raster": raster(lambda x, _: 9 + 0 * x, 1000)}
    turbines = [(1950, -300), (1850, -300), (1990, -220)]
    network = solve(farm_on(turbines, ground=ground, rules={"cable_spacing": 3}), "quick")
    assert len(passing(network, (1000, 470.9), (1000, 479.1))) == 3


def test_a_bundle_crosses_a_line_at_its_angle():
    gas = {"path": [(-9e3, 400), (9e3, 400)], "distance": 80, "min_angle": 80}
    turbines = [(4000, y) for y in (900, 1500, 2100)]
    network = solve(farm_on(turbines, ground={"lines": [gas]}, rules=SPACED), "quick")
    below, above = (passing(network, (-9e3, y), (9e3, y)) for y in (321, 479))
    assert np.abs(np.subtract(below, above)).max() < 158 / math.tan(math.radians(79.9))
    assert np.diff(below).min() > 49.5


def wall_with_gap(width):
    return [box(1900, width / 2, 2100, 2500), box(1900, -2500, 2100, -width / 2)]


@pytest.mark.parametrize(("width", "fitting"), [(30, 1), (110, 3), (160, 4)])
def test_a_gap_takes_the_cables_that_fit_and_the_rest_go_round(width, fitting):
    network = solve(farm_on(COLUMN, obstacles=wall_with_gap(width), rules=SPACED), "quick")
    assert len(passing(network, (2000, -100), (2000, 100))) == fitting


def test_turbines_share_a_larger_cable_where_only_one_fits():
    keys = {"obstacles": wall_with_gap(30), "border": box(-500, -2400, 4500, 2400)}
    farm = farm_on(COLUMN, cables=[(1, 1), (4, 9)], **keys)
    assert [link.load for link in solve(farm, iterations=1).links] == [1, 1, 1, 1]
    assert max(link.load for link in solve(farm.with_rules(**SPACED), iterations=1).links) == 4


def test_a_gap_that_no_network_gets_through_is_named():
    keys = {"obstacles": wall_with_gap(30), "border": box(-500, -2400, 4500, 2400)}
    with pytest.raises(NoNetworkError, match=r'too little room for "T\d" to "S1".*cable_spacing'):
        solve(farm_on(COLUMN[:2], rules=SPACED, **keys), "quick")


def test_cables_that_may_not_bend_keep_the_spacing_by_their_choice_of_links():
    farm = farm_on([(1000, 0), (2000, 60)], cables=[(1, 1), (2, 3)], rules={"detours": False})
    assert [link.target for link in solve(farm).links] == ["S1", "S1"]
    network = solve(farm.with_rules(**SPACED))
    assert [(link.target, len(link.path)) for link in network.links] == [("S1", 2), ("T1", 2)]


def test_a_feeder_passes_another_substation_on_one_side():
    farm = farm_on([(2000, 0), (1000, 700)], [(1000, 0), (0, 0)], rules=SPACED)
    sites = (farm.substations[0].model_copy(update={"max_turbines": 1}), farm.substations[1])
    farm = farm.model_copy(update={"substations": sites}).with_rules(required_links=[("T2", "S1")])
    assert solve(farm, "quick").cost == pytest.approx(2700, rel=1e-3)


def in_a_corner(feeders):
    angles = np.radians(np.linspace(5, 85, feeders))
    turbines = 2000 * np.column_stack([np.cos(angles), np.sin(angles)])
    return farm_on(turbines, border=box(0, 0, 2500, 2500), rules=SPACED)


def test_feeders_that_cannot_fan_out_in_five_spacings_get_six_and_a_note(caplog, referee):
    roomy, tight = in_a_corner(8), in_a_corner(10)
    assert not check(roomy, solve(roomy, "quick")).notes
    network = solve(tight, "quick")
    (note,) = check(tight, network).notes
    assert "within 300 m of a substation, since 10 feeders cannot fan out within 250 m" in note
    assert note in caplog.text
    assert not referee(tight, network)


def test_more_feeders_than_can_fan_out_are_refused_at_once():
    with pytest.raises(NoNetworkError, match=r"needs 11 feeders, .* only 10 can fan out"):
        solve(in_a_corner(11))


def test_cables_that_are_twisted_with_every_bend_on_its_side_still_count_as_crossing():
    one = [(-900, -2000), (-40.16, 30.04), (-33.08, 55.41), (-21.41, 80.63), (-28.15, 252.9)]
    other = [(900, -2000), (11.47, 6.85), (-21.36, 80.97), (-32.11, 57.37), (-28.15, 252.9)]
    paths = Paths.pack(np.array([(0, 2), (1, 2)]), [np.array(one), np.array(other)])
    assert shapely.LineString(one).crosses(shapely.LineString(other))
    assert cable_contacts(paths, np.ones(2, bool), Spacing(0.0, np.zeros(3)), 1.0).gap.min() < 0


@pytest.mark.parametrize("name", ["cases/u-shaped.json", "sites/horns-rev-1.json"])
def test_tight_sites_are_accepted_by_the_referee(name, data, referee):
    farm = load(data / name).with_rules(clearance=100, **SPACED)
    assert not referee(farm, solve(farm, "quick"))


def test_a_model_file_says_that_it_lacks_the_spacing_and_refuses_locked_links(tmp_path, caplog):
    farm = farm_on(COLUMN, rules=SPACED)
    write_model(farm, tmp_path / "model.lp", "load", None)
    assert "the model has thin cables" in caplog.text
    with pytest.raises(InputError, match="cannot hold locked_links"):
        write_model(locking(farm, "T1 S1 C1"), tmp_path / "model.lp", "load", None)
