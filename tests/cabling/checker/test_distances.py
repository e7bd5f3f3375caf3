"""The distances that cables keep from each other, from lines and from single obstacles."""

import math
from itertools import pairwise

import pytest
import shapely
from pytest import approx

from cabling import check
from cabling.checker.routes import trace_routes
from cabling.checker.spacing import crowded_metres
from tests.cabling.checker.test_ground import ONE, box, faults, having, link_on, restated, seabed
from tests.farms import named, network_of


def side_by_side(gap, **rules):
    nodes = {"A": (10, 0), "S": (0, 0), "B": (10, gap / 100), "S2": (0, gap / 100)}
    farm = named(nodes, **rules)
    return farm, network_of(farm, {"A": "S", "B": "S2"})


def test_parallel_cables_keep_the_spacing():
    assert check(*side_by_side(49.6, cable_spacing=50)).valid
    assert check(*side_by_side(49.4, cable_spacing=50)).faults == (
        "A → S comes within 49.40 m of B → S2 at (750.0, 0.0), but cable_spacing is 50 m",
    )
    assert not check(*side_by_side(4.9, cable_spacing=5)).valid


@pytest.mark.parametrize(("degrees", "valid"), [(11.5, True), (11.3, False)])
def test_feeders_fan_out_within_five_spacings(degrees, valid):
    turn = math.radians(degrees)  # 250 m out, they are 500 sin(turn / 2) apart
    farm = named({"A": (10, 0), "B": (20 * math.cos(turn), 20 * math.sin(turn)), "S": (0, 0)})
    network = network_of(farm, {"A": "S", "B": "S"})
    assert check(farm.with_rules(cable_spacing=50), network).valid == valid


def test_crowded_metres_count_both_cables_but_not_their_ends():
    assert crowded_metres(trace_routes(*side_by_side(19)), 20) == approx(2 * 800)
    assert crowded_metres(trace_routes(*side_by_side(21)), 20) == 0


@pytest.mark.parametrize("seed", range(6))
def test_spacing_agrees_with_overlays_and_the_referee(seed, referee):
    farm, network = seabed(seed)
    farm, network = farm.with_rules(cable_spacing=30), restated(farm, network)
    routes, metres, close = trace_routes(farm, network), 0, set()
    for one in routes:
        crowded = []
        for other in (route for route in routes if route is not one):
            discs = shapely.MultiPoint([one.start, one.end, other.start, other.end]).buffer(150, 64)
            own, far = (shapely.LineString(r.path).difference(discs) for r in (one, other))
            crowded.append(far.buffer(30, 64).difference(discs))
            if own.distance(far) < 29.7:
                close.add(frozenset((one.link.source, other.link.source)))
        legs = shapely.linestrings(list(pairwise(one.path)))
        metres += shapely.length(shapely.intersection(legs, shapely.union_all(crowded))).sum()
    assert crowded_metres(routes, 30) == approx(metres, rel=1e-3)
    words = [fault.split() for fault in check(farm, network).faults]
    assert {frozenset((each[0], each[8])) for each in words} == close
    theirs = [fault.split("'") for fault in referee(farm, network)]
    assert theirs
    assert {frozenset((each[1], each[5])) for each in theirs} <= close


def gas(*path, **rules):
    return [{"name": "gas", "path": path, **rules}]


def test_a_line_is_crossed_at_its_least_angle():
    assert not faults(*link_on(lines=gas((400, -100), (600, 100), min_angle=45.05)))
    assert faults(*link_on(lines=gas((400, -100), (600, 100), min_angle=45.2))) == [
        'A → S crosses "gas" at 45.0° at (500.0, 0.0), but its min_angle is 45.2°'
    ]


def test_a_cable_comes_near_a_line_only_to_cross_it_straight():
    across = gas((500, -900), (500, 20), (500, 900), distance=100)
    assert not faults(*link_on([(6, 1), (5.5, 1), (4, 1)], lines=across))
    assert faults(*link_on([(5.9, 1), (4, 1)], lines=across)) == [
        'A → S bends at (590.0, 100.0), but must run straight within 100 m of "gas"'
    ]
    assert not faults(*link_on(lines=gas((500, 99.6), (500, 900), distance=100)))
    beside = 'A → S comes within 60.0 m of "gas" without crossing it, but its distance is 100 m'
    assert faults(*link_on(lines=gas((500, 60), (500, 900), distance=100))) == [beside]
    hook = gas((700, -200), (700, 300), (300, 300), (300, 60), distance=100)
    assert faults(*link_on(lines=hook)) == [beside]  # the crossing elsewhere does not excuse it


def test_a_node_within_the_distance_is_left_promptly():
    report = check(*link_on(lines=gas((-30, -900), (-30, 900), distance=100)))
    assert report.valid
    assert report.notes == (
        'the distance of 100 m is waived near S: A → S comes within 30.0 m of "gas"',
    )
    assert "without crossing" in faults(*link_on(lines=gas((0, 30), (150, 30), distance=100)))[0]
    bent = link_on([(0.3, 0.3)], lines=gas((-30, -900), (-30, 900), distance=100))
    assert "must run straight" in faults(*bent)[0]


def test_each_obstacle_has_its_own_distance():
    obstacles = [box(400, 40, 450, 90), box(600, -90, 650, -40), box(-90, -9, -20, 9)]
    farm, network = having(ONE, obstacles=obstacles), network_of(ONE, {"A": "S"})
    report = check(having(farm, obstacle_distances=[60, None, 30]).with_rules(buffer=10), network)
    assert report.faults == ("A → S comes within 40.0 m of obstacles[0], but the buffer is 60 m",)
    assert report.notes == (
        "the buffer of 30 m is waived near S: A → S comes within 20.0 m of obstacles[2]",
    )
    report = check(having(farm, obstacle_distances=[0, None, 0]).with_rules(buffer=50), network)
    assert report.faults == ("A → S comes within 40.0 m of obstacles[1], but the buffer is 50 m",)
