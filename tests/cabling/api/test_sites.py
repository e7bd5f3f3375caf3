"""Borders, obstacles, clearance and detours."""

import itertools
import math

import networkx as nx
import numpy as np
import pytest
import shapely

import cabling
from cabling import Farm, InfeasibleError, InputError, Link, Network, Rules, check, solve
from cabling.checker.crossings import crossing_faults
from cabling.checker.routes import trace_routes
from instances.model.site import cable_area, centre_of
from solvers.graph.building import build
from tests.farms import named, network_of, on_grid, scattered
from tests.solvers.graph.test_graph import conflict_sets

U_SHAPE = [
    (0, 0),
    (3000, 0),
    (3000, 3000),
    (2000, 3000),
    (2000, 1000),
    (1000, 1000),
    (1000, 3000),
    (0, 3000),
]


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def single(turbine, substation=(0, 0), **site):
    return Farm.from_arrays([turbine], substation, [(1, 1)], **site)


def rugged(seed, turbines=25, **rules):
    """A star-shaped border and obstacles that may overlap it and each other."""
    rng = np.random.default_rng(seed)
    angles = np.linspace(0, math.tau, 14, endpoint=False)
    border = np.column_stack([np.cos(angles), np.sin(angles)]) * rng.uniform(1500, 4000, (14, 1))
    obstacles = [box(x, y, x + 700, y + 400) for x, y in rng.integers(-20, 20, (5, 2)) * 100]
    free = shapely.Polygon(border).difference(shapely.union_all(shapely.polygons(obstacles)))
    free = max(shapely.get_parts(free), key=shapely.area)
    spots = rng.permutation(np.mgrid[-4000:4000:450, -4000:4000:450].reshape(2, -1).T)
    spots = spots[shapely.intersects_xy(free, spots)][: turbines + 1 + seed % 2]
    site = {"border": border, "obstacles": obstacles, "rules": Rules(**rules)}
    return Farm.from_arrays(spots[:turbines], spots[turbines:], [(3, 10), (6, 16)], **site)


@pytest.mark.parametrize("solver", ["hybrid", "quick", "milp", "ga", "mst"])
def test_a_concave_border(solver):
    farm = single((2500, 2200), (500, 2200), border=U_SHAPE)
    network = solve(farm, solver, iterations=5)
    assert network.links[0].path == ((2500, 2200), (2000, 1000), (1000, 1000), (500, 2200))
    assert network.cost == 1300 + 1000 + 1300


@pytest.mark.parametrize("outline", [U_SHAPE[::-1], [*U_SHAPE, U_SHAPE[0]], U_SHAPE[:1] + U_SHAPE])
def test_winding_and_repeated_vertices_do_not_matter(outline):
    assert solve(single((2500, 2200), (500, 2200), border=outline), "quick").cost == 3600


@pytest.mark.parametrize(
    "site",
    [
        {"obstacles": [box(400, -300, 600, 900)]},
        {"obstacles": [box(400, -300, 600, 0), box(400, 0, 600, 900)]},  # a shared edge
        {"obstacles": [box(400, -300, 600, 200), box(450, -100, 550, 900)]},  # an overlap
        {"obstacles": [[(400, -300), (600, -300), (500, 0)], [(500, 0), (600, 900), (400, 900)]]},
        {"obstacles": [box(400, -300, 600, 100)], "border": box(-50, -900, 1050, 100)},
        {"obstacles": [box(400, -300, 600, 500)], "border": box(-50, -900, 1050, 100)},
    ],
)
def test_no_cable_slips_between_outlines_that_touch(site):
    assert solve(single((1000, 0), **site), "quick").cost == pytest.approx(500 + 200 + 500)


@pytest.mark.parametrize("seed", range(6))
def test_routes_are_as_short_as_a_full_visibility_graph_allows(seed):
    farm = rugged(seed, 12, crossings="allow")
    problem = build(farm, 12).problem
    area = shapely.transform(cable_area(farm), lambda points: points + centre_of(farm))
    points = np.vstack([farm.positions(), np.unique(shapely.get_coordinates(area), axis=0)])
    graph, inside = nx.Graph(), area.buffer(0.01)
    for a, b in itertools.combinations(range(len(points)), 2):
        if inside.covers(shapely.LineString(points[[a, b]])):
            graph.add_edge(a, b, weight=math.dist(points[a], points[b]))
    truth = [nx.shortest_path_length(graph, a, b, "weight") for a, b in problem.ends.tolist()]
    assert problem.length == pytest.approx(truth, abs=0.7)


@pytest.mark.parametrize("seed", range(6))
def test_the_graph_and_the_checker_agree_on_bent_links(seed):
    farm = rugged(seed, 9, clearance=[0, 120][seed % 2])
    built, rng = build(farm, 12), np.random.default_rng(seed)
    routes, conflicts, verdicts = built.routes, conflict_sets(built.problem), []
    bent = np.flatnonzero(np.diff(routes.start) > 1)

    def as_link(link):
        legs = routes.legs.ends[routes.start[link] : routes.start[link + 1]]
        path = (routes.points[[legs[0, 0], *legs[:, 1]]] + built.origin).tolist()
        source, target = (farm.nodes[node].id for node in built.problem.ends[link])
        return Link(source=source, target=target, cable="C1", load=1, path=path)

    pairs, cautious = list(itertools.combinations(bent.tolist(), 2)), 0
    for one, other in rng.permutation(pairs)[:300].tolist():
        network = Network(cost=0, links=[as_link(one), as_link(other)])
        verdicts.append(bool(list(crossing_faults(farm, trace_routes(farm, network)))))
        assert other in conflicts[one] or not verdicts[-1]
        cautious += other in conflicts[one] and not verdicts[-1]
    # A leg that runs exactly through a point keeps to one side of it, where the checker may choose.
    assert cautious <= 0.03 * len(verdicts)
    assert 0 < sum(verdicts) < len(verdicts)


RULES = [{}, {"clearance": 80}, {"topology": "radial"}, {"detours": False}, {"buffer": 30}]


@pytest.mark.parametrize("seed", range(20))
def test_rugged_sites_solve(seed):
    farm = rugged(seed, **RULES[seed % 5])
    assert solve(farm, iterations=3).cost <= 1.02 * solve(farm, "quick").cost


@pytest.mark.parametrize("seed", range(10))
def test_the_referee_accepts_rugged_sites(seed, referee):
    farm = rugged(100 + seed, **RULES[seed % 5])
    assert referee(farm, solve(farm, iterations=2)) == []


@pytest.mark.parametrize("rules", [{}, {"topology": "radial"}, {"clearance": 50}])
@pytest.mark.parametrize("site", ["horns-rev-1", "cazzaro-2022g-140"])
def test_the_referee_accepts_real_sites(data, referee, site, rules):
    farm = cabling.load(data / "sites" / f"{site}.json").with_rules(**rules)
    assert referee(farm, solve(farm, "quick")) == []


@pytest.mark.parametrize(
    ("site", "error", "message"),
    [
        (
            {"border": [(-9, -9), (2000, 900), (2000, -9), (-9, 900)]},
            InputError,
            r"border: crosses.*\(995.5, 445.5\)",
        ),
        (
            {"obstacles": [box(1, 1, 9, 9), [(0, 5), (9, 5), (20, 5)]]},
            InputError,
            r"obstacles\[1\]: has no area",
        ),
        ({"obstacles": [box(900, -50, 1100, 50)]}, InputError, r'"T1" lies inside obstacles\[0\]'),
        ({"border": box(7, 55, 8, 56)}, InputError, "holds none of the nodes"),
        (
            {"border": box(-9, -90, 2000, 90), "obstacles": [box(400, -90, 600, 90)]},
            InfeasibleError,
            '"T1" is walled in',
        ),
    ],
)
def test_a_bad_site_is_named(site, error, message):
    with pytest.raises(error, match=message):
        solve(single((1000, 0), **site), "quick")


def test_a_node_outside_is_reached_without_opening_the_rest(caplog):
    farm = single((2500, 2200), (-100, 2200), border=U_SHAPE)
    assert solve(farm, "quick").cost == pytest.approx(1300 + 1000 + math.hypot(1100, 1200))
    assert "outside the border" in caplog.text
    assert "S1" in caplog.text


@pytest.mark.parametrize("gap", [0, 0.003, 0.3, 2])
def test_nodes_on_the_edge(gap):
    turbines = [
        (1000 + gap, 1000 + gap),
        (2000 - gap, 2000),
        (3000 + gap, 3000),
        (1000 + gap, 2900),
    ]
    assert (
        len(solve(Farm.from_arrays(turbines, (500, 2200), [(1, 1)], border=U_SHAPE), "quick").links)
        == 4
    )


def test_the_buffer():
    farm = single((1000, 0), obstacles=[box(500, -200, 520, 900)], rules=Rules(buffer=100))
    network = solve(farm, "quick")
    assert network.cost == pytest.approx(500 + 220 + math.hypot(380, 300))
    assert "comes within 100.0 m of obstacles[0]" in str(
        check(farm.with_rules(buffer=150), network)
    )


def test_the_checker_names_faults_of_the_site():
    farm = single((2500, 2200), (500, 2200), border=U_SHAPE, obstacles=[box(600, 2000, 700, 2400)])
    faults = check(farm, network_of(farm, {"T1": "S1"})).faults
    assert faults == ("T1 → S1 leaves the border", "T1 → S1 enters obstacles[0]")


def test_clearance_bends_a_feeder_around_a_turbine():
    farm = named({"S": (0, 0), "A": (5, 0), "B": (10, 0)}, cables=[(1, 1)], detours=False)
    straight = solve(farm, "quick")
    assert "B → S passes 0.0 m from A" in cabling.summary(farm, straight)
    cleared = farm.with_rules(clearance=100)
    assert check(cleared, straight).faults == (
        "B → S passes 0.00 m from A, but the clearance is 100 m",
    )
    tangents_and_arc = 2 * math.sqrt(500**2 - 100**2) + 200 * math.asin(0.2)
    assert 0 < solve(cleared, "quick").cost - 500 - tangents_and_arc < 2
    with pytest.raises(InfeasibleError, match=r'"A" and "B" are 500\.0 m apart'):
        solve(farm.with_rules(clearance=600))


@pytest.mark.parametrize("shape", [(6, 6), (18, 2), (31, 1)])
@pytest.mark.parametrize("topology", ["branched", "radial"])
def test_clearance_on_exact_grids(shape, topology):
    farm = on_grid(0, 30, shape=shape).with_rules(clearance=60, topology=topology)
    assert check(farm, solve(farm, "quick"))


@pytest.mark.parametrize("solver", ["hybrid", "quick", "milp"])
def test_a_feeder_bends_around_a_string(solver):
    # The string of A and B lies across the way of C, whose cable can take no other turbine along.
    nodes = {"S": (0, 0), "A": (10, 0.2), "B": (10, -3), "C": (20, 0), "D": (23, 0)}
    farm = named(nodes, cables=[(2, 1)])
    bent, straight = (
        solve(farm.with_rules(detours=d), solver, iterations=9) for d in (True, False)
    )
    assert bent.cost == pytest.approx(math.hypot(1000, 20) * 3 + 320 + 300, abs=0.1)
    assert straight.cost > bent.cost + 100


def test_detours_never_cost_more():
    farms = [scattered(seed, 14) for seed in range(6)]
    ratios = [
        solve(f, iterations=8).cost / solve(f.with_rules(detours=False), iterations=8).cost
        for f in farms
    ]
    assert max(ratios) <= 1 + 1e-9
