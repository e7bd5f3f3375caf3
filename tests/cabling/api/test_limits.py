"""`max_voltage_rise` and derating, from the farm to the checked network."""

import json
from threading import Event
from unittest.mock import patch

import pytest

import cabling
from cabling import Farm, InfeasibleError, InputError, Link, Network, check, flow, solve

THIN = {"name": "thin", "rating_mw": 40, "cost": 100, "resistance": 0.2}
THICK = {"name": "thick", "rating_mw": 80, "cost": 150, "resistance": 0.1}
# 10 MW over 1 km of the thin cable raise 50 kV by 0.08 %.
SYSTEM = {"turbine_mw": 10, "voltage_kv": 50, "frequency_hz": 50}
ROW = (1000, 0), (2000, 0), (3000, 0)


def farm_of(points=ROW, cables=(THIN, THICK), derating=None, zones=(), **more):
    return Farm(
        turbines=[{"id": f"T{k}", "x": x, "y": y} for k, (x, y) in enumerate(points, 1)],
        substations=[{"id": "S", "x": 0, "y": 0, "max_feeders": more.pop("max_feeders", None)}],
        cables=[{"reactance": 0.1, "capacitance": 200} | cable for cable in cables],
        electrical=SYSTEM | {"derating": derating},
        **({"ground": {"zones": zones, "cost": more.pop("rate", 0)}} if zones else {}) | more,
    )


def box(left, low, right, high, **terms):
    return {"outline": [(left, low), (right, low), (right, high), (left, high)], **terms}


def links_of(network):
    return [(link.target, link.cable) for link in network.links]


def string_of(cable="thin"):
    ends = ("T1", "S", 3), ("T2", "T1", 2), ("T3", "T2", 1)
    return Network(
        cost=0, links=[Link(source=a, target=b, cable=cable, load=n) for a, b, n in ends]
    )


def overloads(farm, network):
    return [fault for fault in check(farm, network).faults if "carries" in fault]


def grid(**more):
    points = [(900 * i + 37 * j * j, 900 * j - 29 * i * i) for i in range(1, 5) for j in range(4)]
    return farm_of(points, **more)


@pytest.mark.parametrize("solver", ["quick", "hybrid"])
def test_one_larger_cable_keeps_the_limit(solver):
    """The rise is 0.08 × (3 + 2 + 1), and a thick feeder takes 0.12 off."""
    network = solve(farm_of(rules={"max_voltage_rise": 0.37}), solver, iterations=1)
    assert links_of(network) == [("S", "thick"), ("T1", "thin"), ("T2", "thin")]


@pytest.mark.parametrize("solver", ["quick", "hybrid"])
def test_with_one_type_of_cable_the_topology_keeps_the_limit(solver):
    farm = farm_of(cables=[THIN], rules={"max_voltage_rise": 0.41})
    network = solve(farm, solver, iterations=1)
    assert [link.target for link in network.links] == ["S", "S", "T2"]
    assert network.cost == pytest.approx(400_000, rel=1e-5)


@pytest.mark.parametrize("topology", ["branched", "ring"])
def test_a_farm_too_large_to_try_everything_gets_more_feeders(topology):
    farm = grid(cables=[THICK], rules={"topology": topology})
    usual = solve(farm, "quick")
    limited = farm.with_rules(max_voltage_rise=0.55 * flow(farm, usual).rated.voltage_rise)
    network = solve(limited, iterations=1, workers=2)
    feeders = [sum(link.target == "S" for link in each.links) for each in (usual, network)]
    assert feeders[0] < feeders[1] < 10
    assert network == solve(limited, iterations=1, workers=2)


def test_an_open_link_charges_its_string():
    farm = farm_of([(1000, 0), (0, 300)], rules={"topology": "ring"})
    usual = solve(farm, "quick")
    rise = flow(farm, usual).rated.voltage_rise
    assert solve(farm.with_rules(max_voltage_rise=rise * 1.00001), "quick").cost == usual.cost
    assert solve(farm.with_rules(max_voltage_rise=rise * 0.9999), "quick").cost > usual.cost


@pytest.mark.parametrize("limits", [{"rules": {"max_voltage_rise": 0.25}}, {"derating": 0.9}])
def test_the_search_minimises_the_stated_total_of_rings_with_outages(limits):
    losses = {"energy_price": 80, "discount_rate": 0.05, "years": 25, "loss_factor": 0.4}
    outages = {"failure_rate": 0.02, "repair_hours": 1440, "capacity_factor": 0.5}
    points, zones = [*ROW, (2900, 900), (1800, 800)], [box(300, -900, 600, 3000, derating=0.6)]
    farm, costs = farm_of(points, zones=zones, losses=losses, outages=outages, **limits), []
    ringed = farm.with_rules(topology="ring", detours=False)
    network = solve(ringed, iterations=1, progress=lambda state: costs.append(state.cost))
    assert costs[-1] == pytest.approx(network.total_cost, rel=1e-3)


def test_a_bound_holds_under_the_limit():
    network = solve(farm_of(rules={"max_voltage_rise": 0.37}), iterations=2, bound=True)
    assert (network.lower_bound, network.cost) == pytest.approx((300_000, 350_000), rel=1e-5)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"rules": {"max_voltage_rise": 0.11}}, '"T3" is 3,000 m from a substation, so even alone'),
        (
            {"points": [(1000, 0), (0, 1000)], "rules": {"max_voltage_rise": 0.07, "feeders": 1}},
            "with 1 feeder, one carries 20 MW or more over at least 1,000 m",
        ),
        ({"derating": 0.1}, "the largest cable carries 8 MW at a derating of 0.1"),
        ({"zones": [box(1900, -9, 2100, 9, derating=0.1)]}, '"T2" stands in a zone'),
        ({"zones": [box(-9, -9, 9, 9, derating=0.3)], "max_feeders": 1}, "the feeders take 2"),
    ],
)
def test_what_is_provably_impossible_is_named(fields, cause):
    with pytest.raises(InfeasibleError, match=cause):
        solve(farm_of(**fields))


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"rules": {"max_voltage_rise": 0.2}}, "the voltage rises by 0.2"),
        ({"zones": [box(300, -9, 600, 9, derating=0.4)]}, '"thin" takes 16 at a derating of 0.4'),
    ],
)
def test_locked_links_must_keep_the_limits(fields, cause):
    locked = [{"from": a, "to": b, "cable": "thin"} for a, b in (("T1", "S"), ("T2", "T1"))]
    with pytest.raises(InfeasibleError, match=f"a locked link breaks the rules: .*{cause}"):
        solve(farm_of([*ROW[:2], (0, 500)], locked_links=locked, **fields))


@pytest.mark.parametrize("solver", ["ga", "milp", "mst"])
def test_the_baselines_refuse_the_limits(solver):
    farm = farm_of(zones=[box(300, -9, 600, 9, derating=0.5)], rules={"max_voltage_rise": 1})
    with pytest.raises(InputError, match="cannot honour max_voltage_rise; zones with a derating"):
        solve(farm, solver)


@pytest.mark.parametrize("size", [{"capacity": 4}, {"rating_mw": 40}, {"rating_a": 462}])
def test_the_farms_derating_scales_a_rating_in_any_unit(size):
    cables = [{"name": "thin", "cost": 100, **size}]
    assert overloads(farm_of(cables=cables, derating=0.75), string_of()) == []
    farm = farm_of(cables=cables, derating=0.74)
    assert overloads(farm, string_of())[0].endswith("at a derating of 0.74")
    assert max(link.load for link in solve(farm, "quick").links) == 2


@pytest.mark.parametrize(
    ("zones", "factor"),
    [
        ([box(300, 0, 600, 90, derating=0.5)], None),  # along its edge
        ([box(300, 0, 600, 90, derating=0.5), box(300, -90, 600, 0, derating=0.6)], 0.6),
        ([box(300, -9, 600, 9, derating=0.5), box(200, -9, 700, 9, derating=0.7)], 0.5),
        ([box(300, -9, 600, 9, derating=0.8)], None),  # not 0.8 × 0.9
    ],
)
def test_a_link_takes_the_lowest_factor_along_its_route(zones, factor):
    faults = overloads(farm_of(derating=0.9, zones=zones), string_of())
    assert [float(fault.split()[-1]) for fault in faults] == [factor] * bool(factor)


def test_a_zone_without_a_cost_leaves_the_rate_as_it_is():
    zones = [box(200, -9e3, 700, 9e3, cost=50), box(100, -9e3, 600, 9e3, derating=0.9)]
    network = solve(farm_of(zones=zones, rate=20), "quick")
    assert network.installation_cost == pytest.approx(500 * 50 + 2500 * 20)


@pytest.mark.parametrize(("reach", "cable", "bends"), [(100, "thin", 2), (900, "thick", 0)])
def test_a_cable_goes_round_a_zone_or_grows_whichever_is_cheaper(reach, cable, bends):
    farm = farm_of(zones=[box(400, -reach, 600, reach, derating=0.4)])
    feeder = solve(farm, iterations=1).links[0]
    assert (feeder.cable, len(feeder.path) - 2) == (cable, bends)


def test_cables_that_are_spread_apart_still_keep_both_limits():
    zones = [box(300, -100, 600, 700, derating=0.3)]
    farm = grid(zones=zones, rules={"max_voltage_rise": 0.5, "cable_spacing": 30})
    assert check(farm, solve(farm, "quick")).faults == ()


def test_a_feeder_that_spreading_takes_past_the_limit_is_replaced():
    farm = farm_of(cables=[THIN], rules={"max_voltage_rise": 0.41, "cable_spacing": 50})
    first = solve(farm, "quick")
    tight = farm.with_rules(max_voltage_rise=0.9999 * flow(farm, first).rated.voltage_rise)
    assert solve(tight, "quick").cost > 1.1 * first.cost


@pytest.mark.parametrize("ending", ["geojson", "dxf"])
def test_a_zone_with_only_a_derating_comes_back_from_a_map(tmp_path, ending):
    farm = farm_of(zones=[box(400, -90, 600, 90, derating=0.4)], crs="EPSG:32631")
    cabling.save(solve(farm, "quick"), path := tmp_path / f"map.{ending}", farm=farm)
    (zone,) = cabling.load(path, cables="indicative-66kv", turbine_mw=10).ground.zones
    assert (zone.cost, zone.derating) == (None, 0.4)


def test_a_zones_derating_is_read_set_and_written(tmp_path):
    farm = farm_of(zones=[box(400, -90, 600, 90, name="shore", derating=0.4)])
    cabling.save(farm, path := tmp_path / "farm.json")
    assert "cost" not in json.loads(path.read_text())["ground"]["zones"][0]
    assert cabling.load(path) == farm
    assert cabling.load(path, settings={"shore.derating": 0.7}).ground.zones[0].derating == 0.7
    with pytest.raises(ValueError, match='give a "cost", a "derating", or both'):
        farm_of(zones=[box(400, -90, 600, 90)])


def test_a_small_farm_is_mended_before_all_its_networks_are_tried():
    """The walk meets the cheap networks first, and thousands of them break the limit."""
    points = [(3500 + 1800 * i + 300 * j, 1900 * j + 70 * i) for i in range(4) for j in (-1, 0, 1)]
    farm = farm_of(points, [THICK], rules={"topology": "radial", "max_voltage_rise": 0.6})
    cancel = Event()

    def stop_the_walk(farm, run, **_):
        cancel.set()

    with patch("solvers.methods.limited.solver.search_exhaustively", stop_the_walk):
        network = solve(farm, iterations=1, workers=1, cancel=cancel)
    assert flow(farm, network).rated.voltage_rise <= 0.6


def test_a_rise_above_the_limit_after_a_fault_is_warned_of():
    """Each turbine raises its own feeder by 0.08 %, and both on one string by 0.24 %."""
    farm = farm_of([(866, 500), (866, -500)], [THIN], rules={"topology": "ring"})
    network = solve(farm, "quick")
    assert not flow(farm.with_rules(max_voltage_rise=0.25), network).warnings
    (warning,) = flow(farm.with_rules(max_voltage_rise=0.1), network).warnings
    assert "after 2 of 2 single faults, the voltage rises by more than 0.1 %" in warning


@pytest.mark.parametrize(("capacitance", "count"), [(0, 0), (0.26, 1), (260, 0)])
def test_a_capacitance_in_microfarads_is_warned_of(capacitance, count):
    found = flow(farm_of(cables=[THIN | {"capacitance": capacitance}]), string_of())
    assert sum("µF/km" in warning for warning in found.warnings) == count
