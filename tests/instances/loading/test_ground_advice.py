"""What a user is told about ground that is incomplete, or hardly as it was meant."""

import pytest
import shapely

import cabling
from cabling import InputError
from tests.instances.loading.test_ground import PIPE, ROCK, SAND, UTM, geojson, own_file
from tests.reading import NODES, lines


@pytest.fixture
def load(read):
    def with_ground(*features, **settings):
        path = read.write("g.geojson", geojson(*features))
        return read(lines(), crs=UTM, ground=path, settings=settings)

    return with_ground


def test_many_named_polygons_are_asked_for_by_their_class(load):
    features = [(SAND, {"name": f"Moss {n}", "habitat": ("bog", "fen")[n % 2]}) for n in range(40)]
    with pytest.raises(InputError) as error:
        load(*features)
    bog, fen = str(error.value).split("\n")
    assert '--set "bog=COST"' in bog
    assert '"fen.distance=0" makes it an obstacle' in fen
    farm = load(*features, **{"bog": 5, "fen.distance": 0})
    assert (len(farm.ground.zones), len(farm.obstacles)) == (20, 20)


def test_a_misspelt_setting_is_named_beside_the_cost_that_it_leaves_out(load):
    with pytest.raises(InputError, match=r'^--set wetland: .*"Wetlands"\?\n.*no cost'):
        load((SAND, {"name": "Wetlands"}), wetland=5)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"gas": 1, "ground_cost": "300/m2"}, "is by area"),
        ({"gas": 1, "ground_cost": "300 €/m²"}, "is by area"),
        ({"gas": "1k/m"}, "'1k/m' is no cost"),
        ({"gas": 1, "slack": 1.03}, "may be a factor or per cent. Write 3% or 1.03%"),
    ],
)
def test_settings_in_the_wrong_unit(load, settings, message):
    with pytest.raises(InputError, match=message):
        load((PIPE, {"name": "gas"}), **settings)


def test_a_road_on_free_ground_and_a_price_per_km(load, read):
    road = PIPE, {"name": "track", "width": 8, "cost": 25}
    load(road)
    assert "cables will shun track" in read.said
    load(road, ground_cost=60_000)
    assert "write 60000/km" in read.said
    for meant in (0, "60000/km"):
        load(road, ground_cost=meant)
        assert not read.said


@pytest.mark.parametrize(("gap", "is_named"), [(0.5, False), (6, True), (40, False)])
def test_an_export_cable_that_just_misses_its_substation(load, read, gap, is_named):
    x, y = NODES["OSS"]
    cable = shapely.LineString([(x, y - 5000), (x + gap, y)])
    load((cable, {"name": "export", "crossing_cost": 9}))
    assert (f'"export" ends {gap:.1f} m from "OSS"' in read.said) == is_named


def test_a_pipeline_in_a_site_file_points_to_the_ground(read):
    site = read.write("s.geojson", geojson((SAND, {}), (PIPE, {"name": "gas"})))
    read(lines(), crs=UTM, site=site)
    assert "(--ground takes pipelines and roads): features[1] (gas)" in read.said


def test_the_installation_of_a_farm_given_as_ground_is_named(read):
    path = read.write("a.json", own_file())
    assert read(lines(), crs=UTM, ground=path).installation is None
    assert "leaves out its installation. To use it, give --set slack=0.02" in read.said
    read(lines(), crs=UTM, ground=path, settings={"slack": 0.02})
    assert "installation" not in read.said


@pytest.mark.parametrize("name", ["out.geojson", "out.dxf"])
def test_our_own_map_reads_back_as_a_network_without_a_word(load, read, caplog, name):
    free = [(ROCK, {"cost": 0}), (PIPE, {"distance": 5}), (PIPE, {"width": 8, "cost": 2})]
    farm = load(*free, ground_cost=3)
    rows = "".join(f"{turbine.id},OSS\n" for turbine in farm.turbines)
    network = cabling.load_existing(read.write("links.csv", "from,to\n" + rows), farm)
    cabling.save(network, read.folder / name, farm)
    caplog.clear()
    assert len(cabling.load_existing(read.folder / name, farm).links) == len(farm.turbines)
    assert not read.said
