"""Placing substations, against positions that are worked out by hand."""

import json
import math
from threading import Event

import numpy as np
import pytest
import shapely

import cabling
from cabling import Farm, InfeasibleError, InputError
from cabling.api.siting.trials import Trials
from solvers.siting.plots import Plots

SQUARE = [(0, 0), (2000, 0), (2000, 2000), (0, 2000)]
STAR = 4 * math.hypot(1000, 1000)


@pytest.fixture(autouse=True)
def clock_that_counts_solves(monkeypatch):
    """So that a slow machine tries as many positions as a fast one."""
    monkeypatch.setattr(Trials, "seconds", property(lambda trials: 0.05 * trials.count))


def star(turbines=SQUARE, sites=((-900, 300),), **keys):
    """Each turbine needs a feeder of its own, at 1 a metre."""
    return Farm(**{**dict(Farm.from_arrays(turbines, sites, [(1, 1.0)])), **keys})


def box(west, south, east, north):
    return [(west, south), (east, south), (east, north), (west, north)]


def placed(farm, **options):
    found = cabling.substations(farm, time_limit=1, workers=1, **options)
    report = cabling.check(found.farm, found.network)
    assert report.faults == ()
    assert report.total_cost == pytest.approx(found.network.total_cost)
    return found, found.farm.positions()[len(farm.turbines) :]


def test_it_finds_the_point_of_least_total_distance():
    found, (spot,) = placed(star())
    assert spot == pytest.approx((1000, 1000), abs=5)
    assert found.given_cost == pytest.approx(sum(math.dist((-900, 300), t) for t in SQUARE))
    entry = json.loads(json.dumps(found.to_dict()))["substations"][0]
    assert entry["moved"] == pytest.approx(math.hypot(1900, 700), abs=5)


def test_the_export_cable_pulls_until_the_feeders_hold_against_it():
    # At (2000, 1000), two feeders pull across and the two others west, with 2 / √5 each.
    found, (spot,) = placed(star(export_cable={"x": 9000, "y": 1000, "cost": 4 / 5**0.5}))
    assert spot == pytest.approx((2000, 1000), abs=10)
    assert found.network.export_cost == pytest.approx(4 / 5**0.5 * math.dist(spot, (9000, 1000)))


@pytest.mark.parametrize(
    ("keys", "distance"),
    [({}, 100), ({"substation_clearance": 250}, 250), ({"rules": {"clearance": 150}}, 150)],
)
def test_it_keeps_off_the_turbine_at_the_best_point(keys, distance):
    found, (spot,) = placed(star([*SQUARE, (1000, 1000)], [(1001, 1000)], **keys))
    assert distance <= math.dist(spot, (1000, 1000)) < 1.1 * distance
    assert found.given_cost is None
    assert "S1 could not stay: it is 1 m from a turbine" in str(found)


def test_it_goes_to_the_edge_of_the_area_even_if_that_costs_more():
    _, (spot,) = placed(star(sites=[(1000, 1000)], substation_areas=box(3000, 0, 4000, 2000)))
    assert spot == pytest.approx((3000, 1000), abs=10)
    assert spot[0] >= 3000


def test_a_position_that_cannot_be_beaten_stays():
    found, (spot,) = placed(star(sites=[(1000, 1000)]))
    assert spot.tolist() == [1000, 1000]
    assert found.network.total_cost == found.given_cost == pytest.approx(STAR)


def test_plots_keep_every_rule_of_the_site():
    heights = np.zeros((8, 8))
    heights[2, 4], heights[4, 2] = 400, np.nan  # at (1000, 0) and (0, 1000)
    ground = {
        "elevation": {"x": -1000, "y": -1000, "step": 500, "values": heights},
        "max_slope": 10,
        "lines": [{"path": [(1700, 600), (1700, 1400)], "distance": 80}],
    }
    farm = star(
        sites=[(2300, 300)],
        border=box(-400, -400, 2400, 2400),
        obstacles=[box(900, 900, 1100, 1100)],
        rules={"buffer": 50},
        ground=ground,
        locked_links=[{"from": "T3", "to": "S1", "cable": "C1"}],
        cables=[{"name": "C1", "capacity": 1, "cost": 1}],
    )
    barred = [
        (-360, 0),
        (1140, 1000),
        (1000, 300),
        (300, 1000),
        (1760, 1000),
        (2150, 1150),
        (0, 90),
    ]
    free = [(-340, 0), (1160, 1000), (1000, 510), (510, 1000), (1790, 1000), (2180, 1150), (0, 110)]
    plots = Plots(farm, np.random.default_rng(0))
    assert not plots.permit(np.array(barred, float)).any()
    assert plots.permit(np.array(free, float)).all()
    assert not plots.permit(np.array(free, float), np.array(free) + 60.0).any()


def test_new_substations_take_the_highest_limits_and_are_all_built():
    old = [
        {"id": "A", "x": -900, "y": 0, "max_turbines": 5, "max_feeders": 2, "build_cost": 1e6},
        {"id": "B", "x": -900, "y": 900, "max_turbines": 8, "build_cost": 2e6},
        {"id": "C", "x": -900, "y": 1800, "max_turbines": 1},
    ]
    farm = star([*SQUARE, *((x + 20_000, y) for x, y in SQUARE)], substations=old)
    found, spots = placed(farm, count=2)
    assert found.network.total_cost == pytest.approx(2 * STAR + 4e6, abs=5)
    assert sorted(spots[:, 0]) == pytest.approx([1000, 21_000], abs=50)
    assert {(s.max_turbines, s.max_feeders) for s in found.farm.substations} == {(8, None)}
    assert found.farm.rules.substations_built == 2


def test_a_substation_with_a_locked_feeder_stays():
    farm = star([*SQUARE, (-9000, 0)], [(-8000, 0), (-900, 300)])
    farm = cabling.lock(farm, cabling.solve(farm, "quick"), "T5")
    for count in (None, 1):
        _, spots = placed(farm, count=count)
        assert spots[0].tolist() == [-8000, 0]
        assert spots[1] == pytest.approx((1000, 1000), abs=5)


def test_a_line_that_is_left_behind_is_named():
    farm = star(ground={"lines": [{"name": "to shore", "path": [(-900, 300), (-5000, 0)]}]})
    assert 'the line "to shore" ends where S1 stood' in str(placed(farm)[0])


def test_cancelling_returns_the_best_so_far():
    cancel = Event()
    found, _ = placed(star(), cancel=cancel, progress=lambda state: state.cost and cancel.set())
    assert found.trials == 1


@pytest.mark.parametrize(
    ("keys", "count", "error", "message"),
    [
        ({"candidate_links": [{"from": "T1", "to": "S1", "length": 1}]}, None, InputError, "move"),
        ({"substation_areas": box(-9, -9, 9, 9)}, None, InputError, "no place was found"),
        ({"rules": {"required_links": [("T1", "S1")]}}, 1, InputError, 'names "S1"'),
        ({}, 0, InputError, "count"),
        ({}, 5, InputError, "4 free turbines"),
        (
            {"substations": [{"id": "S", "x": 9, "y": 900, "max_turbines": 1}]},
            2,
            InfeasibleError,
            "each new substation has max_turbines 1",
        ),
    ],
)
def test_refusals(keys, count, error, message):
    with pytest.raises(error, match=message):
        placed(star(**keys), count=count)


def test_only_substations_in_use_pay_for_export_and_the_bound_counts_it():
    farm = star(sites=[(1000, 1000), (-100, 0)], export_cable={"x": 1000, "y": 5000, "cost": 2})
    network = cabling.solve(farm, iterations=3, bound=True, workers=1)
    assert network.total_cost == pytest.approx(STAR + 8000)
    assert (network.lower_bound, network.total_bound) == (None, pytest.approx(STAR + 8000))
    assert dict(cabling.check(farm, network).parts)["export cables"] == 8000
    assert cabling.gradient(farm, network)[1] == pytest.approx(np.array([(0, -2), (0, 0)]))
    for stated in (None, 7000):
        wrong = network.model_copy(update={"export_cost": stated})
        assert "export_cost" in cabling.check(farm, wrong).faults[0]


def test_the_rule_builds_a_candidate_that_does_not_pay():
    """On a farm that is too large for the exhaustive search, and with a bound that knows it."""
    row = [(1000 * place, 0) for place in range(1, 15)]
    sites = [{"id": f"S{y}", "x": 0, "y": y, "build_cost": 10} for y in (0, 5000, 6000, 7000, 8000)]
    farm = star(row, substations=sites, cables=[{"name": "c", "capacity": 14, "cost": 1}])
    free, farm = cabling.solve(farm, "quick"), farm.with_rules(substations_built=2)
    assert "uses 1 of the candidate substations" in cabling.check(farm, free).faults[0]
    network = cabling.solve(farm, iterations=20, bound=True, workers=1)
    assert network.total_cost == pytest.approx(13_020 + math.hypot(2000, 5000))
    assert network.total_bound == pytest.approx(network.total_cost, rel=1e-5)
    for solver in ("milp", "ga", "mst"):
        with pytest.raises(InputError, match="number of substations to build"):
            cabling.solve(farm, solver)
    with pytest.raises(InfeasibleError, match="has 5 candidate substations"):
        cabling.solve(farm.with_rules(substations_built=6))


def test_the_export_point_and_the_areas_are_projected_with_the_farm(tmp_path):
    corners = [(7.0, 55.0), (7.02, 55.0), (7.02, 55.01), (7.0, 55.01)]
    fields = star().model_dump(mode="json") | {"crs": "EPSG:4326", "substation_areas": [corners]}
    for node, (x, y) in zip(fields["turbines"], corners, strict=True):
        node |= {"x": x, "y": y}
    fields |= {"substations": [], "export_cable": {"x": 7.0, "y": 55.0, "cost": 5}}
    (tmp_path / "farm.json").write_text(json.dumps(fields))
    farm = cabling.load(tmp_path / "farm.json", substations="unplaced")
    assert np.array(farm.substation_areas[0]) == pytest.approx(farm.positions()[:4])
    assert (farm.export_cable.x, farm.export_cable.y) == pytest.approx(farm.positions()[0])
    with pytest.raises(ValueError, match="other coordinates"):
        star(export_cable={"x": 4e5, "y": 6e6, "cost": 1})


def test_the_command_places_one_for_a_list_of_turbines(run, tmp_path):
    rows = [f"T{i},{7 + 0.02 * (i % 3)},{55 + 0.01 * (i // 3)}" for i in range(9)]
    (tmp_path / "list.csv").write_text("\n".join(["id,longitude,latitude", *rows]))
    (tmp_path / "cables.csv").write_text("name,capacity,cost\nc,3,300")
    rings = box(7.0, 55.0, 7.04, 55.02), box(7.005, 55.002, 7.035, 55.018)
    shape = {"type": "Polygon", "coordinates": [[*ring, ring[0]] for ring in rings]}
    area = {"type": "Feature", "properties": {}, "geometry": shape}
    (tmp_path / "area.geojson").write_text(json.dumps(area))
    done = run(
        *("substations", "list.csv", "--cables", "cables.csv", "--max-feeders", 4),
        *("--export-to", "7.5,55.01", "--export-cost", 20, "--substation-area", "area.geojson"),
        *("--time-limit", 0.5, "--workers", 1, "-o", "placed.json"),
    )
    assert done.returncode == 0, done.stderr
    farm = cabling.load(tmp_path / "placed.json")
    network, (site,) = cabling.load_network(tmp_path / "placed.network.json"), farm.substations
    assert cabling.check(farm, network).valid
    assert (site.id, site.max_feeders) == ("OSS1", 4)
    assert 29_000 < network.export_cost / 20 < 33_000
    allowed = shapely.union_all([shapely.Polygon(outline) for outline in farm.substation_areas])
    assert allowed.intersects(shapely.Point(site.x, site.y))
    assert not allowed.intersects(shapely.Point(farm.positions()[4]))
