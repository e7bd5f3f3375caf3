"""Many obstacles, detailed coasts and long rows: the short cuts change no answer."""

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import dijkstra

from benchmarks.growth import among_obstacles, behind_a_coast
from cabling import Farm, InputError, check, solve
from cabling.checker import rows as checked_rows
from cabling.checker.crossings import _crossings
from instances.model.site import cable_area, centre_of
from solvers.graph import building, crossings, rows, visibility, wayfinding
from solvers.graph.building import build
from solvers.graph.coves import outside_coves
from solvers.graph.routes import straight_routes, with_side_twins
from solvers.search.tree import grow_tree
from tests.farms import network_of


def star(rng, corners, centre, radius):
    angles = (np.arange(corners) + rng.random(corners)) * 2 * np.pi / corners
    reach = radius * rng.uniform(0.4, 1, (corners, 1))
    return shapely.Polygon(centre + reach * np.column_stack([np.cos(angles), np.sin(angles)]))


def by_every_sight_line(shape, nodes):
    points = np.vstack([nodes, np.unique(shapely.get_coordinates(shape), axis=0)])
    one, other = np.triu_indices(len(points), 1)
    lines = shapely.linestrings(np.stack([points[one], points[other]], axis=1))
    shapely.prepare(walls := shape.buffer(0.006, join_style="mitre", mitre_limit=2).boundary)
    graph = np.zeros((len(points),) * 2)
    graph[one, other] = shapely.length(lines) * ~shapely.intersects(walls, lines)
    return dijkstra(graph, directed=False, indices=range(len(nodes)))


@pytest.mark.parametrize("seed", range(8))
def test_ways_are_the_shortest_by_every_sight_line(seed, monkeypatch):
    monkeypatch.setattr(visibility, "_DETAILED", 0 if seed % 2 else 10**6)
    monkeypatch.setattr(wayfinding, "_FIRST_OFFERS", 8)
    rng = np.random.default_rng(seed)
    obstacles = [star(rng, 7, rng.uniform(-800, 800, 2), 150) for _ in range(14)]
    moat = star(rng, 6, 0, 900).exterior.buffer(10, join_style="mitre")
    shape = star(rng, 50, 0, 1800).difference(shapely.union_all(obstacles + [moat] * (seed > 3)))
    nodes = rng.uniform(-1300, 1300, (45, 2))
    nodes = nodes[shapely.contains_xy(shape, nodes)]
    pairs = np.column_stack(np.triu_indices(len(nodes), 1)).astype(np.int32)
    area = visibility.Area(shape, nodes)
    lengths = [
        np.inf if way is None else shapely.LineString([one, *area.corners[way], other]).length
        for (one, other), way in zip(nodes[pairs], area.shortest_routes(nodes, pairs), strict=True)
    ]
    assert lengths == pytest.approx(by_every_sight_line(shape, nodes)[tuple(pairs.T)], abs=1e-4)


def test_a_way_from_an_edge_goes_round_a_corner_with_a_node_on_it():
    shape = shapely.box(-900, -900, 900, 900).difference(shapely.box(-500, -100, 0, 0))
    nodes = np.array([(-50.0, 0), (30, -40), (0, 0)])
    area = visibility.Area(shape, nodes)
    (way,) = area.shortest_routes(nodes, np.array([[0, 1]], np.int32))
    assert area.corners[way] == pytest.approx(np.zeros((1, 2)), abs=0.3)


@pytest.mark.parametrize(("node", "stays"), [((5, 11), True), ((5, 5), False)])
def test_a_cove_stays_only_with_a_node_in_it(node, stays):
    outline = np.array([(0.0, 0), (10, 0), (10, 10), (6, 10), (5, 13), (4, 10), (0, 10)])
    nodes, places = np.array([(1, 1), (9, 1), (9, 9), (1, 9), node], float), np.arange(7)
    outline = np.roll(outline, 1, axis=0)
    left = outside_coves(outline, np.roll(places, 1), np.roll(places, -1), nodes)
    assert left[5] == stays


def test_the_first_guess_among_aligned_obstacles_has_no_crossing(monkeypatch):
    farm = among_obstacles(1200)

    def faults():
        built = build(farm, 4, detours=0)
        return grow_tree(built.problem, built.guess).faults.sum()

    assert faults() == 0
    monkeypatch.setattr(building, "_THIN_WEDGES", 10**6)
    assert faults() > 0


def test_a_detailed_coast_keeps_its_buffer_and_little_more():
    farm = behind_a_coast(12_000, buffer=200)
    coast = shapely.LinearRing(farm.border - centre_of(farm))
    shapely.prepare(coast)
    edge = shapely.get_rings(shapely.get_parts(cable_area(farm)))
    points = shapely.points(shapely.get_coordinates(shapely.segmentize(edge, 50)))
    nodes = shapely.multipoints(farm.positions() - centre_of(farm))
    assert not shapely.dwithin(coast, points[~shapely.dwithin(nodes, points, 401)], 199.9).any()
    assert shapely.dwithin(coast, points, 300).all()
    assert check(farm, solve(farm, "quick"))


def test_outlines_have_a_limit():
    angles = np.linspace(0, 6.28, 100_001)
    border = 9e3 * np.column_stack([np.cos(angles), np.sin(angles)])
    with pytest.raises(InputError, match="100,001 vertices, over the limit of 100,000"):
        Farm.from_arrays([(500, 0)], (0, 0), [(1, 1)], border=border)


@pytest.mark.parametrize("seed", range(3))
def test_a_row_has_the_same_conflicts_without_its_passing_legs(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    points = rng.permutation(np.arange(120))[:, None] * [600.0, 200.0 * seed]
    points = np.vstack([points, points[0] + (50, 700), points[0] - (50, 700)])
    along = np.argsort(points[:120, 0])
    near = np.vstack([np.column_stack([along[:-step], along[step:]]) for step in (1, 3, 5)])
    far = np.array([rng.choice(120, 2, replace=False) for _ in range(200)])
    pairs = np.unique(np.sort(np.vstack([near, far, [(120, 121)]])), axis=0).astype(np.int32)
    routes = with_side_twins(straight_routes(points, pairs), len(points))
    index = crossings.index_segments(points, routes.legs.ends)
    assert len(rows.without_passing_legs(routes, index).cells) < len(index.cells)
    found = crossings.find_conflicts(routes)
    monkeypatch.setattr(rows, "_MANY", 10**6)
    assert all(map(np.array_equal, found, crossings.find_conflicts(routes)))


@pytest.mark.parametrize(("third_feeds", "valid"), [("T2", False), ("S1", True)])
def test_a_feeder_along_a_row_changes_sides_only_through_a_gap(third_feeds, valid):
    """T5's feeder must pass below T1, which has a spur above, and above T4, which has one below."""
    row = [(100 * place, 0) for place in range(1, 6)]
    farm = Farm.from_arrays([*row, (100, 100), (400, -100)], (0, 0), [(7, 1)])
    links = {"T1": "S1", "T2": "T1", "T3": third_feeds, "T4": "T3", "T5": "S1"}
    assert check(farm, network_of(farm, links | {"T6": "T1", "T7": "T4"})).valid == valid


def test_a_route_of_many_bends_keeps_a_clearance():
    """The only way to T1 leads round a pier with a round head, and past T2 on its way back."""
    angles = np.linspace(0, np.pi, 100)
    head = 100 * np.column_stack([np.cos(angles), np.sin(angles)]) + (0, 3000)
    border = [(-400, -100), (-100, -100), *head[::-1], (100, -100), (400, -100), (400, 3500)]
    farm = Farm.from_arrays(
        [(200, 0), (-160, 1500)], (-200, 0), [(1, 1)], border=[*border, (-400, 3500)]
    ).with_rules(clearance=50)
    network = solve(farm, "quick")
    assert check(farm, network)
    assert len(network.links[0].path) > 90
    assert network.links[0].length == pytest.approx(2 * 3000 + 100 * np.pi, rel=0.005)


def test_joined_rows_cross_just_when_their_links_do(monkeypatch):
    """Random links along a row, with spurs to both sides and bends on the row."""
    monkeypatch.setattr(checked_rows, "_MANY", 1)
    rng, verdicts = np.random.default_rng(0), []
    layout = [*((100 * k, 30 * k) for k in range(1, 10)), (300, 900), (700, -900)]
    farm = Farm.from_arrays(layout, (0, 0), [(11, 1)])
    points = farm.positions()
    for _ in range(200):
        tracks = [[k, k + 1] for k in range(8) if rng.random() < 0.7]
        tracks += [rng.choice(12, rng.choice([2, 2, 3]), replace=False).tolist() for _ in range(3)]
        if joined := checked_rows.joined_in_rows(points, tracks):
            assert len(joined) < len(tracks)
            verdicts.append([any(_crossings(farm, points, each)) for each in (tracks, joined)])
    assert {tuple(both) for both in verdicts} == {(False, False), (True, True)}


def test_a_slight_curve_is_not_joined():
    points = np.array([(100.0 * k, 1e-5 * k * k) for k in range(300)])
    tracks = [[k, k + 1] for k in range(299)]
    assert checked_rows.joined_in_rows(points, tracks) == tracks
    assert np.sort(checked_rows.joined_in_rows(points * (1, 0), tracks)).tolist() == [[0, 299]]
