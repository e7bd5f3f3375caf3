"""Reactance, capacitance, withstand and frequency from each reader, and the indicative cables."""

import json
import math
from itertools import pairwise

import pytest

import cabling
from cabling.outputs.writers import orbit, windio
from cabling.outputs.writers.omissions import described


@pytest.fixture
def load(tmp_path):
    def load(cables, name="cables.csv", farm=None, **options):
        nodes = {
            "turbines": [{"id": "A", "x": 900, "y": 0}, {"id": "B", "x": 1800, "y": 0}],
            "substations": [{"id": "S", "x": 0, "y": 0}],
        }
        (tmp_path / "farm.json").write_text(json.dumps(nodes | (farm or {})))
        if cables and "\n" in cables:
            (tmp_path / name).write_text(cables, encoding="utf-8")
            cables = tmp_path / name
        return cabling.load(tmp_path / "farm.json", cables=cables, turbine_mw=8, **options)

    return load


@pytest.mark.parametrize(
    ("heading", "cell", "key", "value"),
    [
        ("Reactance (Ω/km)", "0.12", "reactance", 0.12),
        ("X [ohm/km]", "0.12", "reactance", 0.12),
        ("Inductive reactance at 50 Hz (mΩ/m)", "0.12", "reactance", 0.12),
        ("Blindwiderstand (Ω/km)", "0.12", "reactance", 0.12),
        ("Reactance (Ω/1000 ft)", "0.03048", "reactance", 0.1),
        ("Inductance (mH/km)", "0.4", "reactance", 0.12566),
        ("Inductance (M H/Km)", "0.4", "reactance", 0.12566),
        ("L (µH/m)", "0.4", "reactance", 0.12566),
        ("Inductance at 60 Hz (mH/km)", "0.4", "reactance", 0.15080),
        ("Capacitance (µF/km)", "0.26", "capacitance", 260),
        ("Capacitance per phase (pF/m)", "260", "capacitance", 260),
        ("C (nF/km)", "260", "capacitance", 260),
        ("Kapazität (uF/km)", "0.26", "capacitance", 260),
        ("Capacitance", "0.26", "capacitance", 260),
        ("capacitance", "0", "capacitance", 0),
        ("withstand_ka", "57.2", "withstand_ka", 57.2),
        ("Short-circuit current 1 s (kA)", "57.2", "withstand_ka", 57.2),
        ("Conductor short circuit rating (kA/1s)", "57.2", "withstand_ka", 57.2),
        ("Short circuit withstand (kA for 4 s)", "20", "withstand_ka", 40),
        ("Short circuit (kA; 250 ms)", "20", "withstand_ka", 10),
        ("Kurzschlussstrom (A)", "57200", "withstand_ka", 57.2),
        ("Screen short circuit 1 s (kA)", "5", "withstand_ka", None),
        ("Zero sequence reactance (Ω/km)", "0.3", "reactance", None),
        ("Charging current (A/km)", "3.1", "capacitance", None),
    ],
)
def test_a_tables_electrical_data(load, heading, cell, key, value):
    [cable] = load(f"Name,Capacity,Cost,{heading}\nbig,6,450,{cell}\n").cables
    assert getattr(cable, key) == (value and pytest.approx(value, rel=1e-4))
    assert (cable.capacity, cable.resistance) == (6, None)


def test_the_frequency_is_the_farms_or_the_cables_or_named(load, caplog):
    table = "name,capacity,cost,reactance,frequency\nbig,6,450,0.12,60\n"
    assert load(table).electrical.frequency_hz == 60
    assert load(table, frequency_hz=50).cables[0].reactance == pytest.approx(0.1)
    assert "scaled to the farm's 50 Hz" in caplog.text
    with pytest.raises(cabling.InputError, match="50 and 60 Hz"):
        load(table + "thin,2,300,0.13,50\n")
    assert load("name,capacity,cost,inductance\nbig,6,450,0.4\n").electrical.frequency_hz == 50
    assert "no frequency is given, so reactances are for 50 Hz" in caplog.text
    load("name,capacity,cost,inductance,reactance\nbig,6,450,0.4,0.151\n", frequency_hz=50)
    assert "disagree" in caplog.text


def test_a_farms_own_reactances_follow_another_frequency(load):
    cable = {"name": "big", "capacity": 6, "cost": 450, "reactance": 0.1}
    farm = load(None, farm={"cables": [cable], "electrical": {"frequency_hz": 50}}, frequency_hz=60)
    assert farm.cables[0].reactance == pytest.approx(0.12)


def test_an_implausible_capacitance_is_refused(load):
    with pytest.raises(cabling.InputError, match=r"row 2.*not plausible"):
        load("name,capacity,cost,capacitance (nF/km)\nbig,6,450,0.26\n")


def test_orbits_cable_file(load, caplog):
    text = (
        "ac_resistance: 0.06\ncapacitance: 225\ncost_per_km: 400000\ncurrent_capacity: 600\n"
        "inductance: 0.4\nrated_voltage: 66\n"
    )
    farm = load(text + "line_frequency: 50\n", "cable.yaml")
    assert (farm.electrical.frequency_hz, farm.cables[0].capacitance) == (50, 225)
    assert farm.cables[0].reactance == pytest.approx(0.125664, rel=1e-5)
    assert "frequency" not in caplog.text
    assert load(text, "cable.yaml").cables[0].reactance == pytest.approx(0.150796, rel=1e-5)
    assert "for 60 Hz" in caplog.text


def test_windio_is_read_and_writers_name_what_they_lose(load, tmp_path):
    farm = load("indicative-66kv").with_rules(topology="radial")
    name = farm.cables[0].name
    links = [{"from": a, "to": b, "cable": name, "load": n} for a, b, n in ("AS2", "BA1")]
    network = cabling.Network(cost=1, links=links)
    for writer in (orbit, windio):
        lost = "; ".join(described(writer.LACKS, farm, network))
        assert "resistance, reactance, capacitance, withstand_ka" in lost
        assert "frequency_hz" in lost
    more = "    inductance: 0.4 mH/km\n    frequency: 60\n    withstand: [9, 9, 9, 9, 9, null]\n"
    (tmp_path / "w.yaml").write_bytes(windio.write(farm, network) + more.encode())
    read = cabling.load(tmp_path / "w.yaml")
    assert read.cables[0].reactance == pytest.approx(0.150796, rel=1e-5)
    assert [cable.withstand_ka for cable in read.cables[-2:]] == [9, None]


@pytest.mark.parametrize("voltage", [33, 66, 132])
def test_the_indicative_cables_are_marked_and_physical(load, caplog, voltage):
    farm = load(f"indicative-{voltage}kv")
    assert (farm.electrical.voltage_kv, farm.electrical.frequency_hz) == (voltage, 50)
    assert farm.currency == "EUR"
    assert "these cables are indicative" in caplog.text
    assert load("indicative", voltage_kv=voltage) == farm
    for cable in farm.cables:
        assert "indicative" in cable.name
        assert 65 < 3 * cable.rating_a**2 * cable.resistance / 1e3 < 80  # W/m
        # A wave is slower than in the bare insulation, but of that order.
        speed = 1 / math.sqrt(cable.reactance / (math.tau * 50) * cable.capacitance * 1e-9)
        assert 0.4 < speed / (3e5 / math.sqrt(2.5)) < 1
    for thin, thick in pairwise(farm.cables):
        for key in ("cost", "rating_a", "capacitance", "withstand_ka"):
            assert getattr(thin, key) < getattr(thick, key)
        assert thin.resistance > thick.resistance
        assert thin.reactance > thick.reactance


@pytest.mark.parametrize(
    ("name", "farm", "cause"),
    [
        ("indicative", {}, "needs a voltage"),
        ("indicative-45kv", {}, "indicative-33kv, indicative-66kv"),
        ("indicative-66kv", {"currency": "USD"}, "priced in EUR"),
    ],
)
def test_indicative_cables_that_do_not_fit_are_refused(load, name, farm, cause):
    with pytest.raises(cabling.InputError, match=cause):
        load(name, farm=farm)
