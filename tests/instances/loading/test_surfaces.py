"""Rasters of elevation, depth and cost. The truth is a plane, which interpolation keeps."""

import json
import re

import h5py
import netCDF4
import numpy as np
import pytest
import rasterio
from pyproj import CRS, Transformer

import cabling
from cabling import InputError
from instances.formats.rasters import grid, reader
from instances.loading import resampling
from tests.reading import NODES, lines

UTM = "EPSG:32632"
POINTS = np.array([*NODES.values()], dtype=float)
XS, YS = np.arange(398_030, 404_000, 100.0), np.arange(5_983_070, 5_989_000, 100.0)


def depth(x, y, crs=UTM):
    """Half a cell to the east or north is 0.25 or 0.1 m deeper."""
    x, y = Transformer.from_crs(crs, UTM, always_xy=True).transform(x, y)
    return 30 + (x - 400_000) / 200 + (y - 5_986_000) / 500


def axes_in(crs):
    if crs == UTM:
        return XS, YS
    x, y = Transformer.from_crs(UTM, crs, always_xy=True).transform(XS[[0, -1]], YS[[0, -1]])
    return np.linspace(*x, 70), np.linspace(*y, 50)


def tiff(path, crs=UTM, change=lambda v: v, axes=None, profile=(), **facts):
    xs, ys = axes or axes_in(crs)
    dx, dy = xs[1] - xs[0], ys[1] - ys[0]
    bands = np.array(change(depth(*np.meshgrid(xs, ys[::-1]), crs)), ndmin=3)
    corner = rasterio.Affine(dx, 0, xs[0] - dx / 2, 0, -dy, ys[-1] + dy / 2)
    settings = {"crs": crs, "transform": corner, "dtype": bands.dtype, **dict(profile)}
    with rasterio.open(path, "w", "GTiff", len(xs), len(ys), len(bands), **settings) as file:
        file.write(bands)
        for key, value in facts.items():
            setattr(file, key, value)
    return path


def netcdf(path, axes, variables, kind="NETCDF4", **attributes):
    """Each axis and variable is (values, attributes); a variable spans the axes in their order."""
    with netCDF4.Dataset(path, "w", format=kind) as file:
        for name, (values, _) in axes.items():
            file.createDimension(name, len(values))
        for name, (values, said) in (axes | variables).items():
            said, over = dict(said), (name,) if name in axes else (*axes,)[: np.ndim(values)]
            fill = said.pop("fill", None)
            variable = file.createVariable(name, said.pop("type", "f8"), over, fill_value=fill)
            variable.setncatts(said)
            variable[...] = values
    return path


@pytest.fixture
def load(read):
    return lambda **options: read(lines(), **{"crs": UTM, **options})


def assert_is_the_seabed(farm, within=2e-3):
    found = farm.ground.elevation.at(farm.positions())
    assert -found == pytest.approx(depth(*POINTS.T), abs=within)


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857", "EPSG:3035", "EPSG:32631"])
def test_a_geotiff_in_any_system(load, read, tmp_path, crs):
    assert_is_the_seabed(load(depth=tiff(tmp_path / "a.tif", crs)))
    assert_is_the_seabed(load(elevation=tiff(tmp_path / "a.tif", crs, np.negative)))
    assert not read.said


def test_a_farm_in_degrees_on_a_projected_raster(read, tmp_path):
    convert = Transformer.from_crs(UTM, 4326, always_xy=True).transform
    text = lines("Name;Type;Lon;Lat", nodes={name: convert(*xy) for name, xy in NODES.items()})
    assert_is_the_seabed(read(text, depth=tiff(tmp_path / "a.tif")))


def test_a_raster_in_the_farms_plane_keeps_its_grid_and_is_cropped_with_a_margin(load, tmp_path):
    wide = np.arange(380_030, 420_000, 100.0), np.arange(5_970_070, 6_000_000, 100.0)
    raster = load(depth=tiff(tmp_path / "a.tif", axes=wide)).ground.elevation
    assert (raster.step, raster.x % 100, raster.y % 100) == (100, 30, 70)
    assert raster.bounds == (398_930, 5_983_970, 402_830, 5_988_070)


def test_scale_offset_feet_and_bands(load, read, tmp_path):
    def packed(values):
        return np.array([0 * values, (values / 0.3048 - 90) / 0.002]).round().astype("int32")

    facts = {"scales": (1, 0.002), "offsets": (0, 90), "units": ("m", "ft")}
    path = tiff(tmp_path / "a.tif", change=packed, descriptions=("error", "water"), **facts)
    for band in ("2", "Water"):
        assert_is_the_seabed(load(depth=f"{path}:{band}"))
    load(depth=path)
    assert "has 2 bands, of which the first is read" in read.said
    with pytest.raises(InputError, match='has no band "3", only error, water'):
        load(depth=f"{path}:3")


@pytest.mark.parametrize(("word", "shift"), [("corner", 50), ("center", 0)])
def test_an_esri_grid(load, read, word, shift):
    head = f"ncols {len(XS)}\nnrows {len(YS)}\nxll{word} {XS[0] - shift}\nyll{word} {YS[0] - shift}"
    rows = "\n".join(" ".join(f"{v:.3f}" for v in row) for row in depth(*np.meshgrid(XS, YS[::-1])))
    assert_is_the_seabed(load(depth=read.write("a.asc", f"{head}\ncellsize 100\n{rows}")))


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_netcdf_packed_in_degrees_with_the_longitude_first_and_rows_falling(load, tmp_path, kind):
    lon, lat = axes_in("EPSG:4326")
    axes = {"time": ([0], {}), "i": (lon - 360, {"units": "degrees_east"}), "lat": (lat[::-1], {})}
    values = np.ma.array(-depth(*np.meshgrid(lon, lat[::-1]), "EPSG:4326").T[None])
    values[0, 35, 25] = np.ma.masked
    said = {"type": "i2", "fill": -9, "scale_factor": 0.001, "add_offset": -30.0, "units": "meters"}
    variables = {"elevation": (values, said), "quality": (values * 0, {})}
    farm = load(elevation=netcdf(tmp_path / "a.nc", axes, variables, kind))
    assert_is_the_seabed(farm)
    hole = Transformer.from_crs(4326, UTM, always_xy=True).transform(lon[35], lat[::-1][25])
    assert np.isnan(farm.ground.elevation.at(np.array([hole]))).all()


def test_netcdf_with_a_grid_mapping_kilometres_uneven_steps_and_a_choice(load, tmp_path):
    xs, ys = axes_in("EPSG:3035")
    xs = np.delete(xs, [20, 21, 40])
    mapping = {k: v for k, v in CRS(3035).to_cf().items() if k != "crs_wkt"}
    values = depth(*np.meshgrid(xs, ys), "EPSG:3035")
    axes = {"y": (ys / 1e3, {"units": "km"}), "x": (xs / 1e3, {"units": "km"})}
    variables = {"a": (values * 2, {}), "b": (values, {"grid_mapping": "m"}), "m": (0, mapping)}
    path = netcdf(tmp_path / "a.nc", axes, variables)
    assert_is_the_seabed(load(depth=f"{path}:b"))
    with pytest.raises(InputError, match=r"has the variables a, b. Choose one as FILE:a"):
        load(depth=path)


def test_a_grid_that_is_fine_only_in_its_middle(load, tmp_path):
    xs, ys = (
        np.r_[a[0], middle + np.arange(-200, 201, 50), a[-1]]
        for a, middle in ((XS, 400_900), (YS, 5_986_000))
    )
    values = {"z": (depth(*np.meshgrid(xs, ys)), {})}
    assert_is_the_seabed(
        load(depth=netcdf(tmp_path / "a.nc", {"y": (ys, {}), "x": (xs, {})}, values))
    )


def test_netcdf_that_is_damaged_or_leads_to_another_file(load, read, tmp_path):
    whole = netcdf(tmp_path / "a.nc", {"y": (YS, {}), "x": (XS, {})}, {}).read_bytes()
    with pytest.raises(InputError, match="has no variable over axes"):
        load(depth=tmp_path / "a.nc")
    for content in (whole[:900], b"CDF\1" + whole[:90]):
        with pytest.raises(InputError, match=r"b\.nc: "):
            load(depth=read.write("b.nc", content))
    with h5py.File(tmp_path / "c.nc", "w") as file:
        file.create_dataset("depth", (2, 2), "u1", external=[(str(tmp_path / "a.nc"), 0, 4)])
    with pytest.raises(InputError, match='"depth" is stored elsewhere'):
        load(depth=tmp_path / "c.nc")


@pytest.mark.parametrize("form", ["file", "grid", "scattered"])
def test_windio_bathymetry_is_used_when_asked_for_and_else_named(read, tmp_path, form):
    x, y = (each.ravel() for each in np.meshgrid(XS[::9], YS[::9]))
    x = x + (form == "scattered") * np.arange(len(x))
    listed = {"coordinates": {"x": x.tolist(), "y": y.tolist()}, "depth": depth(x, y).tolist()}
    values = {"depth": (depth(*np.meshgrid(XS, YS)), {})}
    netcdf(tmp_path / "b.nc", {"y": (YS, {}), "x": (XS, {})}, values)
    bathymetry = "!include b.nc" if form == "file" else json.dumps(listed)
    layout = {"coordinates": {"x": POINTS[:-1, 0].tolist(), "y": POINTS[:-1, 1].tolist()}}
    text = f"site:\n  Bathymetry: {bathymetry}\nwind_farm:\n  layouts: [{json.dumps(layout)}]"
    options = {"name": "s.yaml", "substations": [NODES["OSS"]]}
    assert read(text, **options).ground is None
    assert "its bathymetry is not used. To lay cables on it, give --depth s.yaml" in read.said
    assert_is_the_seabed(read(text, depth=tmp_path / "s.yaml", **options))
    assert "not used" not in read.said


def test_the_iea_740_site(data, caplog):
    farm = cabling.load(data / "iea740/regular.json", depth=data / "iea740/Site.yaml")
    with netCDF4.Dataset(data / "iea740/Bathymetry.nc") as file:
        cells = [
            np.abs(file[k][:] - at[:, None]).argmin(1)
            for k, at in zip("xy", farm.positions().T, strict=True)
        ]
        nearest = np.asarray(file["depth"])[cells[1], cells[0]]
    assert np.median(np.abs(farm.ground.elevation.at(farm.positions()) + nearest)) < 0.1
    assert re.search(r"70 fills \d+% of it around the site", caplog.text)


@pytest.mark.parametrize(
    ("option", "sign", "facts", "message"),
    [
        ("depth", -1, {}, "but depths are positive under water"),
        ("depth", 1, {"descriptions": ("Elevation",)}, "calls its values heights"),
        ("elevation", 1, {"descriptions": ("water_depth",)}, "calls its values depths"),
        ("elevation", 1, {"profile": {"crs": "EPSG:32632+5715"}}, "calls its values depths"),
    ],
)
def test_evidence_against_the_direction_is_refused(load, tmp_path, option, sign, facts, message):
    with pytest.raises(InputError, match=message):
        load(**{option: tiff(tmp_path / "a.tif", change=lambda v: sign * v, **facts)})


def test_a_doubt_about_the_direction_is_named(load, read, tmp_path):
    for name, option, message in (
        ("a.tif", "elevation", "read as land, about 33.5 m above the sea"),
        ("dtm.tif", "elevation", "^$"),
        ("dtm.tif", "depth", "though its name speaks of heights"),
    ):
        load(**{option: tiff(tmp_path / name)})
        assert re.search(message, read.said), read.said
    with pytest.raises(InputError, match="not both"):
        load(depth=tmp_path / "a.tif", elevation=tmp_path / "a.tif")


def holed(mark, row=29, column=20):
    def change(values):
        values[row, column] = mark
        return values

    return change


def test_missing_data_marked_or_not(load, read, tmp_path):
    for mark, profile in ((-1, {"nodata": -1}), (-9999, {}), (-3.4e38, {})):
        with pytest.raises(InputError, match=r'a.tif: "A01" at \(400000, 5986000\) lies on or bes'):
            load(depth=tiff(tmp_path / "a.tif", change=holed(mark, 30), profile=profile))
    farm = load(depth=tiff(tmp_path / "a.tif", change=holed(-9999, 35)))
    assert np.isnan(farm.ground.elevation.array).sum() == 1
    assert "-9999 is read as missing data" in read.said


def test_nodes_at_and_beyond_the_edge(load, tmp_path):
    farm = load(depth=tiff(tmp_path / "a.tif", axes=(XS[20:], YS)))  # A01 is in the first cell
    assert_is_the_seabed(farm, within=0.16)
    with pytest.raises(InputError, match=r'a.tif: "A01" .* lies off the raster'):
        load(depth=tiff(tmp_path / "a.tif", axes=(XS[21:], YS)))
    with pytest.raises(InputError, match="lies beside the site"):
        load(depth=tiff(tmp_path / "a.tif", axes=(XS - 1e5, YS)))
    with pytest.raises(InputError, match="is in degrees, but the site is in no known system"):
        load(depth=tiff(tmp_path / "a.tif", "EPSG:4326"), crs=None)


def test_a_cost_raster(load, read, tmp_path):
    path = tiff(tmp_path / "a.tif", "EPSG:4326", lambda v: v * 10, units=("k€/mile",))
    farm = load(cost_raster=path, settings={"ground_cost": 5})
    expected = depth(*POINTS.T) * 1e4 / 1609.344
    assert farm.ground.cost_raster.at(POINTS) == pytest.approx(expected, rel=1e-4)
    assert "--cost-raster replaces the ground's cost of 5" in read.said
    load(cost_raster=tiff(tmp_path / "a.tif", change=lambda v: v * (v > 30)))
    assert "which is read as free ground" in read.said
    with pytest.raises(InputError, match=r"a.tif: row 30, column 21: -5 is a negative cost"):
        load(cost_raster=tiff(tmp_path / "a.tif", change=holed(-5)))
    with pytest.raises(InputError, match='calls its values "depth", which is no cost'):
        load(cost_raster=tiff(tmp_path / "a.tif", descriptions=("depth",)))
    with pytest.raises(InputError, match='are in "m", but a price by length'):
        load(cost_raster=tiff(tmp_path / "a.tif", units=("m",)))


def test_too_many_cells_are_averaged_and_far_too_many_are_refused(
    load, read, tmp_path, monkeypatch
):
    path = tiff(
        tmp_path / "a.tif", axes=(np.arange(399e3, 403e3, 10), np.arange(5984e3, 5988e3, 10))
    )
    monkeypatch.setattr(resampling, "MOST_KEPT", 5_000)
    assert_is_the_seabed(load(depth=path))
    assert "its cells of 10 m are averaged to 40 m" in read.said
    monkeypatch.setattr(grid, "MOST_CELLS", 5_000)
    with pytest.raises(InputError, match=r"a.tif: has over the limit of 5,000 cells"):
        load(depth=path)
    monkeypatch.setattr(reader, "MAX_RASTER_BYTES", 2**20)
    with pytest.raises(InputError, match=r"a.tif: is over the limit of 1 MB"):
        load(depth=path)
