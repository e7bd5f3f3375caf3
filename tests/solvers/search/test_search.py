"""The kernels against plain recomputations."""

import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, linprog, milp

from cabling import Farm
from solvers.core.problem import parents_of
from solvers.core.run import Run, Settings
from solvers.methods.hybrid.cover import cheapest_cover
from solvers.methods.hybrid.duals import price_feeders
from solvers.methods.hybrid.exchange import merge
from solvers.methods.start import first_solution
from solvers.search.anneal import Annealer, Schedule
from solvers.search.pool import harvest, new_pool
from solvers.search.region import cut_region, feeders_near
from solvers.search.tree import (
    CROSSING,
    Exchange,
    added_crossings,
    book,
    grow_tree,
    price_exchange,
    relink,
)
from tests.farms import loads_of, on_grid, problem_of, scattered
from tests.solvers.graph.test_graph import conflict_sets

seeds = st.integers(0, 10**6)


def limited_farm(seed, turbines=18):
    options = {"max_turbines": turbines // 2 + 1, "max_feeders": turbines // 8 + 1}
    if seed % 2:
        return on_grid(seed, turbines, 2, shape=(turbines // 4 + 1, 5), **options)
    return scattered(seed, turbines, 2, **options)


def annealer(problem, seed, pool=None):
    return Annealer(problem, np.random.default_rng(seed), lambda: False, pool)


def with_every_rule(seed, turbines):
    """A limited farm, with one of the further rules."""
    farm = limited_farm(seed, turbines)
    if seed % 7 == 0:
        ratings = [
            t.model_copy(update={"rating_mw": 2.0 + i % 3}) for i, t in enumerate(farm.turbines)
        ]
        cables = [{"name": str(mw), "rating_mw": mw, "cost": mw} for mw in (7, 15)]
        return Farm(turbines=ratings, substations=farm.substations, cables=cables)
    rules = [
        {"topology": "radial"},
        {"max_entering": 2},
        {"balanced": True},
        {"feeders": "minimum"},
    ]
    return farm.with_rules(**[*rules, {"clearance": 20}, {}][seed % 7 - 1])


def assert_totals_are_true(problem, tree):
    count, nodes = problem.turbines, range(len(problem.points))
    parents = dict(enumerate(parents_of(problem, tree.uplink).tolist()))
    behind, entering, loads = Counter(loads_of(parents)), Counter(parents.values()), Counter()
    for turbine in parents:
        node = turbine
        while node is not None:
            loads[node] += problem.weight[turbine]
            node = parents.get(node)
    used, sites = set(tree.uplink.tolist()), nodes[count:]
    roots = [t for t in parents if parents[t] in sites]
    crossed = [len(conflicts & used) for conflicts in conflict_sets(problem)]
    cost = sum(problem.length[tree.uplink[t]] * problem.price[loads[t]] for t in parents)
    assert tree.parent.tolist() == list(parents.values())
    for array, truth in ((tree.load, loads), (tree.behind, behind), (tree.entering, entering)):
        assert array.tolist() == [truth[node] for node in nodes]
    assert tree.crossed.tolist() == crossed
    assert tree.cost[0] == pytest.approx(cost, rel=1e-9)
    assert tree.faults.tolist() == [
        sum(max(0, loads[t] - problem.capacity) for t in parents)
        + sum(max(0, problem.least_load - loads[t]) for t in roots),
        sum(crossed[link] for link in used) // 2,
        sum(max(0, behind[s] - problem.max_turbines[s - count]) for s in sites),
        sum(max(0, entering[s] - problem.max_feeders[s - count]) for s in sites)
        + max(0, len(roots) - problem.most_feeders, problem.fewest_feeders - len(roots)),
        sum(max(0, entering[t] - problem.max_entering) for t in parents),
    ]


@given(seeds)
@settings(max_examples=25)
def test_each_exchange_is_priced_as_a_full_recomputation_would(seed):
    problem, uplink = problem_of(with_every_rule(seed, 18), 6)
    tree, rng = grow_tree(problem, uplink), np.random.default_rng(seed)
    for link in rng.integers(len(problem.ends), size=40).tolist():
        tail, head = rng.permutation(problem.ends[link]).tolist()
        if tail >= problem.turbines:
            tail, head = head, tail
        cut = tail
        while tree.parent[cut] < problem.turbines and rng.random() < 0.5:
            cut = int(tree.parent[cut])
        move = Exchange(link, tail, head, cut)
        change = price_exchange(problem, tree, move)
        above_head = [head]
        while above_head[-1] < problem.turbines:
            above_head.append(tree.parent[above_head[-1]])
        assert (change.cost == np.inf) == (cut in above_head)
        if change.cost < np.inf:
            crossings = tree.faults[CROSSING] + added_crossings(problem, tree, move)
            book(problem, tree, link, relink(problem, tree, move).link, change)
            assert tree.faults[CROSSING] == crossings
            assert_totals_are_true(problem, tree)


@given(seeds, st.sampled_from([0.05, 0.5, 5.0]))
@settings(max_examples=80)
def test_totals_stay_true_through_compiled_annealing(seed, temperature):
    problem, uplink = problem_of(with_every_rule(seed, 30), 8)
    tree = grow_tree(problem, uplink)
    annealer(problem, seed).walk(tree, Schedule(temperature, temperature, 40))
    assert (tree.uplink != uplink).any()
    assert_totals_are_true(problem, tree)


@pytest.mark.parametrize("seed", range(8))
def test_recombination_equals_an_integer_program_on_the_same_pool(seed):
    start = first_solution(limited_farm(seed, 24), Run(Settings()))
    problem, pool = start.built.problem, new_pool(start.built.problem, 400)
    search = annealer(problem, seed, pool)
    search.anneal(start.uplink, Schedule(0.6, 0.3, 1500))
    count, conflicts = pool.size[0], conflict_sets(problem)
    links = [set(pool.links[pool.start[f] : pool.start[f + 1]].tolist()) for f in range(count)]
    cover = np.zeros((problem.turbines, count))
    for feeder in range(count):
        cover[pool.members[pool.start[feeder] : pool.start[feeder + 1]], feeder] = 1
    at_site = (pool.site[:count] == np.arange(2)[:, None]) * 1.0
    limits = np.vstack([at_site, at_site * cover.sum(axis=0)])
    room = np.concatenate([problem.max_feeders, problem.max_turbines])
    uses = {link: np.array([link in own for own in links]) * 1.0 for link in set().union(*links)}
    apart = [uses[a] + uses[b] for a, b in itertools.combinations(uses, 2) if b in conflicts[a]]
    rows = [LinearConstraint(cover, 1, 1), LinearConstraint(limits, ub=room)]
    rows.append(LinearConstraint(np.array(apart), ub=1))
    exact = milp(pool.cost[:count], constraints=rows, integrality=1, options={"mip_rel_gap": 0})
    relaxed = linprog(pool.cost[:count], limits, room, cover, np.ones(problem.turbines))

    base, reduced = price_feeders(problem, pool, search.unit)
    assert 0.99 * relaxed.fun < base + reduced[reduced < 0].sum() <= relaxed.fun * (1 + 1e-9)
    tree = grow_tree(problem, cheapest_cover(problem, pool, base, reduced, 2 * start.cost, 10**9))
    assert not tree.faults.any()
    assert tree.cost[0] == pytest.approx(exact.fun, rel=1e-9)


def test_recombination_finds_a_network_of_many_feeders_that_is_all_the_pool_holds():
    start = first_solution(scattered(0, 120), Run(Settings()))
    problem, pool = start.built.problem, new_pool(start.built.problem, 400)
    harvest(problem, grow_tree(problem, start.uplink), pool)
    found = cheapest_cover(problem, pool, *price_feeders(problem, pool, 1e4), np.inf, 10**6)
    assert np.array_equal(found, start.uplink)


def improved_around(problem, tree, turbine):
    region = cut_region(problem, tree, feeders_near(problem, tree, turbine, 20, by_cable=True))
    found = annealer(region.problem, turbine).anneal(region.start.uplink, Schedule(0.1, 0.02, 400))
    pasted = grow_tree(problem, region.paste(found, tree.uplink))
    assert pasted.cost[0] - tree.cost[0] == pytest.approx(found.cost - region.start.cost, abs=1e-4)
    assert pasted.faults.tolist() == [0, 0, 0, 0, 0]
    return pasted


def test_regions_paste_back_valid_and_merge_without_loss():
    gains = []
    for seed in range(6):
        start = first_solution(limited_farm(seed, 120), Run(Settings()))
        problem, tree = start.built.problem, grow_tree(start.built.problem, start.uplink)
        ends = np.argsort(problem.points[:120, 0])[[0, -1]].tolist()
        one, other = (improved_around(problem, tree, turbine) for turbine in ends)
        merged = merge(problem, one, other)
        assert not merged.faults.any()
        gains.append(min(one.cost[0], other.cost[0]) - merged.cost[0])
    # Two regions may overlap, or both want a substation's last place.
    assert min(gains) >= 0
    assert np.median(gains) > 0
