"""What the plot and the map show of the ground."""

import io
from itertools import combinations

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.image import imread

import cabling
from cabling.outputs.scenery.scene import scene_of
from cabling.outputs.scenery.web import backdrop_of
from tests.cabling.outputs.seabed import NETWORK, PARTS, PIPE, ROCK, X, Y, box, raster, seabed

EASTWARDS = np.tile(np.arange(31.0), (21, 1))


def colour_at(relief, x, y):
    west, south, east, north = relief.box
    rows, columns, _ = relief.pixels.shape
    row, column = (north - Y - y) / (north - south) * rows, (X + x - west) / (east - west) * columns
    return to_hex(relief.pixels[int(row), int(column)] / 255)


def legend_of(farm):
    return [text for _, text in scene_of(farm, None, 0).overlay.legend]


def test_a_plot_names_the_parts_of_the_cost_and_of_the_ground():
    (ax,) = cabling.plot(seabed(), NETWORK).axes
    assert ax.get_title("left") == f"$sea<i>bed$: total cost {sum(PARTS.values()):,.0f}"
    parts = " + ".join(f"{name} {cost:,.0f}" for name, cost in PARTS.items())
    assert parts in [" ".join(text.get_text().split()) for text in ax.texts]
    legend = [" ".join(text.get_text().split()) for text in ax.get_legend().get_texts()]
    assert {
        "c (up to 2): 2.2 km",
        "locked",
        "1 crossing",
        f"{ROCK}: 400 per m",
        "cheaper zone: 10 per m",
        f"{PIPE}: 7,000 a crossing, at 60° or more, 50 m away",
    } < set(legend)
    assert not any(text.get_parse_math() for text in ax.texts if "$" in text.get_text())
    assert [[X + 1500, Y]] in [each.get_offsets().tolist() for each in ax.collections]


def test_the_plotted_raster_lies_where_its_values_do():
    depths = -20 - np.add.outer(np.arange(21.0), np.arange(31.0))
    farm = seabed(elevation=raster(depths), zones=[], lines=[])
    figure, png = cabling.plot(farm), io.BytesIO()
    figure.savefig(png, format="png")
    image, scale = imread(io.BytesIO(png.getvalue())), scene_of(farm, None, 0.04).relief.scale
    assert scale.title == "water depth (m)"
    edges = [float(tick.strip("≤≥ ")) for tick in scale.ticks]
    for x, y, depth in (100, -700, 29), (100, 600, 42), (2000, -700, 48):
        column, row = figure.axes[0].transData.transform((X + x, Y + y))
        shown = to_hex(image[len(image) - int(row), int(column)])
        assert shown == scale.colours[np.searchsorted(edges, depth) - 1]


def test_one_missing_or_steep_cell_among_millions_is_still_marked():
    heights = np.full((1001, 1501), 5.0)
    heights[800, 400], heights[200, 1100] = np.nan, 50
    farm = seabed(elevation=raster([], 2) | {"values": heights}, max_slope=10)
    relief = scene_of(farm, None, 0).relief
    assert max(relief.pixels.shape) <= 900
    marks = {text: {look.stroke, look.fill} for look, text in relief.overlay.legend}
    for meaning, (x, y) in {"no data": (300, 600), "steeper than 10°": (1700, -600)}.items():
        assert colour_at(relief, x, y) in marks[meaning]
        assert colour_at(relief, x + 15, y) in relief.scale.colours


def test_a_cost_raster_takes_the_colours_and_leaves_contours_to_the_depth():
    farm = seabed(cost=0, cost_raster=raster(20 * EASTWARDS), elevation=raster(-10 - EASTWARDS))
    scene = scene_of(farm, None, 0)
    assert scene.relief.scale.title == "cost per m"
    (contour,) = (each for each in scene.overlay.shapes if each.details == "depth 20 m")
    assert shapely.get_coordinates(contour.geometry)[:, 0] == pytest.approx(X + 500)
    # The raster charges about 300 around the zone that costs 90.
    assert "cheaper zone: 90 per m" in legend_of(farm)
    assert "dearer zone: 90 per m" in legend_of(seabed())


def test_many_zones_are_summed_up_and_a_later_one_hides_an_earlier():
    zones = [{"outline": box(10 * k, 0, 10 * k + 30, 10), "cost": 10 + k} for k in range(100)]
    farm = seabed(zones=zones)
    assert legend_of(farm)[:3] == [
        "59 dearer zones: 51 to 109 per m",
        "40 cheaper zones: 10 to 49 per m",
        "1 zone: 50 per m",
    ]
    areas = [shape.geometry.area for shape in scene_of(farm, None, 0).overlay.shapes[:100]]
    assert areas == [100] * 99 + [300]


def test_a_cable_over_missing_data_is_plotted_without_a_price():
    heights = np.full((21, 31), -30.0)
    heights[10, 10] = np.nan
    (ax,) = cabling.plot(seabed(elevation=raster([]) | {"values": heights}), NETWORK).axes
    assert ax.get_title("left").endswith("cannot be priced")


@pytest.fixture(scope="module")
def crowded():
    spots = np.random.default_rng(0).uniform(0, 10_000, (160, 2))
    turbines = [{"id": f"WTG-{k:04}", "x": x, "y": y} for k, (x, y) in enumerate(spots)]
    substations = [{"id": "S", "x": 0, "y": 0}]
    return cabling.Farm(turbines=turbines, substations=substations, cables=seabed().cables)


def test_a_plot_writes_the_ids_that_fit(crowded):
    figure = cabling.plot(crowded)
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer).padded(-0.5) for text in figure.axes[0].texts]
    assert 100 < len(boxes) < 161
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


@pytest.mark.parametrize("metres_a_pixel", [5, 20])
def test_a_map_shows_the_ids_that_fit(crowded, metres_a_pixel):
    names = [name.attributes for name in backdrop_of(crowded).names[:-1]]
    shown = [name for name in names if float(name["data-fits"]) >= metres_a_pixel]
    spots = np.array([(name["x"], name["y"]) for name in shown], float) / metres_a_pixel
    assert 20 < len(spots) < 160
    assert not any((abs(one - other) < (58, 12)).all() for one, other in combinations(spots, 2))
