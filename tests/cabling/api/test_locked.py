"""Locked strings from end to end, on farms whose answer can be worked out by hand."""

import cmath
import math

import pytest
import shapely

from cabling import Farm, InfeasibleError, NoNetworkError, check, load, lock, solve
from cabling.api.choice import choose
from cabling.api.solving import attempt
from tests.farms import locking, named, network_of, scattered

CABLES = ((1, 1.0), (4, 2.0))
# The locked string runs east, then north. C lies behind it, and would like to join it.
HOOK = {"S": (0, 0), "A": (10, 0), "B": (10, 10), "C": (12, 8)}
ROUND_B = math.hypot(200, 200) + math.hypot(1000, 1000)


def hook(**rules):
    return locking(named(HOOK, CABLES, **rules), "A S c4, B A c4")


def changed(farm, **fields):
    return Farm(**{**dict(farm), **fields})


def link_from(network, turbine):
    return next(link for link in network.links if link.source == turbine)


@pytest.mark.parametrize("solver", ["hybrid", "quick", "milp", "ga", "mst"])
def test_a_cable_goes_round_a_locked_string_and_joins_none(solver, referee):
    network = solve(farm := hook(), solver, iterations=3, workers=1)
    assert [(str(link), link.cable, link.load) for link in network.links] == [
        ("A → S", "c4", 2),
        ("B → A", "c4", 1),  # larger than it need be
        ("C → S", "c1", 1),
    ]
    assert network.cost == pytest.approx(4000 + ROUND_B, abs=3)
    assert not referee(farm, network)


def test_a_cable_follows_a_winding_locked_route_as_far_as_it_must():
    bends = [(10, 3), (6, 3), (6, 6), (10, 6)]
    farm = named({**HOOK, "C": (7, 4)}, CABLES)
    network = solve(locking(farm, "A S c4, B A c4", {"B A": bends[::-1]}), "quick")
    assert link_from(network, "B").path[1:-1] == tuple((100 * x, 100 * y) for x, y in bends[::-1])
    by_hand = shapely.LineString([(7, 4), (10, 3), (10, 0), (0, 0)]).length * 100
    assert link_from(network, "C").length == pytest.approx(by_hand, abs=4)


@pytest.mark.parametrize("crossings", ["forbid", "allow"])
def test_locked_turbines_keep_their_clearance(crossings):
    farm = locking(
        named({**HOOK, "C": (12, 11.8)}, CABLES, clearance=80, crossings=crossings),
        "A S c4, B A c4",
    )
    route = shapely.LineString(link_from(solve(farm, "quick"), "C").path)
    assert 80 <= route.distance(shapely.Point(1000, 1000)) < 85


def test_where_crossings_are_allowed_a_locked_cable_is_crossed():
    assert link_from(solve(hook(crossings="allow"), "quick"), "C").path == ((1200, 800), (0, 0))


def test_a_cable_passes_between_a_locked_one_and_the_corner_that_it_hugs():
    """C must first go round a bend of the locked cable, and then squeeze past the obstacle."""
    obstacle = [(1000, 500), (900, -2000), (1100, -2000)]
    farm = changed(named({"S": (0, 0), "A": (30, 0), "C": (22, -9)}, CABLES), obstacles=[obstacle])
    network = solve(locking(farm, "A S c4", {"A S": [(16, -8), (10, 5)]}), "quick")
    by_hand = shapely.LineString([(22, -9), (16, -8), (10, 5), (0, 0)]).length * 100
    assert link_from(network, "C").length == pytest.approx(by_hand, abs=3)


def test_a_locked_cable_through_a_turbine_is_not_trapped_there():
    """C → M → D would be cheapest, with a cable on each side of the locked one."""
    nodes = {"S": (0, 0), "A": (20, 0), "M": (10, 0), "C": (11, 2), "D": (8, -2)}
    farm = locking(named(nodes, ((4, 1.0),), detours=False), "A S c4")
    assert not check(farm, network_of(farm, {"A": "S", "C": "M", "M": "D", "D": "S"}))
    best = network_of(farm, {"A": "S", "C": "M", "M": "S", "D": "S"})
    other = network_of(farm, {"A": "S", "C": "S", "M": "D", "D": "S"})
    assert solve(farm, iterations=1).cost == pytest.approx(min(best.cost, other.cost))


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"clearance": 200}, r"B → A passes 150\.00 m from C, but the clearance is 200 m"),
        ({"max_link_length": 900}, r"A → S is 1,000\.0 m long, but max_link_length is 900"),
    ],
)
def test_a_locked_route_that_breaks_a_rule_is_named(rules, message):
    farm = locking(named({**HOOK, "C": (11.5, 5)}, CABLES, **rules), "A S c4, B A c4")
    with pytest.raises(InfeasibleError, match=message):
        solve(farm)


def test_locked_cables_that_cross_are_named():
    with pytest.raises(InfeasibleError, match="B → A crosses C → S"):
        solve(locking(named(HOOK, CABLES), "A S c4, B A c4, C S c1"))


def test_turbines_that_are_fenced_in_are_named():
    with pytest.raises(NoNetworkError, match=r'fence in "C".*allow detours'):
        solve(hook(detours=False), "quick")
    ring = named({**HOOK, "C": (8, 4), "D": (0, 9), "E": (-4, 5)}, CABLES, topology="ring")
    with pytest.raises(NoNetworkError, match=r'fence in "C".*share a ring'):
        solve(locking(ring.with_rules(detours=False), "A S c1, B S c1, A B c1 open"), "quick")
    halves = named({"S": (0, 0), "A": (20, 0), "C": (5, 3), "D": (5, -3)}, CABLES)
    with pytest.raises(
        NoNetworkError, match="2 groups, which need 2 feeders, but the rules leave 1"
    ):
        solve(locking(halves.with_rules(detours=False, feeders="minimum"), "A S c1"), "quick")


def test_a_link_may_go_behind_the_substation_of_two_locked_feeders():
    nodes = {"S": (0, 0), "A": (30, 2), "B": (30, -2), "C": (0.2, 3), "D": (0.2, -3)}
    farm = locking(named(nodes, CABLES, feeders=3), "A S c1, B S c1")
    inner = next(link for link in solve(farm, "quick").links if link.target != "S")
    assert inner.length == pytest.approx(2 * math.hypot(20, 300), abs=1)


def test_a_farm_that_is_all_locked_is_priced(referee):
    farm = locking(named(HOOK, CABLES), "A S c4, B A c4, C B c4")
    fitting = {"slack": 0.1, "end_length": 5, "termination_cost": 7, "feeder_bay_cost": 100}
    network = solve(farm := changed(farm, installation=fitting, ground={"cost": 3}))
    metres = 2000 + math.hypot(200, 200)
    assert network.cost == pytest.approx(2 * (1.1 * metres + 30))
    assert network.installation_cost == pytest.approx(3 * metres + 42 + 100)
    assert network.total_bound == pytest.approx(network.total_cost)
    assert not referee(farm, network)


def test_listed_links_price_a_locked_one_too(referee):
    rows = [("A", "S", 10, 1), ("A", "B", 20, 2), ("C", "B", 1, 0), ("C", "S", 300, 4)]
    listed = [
        dict(zip(("from", "to", "length", "installation_cost"), r, strict=True)) for r in rows
    ]
    network = solve(farm := changed(hook(crossings="allow"), candidate_links=listed), bound=True)
    assert network.total_cost == network.total_bound == pytest.approx(2 * 30 + 300 + 7)
    assert not referee(farm, network)


def test_a_substation_with_a_locked_feeder_is_built_and_paid_once():
    farm = named({**HOOK, "C": (0, 5), "S2": (0, 12)}, CABLES)
    sites = [farm.substations[0].model_copy(update={"build_cost": 1e4}), farm.substations[1]]
    network = solve(locking(changed(farm, substations=sites), "A S c4, B A c4"), "quick")
    assert (link_from(network, "C").target, network.build_cost) == ("S", 1e4)


def test_progress_and_previews_are_of_the_whole_farm():
    farm, states, previews = hook(), [], []
    choice = choose("hybrid", iterations=2, bound=True)
    network = attempt(farm, choice, states.append, preview=previews.append).network
    assert states[-1].cost == pytest.approx(network.cost)
    assert all(4000 < state.bound <= network.cost for state in states if state.bound)
    assert check(farm, previews[0])


def test_the_gap_is_a_share_of_the_whole_cost():
    """The first bound is within 3 % of the whole cost, but far below that of the rest."""
    farm = scattered(1, 14)
    far = {"id": "far", "x": -2e5, "y": 0}
    farm = changed(farm.with_rules(crossings="allow"), turbines=[*farm.turbines, far])
    network = solve(locking(farm, "far S1 C2"), gap=3, iterations=4, workers=1)
    rest = network.cost - 17 * link_from(network, "far").length
    assert 0.05 * rest < network.cost - network.lower_bound <= 0.03 * network.lower_bound


def test_the_bound_allows_for_the_ground_that_a_locked_turbine_outside_the_border_opens():
    border = [
        (0, 0),
        (3000, 0),
        (3000, 3000),
        (2000, 3000),
        (2000, 500),
        (1000, 500),
        (1000, 3000),
        (0, 3000),
    ]
    farm = changed(named({"S": (5, 25), "A": (-1, 25), "C": (25, 25)}, CABLES), border=border)
    farm = locking(farm, "A S c1")
    straight = network_of(farm, {"A": "S", "C": "S"})
    assert check(farm, straight)
    assert solve(farm, bound=True, iterations=3).lower_bound <= straight.cost * (1 + 1e-9)


@pytest.mark.parametrize("rules", [{}, {"topology": "ring", "clearance": 40}])
def test_a_design_is_revised_around_its_locked_feeders(rules, referee):
    farm = scattered(3, 24, 2).with_rules(**rules)
    before = solve(farm, "quick")
    farm = lock(farm, before, ["T1", "T2"])
    assert solve(farm, "quick", start=before).cost <= before.cost * (1 + 1e-9)

    added = [{"id": f"N{i}", "x": -500, "y": 1000 * i} for i in range(2)]
    after = solve(farm := changed(farm, turbines=[*farm.turbines, *added]), "quick", start=before)
    held = {link.source for link in farm.locked_links}
    kept = [[link for link in each.links if link.source in held] for each in (before, after)]
    assert [link.path for link in kept[0]] == [link.path for link in kept[1]]
    assert [link.load for link in kept[0]] == [link.load for link in kept[1]]
    assert not referee(farm, after)


def test_a_cable_keeps_its_spacing_all_round_a_locked_string(referee):
    network = solve(farm := hook(cable_spacing=30), "quick")
    assert link_from(network, "B").path == ((1000, 1000), (1000, 0))
    assert ROUND_B < link_from(network, "C").length < ROUND_B + 60
    assert not referee(farm, network)


def test_a_cable_fits_between_locked_ones_that_leave_it_just_the_spacing(referee):
    """A gap of 30 m where the waiver ends, 150 m out, is an angle of 2 asin(0.1)."""
    x, y = 20 * math.cos(turn := 2 * math.asin(0.1)), 20 * math.sin(turn)
    farm = named({"S": (0, 0), "A": (x, y), "B": (x, -y), "C": (10, 0)}, CABLES, cable_spacing=30)
    network = solve(farm := locking(farm, "A S c1, B S c1"), "quick")
    assert link_from(network, "C").length == pytest.approx(1000, abs=0.1)
    assert not referee(farm, network)


def test_locked_and_free_cables_are_priced_on_the_ground(referee):
    """The locked feeder stays in dear ground for 200 m, and the free one goes round it."""
    zone = {"outline": [(400, -100), (600, -100), (600, 600), (400, 600)], "cost": 50}
    farm = changed(hook(), ground={"cost": 1, "zones": [zone]})
    network = solve(farm, "quick")
    free = link_from(network, "C").length
    assert network.installation_cost == pytest.approx(1800 + 200 * 50 + free, rel=1e-4)
    assert free == pytest.approx(math.hypot(200, 200) + 2 * math.hypot(600, 400), abs=4)
    assert not referee(farm, network)


def test_a_spaced_design_is_found_again_between_its_own_locked_feeders(data, referee):
    farm = load(data / "sites" / "anholt.json").with_rules(cable_spacing=50, clearance=100)
    before = solve(farm, "quick")
    sites = {site.id: complex(site.x, site.y) for site in farm.substations}
    feeders = sorted(
        (link for link in before.links if link.target in sites),
        key=lambda link: cmath.phase(complex(*link.path[-2]) - sites[link.target]),
    )
    after = solve(farm := lock(farm, before, [link.source for link in feeders[::2]]), "quick")
    assert after.cost <= 1.02 * before.cost
    assert not referee(farm, after)
