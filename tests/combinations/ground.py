"""What each single link needs on a farm with ground, installation or listed links."""

import itertools
import math
from functools import lru_cache

import numpy as np
import shapely
from scipy.interpolate import RegularGridInterpolator

from instances.model.ground import BESIDE


@lru_cache(4)
def lines_of(farm):
    """The line of each possible link: straight, or along its listed path."""
    points = farm.positions()
    pairs = [p for p in itertools.combinations(range(len(points)), 2) if p[0] < len(farm.turbines)]
    paths = {pair: link.path for pair, link in listed(farm).items()}
    return {pair: shapely.LineString(paths.get(pair) or points[list(pair)]) for pair in pairs}


def listed(farm):
    ids = [node.id for node in farm.nodes]
    return {tuple(sorted(map(ids.index, link.pair))): link for link in farm.candidate_links}


def path_between(farm, source, target):
    """The listed path from one id to the other, if there is one."""
    for link in farm.candidate_links:
        if link.path and link.pair == {source, target}:
            return link.path[:: 1 if link.source == source else -1]
    return None


@lru_cache(4)
def link_tables(farm, at_best=False):
    """Laid lengths and fixed costs by two nodes. `at_best`, the ground is flat and all cheap."""
    tables, given, fitting = np.zeros((2, *[len(farm.nodes)] * 2)), listed(farm), farm.installation
    for pair, line in lines_of(farm).items():
        if pair in given:
            laid, fixed = given[pair].length, given[pair].installation_cost
        else:
            laid, fixed = _laid(farm, line, at_best), _charge(farm.ground, line, at_best)
        if fitting:
            fixed += 2 * fitting.termination_cost
            fixed += fitting.feeder_bay_cost * (pair[1] >= len(farm.turbines))
        tables[:, *pair] = tables[:, *pair[::-1]] = laid, fixed
    return tables


def _values(raster, points):
    rows, columns = (raster.step * np.arange(count) for count in raster.array.shape)
    return RegularGridInterpolator((raster.x + columns, raster.y + rows), raster.array.T)(points)


def _laid(farm, line, at_best):
    length, ends, fitting = line.length, 0, farm.installation
    if raster := farm.ground and farm.ground.elevation:
        steps = math.ceil(4 * length / raster.step)
        heights = _values(raster, np.linspace(*np.array(line.coords), steps + 1))
        ends = -heights[[0, -1]].clip(max=0).sum()
        length = length if at_best else np.hypot(length / steps, np.diff(heights)).sum()
    return (
        (1 + fitting.slack) * length + 2 * fitting.end_length + ends if fitting else length + ends
    )


def _charge(ground, line, at_best):
    """No farm has both zones and a cost raster."""
    if ground is None:
        return 0
    if at_best:
        base = ground.cost_raster.array.min() if ground.cost_raster else ground.cost
        return line.length * min([base, *(z.cost for z in ground.zones if z.cost is not None)])
    cost = _in_zones(ground, line)
    if ground.cost_raster:
        points = np.linspace(*np.array(line.coords), 20_001)
        cost = line.length * _values(ground.cost_raster, points[1::2]).mean()
    for each in ground.lines:
        crossings = line.intersection(shapely.LineString(each.path))
        cost += each.crossing_cost * shapely.get_num_coordinates(crossings)
    return cost


def _in_zones(ground, line):
    """Each piece pays the cheaper of the rates just beside it."""
    sides = [line.offset_curve(side * BESIDE) for side in (1, -1)]
    shapes, cuts = [zone.shape() for zone in ground.zones], [0, line.length]
    for side, shape in itertools.product(sides, shapes):
        cuts += map(side.project, shapely.get_parts(shapely.extract_unique_points(side & shape)))

    def rate(point):
        holding = [z.cost for z, shape in zip(ground.zones, shapes, strict=True) if shape & point]
        holding = [cost for cost in holding if cost is not None]
        return [ground.cost, *holding][-1]

    return sum(
        (end - start) * min(rate(side.interpolate((start + end) / 2)) for side in sides)
        for start, end in itertools.pairwise(sorted(cuts))
    )
