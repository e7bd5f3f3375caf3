"""Each part of `hybrid`, by an effect that the search lacks without it."""

import numpy as np

import cabling
from solvers.core.run import Run, Settings
from solvers.methods.hybrid import breed, finisher, planning
from solvers.methods.hybrid.island import Island
from solvers.methods.start import first_solution
from solvers.search.region import cut_region
from solvers.search.tree import grow_tree
from tests.farms import scattered


def first_tree(seed, turbines=60):
    start = first_solution(scattered(seed, turbines), Run(Settings()))
    return start.built.problem, grow_tree(start.built.problem, start.uplink)


def bred(seed, effort):
    problem, tree = first_tree(seed)
    region = cut_region(problem, tree, np.ones(problem.turbines, bool))
    return breed.breed(region, effort, np.random.default_rng(seed), lambda: False).cost


def test_recombination_beats_every_child_of_its_brood(monkeypatch):
    recombined = np.array([bred(seed, 60) for seed in range(6)])
    monkeypatch.setattr(breed, "_LARGEST_RECOMBINED", 0)
    annealed = np.array([bred(seed, 60) for seed in range(6)])
    assert (recombined <= annealed).all()
    assert (recombined < annealed).any()


def test_the_mutation_lightens_the_feeders_and_a_brood_uses_it(monkeypatch):
    def full_feeders(uplink):
        return (grow_tree(problem, uplink).load[: problem.turbines] >= problem.capacity).sum()

    problem, tree = first_tree(0)
    rng, squeeze, calls = np.random.default_rng(0), breed._squeeze, []
    mutants = [squeeze(problem, tree.uplink, rng, lambda: False) for _ in range(4)]
    assert np.mean([*map(full_feeders, mutants)]) < full_feeders(tree.uplink) / 3
    monkeypatch.setattr(breed, "_squeeze", lambda *given: calls.append(1) or squeeze(*given))
    for seed in range(3):
        bred(seed, 1000)
    assert 0 < len(calls) < 12


def test_two_islands_together_beat_the_better_of_them(monkeypatch):
    costs, evolve = [], Island.work

    def noted(*given):
        costs.append((tree := evolve(*given)).cost[0])
        return tree

    monkeypatch.setattr(Island, "work", noted)
    monkeypatch.setattr(planning, "_ITERATION_WORK", 5_000)
    network = cabling.solve(scattered(0, 400, 8), iterations=1, workers=2)
    assert network.cost < min(costs[-2:]) * (1 - 1e-6)


def test_regions_go_where_the_farm_was_searched_least():
    problem, tree = first_tree(0, 400)
    planner = planning.Planner(400, False, np.random.default_rng(0))
    planner._visits[np.arange(400) != 123] = 1
    ((task, *_),) = planner.plan(problem, tree, 1)
    assert task.seed == 123
    assert planner._visits[123] > 0


def test_early_on_the_islands_share_the_farm_out():
    problem, tree = first_tree(0, 120)
    for seed in range(5):
        plans = planning.Planner(120, False, np.random.default_rng(seed)).plan(problem, tree, 3)
        assert [[task.size for task in tasks] for tasks in plans] == [[40]] * 3


def test_without_a_spare_feeder_a_child_that_opens_one_is_bred_again():
    grid = [(900 * column, 900 * row) for column in range(8) for row in range(12)]
    sites, cables = [(4950, 4950), (5850, 1350), (4950, 1350)], [(3, 300), (5, 400), (8, 550)]
    farm = cabling.Farm.from_arrays(grid, sites, cables, max_feeders=4).with_rules(
        topology="radial"
    )
    start = first_solution(farm, Run(Settings()))
    problem = start.built.problem
    region = cut_region(problem, grow_tree(problem, start.uplink), np.ones(len(grid), bool))
    children = [breed.breed(region, 200, np.random.default_rng(s), lambda: False) for s in range(8)]
    assert np.mean([child.cost for child in children]) < 0.95 * start.cost


def test_a_stalled_search_ends_with_a_proof(monkeypatch):
    farm = scattered(0, 16).with_rules(detours=False)
    monkeypatch.setattr(finisher, "_PATIENCE", 1)
    network = cabling.solve(farm, iterations=12, workers=2)
    assert network.cost * (1 - 1e-6) <= network.lower_bound <= network.cost
