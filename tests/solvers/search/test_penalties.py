"""Each kind of fault has a penalty, which adapts until the annealing removes the fault."""

import numpy as np
import pytest

from solvers.search.anneal import Annealer, Schedule, adapt_penalties
from solvers.search.tree import FAULT_KINDS
from tests.solvers.sketches import BROKEN, CHEAPEST, cluster


def best_of_a_cold_walk(sketch, stages, forbidden=None):
    annealer = Annealer(sketch.problem, np.random.default_rng(0), lambda: False)
    if forbidden is not None:
        annealer.forbid(forbidden)
    return annealer.anneal(sketch.tree(CHEAPEST).uplink, Schedule(1e-9, 1e-9, stages))


def adapted(penalty, faults, stages):
    penalty, scale = np.array(penalty, float), np.array([1, 0.5])
    for _ in range(stages):
        adapt_penalties(penalty, np.array(faults), 0.1, scale, 2.0)
    return penalty.tolist()


def test_a_penalty_rises_while_its_own_fault_is_present_and_falls_otherwise():
    present, absent = adapted([1, 1], [3, 0], stages=1)
    assert present > 1 > absent


def test_a_penalty_stays_between_the_temperature_and_a_cap():
    assert adapted([1, 1], [0, 0], stages=300) == [0.1, 0.05]
    assert adapted([1, 1], [1, 1], stages=300) == [2e4, 2e4]


@pytest.mark.parametrize("rule", BROKEN)
def test_a_fault_is_counted_under_its_own_kind(rule):
    kind, rules = BROKEN[rule]
    faults = cluster(**rules).tree(CHEAPEST).faults
    assert [each for each in range(FAULT_KINDS) if faults[each]] == [kind]


@pytest.mark.parametrize("rule", BROKEN)
def test_a_fault_that_saves_much_goes_once_its_penalty_has_risen(rule):
    sketch = cluster(**BROKEN[rule][1])
    early, late = (best_of_a_cold_walk(sketch, stages) for stages in (10, 120))
    assert early is None or early.faults > 0
    assert late.faults == 0


@pytest.mark.parametrize("rule", BROKEN)
def test_a_forbidden_fault_goes_at_once(rule):
    kind, rules = BROKEN[rule]
    assert best_of_a_cold_walk(cluster(**rules), 10, forbidden=kind).faults == 0
