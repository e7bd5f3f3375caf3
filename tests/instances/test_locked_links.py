"""What the model accepts as locked strings, and what counting makes of them."""

import pytest

from cabling import Farm, InfeasibleError, InputError, Link
from instances.basics.validation import validate
from instances.model.feasibility import require_counts
from instances.model.feeders import feeder_count
from tests.farms import locking, named

NODES = {"S": (0, 0), "A": (5, 0), "B": (10, 0), "C": (5, 5), "D": (10, 5), "E": (0, 5)}
FARM = named({**NODES, "F": (0, 10), "S2": (20, 0)}, cables=((1, 1.0), (2, 2.0), (4, 3.0)))
RING = "A S c4, B A c4, C S c4, D C c4, B D c2 open"
FAULT = {"topology": "ring", "ring_sizing": "fault"}


@pytest.mark.parametrize(
    ("links", "rules", "message"),
    [
        ("A S c9", {}, r'\[0\]: the catalogue has no cable "c9"'),
        ("A S c2, D C c1", {}, r"\[1\]: no locked links lead from D → C to a substation"),
        ("A S c2, A S2 c2", {}, r"\[1\]: A → S2 gives a turbine a second way"),
        (RING.removesuffix(" open"), {"topology": "ring"}, 'second way.*as "open"'),
        ("A S c1, B A c1", {}, r'\[0\]: A → S carries 2 turbines, but "c1" takes 1'),
        ("A S c4, B A c1, C A c1", {"topology": "radial"}, '2 links enter "A"'),
        ("A S c4, B A c1, C A c1", {"max_entering": 1}, '2 links enter "A"'),
        ("A S c2, B A c1", {"topology": "ring"}, 'ends at "B" has no open link'),
        (RING, {}, r'\[4\]: an open link needs the topology "ring"'),
        (RING.replace("B D", "A D"), {"topology": "ring"}, '"A" is not free'),
        (RING.replace("B D", "B E"), {"topology": "ring"}, '"E" is not free'),
        (RING.replace("B A c4", "B A c2"), FAULT, "B → A carries 3 turbines after a fault"),
        (RING.replace("c2 open", "c1 open"), FAULT, "B → D carries 2 turbines after a fault"),
        ("A S c1", {"forbidden_links": [("S", "A")]}, r"forbidden_links\[0\].* also locked"),
        ("A S c2", {"required_links": [("B", "A")]}, r'required_links\[0\]: "A" is on a locked'),
    ],
)
def test_links_that_are_no_valid_feeders_are_refused(links, rules, message):
    with pytest.raises(InputError, match=message):
        locking(FARM.with_rules(**rules), links)


def test_a_load_in_megawatts_goes_by_each_turbine():
    def rated(megawatts):
        turbines = [{**dict(t), "rating_mw": 8 if t.id == "B" else 3} for t in FARM.turbines]
        cables = [{"name": "c", "rating_mw": megawatts, "cost": 1}]
        return Farm(**{**dict(FARM), "turbines": turbines, "cables": cables})

    locking(rated(11), "A S c, B A c")
    with pytest.raises(InputError, match=r'carries 11 MW, but "c" takes 10\.9'):
        locking(rated(10.9), "A S c, B A c")


def test_links_are_turned_towards_the_substation():
    farm = locking(FARM, "A B c1, S A c2", bends={"A B": [(7, 1), (8, 2)]})
    assert [str(link) for link in farm.locked_links] == ["B → A", "A → S"]
    assert farm.locked_links[0].path == ((1000, 0), (800, 200), (700, 100), (500, 0))
    assert Farm.model_validate_json(farm.model_dump_json(by_alias=True)) == farm


def test_the_links_of_a_network_can_be_locked_as_they_are():
    link = Link(source="A", target="S", cable="c1", load=1, length=500)
    for given in (link, link.model_dump(by_alias=True)):
        farm = validate(Farm, {**dict(FARM), "locked_links": [given]})
        assert farm == locking(FARM, "A S c1")


def test_a_locked_link_is_one_of_the_candidate_links_and_has_its_route():
    path = [(0, 0), (200, 100), (500, 0)]
    listed = [{"from": "S", "to": "A", "length": 7, "path": path}]
    farm = Farm(**{**dict(FARM), "candidate_links": listed})
    assert list(locking(farm, "A S c1").locked_links[0].path) == path[::-1]
    with pytest.raises(InputError, match="C → S is not among"):
        locking(farm, "C S c1")
    with pytest.raises(InputError, match="A → S has another route"):
        locking(farm, "A S c1", bends={"A S": [(2, -1)]})
    with pytest.raises(InfeasibleError, match='no candidate link is left for "B"'):
        require_counts(locking(farm, "A S c1"))


def test_the_fewest_feeders_are_the_locked_ones_and_those_that_the_rest_needs():
    farm = FARM.with_rules(feeders="minimum")
    assert feeder_count(farm) == (2, 2)
    assert feeder_count(locking(farm, "A S c4")) == (3, 3)
    assert feeder_count(locking(farm, ", ".join(f"{t} S c1" for t in "ABCDEF"))) == (6, 6)


@pytest.mark.parametrize(
    ("limits", "rules", "message"),
    [
        ({"max_turbines": 2}, {}, '"S" has 3 locked turbines, but max_turbines is 2'),
        ({"max_feeders": 1}, {}, '"S" has 2 locked feeders, but max_feeders is 1'),
        ({"max_turbines": 5}, {}, "beside 2 locked feeders with 3 turbines: 3 turbines, but"),
        ({"max_feeders": 2}, {}, "beside 2 locked feeders with 3 turbines: 3 turbines, but"),
        ({}, {"feeders": 2}, "2 feeders in all, but the farm has 2 locked feeders and 3 other"),
        ({}, {"feeders": 6}, "needs 4 feeders, but there are 3 turbines"),
    ],
)
def test_locked_feeders_count_against_the_limits(limits, rules, message):
    site = {**dict(FARM.substations[0]), **limits}
    farm = Farm(**{**dict(FARM.with_rules(**rules)), "substations": [site]})
    with pytest.raises(InfeasibleError, match=message):
        require_counts(locking(farm, "A S c2, B A c1, C S c1"))
