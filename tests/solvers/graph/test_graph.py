"""Candidate links and their conflicts."""

import itertools

import numpy as np
import pytest
import shapely
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from cabling import Farm, Rules, check
from solvers.core.pricing import catalogue_of
from solvers.graph.candidates import candidate_pairs
from solvers.graph.territories import nearest_territories
from solvers.search.tree import grow_tree
from tests.farms import network_of, on_grid, problem_of, random_parents, scattered


def conflict_sets(problem):
    starts = problem.conflict_start
    return [set(problem.conflicts[a:b].tolist()) for a, b in itertools.pairwise(starts)]


def pairs_of(points, neighbours):
    points = np.array(points, dtype=float)
    home, none = np.zeros(len(points) - 1, np.int64), np.empty((0, 2), np.int32)
    return set(map(tuple, candidate_pairs(points, home, neighbours, none).tolist()))


@pytest.mark.parametrize("seed", range(4))
def test_conflicts_equal_all_pairs_by_shapely(seed):
    problem, _ = problem_of(scattered(seed, 60, 1 + seed).with_rules(detours=False), 8)
    lines = shapely.linestrings(problem.points[problem.ends])
    crossing = shapely.crosses(lines[:, None], lines[None, :])
    for link, row in enumerate(crossing):
        listed = problem.conflicts[problem.conflict_start[link] : problem.conflict_start[link + 1]]
        assert listed.tolist() == np.flatnonzero(row).tolist()


def can_be_laid(farm, parents):
    """Whether some choice of twins has no conflict."""
    problem, _ = problem_of(farm.with_rules(detours=False), 12)
    number = {node.id: index for index, node in enumerate(farm.nodes)}
    conflicts = conflict_sets(problem)
    twins = [
        np.flatnonzero((problem.ends == sorted(map(number.get, link))).all(axis=1)).tolist()
        for link in parents.items()
    ]
    return any(
        not any(conflicts[link].intersection(choice) for link in choice)
        for choice in itertools.product(*twins)
    )


@pytest.mark.parametrize("shape", [(3, 3), (4, 2), (5, 2)])
@pytest.mark.parametrize("noise", [0, 1e-12])
def test_on_exact_grids_the_graph_and_the_checker_agree(shape, noise):
    verdicts = []
    for seed in range(120):
        farm = on_grid(seed, 6, 1 + seed % 2, [(9, 1)], shape, noise)
        parents = random_parents(farm, np.random.default_rng(seed))
        verdicts.append(check(farm, network_of(farm, parents)).valid)
        assert can_be_laid(farm, parents) == verdicts[-1], seed
    assert 10 < sum(verdicts) < 110


@pytest.mark.parametrize("noise", [1e-6, 1e-4, 0.005, 0.02])
def test_near_either_tolerance_the_graph_allows_nothing_that_the_checker_refuses(noise):
    allowed = 0
    for seed in range(150):
        farm = on_grid(seed, 6, 1 + seed % 2, [(9, 1)], (5, 2), noise)
        parents = random_parents(farm, np.random.default_rng(seed))
        if can_be_laid(farm, parents):
            allowed += 1
            assert check(farm, network_of(farm, parents)), seed
    assert allowed > 5


@pytest.mark.parametrize("shape", [(7, 7), (25, 2), (41, 1), None])
def test_with_one_substation_the_sweep_is_valid(shape):
    for seed in range(40):
        capacity = 1 + seed % 13 + seed // 30 * 15
        options = {"cables": [(capacity, 1)], "max_feeders": -(-40 // capacity)}
        farm = (
            on_grid(seed, 40, shape=shape, **options) if shape else scattered(seed, 40, **options)
        )
        assert not grow_tree(*problem_of(farm, 3)).faults.any(), seed


def test_links_include_neighbours_and_feeders():
    points = scattered(0, 50).positions()
    pairs = pairs_of(points, 7)
    for turbine in range(50):
        nearest = np.argsort(np.hypot(*(points[:50] - points[turbine]).T))[1:8]
        assert {tuple(sorted((turbine, other))) for other in [*nearest, 50]} <= pairs
    assert len(pairs_of(points, 3)) < len(pairs) < 50 * 49 / 4


def test_delaunay_links_and_diagonals_bridge_two_clusters():
    points = [(0, 0), (0, 100), (5000, 10), (5000, 120), (0, -900)]
    assert {(0, 2), (0, 3), (1, 2), (1, 3)} <= pairs_of(points, 1)


def test_shortcuts_appear_only_where_the_way_round_is_long(monkeypatch):
    points = scattered(1, 200).positions()
    pairs = pairs_of(points, 2)
    monkeypatch.setattr("solvers.graph.candidates._shortcuts", lambda *_: np.empty((0, 2), int))
    plain = pairs_of(points, 2)
    assert pairs > plain
    for ends in pairs - plain:
        middles = [m for m in range(200) if all(tuple(sorted((m, e))) in plain for e in ends)]
        way = min(sum(np.hypot(*(points[m] - points[e])) for e in ends) for m in middles)
        assert way > 1.3 * np.hypot(*(points[ends[0]] - points[ends[1]]))


def test_size_grows_with_the_turbines_not_their_square():
    small, large = (problem_of(scattered(0, n, cables=[(10, 1)]), 12)[0] for n in (1000, 4000))
    assert len(large.ends) < 4.4 * len(small.ends)
    assert len(large.conflicts) < 5.5 * len(small.conflicts)


def test_the_cheapest_cable_for_each_load():
    cables = [(6, 30), (2, 25), (4, 20), (5, 40), (1, 20), (10**9, 90)]
    farm = Farm.from_arrays([(500 * i, 0) for i in range(7)], (0, 500), cables)
    loads = np.arange(1, 8)
    assert catalogue_of(farm).choose(loads, loads)[0].tolist() == [4, 2, 2, 2, 0, 0, 5]


@pytest.mark.parametrize("seed", range(4))
def test_territories_have_the_least_total_distance(seed):
    rng = np.random.default_rng(seed)
    layout, sites = rng.uniform(0, 1e4, (150, 2)), rng.uniform(0, 3e3, (30, 2))
    home = nearest_territories(layout, sites, np.full(30, 5, np.int32))
    distance = cdist(layout, sites.repeat(5, axis=0))
    assert np.bincount(home).max() == 5
    assert np.hypot(*(layout - sites[home]).T).sum() == pytest.approx(
        distance[linear_sum_assignment(distance)].sum()
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_first_guess_is_valid_with_full_substations(seed):
    farm = scattered(seed, 600, 40, [(8, 1.0)], max_turbines=15, rules=Rules(detours=False))
    assert not grow_tree(*problem_of(farm, 8)).faults.any()
