"""What each family of rows, and each stage of the MILP's search, does on its own."""

from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from queue import SimpleQueue
from types import SimpleNamespace

import numpy as np
import pytest

from cabling import Rules, solve
from solvers.graph.building import build
from solvers.lp.ortools_engine import Relaxation, solve_with_highs
from solvers.lp.program import Answer, Effort
from solvers.methods.milp import formulations, search, solver
from solvers.methods.milp.dive import dive
from solvers.methods.milp.formulations import FORMULATIONS, flow_model, load_model
from solvers.methods.milp.model import OPEN
from solvers.search.tree import grow_tree
from tests.farms import network_of, scattered
from tests.solvers.square import (
    CROSSED,
    CYCLE,
    FARM,
    FORK,
    LIMITS,
    NODES,
    PAIRS,
    SHARED,
    STRING,
    UNEVEN,
    square,
    uplink_of,
)


@pytest.fixture(params=list(FORMULATIONS))
def formulation(request):
    return FORMULATIONS[request.param]


def price(model, parents):
    """The program's optimum if the turbines must have these parents; infinite if it has none."""
    columns = np.ones(len(model.program.cost), dtype=bool)
    columns[: len(model.link)] = model.head == np.array(parents)[model.tail]
    return solve_with_highs(model.program.only(columns), Effort(None, None, 1, 0), None).bound


def cost(parents):
    names = list(NODES)
    return network_of(FARM, {names[t]: names[node] for t, node in enumerate(parents)}).cost


ROWS = LIMITS | {
    "no cycles": ({}, FORK, CYCLE),
    "capacity": ({"capacity": 2}, PAIRS, UNEVEN),
    "least load": ({"least_load": 2}, PAIRS, UNEVEN),
}


@pytest.mark.parametrize(("limits", "kept", "broken"), ROWS.values(), ids=ROWS)
def test_each_limit_refuses_the_network_that_breaks_it(formulation, limits, kept, broken):
    model = formulation(square(**limits), False)
    assert price(model, kept) == pytest.approx(cost(kept))
    assert price(model, broken) == np.inf


def test_a_required_link_must_be_laid(formulation):
    model = formulation(square(pinned=(square().problem.ends == (2, 3)).all(axis=1)), False)
    assert price(model, PAIRS) == np.inf > price(model, UNEVEN)


def test_a_crossing_is_refused_once_it_has_its_row(formulation):
    model = formulation(square(), False)
    assert price(model, CROSSED) < np.inf
    model.forbid_crossings(uplink_of(square().problem, CROSSED))
    assert price(model, CROSSED) == np.inf > price(model, PAIRS)


def test_a_substation_is_paid_for_if_it_has_a_feeder(formulation):
    model = formulation(replace(square(), build_cost=np.array([0.0, 777.0])), False)
    assert price(model, PAIRS) == pytest.approx(cost(PAIRS))
    assert price(model, SHARED) == pytest.approx(cost(SHARED) + 777)


def test_rings_join_the_ends_of_two_strings(formulation):
    model, tie = formulation(square(), True), 100 * np.hypot(7, 3)
    assert price(model, PAIRS) == pytest.approx(cost(PAIRS) + tie)
    assert price(model, STRING) == price(model, FORK) == np.inf


def test_with_mixed_ratings_cables_carry_weight_and_substations_count_turbines(formulation):
    mixed = {"weight": [2, 1, 2, 1], "price": np.ones(7), "max_turbines": [2, 2]}
    model = formulation(square(**mixed), False)
    assert price(model, PAIRS) == np.inf > price(model, SHARED)
    assert price(formulation(square(**mixed, capacity=3), False), SHARED) == np.inf


def test_the_flow_model_has_only_sizes_that_the_weights_add_up_to():
    model = flow_model(square(weight=[2, 2, 2, 2], price=np.arange(9.0)), False)
    assert set(model.size) == {2, 4}


@cache
def scatter(turbines, cables=((2, 10.0), (4, 17.0))):
    return build(scattered(0, turbines, cables=cables, rules=Rules(detours=False)), 3)


def relaxed(model):
    return Relaxation(model.program).solve(np.ones(len(model.link)))[0]


def test_the_rounded_rows_raise_the_load_model_s_relaxation(monkeypatch):
    strong = load_model(scatter(10), False)
    monkeypatch.setattr(formulations, "_LARGEST_DIVISOR", 0)
    weak = load_model(scatter(10), False)
    assert strong.program.cost @ relaxed(strong) > 1.005 * weak.program.cost @ relaxed(weak)


def dived(model, values, feasible=lambda _: True):
    """A dive whose relaxation keeps to these values, as far as their arcs are allowed."""
    rounds = iter(range(100))

    def solve_within(limit):
        assert next(rounds, None) is not None, "the dive does not end"
        return (values * limit, None) if feasible(limit) else None

    return dive(model, SimpleNamespace(solve=solve_within), values)


def test_the_dive_fixes_the_surest_arcs_and_leaves_a_few_turbines_open():
    built = scatter(16, ((4, 1.0),))
    model = flow_model(built, False)
    uplink = dived(model, model.agreeing(built.guess) * (1 - model.tail / 100))
    assert uplink.tolist() == [*built.guess[:9], *[OPEN] * 7]


def test_the_dive_fixes_doubtful_arcs_one_at_a_time():
    built, limits = scatter(16, ((4, 1.0),)), []
    model = flow_model(built, False)
    dived(model, 0.5 * model.agreeing(built.guess), lambda limit: not limits.append(limit))
    assert len(limits) == 16 - 8


def test_the_dive_never_fixes_two_links_that_cross():
    model = flow_model(scatter(16, ((4, 1.0),)), False)
    conflicts = np.bincount(model.crossings.ravel(), minlength=len(model.used))
    uplink = dived(model, 1.0 + conflicts[model.link])
    assert (uplink == OPEN).sum() <= 8
    assert not np.isin(model.crossings, uplink).all(axis=1).any()


def test_the_dive_backs_out_of_an_arc_that_leaves_no_solution():
    built = scatter(16, ((4, 1.0),))
    model = flow_model(built, False)
    values = model.agreeing(built.guess) * (1 - model.tail / 100)
    uplink = dived(model, values, lambda limit: limit[(model.tail == 0) & (values == 0)].any())
    assert uplink[0] == OPEN
    assert (uplink == OPEN).sum() <= 8


def search_of(built, start=None):
    models = load_model(built, False), "highs", flow_model(built, False)
    return search._Search(search.Job(*models, start, None, 1, 0))


def test_a_solution_that_crosses_is_refused_and_gives_both_models_their_rows():
    state = search_of(square())
    model, light = state.job.model, state.job.light
    values = np.zeros(len(model.program.cost))
    values[model.choices(uplink_of(square().problem, CROSSED))] = 1
    assert not state._accept(model, values)
    assert state.best is None
    assert price(model, CROSSED) == price(light, CROSSED) == np.inf


def test_an_open_turbine_is_not_offered_links_that_cross_the_settled_ones():
    state, heads = search_of(square()), set()
    model, uplink = state.job.light, uplink_of(square().problem, CROSSED)
    uplink[3] = OPEN

    def look(_, allowed, *_others):
        heads.update(model.head[allowed & (model.tail == 3)].tolist())
        return Answer(None, np.inf)

    state._solve = look
    state._complete(model, uplink, 1)
    assert heads & {0, 1, 2} == {1, 2}


def test_the_polish_goes_over_a_neighbourhood_again_after_it_has_improved():
    state, opened = search_of(square(), uplink_of(square().problem, PAIRS)), []

    def improve_once(_, uplink, *_others):
        state.cost -= not opened
        opened.append(int(np.argmax(uplink == OPEN)))

    state._complete = improve_once
    list(state._polish(state.job.light, 1))
    assert sorted(opened[1:]) == [0, 1, 2, 3]


def rounds(monkeypatch, without, start=None):
    """The cost and the bound after each round of a search that lacks some stages."""
    for stage in without:
        monkeypatch.setattr(search._Search, stage, lambda *_: ())
    built = scatter(10)
    job = search.Job(load_model(built, False), "highs", flow_model(built, False), start, None, 1, 0)
    found = []
    for each in search.search(job):
        tree = None if each.best is None else grow_tree(built.problem, each.best)
        assert tree is None or not tree.faults.any()
        found.append((np.inf if tree is None else tree.cost[0], each.bound))
    return found


def test_the_relaxation_gives_a_bound_and_the_dive_a_first_network(monkeypatch):
    (nothing, bound), (first, _) = rounds(monkeypatch, ["_polish", "_branch_and_bound"])
    assert 0.9 * first < bound <= first * (1 + 1e-9) < nothing


def test_a_dive_that_cannot_be_completed_is_opened_further(monkeypatch):
    problem = scatter(10).problem
    stuck, link = scatter(10).guess.copy(), np.flatnonzero(problem.ends[:, 1] < 9)[0]
    stuck[problem.ends[link]], stuck[9] = link, OPEN  # two turbines that feed each other
    monkeypatch.setattr("solvers.methods.milp.dive.dive", lambda *_: stuck)
    costs = [cost for cost, _ in rounds(monkeypatch, ["_polish", "_branch_and_bound"])]
    assert costs[1] == np.inf > costs[-1]


def test_the_polish_improves_a_network_one_neighbourhood_at_a_time(monkeypatch):
    monkeypatch.setattr(search, "_NEIGHBOURHOODS", (4,))
    star = uplink_of(scatter(10).problem, [10] * 10)
    costs = [
        cost for cost, _ in rounds(monkeypatch, ["_first_solution", "_branch_and_bound"], star)
    ]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] == costs[-2] < costs[0] < grow_tree(scatter(10).problem, star).cost[0]


def test_branch_and_bound_starts_from_the_best_and_leaves_out_hopeless_choices(monkeypatch):
    built, hints = scatter(10), []
    model = load_model(built, False)
    state = search._Search(search.Job(model, "highs", None, built.guess, None, 1, 0))
    next(state._first_solution(model))
    state.engine = lambda *call: hints.append(call[2]) or solve_with_highs(*call)
    next(state._branch_and_bound(model))
    assert hints[0].sum() == 10
    assert len(hints[0]) < len(model.link)


@pytest.fixture
def jobs(monkeypatch):
    """Gives the jobs of a solve. The first has no solution, unless it has a start.

    They run in this process, where HiGHS refuses a change in the number of threads.
    """
    started = []

    @contextmanager
    def searching(job):
        started.append(job)
        messages, infeasible = SimpleQueue(), len(started) == 1 and job.start is None
        for message in [
            *([search.Round(None, np.inf)] if infeasible else search.search(job)),
            None,
        ]:
            messages.put(message)
        yield messages

    monkeypatch.setattr(solver, "searching", searching)
    return started


def test_a_graph_without_a_solution_is_followed_by_another(jobs):
    assert solve(FARM, "milp", workers=1).lower_bound
    assert len(jobs) == 2


@pytest.mark.parametrize("on", [False, True])
def test_the_options_reach_the_search(jobs, on):
    options = {"warm_start": on, "dive": on, "model": "load" if on else "flow"}
    network = solve(FARM, "milp", workers=1, options=options)
    assert network.lower_bound == pytest.approx(network.cost)
    assert (jobs[0].start is not None) == (jobs[0].light is not None) == on
    assert set(jobs[0].model.size) == ({1, 2, 3, 4} if on else {2, 4})
