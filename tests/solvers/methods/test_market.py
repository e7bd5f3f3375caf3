"""Sprouting, jostling and trading, against enumeration and integer programs."""

import itertools

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import cabling
from cabling import Farm
from solvers.core.problem import parents_of
from solvers.core.run import Run, Settings
from solvers.methods.hybrid import planning
from solvers.methods.hybrid.duals import price_feeders
from solvers.methods.hybrid.jostling import jostle
from solvers.methods.hybrid.market import Market
from solvers.methods.hybrid.sprouting import Nursery
from solvers.methods.start import first_solution
from solvers.search.anneal import Annealer, Schedule, assess
from solvers.search.arcs import list_arcs
from solvers.search.pool import harvest, new_pool, sift
from solvers.search.tree import grow_tree
from tests.farms import loads_of, scattered
from tests.solvers.search.test_search import limited_farm, with_every_rule


def never():
    return False


def started(farm):
    first = first_solution(farm, Run(Settings()))
    return first.built.problem, first.uplink


def feeders_in(pool):
    for feeder in range(pool.size[0]):
        entries = slice(*pool.start[feeder : feeder + 2])
        yield pool.members[entries].tolist(), pool.links[entries].tolist(), pool.cost[feeder]


def mapless(seed, turbines, capacity):
    """A farm with random demands and link costs, and the two as arrays."""
    rng = np.random.default_rng(seed)
    demands, costs = rng.integers(30, 100, turbines), rng.integers(1, 100, (turbines + 1,) * 2)
    costs = np.triu(costs, 1) + np.triu(costs, 1).T
    nodes = [{"id": f"N{node}", "x": 0, "y": 0} for node in range(turbines + 1)]
    farm = Farm(
        turbines=[nodes[k] | {"rating_mw": int(demands[k])} for k in range(turbines)],
        substations=nodes[turbines:],
        cables=[{"name": "only", "rating_mw": capacity, "cost": 1}],
        rules={"crossings": "allow"},
        candidate_links=[
            {"from": f"N{one}", "to": f"N{other}", "length": int(costs[one, other])}
            for one, other in itertools.combinations(range(turbines + 1), 2)
        ],
    )
    return farm, demands, costs


def every_feeder(demands, costs, capacity):
    """The cost of each set of turbines that fits, by Prim's algorithm and its cheapest gate."""
    found = {}
    for size in range(1, capacity // demands.min() + 1):
        for members in itertools.combinations(range(len(demands)), size):
            if demands[list(members)].sum() <= capacity:
                reached, cost = {members[0]}, min(costs[-1, m] for m in members)
                while rest := set(members) - reached:
                    length, node = min((costs[a, b], b) for a in reached for b in rest)
                    reached, cost = reached | {node}, cost + length
                found[members] = cost
    return found


@pytest.mark.parametrize("seed", range(3))
def test_sprouting_finds_the_feeder_that_prices_favour_most(seed):
    farm, demands, costs = mapless(seed, 12, 190)
    problem, _ = started(farm)
    duals = np.append(np.random.default_rng(seed).uniform(20, 60, 12), [0, 0])
    pool = new_pool(problem, 2000)
    Nursery(problem, list_arcs(problem), pool, never).sprout(duals, 30, 0.0)
    truth = min(
        cost - duals[list(m)].sum() for m, cost in every_feeder(demands, costs, 190).items()
    )
    assert min(cost - duals[m].sum() for m, _, cost in feeders_in(pool)) == pytest.approx(truth)


@pytest.mark.parametrize("seed", range(7))
def test_sprouts_keep_the_rules_and_state_their_true_cost(seed):
    problem, _ = started(with_every_rule(seed, 20))
    pool, duals = new_pool(problem, 2000), np.append(np.full(20, 3e4), np.zeros(4))
    Nursery(problem, list_arcs(problem), pool, never).sprout(duals, 4, np.inf)
    assert pool.size[0] > 40
    for members, links, cost in feeders_in(pool):
        parents = {m: int(problem.ends[k].sum()) - m for m, k in zip(members, links, strict=True)}
        assert members == sorted(members)
        assert loads_of(parents)
        loads = dict.fromkeys(members, 0)
        for member in members:
            node = member
            while node in loads:
                loads[node], node = loads[node] + problem.weight[member], parents[node]
        assert problem.least_load <= max(loads.values()) <= problem.capacity
        assert max(map([*parents.values()].count, members)) <= problem.max_entering
        crossed = [problem.conflicts[slice(*problem.conflict_start[k : k + 2])] for k in links]
        assert not np.isin(np.concatenate(crossed), links).any()
        assert cost == pytest.approx(problem.length[links] @ problem.price[[*loads.values()]])


def test_sifting_keeps_the_wanted_feeders_whole_and_still_knows_them():
    problem, uplink = started(scattered(0, 30))
    pool, tree = new_pool(problem, 100), grow_tree(problem, uplink)
    harvest(problem, tree, pool)
    before = list(feeders_in(pool))
    sift(pool, np.arange(len(before)) % 2 == 1)
    assert list(feeders_in(pool)) == before[1::2]
    harvest(problem, tree, pool)
    assert sorted(feeders_in(pool)) == sorted(before)


@pytest.mark.parametrize("seed", range(7))
def test_jostling_gives_valid_networks_as_cheap_as_any_in_the_pool(seed):
    problem, uplink = started(with_every_rule(seed, 30) if seed else limited_farm(0, 30))
    pool, start = new_pool(problem, 3000), grow_tree(problem, uplink)
    annealer = Annealer(problem, np.random.default_rng(seed), never, pool)
    harvest(problem, start, pool)
    met = annealer.anneal(uplink, Schedule(0.6, 0.3, 300))
    harvest(problem, grow_tree(problem, met.uplink), pool)
    prices = price_feeders(problem, pool, annealer.unit)[1], annealer.unit
    found = assess(problem, jostle(problem, pool, *prices, start, seed % 2, 10**6, seed).best)
    assert found.faults == 0
    assert loads_of(dict(enumerate(parents_of(problem, found.uplink).tolist())))
    assert found.cost <= (start.cost[0] if met.faults else met.cost) * (1 + 1e-9)
    assert found.cost < start.cost[0]


@pytest.mark.parametrize("seed", range(2))
def test_trading_reaches_the_optimum_of_all_feeders(seed):
    farm, demands, costs = mapless(seed, 26, 170)
    feeders = every_feeder(demands, costs, 170)
    cover = np.array([[turbine in members for members in feeders] for turbine in range(26)])
    exact = milp([*feeders.values()], constraints=LinearConstraint(cover, 1, 1), integrality=1)
    problem, uplink = started(farm)
    market, best = Market(problem, np.random.default_rng(seed), never), assess(problem, uplink)
    for _ in range(5):
        best = market.trade(best)
    assert best[:2] == (0, pytest.approx(exact.fun))


def test_hybrid_is_cheaper_with_trading_where_feeders_are_small(monkeypatch):
    farm = mapless(0, 90, 200)[0]
    traded = cabling.solve(farm, iterations=7, workers=1).cost
    monkeypatch.setattr(planning, "_TRADING_SHARES", (0, 0, 0, 0))
    assert traded < 0.99 * cabling.solve(farm, iterations=7, workers=1).cost


def test_a_farm_too_large_for_one_market_trades_in_regions(monkeypatch):
    farm, sizes, trade = scattered(1, 90, 2), [], Market.trade
    for name, value in ("WHOLE_MARKET", 50), ("_MARKET_REGION", 30), ("_ROUNDS_BEFORE", [0] * 4):
        monkeypatch.setattr(planning, name, value)
    monkeypatch.setattr(planning, "_TRADING_SHARES", [1] * 4)
    monkeypatch.setattr(Market, "trade", lambda m, b: sizes.append(len(b.uplink)) or trade(m, b))
    network = cabling.solve(farm, iterations=3, workers=2)
    assert 30 <= min(sizes) <= max(sizes) < 40
    assert network.cost < first_solution(farm, Run(Settings())).cost * 0.99
