"""The genetic algorithm's parts against a dense matrix, and the whole against brute force."""

import networkx as nx
import numpy as np
import pytest

from cabling import InputError, NoNetworkError, Rules, check, solve
from solvers.methods.ga.fitness import evaluate, new_judge
from solvers.methods.ga.genome import LOOSE, OFF_GRAPH, Entry, add_entry, new_genomes
from solvers.methods.ga.operators import random_tree, splice, swap_nodes
from solvers.methods.ga.options import GaOptions
from solvers.methods.ga.population import new_population, populate, select
from solvers.methods.mst import shortest_tree
from solvers.search.arcs import list_arcs
from solvers.search.tree import grow_tree
from tests.farms import brute_force, on_grid, problem_of, scattered, tiny

PRESETS = list(GaOptions.presets)


def entries(genomes, row):
    """The genome's matrix, as {(lower node, higher node): cable type}."""
    pairs = enumerate(zip(genomes.parent[row].tolist(), genomes.cable[row].tolist(), strict=True))
    return {tuple(sorted((t, parent))): cable for t, (parent, cable) in pairs if parent != LOOSE}


def repaired(problem, matrix):
    """The thesis's repair, one cycle at a time."""
    graph = nx.MultiGraph()
    for ends, cable in matrix.items():
        if ends[0] < problem.turbines:
            length = np.hypot(*(problem.points[ends[0]] - problem.points[ends[1]]))
            graph.add_edge(ends[0], min(ends[1], problem.turbines), ends, rank=(cable, -length))
    while not nx.is_forest(graph):
        graph.remove_edge(*min(nx.find_cycle(graph), key=lambda edge: graph.edges[edge]["rank"]))
    return {ends: matrix[ends] for _, _, ends in graph.edges(keys=True)}


def random_pair(seed, turbines=12):
    problem = problem_of(scattered(seed, turbines, 2, [(2, 1), (4, 2), (12, 3)]), 4)[0]
    judge = new_judge(problem, 1e6, False)
    population, arcs = new_population(problem, GaOptions(), judge, seed << 32), list_arcs(problem)
    for row in range(2):
        random_tree(problem, arcs, population.genomes, row, population.dice)
        assert evaluate(problem, judge, population.genomes, row, np.inf)[0] < np.inf
    return problem, arcs, population


@pytest.mark.parametrize("seed", range(20))
def test_repair_drops_the_longest_link_of_the_smallest_cable(seed):
    problem, rng = problem_of(scattered(seed, 10, 2), 4)[0], np.random.default_rng(seed)
    genomes, matrix = new_genomes(problem, 1), {}
    for _ in range(rng.integers(5, 25)):
        one, other = rng.choice(12, 2, replace=False).tolist()
        if (ends := tuple(sorted((one, other)))) not in matrix:
            matrix[ends] = int(rng.integers(3))
            add_entry(problem, genomes, 0, Entry(one, other, OFF_GRAPH, matrix[ends]))
    assert entries(genomes, 0) == repaired(problem, matrix)


@pytest.mark.parametrize("seed", range(20))
def test_crossover_takes_a_section_of_the_matrix(seed):
    problem, _, population = random_pair(seed)
    first, last = sorted(np.random.default_rng(seed).integers(12 * 14, size=2).tolist())
    mother, father = (entries(population.genomes, row) for row in range(2))
    child = {e: cable for e, cable in mother.items() if not first <= e[0] * 14 + e[1] < last}
    child |= {e: cable for e, cable in father.items() if first <= e[0] * 14 + e[1] < last}
    splice(problem, population.genomes, 0, 1, first, last)
    assert entries(population.genomes, 0) == repaired(problem, child)
    fitness, _ = evaluate(problem, population.judge, population.genomes, 0, np.inf)
    assert (fitness == np.inf) == (len(repaired(problem, child)) < 12)


@pytest.mark.parametrize("seed", range(20))
def test_a_swap_exchanges_all_links_of_two_nodes(seed):
    problem, arcs, population = random_pair(seed)
    one, other = np.random.default_rng(seed).choice(14, 2, replace=False).tolist()
    renamed = {one: other, other: one}
    swapped = {
        tuple(sorted(renamed.get(node, node) for node in ends)): cable
        for ends, cable in entries(population.genomes, 0).items()
    }
    swap_nodes(problem, arcs, population.genomes, 0, one, other, population.dice)
    assert entries(population.genomes, 0) == repaired(problem, swapped)


def test_fitness_is_the_cost_plus_a_penalty_graded_by_the_excess():
    farm = scattered(4, 40, 3, max_turbines=14, max_feeders=4)
    problem = problem_of(farm, 6)[0]
    tree = grow_tree(problem, shortest_tree(problem))
    population = new_population(problem, GaOptions(), new_judge(problem, 1e5, True), 0)
    populate(problem, list_arcs(problem), population, tree.uplink)
    assert tree.faults.sum() > 3
    assert population.fitness[0] == pytest.approx(tree.cost[0] + 1e5 * tree.faults.sum())
    assert population.fitness[-1] == np.inf


def test_selection():
    problem, rng = problem_of(scattered(0, 5), 4)[0], np.random.default_rng(0)
    survivors = {"best": set(), "tournament": set()}
    for selection, seen in survivors.items():
        options = GaOptions(population=4, selection=selection)
        population = new_population(problem, options, new_judge(problem, 1.0, False), 1)
        for _ in range(100):
            population.fitness[:8] = rng.permutation(8)
            select(population, 4)
            living = population.fitness[population.order[:4]].tolist()
            assert living[0] == 0
            assert sorted(population.order) == list(range(8))
            seen.update(living)
    assert survivors == {"best": {0, 1, 2, 3}, "tournament": {0, 1, 2, 3, 4, 5, 6}}


@pytest.mark.parametrize("seed", range(20))
def test_each_preset_equals_brute_force(seed):
    farm = tiny(seed)
    network = solve(farm, f"ga:{PRESETS[seed % 5]}", iterations=3000, workers=1)
    assert network.cost == pytest.approx(brute_force(farm), rel=1e-9)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("crossings", ["allow", "forbid"])
def test_full_substations_end_valid(preset, crossings):
    options = {"max_turbines": 10, "max_feeders": 3, "rules": Rules(crossings=crossings)}
    farm = on_grid(1, 30, 3, shape=(6, 6), **options)
    assert check(farm, solve(farm, f"ga:{preset}", iterations=15_000, workers=2))


def test_reaches_links_outside_the_candidate_graph():
    farm = scattered(0, 150, 1, [(150, 1)], rules=Rules(crossings="allow"))
    network = solve(farm, "ga:random", iterations=1)
    assert np.median([link.length for link in network.links]) > 2000


def test_is_repeatable():
    farm = scattered(0, 60, rules=Rules(crossings="allow"))
    one, two = (solve(farm, "ga:random-crossover", iterations=500, workers=2) for _ in range(2))
    assert one == two


def test_stagnation_stops_or_restarts_in_the_first_half(monkeypatch):
    from solvers.methods.ga import solver

    farm, seen, starts = scattered(0, 6), [], []
    solve(farm, "ga:stagnation=50,restart=false", iterations=1000, progress=seen.append)
    assert seen[-1].iteration < 1000
    monkeypatch.setattr(solver, "populate", lambda *a: (starts.append(now[0]), populate(*a)))
    now = [0]
    watch = lambda progress: now.__setitem__(0, progress.iteration)  # noqa: E731
    monkeypatch.setattr("solvers.core.run._REPORT_INTERVAL", 0)
    solve(farm, "ga:stagnation=5", iterations=200, workers=1, progress=watch)
    assert len(starts) > 3
    assert 80 < starts[-1] <= 100


@pytest.mark.parametrize(
    ("solver", "options", "message"),
    [
        ("ga:best", None, "the presets are mst, crossover, random, rtc, random-crossover"),
        ("ga:populaton=3", None, 'did you mean "population"'),
        ("ga", {"population": 0}, "population: must be greater than 0"),
        ("ga:swap=0,reparent=0,add-link=0", None, "may not all be 0"),
        ("hybrid:random", None, "has no presets or options"),
        ("milp:flow,engine=nothing", None, "is not installed"),
    ],
)
def test_bad_options_are_named(solver, options, message):
    with pytest.raises(InputError, match=message):
        solve(scattered(0, 5), solver, options=options)


def test_mst_is_the_shortest_tree():
    farm = scattered(3, 60, 3, [(60, 1)])
    graph, points = nx.Graph(), farm.positions()
    for one, other in nx.complete_graph(63).edges:
        graph.add_edge(one, other, weight=(one < 60) * np.hypot(*(points[one] - points[other])))
    assert solve(farm, "mst").length == pytest.approx(
        nx.minimum_spanning_tree(graph).size("weight")
    )


def test_an_invalid_mst_is_no_result():
    seen = []
    with pytest.raises(NoNetworkError, match=r"mst network is invalid: .* carries \d+ turbines"):
        solve(scattered(0, 30), "mst", progress=seen.append)
    assert not any(progress.cost for progress in seen)
