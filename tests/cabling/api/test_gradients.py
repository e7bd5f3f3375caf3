"""The gradient on real ground."""

import numpy as np
import pytest
from pytest import approx

from cabling import check, gradient
from tests.cabling.checker.test_given_links import BENDS, FARM, LISTED, LOCKED, PARENTS
from tests.cabling.checker.test_ground import box, having, link_on, raster, seabed, with_losses
from tests.farms import named, network_of


def total_after_moving(farm, network, node, move):
    nodes = [
        each.model_copy(update={"x": each.x + move[0], "y": each.y + move[1]})
        if each is node
        else each
        for each in farm.nodes
    ]
    where, count = {each.id: (each.x, each.y) for each in nodes}, len(farm.turbines)
    links = [
        link.model_copy(update={"path": (where[link.source], *link.path[1:-1], where[link.target])})
        for link in network.links
    ]
    moved = farm.model_copy(update={"turbines": nodes[:count], "substations": nodes[count:]})
    return check(moved, network.model_copy(update={"links": tuple(links)})).total_cost


@pytest.mark.parametrize("seed", range(2))
def test_it_equals_finite_differences_of_the_check(seed):
    farm, network = seabed(seed, 5)
    if seed:
        prices = raster(lambda x, y: 5 + 3 * np.sin(x / 200) * np.cos(y / 300), 130, -200, 2500)
        farm = having(farm, ground={**dict(farm.ground), "cost": 0, "cost_raster": prices})
    farm, step = with_losses(farm), 0.002
    for node, slope in zip(farm.nodes, np.vstack(gradient(farm, network)), strict=True):
        ahead, behind = (
            np.array([total_after_moving(farm, network, node, move) for move in way * np.eye(2)])
            for way in (step, -step)
        )
        assert slope == approx((ahead - behind) / (2 * step), abs=1e-3)


def test_moving_sideways_shifts_where_a_leg_meets_an_edge():
    # The edge meets the link halfway, at 45°. Lifting either end by 1 m takes 0.5 m into the zone.
    zones = [{"outline": [(0, -500), (1000, 500), (-900, 500)], "cost": 10}]
    by_turbine, by_substation = gradient(*link_on(cost=2, zones=zones))
    assert by_turbine[0] == approx([1 + 2, 4], abs=1e-3)
    assert by_substation[0] == approx([-1 - 10, 4], abs=1e-3)


def test_a_node_on_the_rim_of_the_raster_has_the_slope_within():
    farm, network = link_on(elevation=raster(lambda x, y: -10 - y / 10, low=0))
    assert np.vstack(gradient(farm, network)) == approx(np.array([[1, 0.1], [-1, 0.1]]))


def test_candidate_links_have_no_gradient():
    ground = {"zones": [{"outline": box(0, 0, 500, 900), "cost": 5}]}
    ground["elevation"] = raster(lambda x, y: -x / 50 - 20, high=2500)
    farm = having(FARM, candidate_links=LISTED, ground=ground)
    assert not np.vstack(gradient(farm, network_of(farm, PARENTS, BENDS))).any()


def test_the_bends_of_a_locked_link_stay_put():
    farm = named({"A": (10, 0), "B": (20, 0), "C": (15, -2.5), "S": (0, 0)}, clearance=50)
    network = network_of(farm, PARENTS, BENDS)  # B's cable bends beside C
    own_link = np.array([15, -2.5]) / np.hypot(15, 2.5)
    assert gradient(farm, network)[0][2] != approx(own_link)
    assert gradient(having(farm, locked_links=LOCKED), network)[0][2] == approx(own_link)
