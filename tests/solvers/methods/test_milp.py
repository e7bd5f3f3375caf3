"""Both models and both engines against brute force."""

import subprocess
from threading import Event

import numpy as np
import psutil
import pulp
import pytest

import cabling
from cabling import NoNetworkError, Rules, check, solve
from solvers.graph.building import build
from solvers.lp.pulp_engine import _bound
from solvers.methods.milp import search
from solvers.methods.milp.formulations import FORMULATIONS
from tests.farms import brute_force, named, scattered, tiny


def last_round(farm, model, engine, dive=False):
    """Search in this process, which spares each test a start-up."""
    problem = build(farm, 12), farm.rules.topology == "ring"
    light = FORMULATIONS["flow"](*problem) if dive else None
    job = search.Job(FORMULATIONS[model](*problem), engine, light, None, None, 1, 0)
    *_, last = search.search(job)
    return job.model, last


@pytest.mark.parametrize("seed", range(24))
def test_each_model_equals_brute_force(seed):
    best = brute_force(tiny(seed))
    for formulation, engine in (("load", "highs"), ("flow", "cbc")):
        model, last = last_round(tiny(seed), formulation, engine)
        assert model.cost(last.best) == pytest.approx(best, rel=1e-7)
        assert last.bound == pytest.approx(best, rel=1e-6)


def test_crossing_rows_are_added_only_where_needed():
    added = []
    for seed in range(12):
        farm = scattered(seed, 8, cables=[(2, 1)], max_feeders=4).with_rules(detours=False)
        model, last = last_round(farm, "load", "highs")
        assert not np.isin(model.crossings, last.best).all(axis=1).any()
        added.append(model.has_row.mean())
    assert min(added) == 0 < max(added) < 1


def test_the_dive_leads_to_the_same_optimum():
    farm = scattered(1, 15, 2, max_turbines=9).with_rules(detours=False)
    model, last = last_round(farm, "load", "highs", dive=True)
    assert model.cost(last.best) == pytest.approx(solve(farm, iterations=10).cost, rel=1e-7)


@pytest.mark.parametrize("solver", ["milp", "milp:flow", "milp:warm_start=true"])
def test_reports_status_cost_and_bound(solver):
    farm = tiny(0)
    network = solve(farm, solver)
    assert network.lower_bound == pytest.approx(network.cost) == brute_force(farm)
    assert "Status  optimal\n" in cabling.summary(farm, network)


@pytest.mark.parametrize("farm", [scattered(0, 6), scattered(0, 14, rules=Rules(detours=False))])
def test_a_bound_that_detours_or_other_links_could_beat_is_no_lower_bound(farm):
    network = solve(farm, "milp", neighbours=6)
    assert network.lower_bound is None
    assert "optimal on the candidate graph" in cabling.summary(farm, network)


def test_one_turbine():
    assert solve(named({"S": (0, 0), "A": (3, 4)}), "milp").cost == 500


def milp_processes():
    return set(psutil.Process().children(recursive=True))


def test_cancel_keeps_the_best_and_leaves_no_process():
    farm, cancel, before = scattered(0, 80, cables=[(9, 1)]), Event(), milp_processes()

    def watch(progress):
        if progress.iteration and milp_processes() - before:
            cancel.set()

    network = solve(farm, "milp:warm_start=true", time_limit=1000, progress=watch, cancel=cancel)
    assert check(farm, network)
    assert 0.8 * network.cost < network.graph_bound < network.cost
    assert milp_processes() <= before


def test_a_time_limit_that_allows_nothing():
    with pytest.raises(NoNetworkError, match="no valid network"):
        solve(scattered(0, 400, cables=[(15, 1)]), "milp:flow", time_limit=0.2)


def test_reads_the_bound_from_a_log():
    assert _bound(None, "Objective value: 12.0\nLower bound:      11.5\nGap: 0.04") == 11.5
    assert _bound(None, "Best objective 1.2e+01, best bound 1.15e+01, gap 4%") == 11.5
    assert _bound(None, "") == -np.inf


@pytest.mark.parametrize(("model", "name"), [("load", "model.lp"), ("flow", "model.mps")])
def test_an_exported_model_has_the_same_optimum(run, tmp_path, model, name):
    farm = scattered(5, 5, cables=[(2, 1)], max_feeders=3).with_rules(detours=False)
    cabling.save(farm, tmp_path / "farm.json")
    assert run("export", "farm.json", "--model", model, "-o", name).returncode == 0
    cbc = [pulp.PULP_CBC_CMD().path, tmp_path / name, "solve"]
    log = subprocess.check_output(cbc, text=True)
    assert float(log.split("Objective value:")[1].split()[0]) == pytest.approx(brute_force(farm))
