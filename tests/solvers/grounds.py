"""Small farms on varied ground, and what tests ask of their networks."""

import numpy as np
import shapely

from cabling import Farm, solve


def box(left, bottom, right, top):
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def farm_on(turbines, substations=(0, 0), cables=((1, 1),), **keys):
    return Farm(**dict(Farm.from_arrays(turbines, substations, cables)) | keys)


def one_link(turbine, **ground):
    """The cost and path of a cable at 1 a metre, from the turbine to (0, 0)."""
    network = solve(farm_on([turbine], ground=ground), "quick")
    return network.total_cost, np.array(network.links[0].path)


def raster(function, step=50, extent=2000):
    axis = np.arange(-extent, extent + 1, step)
    values = function(*np.meshgrid(axis, axis)).astype(float)
    return {"x": -extent, "y": -extent, "step": step, "values": values}


def lines(network):
    return [shapely.LineString(link.path) for link in network.links + network.open_links]


def passing(network, *ends):
    """Where the cables cross the segment between two points, in metres from the first."""
    cut = shapely.LineString(ends)
    return sorted(cut.project(line & cut) for line in lines(network) if line.intersects(cut))
