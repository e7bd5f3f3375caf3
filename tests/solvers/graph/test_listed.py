"""Farms that list their own candidate links."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import shapely
from scipy.spatial import Delaunay

from cabling import Farm, InfeasibleError, check, solve
from cabling.checker.crossings import crossing_faults
from cabling.checker.routes import trace_routes
from solvers.core.network import Link, Network
from solvers.graph.building import build

SQUARE = [(0, 1_000), (1_000, 1_000), (1_000, 0), (0, 0)]


def listing(points, links, capacity=8, **fields):
    """Nodes N0, N1, …; the last is the substation. A link is (one, other, length[, path])."""
    nodes = [{"id": f"N{i}", "x": x, "y": y} for i, (x, y) in enumerate(np.array(points).tolist())]
    keys = ("from", "to", "length", "path")
    given = [dict(zip(keys, (f"N{a}", f"N{b}", *rest), strict=False)) for a, b, *rest in links]
    cables = [{"name": "c", "capacity": capacity, "cost": 1}]
    return Farm(
        turbines=nodes[:-1], substations=nodes[-1:], cables=cables, candidate_links=given, **fields
    )


def scatter(side):
    grid = 800.0 * np.indices((side, side)).reshape(2, -1).T
    grid += np.random.default_rng(0).uniform(-200, 200, grid.shape)
    return np.vstack([grid, [400 * side - 400] * 2])


def measured(points, pairs):
    return [(a, b, float(np.hypot(*(points[a] - points[b])))) for a, b in pairs]


def laid(network):
    return {f"{link.source}-{link.target}" for link in network.links}


@pytest.mark.parametrize("solver", ["hybrid", "quick", "ga", "milp", "mst"])
def test_listed_costs_decide_and_paths_stay_as_given(solver, referee):
    path = ((0, 0), (-100.1, 300), (-100.1, 500), (-100.1, 700.7), (0, 1_000))
    links = [(3, 0, 0, path), (0, 1, 5), (1, 2, 7), (2, 3, 900), (1, 3, 900)]
    fitting = {"slack": 0.5, "termination_cost": 10, "feeder_bay_cost": 100}
    farm = listing(SQUARE, links, installation=fitting, ground={"cost": 999})
    network = solve(farm, solver, iterations=3, workers=1)
    assert laid(network) == {"N0-N3", "N1-N0", "N2-N1"}
    assert (network.cost, network.installation_cost) == (12, 160)
    assert network.links[0].path == path[::-1]
    assert referee(farm, network) == []


@pytest.mark.parametrize("topology", ["branched", "ring"])
@pytest.mark.parametrize("solver", ["hybrid", "milp"])
def test_a_farm_may_be_free(solver, topology):
    rules = {"crossings": "allow", "topology": topology}
    farm = listing([(0, 0)] * 5, [(*p, 0) for p in combinations(range(5), 2)], 2, rules=rules)
    assert solve(farm, solver, iterations=2, workers=1, bound=True).total_cost == 0


def test_the_map_makes_no_difference_if_cables_may_cross():
    points, rules = scatter(6), {"crossings": "allow"}
    links = measured(points, combinations(range(37), 2))
    true, blank = (solve(listing(p, links, rules=rules), "quick") for p in (points, 0 * points))
    assert laid(true) == laid(blank)
    with pytest.raises(ValueError, match="same spot"):
        listing(0 * points, links)


def test_nodes_with_cheap_links_are_placed_near_each_other():
    points = scatter(10)
    links = measured(points, combinations(range(101), 2))
    problem = build(listing(0 * points, links, rules={"crossings": "allow"}), 8).problem
    apart = np.hypot(*(problem.points[problem.ends[:, 0]] - problem.points[problem.ends[:, 1]]).T)
    assert np.corrcoef(apart, problem.length)[0, 1] > 0.95
    assert len(problem.ends) < len(links) / 4


def test_the_shortlist_keeps_the_only_link_between_two_clusters():
    clusters = [*combinations(range(20), 2), *combinations(range(20, 41), 2)]
    links = [*((a, b, 1) for a, b in clusters), (3, 25, 1e6)]
    farm = listing([(0, 0)] * 41, links, capacity=30, rules={"crossings": "allow"})
    assert solve(farm, "quick", neighbours=2).cost == 1e6 + 39


def test_a_fault_is_never_cheaper_than_a_very_dear_link():
    chain = [(k, k + 1, 1) for k in range(14)]
    farm = listing([(0, 0)] * 15, [*chain, (0, 14, 1e9)], 13, rules={"crossings": "allow"})
    assert solve(farm, "quick").cost == 1e9 + 13


@pytest.mark.parametrize("topology", ["branched", "radial", "ring"])
def test_a_sparse_list_without_the_sweeps_links_is_solved(topology):
    points = scatter(10)
    sides = {
        pair
        for t in Delaunay(points[:-1]).simplices
        for pair in combinations(sorted(t.tolist()), 2)
    }
    feeders = [(k, 100) for k in np.argsort(np.hypot(*(points[:-1] - points[-1]).T))[:26]]
    farm = listing(points, measured(points, [*sides, *feeders]), rules={"topology": topology})
    assert check(farm, solve(farm, "quick"))


@pytest.mark.parametrize("seed", range(2))
def test_paths_that_share_roads_conflict_just_where_they_cross(seed):
    """The roads are oblique and rounded, and paths join each other in mid-leg."""
    rng, roads = np.random.default_rng(seed), nx.grid_2d_graph(7, 7)
    nx.set_edge_attributes(roads, {edge: rng.uniform(1, 3) for edge in roads.edges}, "weight")
    spots = [(0, 1), (1, 5), (2, 2), (3, 6), (5, 0), (6, 4), (4, 3)]

    def on_map(cells):
        return (np.array(cells) @ [[301.37, 107.71], [-107.71, 301.37]] / 3).round(3)

    links = []
    for a, b in combinations(range(7), 2):
        free = roads.subgraph(set(roads) - set(spots) | {spots[a], spots[b]})
        line = shapely.LineString(on_map(nx.shortest_path(free, spots[a], spots[b], "weight")))
        links.append((a, b, 1, line.simplify(0.1).coords[:]))
    farm = listing(on_map(spots), links)
    problem = build(farm, 7).problem
    drawn = [
        Link(source=f"N{a}", target=f"N{b}", cable="c", load=0, path=p) for a, b, _, p in links
    ]
    routes = trace_routes(farm, Network(cost=0, links=drawn))
    assert len(problem.ends) == len(routes)
    for one, other in combinations(range(len(routes)), 2):
        rivals = problem.conflicts[problem.conflict_start[one] : problem.conflict_start[one + 1]]
        assert (other in rivals) == any(crossing_faults(farm, [routes[one], routes[other]]))


@pytest.mark.parametrize(("west", "east", "cost"), [(1, 50, 4), (50, 1, 4), (1, 1, 4)])
def test_a_path_over_a_turbine_passes_it_on_the_free_side(west, east, cost):
    points = [(0, 2_000), (0, 1_000), (-900, 1_000), (900, 1_000), (0, 0)]
    over = (0, 4, 1, [(0, 2_000), (0, 1_000), (10, 500), (0, 0)])
    links = [over, (1, 2, west), (1, 3, east), (2, 4, 1), (3, 4, 1)]
    assert solve(listing(points, links), iterations=1).cost == cost


def test_a_path_over_a_turbine_does_not_cross_its_string():
    points = [(0, 2_000), (0, 1_000), (-900, 1_000), (900, 1_000), (0, 0)]
    over = (0, 4, 1, [(0, 2_000), (0, 1_000), (10, 500), (0, 0)])
    links = [over, (1, 2, 1), (1, 3, 1), (2, 4, 1), (3, 4, 50), (0, 2, 70)]
    assert solve(listing(points, links), iterations=1).cost == 53


HILL = {"x": -500, "y": -500, "step": 250, "values": np.pad([[500]], 4)}
BROKEN = {
    "enters obstacles": {"obstacles": [[(400, 400), (600, 400), (500, 600)]]},
    "max_link_length": {"rules": {"max_link_length": 1_200}},
    "clearance": {"rules": {"clearance": 800}},
    "max_slope": {"ground": {"elevation": HILL, "max_slope": 10}},
    "min_angle": {"ground": {"lines": [{"path": [(300, 500), (700, 500)], "min_angle": 60}]}},
}


@pytest.mark.parametrize("rule", BROKEN)
def test_a_link_against_the_rules_is_left_out_and_named(rule, caplog):
    farm = listing(SQUARE, [(0, 3, 1), (2, 3, 1), (0, 1, 50), (1, 3, 1)], **BROKEN[rule])
    network = solve(farm, iterations=5, bound=True)
    assert network.cost == 52
    assert network.lower_bound == pytest.approx(52, rel=1e-6)
    (warning,) = (record.getMessage() for record in caplog.records if "left out" in record.message)
    assert "1 link against the rules: N1 → N3" in warning
    assert rule in warning


def test_a_path_that_crosses_itself_is_left_out(caplog):
    loop = [(0, 1_000), (-100, 400), (-300, 600), (100, 600), (0, 0)]
    assert solve(listing(SQUARE, [(0, 3, 1, loop), (0, 1, 5), (1, 2, 5), (2, 3, 5)])).cost == 15
    assert "N0 → N3 crosses N0 → N3" in caplog.text


@pytest.mark.parametrize(
    ("links", "rules", "message"),
    [
        ("03 23", {}, 'no candidate_links lead from "N1" to a substation'),
        ("03 23 13", {"forbidden_links": [("N1", "N3")]}, 'no usable candidate_links .* "N1"'),
        ("03 23 13", {"max_link_length": 1_200}, 'no usable candidate_links .* "N1"'),
        ("03 23 13", {"required_links": [("N0", "N1")]}, "is not among the candidate_links"),
        ("03 23 13", {"required_links": [("N1", "N3")], "clearance": 800}, "required link breaks"),
        ("03 23 02 12", {"topology": "ring"}, 'give "N1" one'),
        ("03 01 12", {}, "3 turbines .* only 1 feeder, and a cable carries 2"),
    ],
)
def test_a_list_that_cannot_serve_the_farm_is_explained(links, rules, message):
    farm = listing(SQUARE, [(*pair, 1) for pair in links.split()], capacity=2, rules=rules)
    with pytest.raises(InfeasibleError, match=message):
        solve(farm)


def test_prohibitive_costs_do_not_stall_the_proof():
    rng = np.random.default_rng(0)
    costs = np.where(rng.random(78) < 0.4, rng.integers(1, 20, 78), 1e12).tolist()
    links = [(*pair, cost) for pair, cost in zip(combinations(range(13), 2), costs, strict=True)]
    farm = listing([(0, 0)] * 13, links, capacity=6, rules={"crossings": "allow"})
    network = solve(farm, "quick", iterations=300, bound=True)
    assert network.cost < 1e3
    assert network.lower_bound == pytest.approx(network.cost, rel=1e-6)
