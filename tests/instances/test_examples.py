"""The packaged farms."""

import pytest

import cabling


def test_the_command_writes_an_example_by_name(run, tmp_path):
    assert run("example", "east-bank", "-o", "farm.json").returncode == 0
    assert cabling.load(tmp_path / "farm.json") == cabling.example("east-bank")


def test_an_unknown_name_is_refused():
    with pytest.raises(cabling.InputError, match="Choose north-bank or east-bank"):
        cabling.example("../south-bank")


def test_east_bank_is_solved_and_shows_each_part_of_the_cost(referee):
    farm = cabling.example("east-bank")
    network = cabling.solve(farm, "quick")
    assert referee(farm, network) == []
    parts = dict(cabling.check(farm, network).parts)
    assert [*parts] == ["cables", "ground", "crossings", "terminations", "feeder bays"]
