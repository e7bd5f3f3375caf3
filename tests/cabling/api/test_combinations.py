"""Random combinations of all rules, against brute force. CABLING_FARMS sets how many."""

import os
from contextlib import suppress
from itertools import count

import pytest

from cabling import InfeasibleError, InputError, NoNetworkError, Rules, check, solve
from cabling.checker.margins import margins
from instances.model.outlines import ON_EDGE
from solvers.bound.floor import floor_bound
from solvers.core.features import CURTAILMENT, FAULT_SIZING, QUOTA, features_of
from solvers.methods.hybrid import islands, planning
from solvers.methods.limited import solver as limited
from tests.combinations.brute_force import brute_force
from tests.combinations.drawing import draw_farm, losses, outages
from tests.combinations.grounding import draw_grounded_farm
from tests.combinations.limits import draw_limited_farm
from tests.combinations.locking import draw_locked_farm

FARMS = int(os.environ.get("CABLING_FARMS", 120))
ROUNDING = 1e-7


def test_every_rule_is_drawn():
    drawn = [draw_limited_farm(seed).rules.model_dump(exclude_defaults=True) for seed in range(100)]
    assert set().union(*drawn) == set(Rules.model_fields)


def network_of(farm, truth, solver, **options):
    """The solver's network. It may fail only where the brute force has none."""
    try:
        network = solve(farm, solver, workers=1, **options)
    except InfeasibleError:
        assert truth.best is None, "called infeasible"
        return None
    except NoNetworkError as error:
        assert truth.best is None, f"{solver} found none"
        assert "is invalid" not in str(error)
        return None
    assert network.total_cost >= truth.floor * (1 - ROUNDING)
    return network


@pytest.mark.parametrize("seed", range(FARMS))
def test_rules_in_combination(seed):
    judge_the_search(draw_farm(seed), seed)


@pytest.mark.parametrize("seed", range(FARMS // 20))
def test_the_baselines_and_a_start_in_combination(seed):
    judge_the_baselines(draw_farm(seed))


@pytest.mark.parametrize("seed", range(FARMS // 3))
def test_locked_strings_in_combination(seed):
    farm = next(filter(None, map(draw_locked_farm, count(1_000 * seed))))
    judge_the_search(farm, seed)
    if seed % 20 == 0:
        judge_the_baselines(farm)


@pytest.mark.parametrize("seed", range(FARMS // 2))
def test_ground_and_listed_links_in_combination(seed):
    judge_the_search(draw_grounded_farm(seed), seed)


@pytest.mark.parametrize("seed", range(FARMS // 20))
def test_the_baselines_on_ground_and_listed_links(seed):
    judge_the_baselines(draw_grounded_farm(seed))


@pytest.mark.parametrize("seed", range(FARMS // 10))
def test_locked_strings_on_ground_and_listed_links(seed):
    farms = (draw_locked_farm(each, draw_grounded_farm) for each in count(1_000 * seed))
    judge_the_search(next(filter(None, farms)), seed)


@pytest.mark.parametrize("seed", range(FARMS // 5))
def test_trading_and_added_detours_keep_every_rule(seed, monkeypatch):
    monkeypatch.setattr(planning, "_ROUNDS_BEFORE", [0] * 4)
    monkeypatch.setattr(planning, "_TRADING_SHARES", [1] * 4)
    monkeypatch.setattr(islands, "search_exhaustively", lambda *_, **__: False)
    farm = draw_farm(seed) if seed % 3 else draw_grounded_farm(seed)
    network_of(farm, brute_force(farm), "hybrid", iterations=2)


@pytest.mark.parametrize("seed", range(FARMS // 12))
def test_rings_with_outages_in_combination(seed):
    def ring(_, fields):
        fields["rules"] |= {"topology": "ring"}
        fields["rules"].pop("ring_sizing", None)

    judge_the_search(draw_farm(seed, 4, [(1, ring), (1, losses), (1, outages)]), seed)


@pytest.mark.parametrize("seed", range(FARMS // 6))
def test_limits_in_combination(seed):
    judge_the_search(draw_limited_farm(seed), seed)


@pytest.mark.parametrize("seed", range(FARMS // 40))
def test_limits_beside_locked_strings(seed):
    farms = (draw_locked_farm(each, draw_limited_farm) for each in count(1_000 * seed))
    judge_the_search(next(filter(None, farms)), seed)


@pytest.mark.parametrize("seed", range(FARMS // 20))
def test_breeding_under_limits_keeps_every_rule(seed, monkeypatch):
    monkeypatch.setattr(limited, "search_exhaustively", lambda *_, **__: False)
    farm = draw_limited_farm(seed)
    # Alone it may find no network, but never an invalid one.
    network_of(farm, brute_force(farm)._replace(best=None), "hybrid", iterations=2)


def judge_the_search(farm, seed):
    truth = brute_force(farm)
    assert not any(check(farm, network) for network in truth.invalid)
    if truth.best:
        report = check(farm, truth.best)
        assert report.faults == ()
        assert report.total_cost == pytest.approx(truth.ceiling, rel=ROUNDING)
        assert farm.locked_links or floor_bound(farm) <= truth.ceiling * (1 + ROUNDING)

    first = network_of(farm, truth, "quick")
    network = network_of(farm, truth, "hybrid", iterations=2, bound=seed % 4 == 0)
    assert (first is None) == (network is None)
    if network:
        # A route is the cheapest for one price per metre, and may not be for the cable on it.
        leeway = 1e-3 if farm.ground and farm.ground.varies else ROUNDING
        assert network.total_cost <= truth.ceiling * (1 + leeway)
        assert (network.total_bound or network.lower_bound or 0) <= truth.ceiling * (1 + ROUNDING)
        assert all((each.margin or 0) >= -ON_EDGE for each in margins(farm, network))


def judge_the_baselines(farm):
    truth = brute_force(farm)
    for solver in ("mst", "ga"):
        with suppress(InfeasibleError, InputError, NoNetworkError):  # they promise no network
            network = solve(farm, solver, iterations=20, workers=1)
            assert network.total_cost >= truth.floor * (1 - ROUNDING)
    for start in truth.invalid:
        network_of(farm, truth, "quick", start=start)
    refused = features_of(farm) & {FAULT_SIZING, CURTAILMENT, QUOTA}
    if not refused and (network := network_of(farm, truth, "milp")):
        assert network.total_cost <= truth.ceiling * (1 + 1e-4)
        assert (network.total_bound or network.lower_bound or 0) <= truth.ceiling * (1 + ROUNDING)
