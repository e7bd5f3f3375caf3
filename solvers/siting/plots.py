"""Where a substation may stand."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist
from shapely.geometry.base import BaseGeometry

from instances.basics.errors import InputError
from instances.model.farm import Farm
from instances.model.outlines import ON_EDGE, polygon_of, polygons_of
from solvers.core.arrays import Flags, Floats

CLEARANCE = 100.0  # metres from every other node, unless the farm says otherwise
_MARGIN = 1.0  # metres beyond each distance, so that no cable starts on the edge of a rule
_BESIDE_LOCKED = 10.0  # metres from a locked cable, at least
_SPOTS = 3_000


def least_distance(farm: Farm) -> float:
    """Between a substation that is placed and every other node."""
    return max(farm.substation_clearance or CLEARANCE, farm.rules.clearance)


class Plots:
    """The permitted positions. `spots` is a random sample of them."""

    def __init__(self, farm: Farm, rng: np.random.Generator) -> None:
        layout, ground = farm.positions()[: len(farm.turbines)], farm.ground
        self._turbines, self.distance = KDTree(layout), least_distance(farm)
        gaps = np.ravel(self._turbines.query(layout, k=[2])[0]) if len(layout) > 1 else [0]
        self.spacing = max(float(np.median(gaps)), 2 * self.distance)  # the scale of a move
        self._rasters = [*ground.rasters.values()] if ground else []
        self._steep = None
        if ground and ground.elevation and ground.max_slope:
            self._steep = ground.elevation, ground.elevation.slopes() > ground.max_slope
        self._areas = shapely.union_all(polygons_of(farm.substation_areas))
        self._land = _land(farm, self._areas, self.spacing)
        shapely.prepare(self._land)
        self._barriers, self._widths = _barriers(farm)
        self._index = shapely.STRtree(self._barriers)

        # Those beside turbines find what little a raster's gaps or the obstacles may leave.
        beside = layout[rng.integers(len(layout), size=_SPOTS // 3)]
        beside += rng.normal(0, self.spacing / 2, beside.shape)
        spots = np.vstack([_spread_over(self._land, rng), beside]).round(2)
        self.spots = spots[self.permit(spots)]

    def permit(self, points: Floats, others: Floats | None = None) -> Flags:
        """Mark the points at which a substation may stand, if `others` stand where they are."""
        free = np.asarray(shapely.intersects_xy(self._land, points))
        free &= self._turbines.query(points)[0] >= self.distance + _MARGIN / 10
        if others is not None and len(others):
            free &= cdist(points, others).min(axis=1) >= self.distance
        for raster in self._rasters:
            free &= ~np.isnan(raster.at(points))
        if self._steep:
            elevation, is_steep = self._steep
            free &= ~is_steep[elevation.cells_at(points)]
        if len(self._barriers):
            spots = np.asarray(shapely.points(points))
            spot, near = self._index.query(spots, "dwithin", self._widths.max())
            free[spot[shapely.dwithin(spots[spot], self._barriers[near], self._widths[near])]] = 0
        return free

    def nearest(self, point: Floats, others: Floats) -> Floats:
        """The point itself if it is permitted, or else a spot near it."""
        if self.permit(point := point.round(2)[None], others)[0]:
            return np.asarray(point[0])
        spots = self.clear_of(others)
        return np.asarray(spots[cdist(point, spots).argmin()])

    def clear_of(self, others: Floats) -> Floats:
        """The spots that keep their distance from these substations."""
        spots = self.spots[cdist(self.spots, others).min(axis=1, initial=np.inf) >= self.distance]
        if not len(spots):
            raise InputError(
                "no place was found for a substation"
                + (" in the substation_areas" if not self._areas.is_empty else "")
                + f" that the site permits and that is {self.distance:g} m from every other node. "
                'Allow more room, or a smaller "substation_clearance"'
            )
        return np.asarray(spots)

    def objection(self, point: Floats) -> str | None:
        """Why a substation that the farm has may not stay. The site's rules allow for its nodes."""
        if (gap := float(self._turbines.query(point)[0])) < self.distance:
            return f"is {gap:.0f} m from a turbine, and must keep {self.distance:g} m"
        if not (self._areas.is_empty or self._areas.dwithin(shapely.Point(point), ON_EDGE)):
            return "is outside the substation_areas"
        return None


def _land(farm: Farm, areas: BaseGeometry, margin: float) -> BaseGeometry:
    """The border less its buffer, within any areas. Without either, all that could be of use."""
    if farm.border:
        inside = polygon_of(farm.border).buffer(-farm.rules.buffer - _MARGIN)
        return inside if areas.is_empty else inside.intersection(areas.buffer(-_MARGIN / 10))
    if not areas.is_empty:
        return areas.buffer(-_MARGIN / 10)
    export = [(end.x, end.y)] if (end := farm.export_cable) else []
    return shapely.MultiPoint([*farm.positions(), *export]).convex_hull.buffer(2 * margin)


def _barriers(farm: Farm) -> tuple[np.typing.NDArray[np.object_], Floats]:
    """The obstacles, lines and locked cables, and the distance to keep from each."""
    where = {node.id: (node.x, node.y) for node in farm.nodes}
    lines = farm.ground.lines if farm.ground else ()
    paths = [line.path for line in lines]
    paths += [k.path or (where[k.source], where[k.target]) for k in farm.locked_links]
    widths = [*farm.obstacle_buffers(), *(line.distance for line in lines)]
    widths += [max(_BESIDE_LOCKED, farm.rules.cable_spacing)] * len(farm.locked_links)
    shapes = np.array([*polygons_of(farm.obstacles), *map(shapely.LineString, paths)], object)
    return shapes, np.array(widths) + _MARGIN


def _spread_over(land: BaseGeometry, rng: np.random.Generator) -> Floats:
    """Random points, and one in each part, however small."""
    if not land.area:
        return np.zeros((0, 2))
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(land))
    corners, sizes = shapely.get_coordinates(triangles).reshape(-1, 4, 2), shapely.area(triangles)
    drawn = corners[rng.choice(len(sizes), _SPOTS, p=sizes / sizes.sum()), :3]
    inner = shapely.get_coordinates(shapely.point_on_surface(shapely.get_parts(land)))
    return np.vstack([np.einsum("ij,ijk->ik", rng.dirichlet(np.ones(3), _SPOTS), drawn), inner])
