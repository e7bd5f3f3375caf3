"""Wherever a cable lies within the buffer and is valid, the result says so."""

import pytest
import shapely

import cabling
from cabling import Farm, check, solve
from tests.farms import network_of

SQUARE = [(0, 0), (3000, 0), (3000, 3000), (0, 3000)]
ROCK = [(1000, 1000), (1400, 1000), (1400, 1400), (1000, 1400)]


def site(*turbines):
    farm = Farm.from_arrays(turbines, (2000, 2000), [(4, 1)], border=SQUARE, obstacles=[ROCK])
    return farm.with_rules(buffer=100)


def test_each_waiver_names_the_node_the_outline_and_the_gap():
    farm = site((1430, 1200), (2000, 2990), (2500, 2000), (2880, 1000))
    report = check(farm, network_of(farm, dict.fromkeys(["T1", "T2", "T3", "T4"], "S1")))
    assert report.valid
    assert report.notes == (
        "the buffer of 100 m is waived near T2: T2 → S1 comes within 10.0 m of the border",
        "the buffer of 100 m is waived near T1: T1 → S1 comes within 30.0 m of obstacles[0]",
    )


def test_a_node_outside_the_border_has_a_waiver():
    farm = site((2000, 3400))
    (note,) = check(farm, solve(farm, "quick")).notes
    assert note.endswith("near T1: T1 → S1 comes within 0.0 m of the border")


@pytest.mark.parametrize("distance", [0, 40, 99, 101, 140, 160, 400])
def test_there_is_a_note_just_if_a_cable_is_within_the_buffer(distance, caplog):
    farm = site((1000 - distance, 1200))
    network = solve(farm, "quick")
    inside = shapely.LineString(network.links[0].path).distance(shapely.Polygon(ROCK)) < 99.5
    assert bool(check(farm, network).notes) == inside
    assert ("is waived near T1" in cabling.summary(farm, network)) == inside
    assert ("T1: too near an outline" in caplog.text) == inside


def test_both_commands_say_it(run, tmp_path):
    cabling.save(site((1430, 1200)), tmp_path / "farm.json")
    solved = run("solve", "farm.json", "--solver", "quick", "-o", "network.json")
    checked = run("check", "farm.json", "network.json")
    assert checked.returncode == 0
    assert all("buffer of 100 m is waived near T1" in each.stdout for each in (solved, checked))
