import numpy as np
import pytest

from solvers.layout import strategies
from tests.solvers.layout.small import (
    ABREAST,
    FREE,
    HALF_WAKED,
    IN_LINE,
    ROW,
    cables_to,
    energy_of,
    scene_of,
    search_of,
    seeds,
)


def evolved(points, traits, offspring=1, count=30, **scene):
    """Return the layout and the traits after one generation, for each of many seeds."""
    layouts, inherited = [], np.tile(np.array(traits, float), (count, 1))
    for seed, own in zip(seeds(count), inherited, strict=True):
        changed = scene_of(points, **scene)
        wiring, moves = changed.cables.copy(), (np.zeros((2, 8), np.int64), np.zeros((3, 8, 2)))
        strategies._generations(changed, own, 1, offspring, seed, *moves, *wiring[2:4])
        layouts.append(changed.field.points)
    return np.array(layouts), inherited


def distances(layouts, start):
    return np.linalg.norm(layouts - start, axis=2)


def test_only_a_better_child_replaces_its_parent():
    assert not distances(evolved(ABREAST, (0.2, 0.5, 1))[0], ABREAST).any()
    gains = [energy_of(x) - energy_of(HALF_WAKED) for x in evolved(HALF_WAKED, (0.01, 0, 1))[0]]
    assert min(gains) == 0 < max(gains)


@pytest.mark.parametrize("step", [0.001, 0.02])
def test_a_step_is_a_share_of_the_site(step):
    moved = distances(evolved(HALF_WAKED, (step, 0, 1))[0], HALF_WAKED)
    assert moved[moved > 0].mean() == pytest.approx(1.25 * 2000 * step, rel=0.4)


def test_a_replacement_puts_a_turbine_on_a_random_spot():
    layouts, _ = evolved(IN_LINE, (0.01, 1, 1), spots=[(100, 100)])
    assert (layouts == 100).all(axis=2).sum(axis=0).min() > 5
    assert (layouts == 100).all(axis=2).any(axis=1).all()


@pytest.mark.parametrize("wanted", [1, 3])
def test_a_child_moves_as_many_turbines_as_its_trait_says(wanted):
    layouts, _ = evolved(ROW, (0.01, 1, wanted))
    assert np.count_nonzero(distances(layouts, ROW), axis=1).max() == wanted


def test_a_child_that_leaves_the_site_dies():
    layouts, _ = evolved(IN_LINE, (0.6, 0, 1))
    assert distances(layouts, IN_LINE).any()
    assert 1e-3 < layouts.min() < layouts.max() < 2000 - 1e-3


def test_one_move_without_room_kills_the_whole_child():
    # The first move gains by taking the only spot, where the next turbine then has no room.
    layouts, _ = evolved(ROW, (0.01, 1, 8), spots=[(100, 100)])
    assert not distances(layouts, ROW).any()


def test_a_child_that_loses_leaves_the_cables_as_they_were():
    cables = cables_to((1000, 1000), [2, 0], price=2.0, far=10.0)
    layouts, _ = evolved(ABREAST, (0.01, 1, 1), spots=[(0, 2000)], cables=cables, count=4)
    assert not distances(layouts, ABREAST).any()
    assert (cables.parent.tolist(), cables.price.tolist()) == ([2, 0], [2, 2])


def test_the_best_of_many_children_wins():
    spots = [(1900, 1000)] * 3 + [(1900, 100)]  # the first is better, but still in the wake
    layouts, _ = evolved(IN_LINE, (0.001, 0.99, 1), 50, count=8, spots=spots)
    assert [energy_of(points) for points in layouts] == pytest.approx([2 * FREE] * 8)


def test_the_winner_passes_on_each_of_its_mutated_traits():
    traits = 0.05, 0.5, 3
    _, inherited = evolved(ROW, traits, 5, count=40)
    assert (inherited.min(axis=0) < traits).all()
    assert (inherited.max(axis=0) > traits).all()
    assert (evolved(ROW, traits, 1)[1] == traits).all()
    assert (evolved(ABREAST, traits, 5, count=5)[1] == traits).all()


def test_self_adaptation_lengthens_a_step_that_is_too_short():
    _, inherited = evolved(HALF_WAKED, (0.001, 1e-4, 1), 50)
    assert np.log(inherited[:, 0] / 0.001).mean() > 0.1


def test_self_adaptation_moves_more_turbines_while_that_pays():
    _, inherited = evolved(ROW, (0.001, 0.999, 1), 50, count=6)
    assert inherited[:, 2].tolist() == [2] * 6


def test_self_adaptation_replaces_more_often_where_steps_gain_nothing():
    _, inherited = evolved(IN_LINE, (1e-4, 0.05, 1), 50, count=400, spots=[(100, 100)])
    winners = inherited[inherited[:, 1] != 0.05, 1]
    assert np.log(winners / 0.05).mean() > 0.02


@pytest.fixture
def calls(monkeypatch):
    """Record the traits and the number of children, and double the step as a winner might."""
    seen = []

    def record(scene, traits, generations, offspring, *_):
        seen.append((*traits, offspring))
        traits[0] *= 2

    monkeypatch.setattr(strategies, "_generations", record)
    return seen


def test_the_plain_strategy_has_one_child_and_a_step_that_falls_evenly(calls):
    search = search_of("es", IN_LINE)
    search.advance(0.25)
    search.advance(0.5)
    steps = np.concatenate([np.linspace(0.75, 0.5, 20), np.linspace(0.5, 0.25, 20)])
    assert np.array(calls) == pytest.approx(np.array([(step, 0, 1, 1) for step in steps]))


def test_the_adaptive_strategy_has_fifty_children_and_keeps_its_traits(calls):
    search = search_of("adaptive-es", IN_LINE)
    search.advance(0.25)
    search.advance(0.5)
    assert calls == [(0.1 * 2**call, 0.5, 1, 50) for call in range(40)]


@pytest.mark.parametrize("name", ["es", "adaptive-es"])
def test_each_worker_improves_a_layout_of_its_own(name):
    search = search_of(name, ROW, workers=2)
    one, other = search.advance(0.8)
    assert min(one.merit, other.merit) > 1.05 * search.start.merit
    assert not np.array_equal(one.points, other.points)
    assert search._parents[0] is one
