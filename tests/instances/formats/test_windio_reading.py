"""windIO files with several farms, several turbine types, and capacities without a unit."""

from pathlib import Path

import pytest
import windIO
import yaml

import cabling
from cabling import Cable, InputError

RATED = [Cable(name="big", rating_mw=90, cost=500)]
EXAMPLES = Path(windIO.__file__).parent / "examples" / "plant"


def zone(name, east, mw=None, capacity=4, cost=300, ids=None):
    """Two turbines in a row behind a substation at `east`."""
    layout = {"coordinates": {"x": [east + 1000, east + 2000], "y": [0, 0]}}
    cables = {"cable_type": [0], "cross_section": [240], "capacity": [capacity], "cost": [cost]}
    return {
        "name": name,
        "layouts": [layout | ({"turbine_identifiers": ids} if ids else {})],
        **({"turbine": {"performance": {"rated_power": mw * 1e6}}} if mw else {}),
        "electrical_substations": [
            {"electrical_substation": {"coordinates": {"x": [east], "y": [0]}}}
        ],
        "electrical_collection_array": {"edges": [[0, -1, 0], [1, 0, 0]], "cables": cables},
    }


def square(east):
    return {"x": [east - 500, east + 2500, east + 2500, east - 500], "y": [-500, -500, 500, 500]}


@pytest.fixture
def load(tmp_path):
    def load_document(document, **options):
        (tmp_path / "a.yaml").write_text(yaml.safe_dump(document))
        return cabling.load(tmp_path / "a.yaml", **options)

    return load_document


def existing(tmp_path, farm):
    return cabling.check(farm, cabling.load_existing(tmp_path / "a.yaml", farm))


@pytest.mark.parametrize("as_list", [False, True])
def test_several_farms_are_read_together_with_their_designs(load, tmp_path, caplog, as_list):
    farms = [zone("North", 0), zone("South", 9000)]
    farm = load(farms if as_list else {"wind_farm": farms})
    assert (len(farm.turbines), len(farm.substations), len(farm.cables)) == (4, 2, 1)
    assert '--farm: 1 "North", 2 "South"' in caplog.text
    report = existing(tmp_path, farm)
    assert (report.valid, report.cost) == (True, 4000 * 300)


@pytest.mark.parametrize("wanted", ["Bank South", "south", "2"])
def test_one_farm_is_chosen_with_its_own_border(load, caplog, wanted):
    site = {"boundaries": {"polygons": [square(0), square(9000)]}}
    farms = [zone("Bank North", 0), zone("Bank South", 9000)]
    farm = load({"name": "Both", "site": site, "wind_farm": farms}, farm=wanted)
    assert (farm.name, [t.x for t in farm.turbines]) == ("Bank South", [10000, 11000])
    assert min(x for x, _ in farm.border) == 8500
    assert "--farm" not in caplog.text


@pytest.mark.parametrize(("wanted", "count"), [("Bank", "2"), ("West", "none")])
def test_a_choice_that_fits_no_single_farm_lists_them(load, wanted, count):
    with pytest.raises(InputError, match=f'fits {count} of.*1 "Bank North", 2 "Bank South"'):
        load([zone("Bank North", 0), zone("Bank South", 9000)], farm=wanted)


def test_farms_keep_their_own_ids_ratings_and_cables(load, tmp_path):
    farm = load([zone("N", 0, 5, 6, 300, ["A", "B"]), zone("S", 9000, 15, 3, 400, ["A", "B"])])
    assert [(t.id, t.rating_mw) for t in farm.turbines] == [
        *(("N A", 5), ("N B", 5), ("S A", 15), ("S B", 15))
    ]
    assert [(c.name, c.rating_mw) for c in farm.cables] == [("N 0", 30), ("S 0", 45)]
    assert existing(tmp_path, farm).cost == 2000 * 300 + 2000 * 400


def test_farms_may_share_a_substation(load, tmp_path):
    west = zone("West", 0)
    west["layouts"][0]["coordinates"]["x"] = [-1000, -2000]
    farm = load([zone("East", 0), west])
    assert len(farm.substations) == 1
    assert existing(tmp_path, farm).valid


def test_windio_s_example_of_several_types(caplog):
    path = EXAMPLES / "plant_wind_farm" / "multiple_types.yaml"
    farm = cabling.load(path, cables=RATED, substations=[(9000, 3000)])
    types = windIO.load_yaml(path)["layouts"][0]["turbine_types"]
    assert farm.turbine_mw() == [(10, 15)[kind] for kind in types]
    assert "15 MW is taken from its name" in caplog.text


@pytest.mark.parametrize(
    ("capacity", "size"),
    [(5, {"capacity": 5}), (480, {"rating_a": 480}), ("45.5 MW", {"rating_mw": 45.5})],
)
def test_the_unit_of_a_capacity(load, capacity, size):
    (cable,) = load(zone("A", 0, 8, capacity), voltage_kv=66).cables
    assert cable == Cable(name="0", cost=300, **size)


@pytest.mark.parametrize("capacity", [45.5, 80, 45_000_000])
def test_a_capacity_in_megawatts_or_watts_is_no_count_of_turbines(load, caplog, capacity):
    with pytest.raises(InputError, match="has no cables"):
        load(zone("A", 0, 8, capacity), voltage_kv=66)
    assert "Write each with its unit" in caplog.text


def test_what_is_not_used_is_named(load, caplog):
    farm = zone("A", 0, 0.008) | {"substations": {"x": [5]}}
    assert not load({"wind_farm": farm, "site": {"exclusion": square(0)}}).turbine_mw()
    for words in ("not read: substations", "not read: exclusion", "8000 W is no power"):
        assert words in caplog.text


def test_substations_may_count_down_from_minus_one(load, tmp_path):
    farm = zone("A", 0)
    farm["layouts"][0]["coordinates"]["x"] = [1000, 8000]
    farm["electrical_substations"] += zone("B", 9000)["electrical_substations"]
    farm["electrical_collection_array"]["edges"] = [[-1, 0, 0], [-2, 1, 0]]
    assert existing(tmp_path, load(farm)).length == 2000


def test_the_reference_plant_of_three_farms(data, caplog):
    path = data / "formats" / "iea2200" / "wind_energy_system.yaml"
    farm, middle = cabling.load(path), cabling.load(path, farm="Mid")
    assert (len(farm.turbines), len(farm.substations), len(farm.cables)) == (100, 3, 3)
    assert (len(middle.turbines), len(middle.border), middle.turbine_mw()[0]) == (33, 4, 22)
    assert "seem made for another layout" in caplog.text
