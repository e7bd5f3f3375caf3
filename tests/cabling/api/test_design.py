"""Strings, rings, feeder rules, ratings, losses, candidate substations, revisions and gradients."""

import itertools
import math

import numpy as np
import pytest

import cabling
from cabling import Farm, InfeasibleError, InputError, Link, Network, check, solve
from tests.cabling.api.test_sites import rugged
from tests.farms import brute_force, named, network_of, on_grid, scattered
from tests.solvers.methods.test_milp import last_round

each_solver = pytest.mark.parametrize("solver", ["hybrid", "quick", "milp"])


def changed(farm, **fields):
    return Farm(**{**dict(farm), **fields})


def assert_optimal(farm, best):
    if best is None:
        with pytest.raises((InfeasibleError, cabling.NoNetworkError)):
            solve(farm, "quick")
        return
    assert solve(farm, iterations=8, workers=1).total_cost == pytest.approx(best, rel=1e-8)
    assert solve(farm, "quick").total_cost >= best * (1 - 1e-8)
    if farm.rules.ring_sizing == "normal":
        for formulation in ("load", "flow"):
            model, last = last_round(farm, formulation, "highs")
            assert model.cost(last.best) == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "rules",
    [
        {"topology": "radial"},
        {"topology": "radial", "feeders": "minimum"},
        {"feeders": 4},
        {"balanced": True},
        {"balanced": True, "feeders": 3},
        {"max_link_length": 700},
        {"required_links": [("T1", "T2"), ("S1", "T3")]},
        {"forbidden_links": [("T1", "S1"), ("T2", "S1"), ("T3", "T4")]},
    ],
    ids=str,
)
def test_each_rule_against_brute_force(rules, seed):
    farm = scattered(seed, 5, 1 + seed % 2).with_rules(detours=False, **rules)
    assert_optimal(farm, brute_force(farm))


def test_a_limit_on_entering_cables():
    star = named(
        {"S": (-20, 0), "H": (0, 0), "A": (0, 5), "B": (5, 0), "C": (0, -5)}, detours=False
    )
    costs = [solve(star.with_rules(max_entering=n), iterations=5).cost for n in (3, 2, 1)]
    assert costs[:2] == pytest.approx([3500, brute_force(star.with_rules(max_entering=2))])
    assert costs[0] < costs[1] < costs[2]
    report = check(star.with_rules(max_entering=2), solve(star, "quick"))
    assert report.faults == ("3 links enter H, but only 2 may",)


def best_rings(farm):
    """Every way to cut an order of the turbines into strings, and to close those in pairs."""
    where, priced = {node.id: (node.x, node.y) for node in farm.nodes}, {}
    for order in itertools.permutations([turbine.id for turbine in farm.turbines]):
        for count in (1, 3):
            for cuts in itertools.combinations(range(1, len(order)), count):
                strings = [order[a:b] for a, b in itertools.pairwise((0, *cuts, len(order)))]
                links, ties, cost = [], [], 0
                for one, other in zip(strings[::2], strings[1::2], strict=True):
                    ring = ["S1", *one, *other[::-1], "S1"]
                    for k, ends in enumerate(itertools.pairwise(ring)):
                        load = abs(k - len(one))
                        need = (
                            load
                            if farm.rules.ring_sizing == "normal"
                            else max(k, len(ring) - 2 - k)
                        )
                        fits = [cable for cable in farm.cables if cable.capacity >= need]
                        cable = min(fits or farm.cables, key=lambda c: c.cost)
                        cost += cable.cost * math.dist(*map(where.get, ends)) if fits else math.inf
                        source, target = ends[:: -1 if k < len(one) else 1]
                        entry = {
                            "source": source,
                            "target": target,
                            "cable": cable.name,
                            "load": load,
                        }
                        (links if load else ties).append(entry)
                priced[cost, len(priced)] = links, ties
    for (cost, _), (links, ties) in sorted(priced.items()):
        if check(farm, Network(cost=cost, links=links, open_links=ties)):
            return cost
    return None


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("sizing", ["normal", "fault"])
def test_rings_against_brute_force(sizing, seed):
    farm = (on_grid if seed == 3 else scattered)(seed, 5, cables=[(1, 10), (2, 14), (3 + seed, 19)])
    farm = farm.with_rules(topology="ring", ring_sizing=sizing, detours=False)
    assert_optimal(farm, best_rings(farm))


SQUARE = named(
    {"S": (0, 0), "A": (0, 5), "B": (5, 5), "C": (5, 0)},
    cables=[(1, 1), (2, 2), (3, 4)],
    topology="ring",
)


def test_a_hand_worked_ring():
    normal, safe = (
        solve(SQUARE.with_rules(ring_sizing=s), iterations=2) for s in ("normal", "fault")
    )
    assert (normal.cost, safe.cost) == (500 * (2 + 1 + 1 + 1), 500 * (4 + 2 + 2 + 4))
    assert (len(normal.links), len(normal.open_links), normal.length) == (3, 1, 2000)
    assert "after a fault in its ring" in str(check(SQUARE.with_rules(ring_sizing="fault"), normal))
    assert "has 0 open links" in str(check(SQUARE, normal.model_copy(update={"open_links": ()})))
    misplaced = (Link(source="A", target="S", cable="c1", load=0),)
    assert "must join the last" in str(
        check(SQUARE, normal.model_copy(update={"open_links": misplaced}))
    )


@pytest.mark.parametrize(
    "rules",
    [{}, {"ring_sizing": "fault"}, {"clearance": 50}, {"feeders": "minimum"}, {"balanced": True}],
    ids=str,
)
def test_rings_on_a_rugged_site(rules, tmp_path):
    farm = rugged(1, 36, topology="ring", **rules)
    network = solve(farm, iterations=2, workers=2)
    assert network == solve(farm, iterations=2, workers=2)
    cabling.save(network, tmp_path / "rings.json")
    assert check(farm, cabling.load_network(tmp_path / "rings.json"))
    assert solve(farm, "quick", start=network).cost <= network.cost


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "rules",
    [
        {"balanced": True},
        {"feeders": "minimum", "topology": "radial"},
        {"feeders": 20},
        {"max_link_length": 2500},
    ],
    ids=str,
)
def test_feeder_rules_on_larger_farms(rules, seed):
    farm = scattered(seed, 70, 1 + seed, [(4, 10), (8, 15)]).with_rules(**rules)
    assert check(farm, solve(farm, "quick"))


def rated(farm, ratings, **fields):
    turbines = [
        t.model_copy(update={"rating_mw": mw})
        for t, mw in zip(farm.turbines, itertools.cycle(ratings))
    ]
    cables = [
        {"name": "thin", "rating_mw": 12, "cost": 100, "resistance": 0.2},
        {"name": "thick", "rating_a": 500, "cost": 170, "resistance": 0.05},
    ]
    system = {"voltage_kv": 33, "power_factor": 0.9}  # 500 A are 25.7 MW
    return changed(farm, turbines=turbines, cables=cables, electrical=system, **fields)


def brute_force_by_checker(farm):
    """Every tree, on the cables that the checker finds cheapest in total for each link."""
    from cabling.checker.power import Meter
    from tests.farms import loads_of

    meter, where, priced = Meter(farm), {node.id: (node.x, node.y) for node in farm.nodes}, []
    for choice in itertools.product(where, repeat=len(farm.turbines)):
        parents = dict(zip(meter.output, choice, strict=True))
        if not (counts := loads_of(parents)):
            continue
        power, links, total, cost = dict.fromkeys(where, 0.0), [], 0.0, 0.0
        for turbine, output in meter.output.items():
            while turbine in parents:
                power[turbine], turbine = power[turbine] + output, parents[turbine]
        for source, target in parents.items():
            options = [
                (c, Link(source=source, target=target, cable=c.name, load=counts[source]))
                for c in farm.cables
            ]
            prices = [
                math.inf
                if meter.overload(link, power[source])
                else c.cost + meter.loss_per_metre(link, power[source])
                for c, link in options
            ]
            (cable, link), length = (
                options[np.argmin(prices)],
                math.dist(where[source], where[target]),
            )
            links.append(link)
            total, cost = total + min(prices) * length, cost + cable.cost * length
        total += sum(site.build_cost or 0 for site in farm.substations if site.id in choice)
        priced.append((total, cost, links))
    priced.sort(key=lambda each: each[0])
    return next(
        total for total, cost, links in priced if check(farm, Network(cost=cost, links=links))
    )


LOSSES = {"energy_price": 60, "discount_rate": 0.06, "years": 25, "loss_factor": 0.35}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("ratings", "losses"), [([3.6, 8, 11], None), ([3.6, 8], LOSSES), ([6], LOSSES)]
)
def test_ratings_and_losses_against_brute_force(ratings, losses, seed):
    farm = scattered(seed, 4, 1 + seed % 2, max_turbines=[4, 2][seed % 2]).with_rules(detours=False)
    farm = rated(farm, ratings, losses=losses)
    assert_optimal(farm, brute_force_by_checker(farm))


@pytest.mark.parametrize("topology", ["branched", "radial", "ring"])
def test_mixed_ratings_on_a_larger_farm(topology):
    farm = rated(scattered(0, 60, 2, max_feeders=10), [3.6, 8, 5], losses=LOSSES)
    farm = farm.with_rules(topology=topology)
    assert check(farm, solve(farm, iterations=3))


@pytest.mark.parametrize("solver", ["hybrid", "quick", "milp", "ga"])
@pytest.mark.parametrize("wind", [{"loss_factor": 0.4}, {"profile": [(1, 3), (0.5, 4), (0, 3)]}])
def test_the_losses_of_a_hand_worked_string(solver, wind):
    # 10 MW at 50 kV are 115.47 A, so 1 km at 0.1 Ω/km loses 3 I² R = 4 kW, and 16 kW at 20 MW.
    # 20 kW × 0.4 × 8,760 h = 70.08 MWh a year, at 50 each, times (1/1.25 + 1/1.25²) = 1.44.
    farm = changed(
        named({"S": (0, 0), "A": (10, 0), "B": (20, 0)}),
        cables=[{"name": "only", "capacity": 2, "cost": 100, "resistance": 0.1}],
        electrical={"voltage_kv": 50, "turbine_mw": 10},
        losses={"energy_price": 50, "discount_rate": 0.25, "years": 2, **wind},
    )
    network = solve(farm, solver, iterations=20)
    assert (network.cost, network.loss_cost) == (200_000, pytest.approx(5045.76))
    assert (
        "Cost    205,045.76\n        200,000.00  cables\n          5,045.76  losses"
        in cabling.summary(farm, network)
    )
    assert "stated loss_cost" in str(check(farm, network.model_copy(update={"loss_cost": 5000})))


def test_losses_pay_for_a_thicker_cable():
    farm = rated(named({"S": (0, 0), "A": (10, 0)}), [11])
    assert solve(farm, "quick").links[0].cable == "thin"
    dear = changed(farm, losses={**LOSSES, "energy_price": 200})
    assert solve(dear, "quick").links[0].cable == "thick"


def with_build_costs(farm, costs):
    sites = [
        s.model_copy(update={"build_cost": c}) for s, c in zip(farm.substations, costs, strict=True)
    ]
    return changed(farm, substations=sites)


@pytest.mark.parametrize("seed", range(4))
def test_candidate_substations_against_brute_force(seed):
    farm = scattered(seed, 4, 3, max_turbines=[4, 2][seed % 2]).with_rules(detours=False)
    farm = with_build_costs(farm, [3000, 1500, [None, 800][seed // 2]])
    assert_optimal(farm, brute_force_by_checker(farm))


@pytest.mark.parametrize("solver", ["hybrid", "quick"])
def test_opens_the_central_candidate_of_each_cluster(solver):
    cluster = 600.0 * np.indices((4, 4)).reshape(2, -1).T
    layout = np.vstack([cluster, cluster + np.array([20_000, 0])])
    sites = [(-3000, 0), (900, 900), (10_000, 900), (20_900, 900), (25_000, 0), (900, 5000)]
    farm = with_build_costs(Farm.from_arrays(layout, sites, [(4, 10)]), [50_000] * 6)
    network = solve(farm, solver, iterations=2)
    assert {link.target for link in network.links if link.target[0] == "S"} == {"S2", "S4"}
    assert network.build_cost == 100_000
    assert cabling.summary(farm, network).count("not built") == 4


@each_solver
def test_a_design_is_revised_after_the_farm_changed(solver):
    farm = scattered(0, 14)
    first = solve(farm, iterations=5)
    assert solve(farm, solver, start=first, iterations=1).cost <= first.cost * (1 + 1e-9)
    added = cabling.Turbine(id="new", x=-300, y=-300)
    revised = changed(farm, turbines=[*farm.turbines[1:], added])
    assert check(revised, solve(revised, solver, start=first, iterations=2))


def test_the_search_begins_at_the_start():
    farm, seen = scattered(0, 120), []
    first = solve(farm.with_rules(detours=False), iterations=3)
    solve(farm, start=first, iterations=1, progress=seen.append)
    assert seen[0].cost == pytest.approx(first.cost)


@pytest.mark.parametrize("seed", range(3))
def test_the_gradient_equals_finite_differences(seed):
    farm = rated(
        rugged(seed, 14, topology=["branched", "ring"][seed % 2], detours=False), [6], losses=LOSSES
    )
    network = solve(farm, "quick")
    slopes, step = np.vstack(cabling.gradient(farm, network)), 1e-3
    shifts = np.random.default_rng(seed).normal(size=slopes.shape)

    def total(sign):
        moved = farm.positions() + sign * step * shifts
        where = dict(zip((node.id for node in farm.nodes), map(tuple, moved), strict=True))
        groups = {
            key: tuple(
                k.model_copy(update={"path": (where[k.source], *k.path[1:-1], where[k.target])})
                for k in getattr(network, key)
            )
            for key in ("links", "open_links")
        }
        return check(farm, network.model_copy(update=groups)).total_cost

    assert (total(1) - total(-1)) / (2 * step) == pytest.approx((slopes * shifts).sum(), rel=1e-4)


def test_a_bend_around_a_turbine_pulls_on_it():
    farm = named({"S": (0, 0), "A": (5, 0), "B": (10, 0)}, cables=[(1, 1)], clearance=100)
    turbines, substations = cabling.gradient(farm, solve(farm, "quick"))
    assert abs(turbines[0, 1]) == pytest.approx(0.4, abs=0.03)
    assert turbines.sum(axis=0) + substations[0] == pytest.approx([0, 0])


@pytest.mark.parametrize(
    ("solver", "rules"),
    [
        ("ga", {"topology": "radial"}),
        ("ga", {"balanced": True}),
        ("mst", {"topology": "ring"}),
        ("mst", {"required_links": [("T1", "T2")]}),
        ("milp", {"topology": "ring", "ring_sizing": "fault"}),
    ],
)
def test_a_solver_refuses_a_rule_that_it_cannot_honour(solver, rules):
    with pytest.raises(InputError, match=f"the {solver} solver cannot honour"):
        solve(scattered(0, 6).with_rules(**rules), solver)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"feeders": 2}, "9 turbines need 3 feeders, but the rules ask for 2"),
        ({"feeders": 6}, "the farm needs 6 feeders, but the substations allow 5"),
        ({"topology": "ring", "feeders": 5}, "each ring has two feeders"),
        ({"topology": "ring", "ring_sizing": "fault"}, "rings need 6 feeders"),
        ({"max_link_length": 10}, '"T1" cannot reach a substation by links of at most 10 m'),
        ({"required_links": [("T1", "S1"), ("T2", "S1"), ("T1", "T2")]}, "closes a loop"),
    ],
)
def test_rules_that_cannot_be_met(rules, message):
    with pytest.raises(InfeasibleError, match=message):
        solve(scattered(0, 9, max_feeders=5).with_rules(**rules))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"cables": [{"name": "a", "cost": 1}]}, 'give one of "capacity"'),
        ({"cables": [{"name": "a", "cost": 1, "rating_mw": 9}]}, '"T1" needs a "rating_mw"'),
        ({"losses": LOSSES, "electrical": {"turbine_mw": 5}}, "electrical.voltage_kv"),
        (
            {"losses": LOSSES, "electrical": {"turbine_mw": 5, "voltage_kv": 33}},
            'needs a "resistance"',
        ),
        ({"losses": {**LOSSES, "discount_rate": 6}}, "less than 1"),
        ({"rules": {"required_links": [("T1", "T99")]}}, 'no node "T99"'),
        ({"rules": {"feeders": "few"}}, 'a number above 0 or "minimum"'),
    ],
)
def test_incomplete_designs_are_named(fields, message):
    with pytest.raises(ValueError, match=message):
        changed(scattered(0, 4), **fields)


def test_the_checker_names_each_broken_rule():
    rules = {"feeders": 1, "balanced": True, "max_link_length": 550}
    rules |= {"required_links": [("A", "D")], "forbidden_links": [("S", "A")]}
    farm = named({"S": (0, 0), "A": (5, 0), "B": (10, 0), "C": (15, 0), "D": (0, 6)}, **rules)
    assert check(farm, network_of(farm, {"A": "S", "B": "A", "C": "B", "D": "S"})).faults == (
        "the network has 2 feeders, but the rules ask for 1",
        "the feeders have 1 to 3 turbines, which is not balanced",
        "the required link A to D is missing",
        "the link S to A is forbidden",
        "D → S is 600.0 m long, but max_link_length is 550",
    )


def test_rules_on_the_command_line(run, tmp_path):
    cabling.save(rugged(0), tmp_path / "farm.json")
    rules = [
        "--topology",
        "ring",
        "--clearance",
        40,
        "--rule",
        "ring-sizing=fault",
        "--max-feeders",
        12,
    ]
    solved = run(
        "solve", "farm.json", "--solver", "quick", *rules, "-o", "n.json", "--plot", "n.svg"
    )
    assert "normally open" in solved.stdout
    assert run("check", "farm.json", "n.json", *rules).returncode == 0
    assert run("check", "farm.json", "n.json", "--clearance", 400).returncode == 1
    assert run("solve", "farm.json", "--start", "n.json", "--iterations", 1).returncode == 0
    assert 'did you mean "balanced"' in run("solve", "farm.json", "--rule", "balance=true").stderr
