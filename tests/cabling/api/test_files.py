"""Farm and network files, good and bad."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import cabling
from cabling import Farm, InputError

FORMATS = Path(__file__).parents[2] / "formats"


def farm_data():
    return {
        "name": "Rødsand",
        "turbines": [{"id": "A1", "x": 0, "y": 800}, {"id": "A2", "x": 0, "y": 1600}],
        "substations": [{"id": "OSS", "x": 0, "y": 0, "max_feeders": 2}],
        "cables": [{"name": "small", "capacity": 5, "cost": 20.0}],
    }


def load_bytes(tmp_path, content):
    (tmp_path / "farm.json").write_bytes(content)
    return cabling.load(tmp_path / "farm.json")


def in_degrees(farm):
    for index, node in enumerate(farm["turbines"] + farm["substations"]):
        node.update(x=7.84, y=55.5 + index / 100)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: f.update(turbnes=[]), 'unknown key "turbnes"; did you mean "turbines"?'),
        (
            lambda f: f["substations"][0].update(max_feeder=3),
            'substations[0] (OSS): unknown key "max_feeder"; did you mean "max_feeders"?',
        ),
        (lambda f: f.update(rules={"zzz": 1}), 'rules: unknown key "zzz"; the keys are crossings'),
        (lambda f: f.update(rules={"crossings": "no"}), "must be 'forbid' or 'allow', not 'no'"),
        (lambda f: f["turbines"][1].pop("y"), 'turbines[1] (A2): "y" is missing'),
        (
            lambda f: f["turbines"][1].update(id="OSS"),
            'duplicate id "OSS" in turbines[1] and substations[0]',
        ),
        (lambda f: f["cables"].append(f["cables"][0]), 'duplicate name "small" in cables[0] and'),
        (lambda f: f["turbines"][1].update(y=800), '"A1" and "A2" are on the same spot, (0, 800)'),
        (lambda f: f["turbines"][1].update(y=0.01), '"A2" and "OSS" are on the same spot'),
        (
            lambda f: f["turbines"][1].update(x=float("nan")),
            "turbines[1].x (A2): must be a finite number, not NaN",
        ),
        (lambda f: f["turbines"][0].update(x=1e300), "turbines[0].x (A1): must be at most 1e+08"),
        (lambda f: f["turbines"][0].update(x="1,5"), "must be a number, not '1,5'"),
        (lambda f: f["turbines"][0].update(x=True), "must be a number, not true"),
        (lambda f: f["turbines"][0].update(id=" "), "must not be blank"),
        (lambda f: f["turbines"][0].update(id="A\x1b[2J"), "must not hold control characters"),
        (lambda f: f["turbines"].append([1, 2]), "turbines[2]: must be an object, not [1, 2]"),
        (lambda f: f.update(substations=[]), "substations: is empty, and a farm needs at least"),
        (lambda f: f.pop("substations"), '"substations" is missing'),
        (lambda f: f.update(cables=[]), "cables: is empty"),
        (lambda f: f["cables"][0].update(capacity=0), "capacity (small): must be greater than 0"),
        (lambda f: f["cables"][0].update(capacity=2.5), "must be a whole number, not 2.5"),
        (lambda f: f["cables"][0].update(cost=-1), "cost (small): must be greater than 0, not -1"),
        (in_degrees, "the coordinates look like degrees"),
        (lambda f: f.update(turbines=[{}] * 20_001), "20,001 entries, over the limit of 20,000"),
        (lambda f: f.update(turbines=[{}] * 100), "and 290 more faults"),
        (lambda f: f.update(format=99), "format: is 99, but this release reads up to"),
    ],
)
def test_a_bad_farm_gets_its_file_place_and_cause(tmp_path, change, message):
    farm = farm_data()
    change(farm)
    with pytest.raises(InputError, match=rf"farm\.json: .*{re.escape(message)}") as error:
        load_bytes(tmp_path, json.dumps(farm).encode())
    assert "\x1b" not in str(error.value)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b'{\n "turbines": [1,]}', "line 2, column 1.: not valid JSON: a comma before the closing"),
        (b'{"turbines": [', "the file ends too early"),
        (b"{'turbines': []}", "straight double quotes"),
        (b'{"name": "a", "name": "b"}', 'the key "name" appears twice'),
        (b'{\n"name": "R\x81dsand"}', "line 2: byte 0x81 is not UTF-8"),
        pytest.param(b"[" * 200_000, "nested too deeply", id="deep"),
        pytest.param(b"[" + b"1" * 9000, "too many digits", id="long"),
        (b"[]", "must be an object"),
        (b'{"links": []}', "is a network file"),
    ],
)
def test_a_broken_file(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load_bytes(tmp_path, content)


def test_an_oversized_or_missing_file(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"none\.json: cannot be read"):
        cabling.load(tmp_path / "none.json")
    monkeypatch.setattr("instances.reading.files.intake.MAX_FILE_BYTES", 10)
    with pytest.raises(InputError, match="over the limit"):
        load_bytes(tmp_path, b" " * 11)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_every_unicode_encoding_gives_the_same_farm(tmp_path, encoding):
    text = json.dumps(farm_data(), indent=1, ensure_ascii=False).replace("\n", "\r\n")
    assert load_bytes(tmp_path, text.encode(encoding)) == Farm(**farm_data())


def test_loosely_typed_values_give_the_same_farm():
    loose, clean = farm_data(), farm_data()
    loose["turbines"][0].update(id=7, y="800")
    loose["cables"][0].update(capacity=5.0)
    clean["turbines"][0].update(id="7")
    assert Farm(**loose, rules={"crossings": " FORBID "}) == Farm(**clean)
    assert Farm(**loose, border=[], obstacles=None, rules=None, crs="") == Farm(**clean)


def test_round_trips(tmp_path):
    farm = cabling.example()
    network = cabling.solve(farm, "quick")
    cabling.save(farm, tmp_path / "farm.json")
    cabling.save(network, tmp_path / "network.json")
    assert cabling.load(tmp_path / "farm.json") == farm
    assert cabling.load_network(tmp_path / "network.json") == network


def test_format_1_files_open_and_the_writer_keeps_to_them(tmp_path):
    farm = cabling.load(FORMATS / "farm-1.json")
    assert cabling.check(farm, cabling.load_network(FORMATS / "network-1.json")).cost == 16000
    cabling.save(cabling.solve(farm, "quick"), tmp_path / "network.json")
    written, kept = (
        json.loads(path.read_text())
        for path in (tmp_path / "network.json", FORMATS / "network-1.json")
    )
    assert written == kept


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "farm.json").write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        cabling.save(cabling.example(), tmp_path / "farm.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_farm_from_arrays():
    farm = Farm.from_arrays(
        np.array([[0, 800], [0, 1600]]),
        np.array([[0, 0], [900, 0]]),
        np.array([[5, 20.0]]),
        max_feeders=np.array([1, 2]),
        max_turbines=np.int64(4),
    )
    assert [node.id for node in farm.nodes] == ["T1", "T2", "S1", "S2"]
    assert [(site.max_feeders, site.max_turbines) for site in farm.substations] == [(1, 4), (2, 4)]
    with pytest.raises(InputError, match=r"turbines: .* shape is \(2, 3\)"):
        Farm.from_arrays(np.ones((2, 3)), (0, 0), [(5, 20)])
    with pytest.raises(InputError, match="max_feeders: has 2 values for 1 substations"):
        Farm.from_arrays([(0, 800)], (0, 0), [(5, 20)], max_feeders=[1, 2])
