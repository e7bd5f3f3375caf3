"""Small windIO systems for tests."""

import copy
import json

import cabling

TURBINE = {
    "name": "plain",
    "hub_height": 100,
    "rotor_diameter": 100,
    "performance": {
        # A megawatt for each 5 m/s, which keeps hand calculations short.
        "power_curve": {"power_wind_speeds": [0, 25], "power_values": [0, 5e6]},
        "Ct_curve": {"Ct_wind_speeds": [0, 25], "Ct_values": [0.75, 0.75]},
    },
}
WESTERLY = {"wind_direction": [270], "wind_speed": [10], "probability": {"data": [1]}}
ROSE = {
    "wind_direction": list(range(0, 360, 30)),
    "sector_probability": {"data": [0.05] * 8 + [0.15] * 4, "dims": ["wind_direction"]},
    "weibull_a": {"data": [8] * 6 + [10] * 6, "dims": ["wind_direction"]},
    "weibull_k": {"data": 2, "dims": []},
}
SQUARE = {"x": [0, 2000, 2000, 0], "y": [0, 0, 2000, 2000]}
GRID = {
    "electrical_substations": [{"electrical_substation": {"coordinates": {"x": [50], "y": [50]}}}],
    "electrical_collection_array": {
        "cables": {"cable_type": ["thin", "thick"], "capacity": [2, 5], "cost": [400, 700]}
    },
}


def document(points=((0, 0),), wind=WESTERLY, turbine=TURBINE, site=None, **farm):
    x, y = ([float(value) for value in axis] for axis in zip(*points, strict=True))
    site = {"boundaries": {"polygons": [SQUARE]}, **(site or {})}
    farm = {"layouts": [{"coordinates": {"x": x, "y": y}}], "turbines": turbine, **farm}
    resource = {"energy_resource": {"wind_resource": wind}}
    return copy.deepcopy({"name": "test", "site": site | resource, "wind_farm": farm})


def written(folder, content, name="system.yaml"):
    (folder / name).write_text(content if isinstance(content, str) else json.dumps(content))
    return folder / name


def system(folder, *arguments, options=None, **keywords):
    return cabling.load_system(written(folder, document(*arguments, **keywords)), **options or {})


def raster(folder, name, rows, cell=1000, west=-500, south=-500):
    """An Esri ASCII grid. Its first row is the northernmost."""
    head = f"ncols {len(rows[0])}\nnrows {len(rows)}\nxllcorner {west}\nyllcorner {south}\n"
    body = "\n".join(" ".join(map(str, row)) for row in rows)
    return written(folder, f"{head}cellsize {cell}\nNODATA_value -9999\n{body}\n", name)
