"""No route undercuts the bound on its link, and simple ground leaves that bound tight."""

import math

import numpy as np
import pytest

from cabling import Farm, Link, Network, check, solve
from solvers.bound.floor import floor_bound
from solvers.bound.link_costs import least_costs
from solvers.core.run import Run, Settings
from solvers.methods.hybrid.finisher import Finisher
from tests.combinations.brute_force import brute_force
from tests.combinations.ground import link_tables, listed
from tests.combinations.grounding import draw_grounded_farm

PRICE = 100.0


def one_link(end=(1_000, 0), **ground):
    return Farm(**{**dict(Farm.from_arrays([(0, 0)], end, [(1, PRICE)])), "ground": ground})


def bound_on(farm):
    return least_costs(farm, np.array([PRICE]))[0, 0, 1]


def box(left, low, right, high):
    return [(left, low), (right, low), (right, high), (left, high)]


@pytest.mark.parametrize(
    ("ground", "optimum", "loss"),
    [
        ({"zones": [{"outline": box(300, -9e3, 600, 9e3), "cost": 900}]}, 510e3, 0.12),
        ({"zones": [{"outline": box(-200, -200, 200, 200), "cost": 900}]}, 440e3, 0.06),
        ({"zones": [{"path": [(0, 3e3), (1e3, 3e3)], "width": 9, "cost": 0}]}, 300e3, 0),
        ({"lines": [{"path": [(500, -9e3), (500, 0), (500, 9e3)], "crossing_cost": 1e6}]}, 13e5, 0),
        ({"lines": [{"path": [(500, -9e3), (500, 1_200)], "crossing_cost": 1e6}]}, 780e3, 0),
        ({"lines": [{"path": [*box(-9, -9, 9, 9), (-9, -9)], "crossing_cost": 1e8}]}, 1003e5, 0),
        ({"lines": [{"path": [(400, -9), (500, 9), (600, -9)], "crossing_cost": 0}]}, 300e3, 0),
    ],
    ids=["strip", "dear end", "far road", "crossed", "gone round", "closed", "free"],
)
def test_the_bound_is_near_optima_that_are_worked_by_hand(ground, optimum, loss):
    bound = bound_on(one_link(cost=200, **ground))
    assert (1 - loss) * optimum * (1 - 1e-9) <= bound <= optimum * (1 + 1e-9)


def test_a_line_through_a_node_need_not_be_crossed():
    lines = [{"path": [(0, -9e3), (0, 9e3)], "crossing_cost": 1e6}]
    assert [bound_on(one_link((x, 0), lines=lines)) for x in (1e3, -1e3)] == [1e5, 1e5]


def test_a_slope_counts_between_the_ends():
    farm = one_link(elevation={"x": 0, "y": 0, "step": 1e3, "values": [[-20, 300]] * 2})
    assert bound_on(farm) == pytest.approx(PRICE * (math.hypot(1e3, 320) + 20))


@pytest.mark.parametrize("seed", range(8))
def test_no_route_undercuts_the_bound(seed):
    """The routes are the solver's, and some near them."""
    rng = np.random.default_rng(seed)

    def spots(count):
        return rng.uniform((-600, -600), (1_600, 1_100), (count, 2)).tolist()

    zones = [{"outline": spots(3), "cost": rng.choice([20, 900, 3_000])} for _ in range(3)]
    zones.append({"path": spots(3), "width": 2, "cost": 0})
    step = [1_500, 40][seed % 2]
    rates = 400 + 300 * np.sin(np.indices((9_000 // step + 1,) * 2).T @ (step / 500, step / 900))
    farm = one_link(
        (1_000, 500),
        zones=zones[: 4 * (seed > 1)],
        cost_raster={"x": -4e3, "y": -4e3, "step": step, "values": rates},
        lines=[{"path": spots(4), "crossing_cost": 2e5}],
    )
    path = np.array(solve(farm, "quick").links[0].path)
    costs = []
    for nudge in (0, 30, 30, 200):
        bends = path[1:-1] + rng.normal(0, nudge, path[1:-1].shape)
        route = np.vstack([path[0], bends, path[-1]]).tolist()
        link = Link(source="T1", target="S1", cable="C1", load=1, path=route)
        costs.append(check(farm, Network(cost=0, links=[link])).total_cost)
    assert PRICE * math.hypot(1e3, 500) < bound_on(farm) <= min(costs)


@pytest.mark.parametrize("seed", range(40))
def test_straight_and_listed_links_cost_their_bound_or_more(seed):
    farm = draw_grounded_farm(seed)
    open_site = {"border": None, "obstacles": (), "obstacle_distances": (), "rules": {}}
    sites = [site.model_dump(include={"id", "x", "y"}) for site in farm.substations]
    farm = Farm(**{**dict(farm), **open_site, "substations": sites})
    (laid, fixed), bound = link_tables(farm), least_costs(farm, np.array([PRICE]))[0]
    truth, known = (PRICE * laid + fixed)[: len(bound)], bound < np.inf
    if farm.candidate_links:
        assert set(map(tuple, np.argwhere(np.triu(known)).tolist())) == set(listed(farm))
    if farm.candidate_links or not (farm.ground and farm.ground.varies):
        assert bound[known] == pytest.approx(truth[known])
    assert (bound[known] <= truth[known] * (1 + 1e-7)).all()


@pytest.mark.parametrize("lists", [False, True])
def test_the_floor_of_one_string_is_its_cost(lists):
    farm = Farm.from_arrays([(0, 500), (0, 1_200)], (0, 0), [(2, PRICE)])
    fitting = {"slack": 0.1, "end_length": 7, "termination_cost": 1e3, "feeder_bay_cost": 1e5}
    links = [
        {"from": "T1", "to": "S1", "length": 0, "installation_cost": 40},
        {"from": "T1", "to": "T2", "length": 12},
    ]
    extras = {"installation": fitting, "ground": {"cost": 30}, "candidate_links": links * lists}
    farm = Farm(**{**dict(farm), **extras})
    assert floor_bound(farm) == pytest.approx(brute_force(farm).ceiling)


def test_the_finisher_leaves_its_island_to_breed_on_varied_ground():
    def takes_a_turn(farm):
        finisher = Finisher(farm, run := Run(Settings(workers=2)))
        finisher.wants_turn(1.0)
        run.iteration = 100
        return finisher.wants_turn(1.0)

    assert takes_a_turn(one_link(cost=5))
    assert not takes_a_turn(one_link(zones=[{"outline": box(1, 1, 9, 9), "cost": 5}]))
    assert not takes_a_turn(one_link().with_rules(cable_spacing=20))
