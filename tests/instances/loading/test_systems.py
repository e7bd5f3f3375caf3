"""Reading a system: its north, its turbine types, its rasters, and FLORIS files."""

import copy
import json
from pathlib import Path

import numpy as np
import pytest
import shapely
from pyproj import CRS, Geod, Transformer

import cabling
from cabling import InputError
from tests.systems import ROSE, TURBINE, WESTERLY, document, raster, system, written

FREE = 2 * 8760  # MWh of the plain turbine at 10 m/s
WEST_WIND = "direction,speed,probability\n270,10,1\n"


def yields(loaded):
    return list(cabling.energy(loaded).by_turbine.values())


def with_files(folder, farm, name="farm.csv", turbine=TURBINE, **options):
    options = {"turbine": turbine and written(folder, turbine, "turbine.yaml"), **options}
    wind = written(folder, WEST_WIND, "wind.csv")
    return cabling.load_system(written(folder, farm, name), **{"wind": wind, **options})


@pytest.mark.parametrize(
    ("code", "lon", "lat"),
    [
        (2051, 25.0, -33.5),  # its axes point west and south
        (2065, 15.0, 50.0),  # south and west, which is a mirror image, and 7° askew
        (5514, 15.0, 50.0),
        (3413, 20.0, 69.9),  # polar: north is 65° from the y axis
        (32632, 11.9, 65.0),  # 2.6° of convergence
        (2279, -97.5, 27.0),  # in feet
    ],
)
def test_the_wind_blows_from_true_west_in_any_grid(tmp_path, code, lon, lat):
    # The second turbine is half in the wake, where a degree or a mirror image shows.
    spots = [(lon, lat), Geod(ellps="WGS84").fwd(lon, lat, 96, 900)[:2]]
    grid = Transformer.from_crs(4326, code, always_xy=True)
    rows = "".join("{},{:.3f},{:.3f}\n".format(i, *grid.transform(*s)) for i, s in enumerate(spots))
    turn = np.radians(6)
    expected = yields(system(tmp_path, [(0, 0), (900 * np.cos(turn), -900 * np.sin(turn))]))
    assert expected[1] < 0.96 * expected[0]
    loaded = with_files(tmp_path, f"id,x,y\n{rows}", crs=f"EPSG:{code}")
    assert yields(loaded) == pytest.approx(expected, rel=3e-4)


def test_a_label_for_a_system_leaves_north_along_y(tmp_path):
    turbines = [{"id": "A", "x": 0, "y": 0}, {"id": "B", "x": 500, "y": 0}]
    loaded = with_files(tmp_path, {"crs": "site grid", "turbines": turbines}, "farm.json")
    assert yields(loaded) == pytest.approx(yields(system(tmp_path, [(0, 0), (500, 0)])))


def test_a_farm_with_the_key_turbine(tmp_path):
    content = document()
    content["wind_farm"]["turbine"] = content["wind_farm"].pop("turbines")
    assert yields(cabling.load_system(written(tmp_path, content))) == pytest.approx([FREE])


def doubled():
    turbine = copy.deepcopy(TURBINE) | {"name": "double"}
    turbine["performance"]["power_curve"]["power_values"] = [0, 1e7]
    return turbine


def test_each_of_several_farms_has_its_own_turbine_and_all_cast_wakes(tmp_path):
    content = document()
    west, east = document([(0, 0), (0, 900)]), document([(500, 0)], turbine=doubled())
    content["wind_farm"] = [west["wind_farm"] | {"name": "W"}, east["wind_farm"] | {"name": "E"}]
    path, left = written(tmp_path, content), 1 - 0.5 * (50 / 87.5) ** 2
    assert yields(cabling.load_system(path)) == pytest.approx([FREE, FREE, 2 * FREE * left])
    assert yields(cabling.load_system(path, farm="E")) == pytest.approx([2 * FREE])
    del content["wind_farm"][1]["turbines"]
    with pytest.raises(InputError, match=r"wind_farm\[1\].*has no turbine type"):
        cabling.load_system(written(tmp_path, content))


def test_windio_s_example_of_two_types(tmp_path, caplog):
    import windIO

    path = Path(windIO.__file__).parent / "examples/plant/plant_wind_farm/multiple_types.yaml"
    wind = written(tmp_path, "direction,speed,probability\n270,15,1\n", "wind.csv")
    gross = cabling.energy(cabling.load_system(path, wind=wind)).gross_by_turbine
    assert gross["WT02"] == pytest.approx(10 * 8760)
    assert 15 * 8760 <= gross["WT01"] < 16.5 * 8760
    assert sum(mwh > 12 * 8760 for mwh in gross.values()) == 9
    assert "the same at every hub" in caplog.text
    with pytest.raises(InputError, match=r"several types \(.*15MW.*10MW"):
        system(tmp_path, options={"turbine": path})


def test_each_type_has_the_wind_at_its_own_hub(tmp_path):
    wind = {**WESTERLY, "shear": {"alpha": 0.2, "h_ref": 100}}
    types = {"0": TURBINE, "1": TURBINE | {"hub_height": 150}}
    content = document([(0, 0), (0, 900)], wind, turbine_types=types)
    content["wind_farm"]["layouts"][0]["turbine_types"] = [1, 0]
    found = yields(cabling.load_system(written(tmp_path, content)))
    assert found == pytest.approx([FREE * 1.5**0.2, FREE])


@pytest.mark.parametrize("aside", [0, 50, 120])
def test_a_wake_that_is_narrower_than_the_rotor_covers_a_part(tmp_path, aside):
    types = {"0": TURBINE, "1": TURBINE | {"rotor_diameter": 200, "hub_height": 110}}
    content = document([(0, 0), (300, aside)], turbine_types=types)
    content["wind_farm"]["layouts"][0]["turbine_types"] = [0, 1]
    wake = shapely.Point(0, 100).buffer(72.5, quad_segs=900)
    rotor = shapely.Point(aside, 110).buffer(100, quad_segs=900)
    deficit = 0.5 * (50 / 72.5) ** 2 * (wake & rotor).area / rotor.area
    found = yields(cabling.load_system(written(tmp_path, content)))
    assert found == pytest.approx([FREE, FREE * (1 - deficit)], rel=1e-6)


@pytest.mark.parametrize("name", ["system.txt", "system", "system.json"])
def test_a_document_is_told_by_its_content(tmp_path, name):
    import yaml

    text = json.dumps(document()) if "json" in name else yaml.safe_dump(document())
    path, other = written(tmp_path, text, name), tmp_path / "other.dat"
    other.write_text(text, "utf-16")
    assert yields(cabling.load_system(path)) == pytest.approx([FREE])
    assert yields(cabling.load_system(path, turbine=other, wind=other)) == pytest.approx([FREE])


def test_a_system_is_read_once(tmp_path, caplog):
    path = tmp_path / "system.yaml"
    path.write_bytes(json.dumps(document()).replace("test", "Süd").encode("cp1252"))
    cabling.load_system(path)
    assert caplog.text.count("Windows-1252") == 1


@pytest.mark.parametrize(
    ("changes", "speed", "mwh", "warning"),
    [
        ({"cutout_wind_speed": 20}, 22, 0, ""),
        ({"cutin_wind_speed": 4}, 3, 0, ""),
        ({"cutin_wind_speed": 4, "cutout_wind_speed": 20}, 10, FREE, ""),
        ({"cutout_wind_speed": 30}, 28, 5 * 8760, "is held up to the cut-out"),
        ({"rated_power": 4e6}, 10, FREE, "rated_power: is not used"),
        (
            {"power_curve": {"power_wind_speeds": [0, 12], "power_values": [0, 2.4e6]}},
            *(10, FREE, "ends at 12 m/s"),
        ),
        ({"Ct_curve": {"Ct_wind_speeds": [0, 12], "Ct_values": [1, 1]}}, 10, FREE, "no wake"),
    ],
)
def test_all_of_a_turbine_s_figures_count(tmp_path, caplog, changes, speed, mwh, warning):
    turbine = TURBINE | {"performance": TURBINE["performance"] | changes}
    loaded = system(tmp_path, wind={**WESTERLY, "wind_speed": [speed]}, turbine=turbine)
    assert yields(loaded) == pytest.approx([mwh])
    assert warning in caplog.text if warning else not caplog.text


def test_a_turbine_that_is_not_plausible_is_refused(tmp_path):
    with pytest.raises(InputError, match="40 m is too low for a 100 m rotor"):
        system(tmp_path, turbine=TURBINE | {"hub_height": 40})
    turbine = copy.deepcopy(TURBINE)
    turbine["performance"]["power_curve"]["power_wind_speeds"] = [0, 90]
    with pytest.raises(InputError, match="Give the speeds in m/s"):
        system(tmp_path, turbine=turbine)


def test_what_is_replaced_or_not_used_is_said(tmp_path, caplog):
    content = document([(0, 0), (0, 50)], {**ROSE, "shear": {"alpha": 0.1, "h_ref": 80}})
    content["attributes"] = {"analysis": {"wind_deficit_model": {"name": "TurbOPark"}}}
    path = written(tmp_path, content)
    cabling.energy(cabling.load_system(path, shear=0.2, sectors=36))
    with_files(tmp_path, content, "system.yaml", doubled())
    for said in (
        "--shear 0.2 takes the place of its 0.1",
        "attributes.analysis: is not used",
        "--sectors is not used",
        "than the rotor's 100 m, where no wake model holds: T1, T2",
        "--turbine takes the place of its turbines of 5 MW: all have 10 MW",
        "--wind takes the place of its wind_resource",
    ):
        assert said in caplog.text


def test_the_command_opens_with_what_it_understood(run, tmp_path):
    written(tmp_path, document(wind={**ROSE, "shear": {"alpha": 0.1, "h_ref": 80}}))
    assert run("energy", "system.yaml").stdout.startswith(
        "Turbine          5 MW, rotor 100 m, hub 100 m (plain)\n"
        "Wind             12 Weibull sectors, integrated across each\n"
        "Mean speed       8.33 m/s at 80 m, with a shear of 0.1\n"  # 9.4 × Γ(1.5)
        "North            along y, since the coordinate system is unknown\n"
        "Wakes            Jensen, k = 0.075"
    )


SIZES = {"turbine_type": "own", "hub_height": 100, "rotor_diameter": 100}
FLORIS_4 = SIZES | {
    "power_thrust_table": {
        "wind_speed": [0, 25],
        "power": [0, 5000],
        "thrust_coefficient": [0.75, 0.75],
    }
}
FLORIS_3 = SIZES | {
    "generator_efficiency": 0.9,
    "power_thrust_table": {
        "wind_speed": [0, 10, 25],
        "power": [0, 0.4, 0.03],
        "thrust": [0.75] * 3,
    },
}
BY_CP = 0.9 * 0.4 * 1.225 / 2 * np.pi * 50**2 * 10**3 / 1e6 * 8760


def floris(*kinds):
    layout = {"layout_x": [0, 0], "layout_y": [0, 900], "turbine_type": list(kinds)}
    return {"name": "Two", "floris_version": "v4", "farm": layout}


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (floris(FLORIS_4), [FREE, FREE]),
        (floris(FLORIS_3, FLORIS_4), [BY_CP, FREE]),
        (
            {"farm": {"properties": floris()["farm"]}, "turbine": {"properties": FLORIS_3}},
            [BY_CP, BY_CP],
        ),
    ],
)
def test_a_floris_file_with_its_own_turbines(tmp_path, content, expected):
    assert yields(with_files(tmp_path, content, "in.json", None)) == pytest.approx(expected)


def test_a_floris_file_that_names_its_turbine(tmp_path, caplog):
    content = floris("nrel_5MW") | {"flow_field": {"reference_wind_height": 90, "wind_shear": 0.12}}
    assert yields(with_files(tmp_path, content, "in.yaml", FLORIS_4)) == pytest.approx([FREE] * 2)
    assert "--wind-height 90 --shear 0.12" in caplog.text
    with pytest.raises(InputError, match=r'turbine_type\[0\]: "nrel_5MW" is a name.*--turbine'):
        with_files(tmp_path, content, "in.yaml", None)
    with pytest.raises(InputError, match="how often each wind blows"):
        with_files(tmp_path, content, "in.yaml", wind=None)


def test_a_floris_layout_is_cabled_with_its_ratings(tmp_path, caplog):
    cables = written(tmp_path, "name,rating (A),cost\nthin,400,300\n", "cables.csv")
    given = {"cables": cables, "substations": [(500, 500)], "voltage_kv": 33}

    def load(content, **more):
        return cabling.load(written(tmp_path, content, "in.yaml"), **given, **more)

    assert load(floris(FLORIS_4)).electrical.turbine_mw == 5
    assert [t.rating_mw for t in load(floris(FLORIS_4, FLORIS_3)).turbines] == [5, 2.029]
    load(floris("nrel_5MW", "iea_10MW"), turbine_mw=5)
    assert "ratings are left out: nrel_5MW, iea_10MW" in caplog.text
    with pytest.raises(InputError, match="3 types for 2 turbines"):
        load(floris("a", "b", "c"))


PAIR = "id,lon,lat\nWest,25.0,-33.5\nEast,25.01,-33.52\n"


def slope(folder, code, per_metre=1.0, unit=None, **profile):
    """A GeoTIFF of ground that is 900 m high under the west turbine, and 1,100 m under the east."""
    import rasterio

    x, y = Transformer.from_crs(4326, code, always_xy=True).transform([25, 25.01], [-33.5, -33.52])
    corner = rasterio.Affine(200, 0, x[0] - 4000, 0, -200, y[0] + 4000)
    down, across = 200 * (np.indices((40, 40)) + 0.5)
    degrees = Transformer.from_crs(code, 4326, always_xy=True)
    lon = degrees.transform(corner.c + across, corner.f - down)[0]
    profile = {"crs": f"EPSG:{code}", "transform": corner, "count": 1, **profile}
    with rasterio.open(folder / "z.tif", "w", "GTiff", 40, 40, dtype="float32", **profile) as file:
        file.write((900 + 20_000 * (lon - 25)) * per_metre, 1)
        file.units = [unit] * file.count
    return folder / "z.tif", corner


ON_THE_SLOPE = [  # the standard atmosphere's density at 900 m and at 1,100 m
    FREE * 0.9 * (1.1226 / 1.225) ** (1 / 3),
    FREE * 1.1 * (1.1008 / 1.225) ** (1 / 3),
]


@pytest.mark.parametrize(
    ("code", "options"),
    [
        (3857, {}),
        (2051, {}),
        (32735, {"per_metre": 1 / 0.3048, "unit": "ft"}),
        (32735, {"per_metre": 3937 / 1200, "crs": "EPSG:32735+6360"}),
    ],
)
def test_a_raster_in_any_system_and_unit(tmp_path, code, options):
    loaded = with_files(tmp_path, PAIR, elevation=slope(tmp_path, code, **options)[0])
    assert yields(loaded) == pytest.approx(ON_THE_SLOPE, rel=1e-3)


@pytest.mark.filterwarnings("ignore:.*geotransform")
@pytest.mark.parametrize("dialect", ["WKT1_GDAL", "WKT1_ESRI"])
def test_a_plain_tiff_is_placed_by_the_files_beside_it(tmp_path, dialect):
    path, corner = slope(tmp_path, 3857, crs=None, transform=None)
    written(tmp_path, CRS(3857).to_wkt(dialect), "z.prj")
    with pytest.raises(InputError, match="does not say where it lies"):
        with_files(tmp_path, PAIR, elevation=path)
    written(tmp_path, f"200\n0\n0\n-200\n{corner.c + 100}\n{corner.f - 100}\n", "z.tfw")
    assert yields(with_files(tmp_path, PAIR, elevation=path)) == pytest.approx(ON_THE_SLOPE, 1e-3)


@pytest.mark.parametrize(
    ("options", "cause"),
    [({"unit": "degC"}, 'in "degC"'), ({"count": 3, "photometric": "RGB"}, "is a picture")],
)
def test_a_raster_of_something_else_is_refused(tmp_path, options, cause):
    with pytest.raises(InputError, match=f"z.tif: .*{cause}"):
        with_files(tmp_path, PAIR, elevation=slope(tmp_path, 3857, **options)[0])


@pytest.mark.parametrize(
    ("last", "cause"), [([5, "n/a", 5], "line 9: 'n/a' is no number"), ([5] * 4, "has 10 values")]
)
def test_a_damaged_ascii_grid_is_refused(tmp_path, last, cause):
    with pytest.raises(InputError, match=cause):
        system(tmp_path, options={"elevation": raster(tmp_path, "z.asc", [[5] * 3] * 2 + [last])})


def test_the_terrain_under_one_row_is_averaged_along_it(tmp_path):
    heights = raster(tmp_path, "z.asc", [[900, 1000, 1100]] * 3)
    loaded = with_files(tmp_path, "id,x,y\nA,0,0\nB,2000,1234\n", elevation=heights)
    assert yields(loaded) == pytest.approx(ON_THE_SLOPE, rel=1e-3)


def test_setbacks_in_a_drawing_s_own_unit(tmp_path):
    import ezdxf

    drawing = ezdxf.new(units=ezdxf.units.FT)
    ends = [(x / 0.3048, 1000 / 0.3048) for x in (-500, 2500)]
    drawing.modelspace().add_lwpolyline(ends, dxfattribs={"layer": "Roads"})
    drawing.saveas(tmp_path / "roads.dxf")
    zone = system(tmp_path, options={"setbacks": tmp_path / "roads.dxf"}).site().setbacks
    assert zone.bounds == pytest.approx((0, 850, 2000, 1150), abs=4)
