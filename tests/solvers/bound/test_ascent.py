import itertools
import math
import os
import threading
from contextlib import suppress

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import coo_array
from scipy.spatial import KDTree

import cabling
from cabling import Farm, Rules
from solvers.bound.ascent import pricing, sets, steps
from solvers.bound.ascent.arcs import Choices, arcs_of, costs_of
from solvers.bound.ascent.cuts import onward_rows
from solvers.bound.ascent.rounds import ascend
from solvers.bound.floor import floor_bound
from solvers.bound.link_costs import least_costs
from solvers.core.run import Options, Run, Settings
from solvers.graph.building import bare_problem
from solvers.methods.registry import run_solver
from tests.combinations.brute_force import brute_force
from tests.combinations.drawing import draw_farm
from tests.combinations.grounding import draw_grounded_farm
from tests.combinations.locking import draw_locked_farm
from tests.farms import on_grid, scattered

FARMS = int(os.environ.get("CABLING_FARMS", "120")) // 5


def never():
    return False


def bound_after(rounds, farm):
    run = Run(Settings())
    run_solver("quick", farm, run, Options())
    return max(itertools.islice(ascend(farm, run.best, 0, never), rounds))


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr("solvers.bound.ascent.arcs.MOST_ROUTED", 0)


@pytest.mark.parametrize("seed", range(FARMS))
def test_no_rule_or_cost_lifts_the_bound_above_brute_force(seed, monkeypatch):
    draw = draw_grounded_farm if seed % 2 else draw_farm
    locked = (draw_locked_farm(each, draw) for each in itertools.count(1_000 * seed))
    farm = next(filter(None, locked)) if seed % 5 == 4 else draw(seed)
    if seed % 3:
        monkeypatch.setattr("solvers.bound.ascent.arcs.MOST_ROUTED", 0)
        monkeypatch.setattr("solvers.bound.ascent.sets._MOST_STRING_ENTRIES", 1e6 * (seed % 3 - 1))
    bounds = [0]

    def recorded(rest, *others):  # the prover would cap these at the best network's cost
        for bound in itertools.islice(ascend(rest, *others), 6):
            bounds.append(bound + getattr(rest, "locked_cost", 0))
        return []

    monkeypatch.setattr("solvers.bound.prover.ascend", recorded)
    monkeypatch.setattr("solvers.bound.prover._LARGE", 0)
    monkeypatch.setattr("solvers.bound.prover.floor_bound", lambda _: 0)
    monkeypatch.setattr("solvers.bound.relaxation.MOST_CHOICES", 0)
    with suppress(cabling.CablingError):
        cabling.solve(farm, "quick", bound=True, iterations=1)
    assert max(bounds) <= brute_force(farm).ceiling * (1 + 1e-9)


def optimum_of_the_load_model(farm, prices):
    """The linear program on all choices, written out for HiGHS."""
    points, turbines = farm.positions(), len(farm.turbines)
    choices = itertools.product(range(turbines), range(len(points)), range(1, len(prices) + 1))
    cost, entries = [], []
    for tail, head, load in choices:
        if tail != head and (head >= turbines or load < len(prices)):
            rows = (tail, 1), (turbines + tail, load), (turbines + head, -load)
            entries += [(value, row, len(cost)) for row, value in rows]
            cost.append(prices[load - 1] * math.dist(points[tail], points[head]))
    value, *place = zip(*entries, strict=True)
    matrix, limits = coo_array((value, place)).tocsr(), [s.max_turbines for s in farm.substations]
    balances, intakes = matrix[: 2 * turbines], -matrix[2 * turbines :]
    return linprog(cost, intakes, limits, balances, np.ones(2 * turbines)).fun


def test_it_reaches_the_linear_program_and_its_cuts_pass_it(as_if_large, monkeypatch):
    farm = scattered(0, 70, 3, max_turbines=24)
    optimum = optimum_of_the_load_model(farm, [10, 10, 17, 17])
    assert 1.01 * optimum < bound_after(15, farm) < cabling.solve(farm, "quick").cost
    monkeypatch.setattr("solvers.bound.ascent.rounds._MOST_MEMBERS", 0)
    assert 0.9995 * optimum < bound_after(30, farm) <= optimum * (1 + 1e-7)


@pytest.mark.parametrize("topology", ["branched", "ring"])
def test_pricing_misses_no_far_choice_whatever_the_duals(topology, as_if_large):
    rules = Rules(topology=topology, max_link_length=5000, forbidden_links=[("T1", "T2")])
    farm = scattered(1, 100, 3, max_turbines=40, rules=rules)
    farm = Farm(**{**dict(farm), "installation": {"slack": 0.1, "end_length": 30}})
    farm = Farm(**{**dict(farm), "ground": {"cost": 3}})
    rng, problem, prices = np.random.default_rng(0), bare_problem(farm)[0], np.arange(9.0, 14)
    arcs, free = arcs_of(farm, problem, prices, never), np.zeros(3)
    groups = np.array([rng.permutation(100)[:20] for _ in range(30)])
    on_groups = sets.rows_on((103, 5), groups, 1 + rng.random((30, 5)), -rng.random((30, 5)), 2)
    nearest = KDTree(problem.points[:100]).query(problem.points[:100], 2)[1]
    onward = sets.rows_on((103, 5), nearest[:, :1], [0, 1, 0, 1, 1], 0, 0)
    onward = onward._replace(partner=nearest[:, 1].astype(np.int64))
    rows = sets.stacked([onward, sets.rules_of(problem, 4, free, topology == "ring"), on_groups])
    duals = 3000 * rng.normal(size=len(rows.lower))

    cost = least_costs(farm, prices).transpose(1, 2, 0)
    cost[:, :100, 4] = cost[:, 100:, 0] = np.inf
    every = Choices(*np.nonzero(cost < np.inf))
    every = Choices(*(part[(every.load > 0) | (topology == "ring")] for part in every))
    assert costs_of(arcs, every) == pytest.approx(cost[every])
    signed = np.where(rows.exact, duals, duals.clip(min=0))
    for row, inside in enumerate(rows.inside.toarray() > 0):
        cost[np.outer(inside[:100], ~inside)] -= signed[row] * rows.leaving[row]
        cost[np.outer(~inside[:100], inside)] -= signed[row] * rows.entering[row]
    for (turbine, partner), dual in zip(nearest, signed, strict=False):
        cost[turbine, partner] += dual * np.array([1, 1, 0, 1, 1])
        cost[partner, turbine] += dual * np.array([1, 0, 1, 1, 0])
    expected = signed @ rows.lower + cost[:, :, 1:].min(axis=(1, 2)).sum()
    if topology == "ring":
        expected += np.triu(cost[:, :, 0], 1).min(axis=1).sum()
    assert pricing.price(arcs, free, rows, duals, 2, never)[0] == pytest.approx(expected)


def test_a_ring_pays_for_the_link_that_closes_it():
    # Each pair is 10 m apart and would close itself, but has no feeder for its second turbine.
    farm = Farm.from_arrays([(1000, 0), (1010, 0), (0, 1000), (0, 1010)], (0, 0), [(2, 1.0)])
    farm = farm.with_rules(topology="ring", feeders=2, detours=False)
    assert bound_after(20, farm) == pytest.approx(brute_force(farm).ceiling, rel=1e-4)


@pytest.mark.parametrize("seed", [78, 200, 212])
def test_a_ring_sized_for_a_fault_may_hold_more_than_any_string(seed):
    farm = draw_farm(seed)
    assert farm.rules.sized_for_fault
    assert bound_after(6, farm) <= brute_force(farm).ceiling * (1 + 1e-9)


@pytest.mark.parametrize("topology", ["radial", "ring"])
def test_strings_gain_from_not_turning_back(topology, monkeypatch):
    farm = scattered(2, 30, cables=[(3, 10.0), (7, 17.0)], rules=Rules(topology=topology))
    bound = bound_after(15, farm)
    assert bound <= cabling.solve(farm, iterations=3, workers=1).cost * (1 + 1e-9)
    monkeypatch.setattr(
        "solvers.bound.ascent.rounds.onward_rows",
        lambda *given: onward_rows(*given).take(np.zeros(0, np.int64)),
    )
    assert bound_after(15, farm) < 0.999 * bound


def test_a_candidate_substation_is_paid_in_full():
    layout = [(-2000, 100), (-2000, -100), (2000, 100), (2000, -100)]
    farm = Farm.from_arrays(layout, [(-1500, 0), (1500, 0)], [(1, 1.0)], rules=Rules(detours=False))
    sites = tuple(site.model_copy(update={"build_cost": 1000.0}) for site in farm.substations)
    farm = farm.model_copy(update={"substations": sites})
    assert bound_after(20, farm) == pytest.approx(2 * (1000 + 2 * math.hypot(500, 100)), rel=1e-4)


def test_a_large_farm_gets_a_repeatable_bound_and_can_be_cancelled():
    farm, cancel = on_grid(0, 320, 3, shape=(18, 18), noise=100), threading.Event()
    first, again = (cabling.solve(farm, "quick", bound=True, iterations=8) for _ in range(2))
    assert 1.1 * floor_bound(farm) < first.lower_bound == again.lower_bound < first.cost

    def watch(progress):
        if (progress.bound or 0) > floor_bound(farm):
            cancel.set()

    cut_short = cabling.solve(farm, bound=True, time_limit=1e4, progress=watch, cancel=cancel)
    assert floor_bound(farm) < cut_short.lower_bound < cut_short.cost


def test_no_farm_compiles_a_kernel_within_its_time_limit():
    bound_after(2, scattered(0, 1))
    bound_after(2, scattered(0, 9, 2, [(1, 1.0)]))
    bound_after(2, scattered(0, 8, rules=Rules(topology="ring")))
    assert [len(k.signatures) for k in (sets._fill, steps._step, pricing._cheapest)] == [1, 1, 1]
