"""The ground that cables are laid in, and what installing them adds."""

from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator, model_validator

from instances.basics.fields import IF_GIVEN, Label, Metres, Money, Number, Outline, Path, Strict
from instances.model.electrical import Derating
from instances.model.outlines import check_polygon
from instances.model.raster import Raster

if TYPE_CHECKING:
    from shapely.geometry.base import BaseGeometry

MAX_GROUND_VERTICES = 200_000
# Each point of a route pays the cheaper of the rates this many metres to its left and right. It is
# just under a centimetre, so that rounded coordinates never lie exactly that far from a route.
BESIDE = 0.0099
# A point within this many metres of a line counts as lying to its right.
ON_THE_LINE = 1e-6
STEPS_PER_CELL = 4  # The length along the ground is measured in steps of at most a quarter cell.
# A cable from a node within a line's distance must be clear of it after this many such distances.
LINE_WAIVED_WITHIN = 2
_AT_A_NODE = 1.0  # metres
_HIGHEST = 12_000  # metres, above or below the sea


class Installation(Strict):
    """What a link needs beyond its route: spare cable, terminations and a feeder bay."""

    slack: Annotated[Number, Field(ge=0)] = 0.0  # a share of the length along the ground
    end_length: Metres = 0.0  # at each end, beside the water depth there
    termination_cost: Money = 0.0  # at each end
    feeder_bay_cost: Money = 0.0  # for each link into a substation

    @field_validator("slack")
    @classmethod
    def _a_share(cls, slack: float) -> float:
        if slack >= 1:
            raise ValueError(f"is a share of the length, so write {slack / 100:g} for {slack:g} %")
        return slack


class Zone(Strict):
    """Ground with its own rate or derating: an `outline` less `holes`, or a `path` and `width`."""

    name: Label | None = None
    outline: Outline | None = None
    holes: Annotated[tuple[Outline, ...], IF_GIVEN] = ()
    path: Path | None = None
    width: Annotated[Number, Field(ge=0.1, le=1e5)] | None = None
    cost: Annotated[Money | None, IF_GIVEN] = None
    derating: Annotated[Derating | None, IF_GIVEN] = None

    def shape(self) -> "BaseGeometry":
        import shapely

        if self.path and self.width:
            middle = shapely.LineString(self.path)
            return middle.buffer(
                self.width / 2, cap_style="flat", join_style="mitre", mitre_limit=2
            )
        whole = shapely.Polygon(self.outline)
        holes = shapely.union_all([shapely.Polygon(hole) for hole in self.holes])
        return whole.difference(holes) if self.holes else whole

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        strip = self.path, self.width
        if not (strip == (None, None) if self.outline else None not in strip and not self.holes):
            raise ValueError('give an "outline", or a "path" and a "width"')
        if self.cost is None and self.derating is None:
            raise ValueError('give a "cost", a "derating", or both')
        _check_path(self.path)
        return self


class Line(Strict):
    """A pipeline, cable, river or road. Cables keep `distance` from it, but to cross it."""

    name: Label | None = None
    path: Path
    crossing_cost: Money = 0.0
    distance: Metres = 0.0
    min_angle: Annotated[Number, Field(ge=0, le=90)] = 0.0  # degrees between a cable and the line

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        _check_path(self.path)
        return self


class Ground(Strict):
    """What a metre of route costs on the map, what it crosses, and how high it lies.

    The rate is that of the last priced zone at the point, else the `cost_raster`'s, else `cost`.
    """

    cost: Money = 0.0
    zones: tuple[Zone, ...] = ()
    lines: tuple[Line, ...] = ()
    cost_raster: Raster | None = None
    elevation: Raster | None = None  # negative below sea level
    max_slope: Annotated[Number, Field(gt=0, lt=90)] | None = None  # degrees, in any direction

    @property
    def rasters(self) -> dict[str, Raster]:
        named = {"elevation": self.elevation, "cost_raster": self.cost_raster}
        return {key: raster for key, raster in named.items() if raster}

    @property
    def priced_zones(self) -> list[tuple[Zone, float]]:
        """The zones that set a rate, each with that rate."""
        return [(zone, zone.cost) for zone in self.zones if zone.cost is not None]

    @property
    def varies(self) -> bool:
        """Whether the cheapest route may be another than the shortest."""
        return bool(self.zones or self.lines or self.rasters)

    @property
    def charges(self) -> bool:
        return bool(
            self.cost
            or self.cost_raster
            or any(zone.cost for zone in self.zones)
            or any(line.crossing_cost for line in self.lines)
        )

    def lines_short_of(self, nodes: NDArray[np.float64]) -> tuple[Line, ...]:
        """The lines, cut back where one ends at a node: its cables do not cross that line."""
        import shapely
        from shapely.ops import substring

        if not self.lines:
            return ()
        lines, tips = list(self.lines), [line.path[k] for line in self.lines for k in (0, -1)]
        index, at_node = shapely.STRtree(np.asarray(shapely.points(nodes))), np.zeros(len(tips))
        at_node[index.query(shapely.points(tips), "dwithin", _AT_A_NODE)[0]] = 2 * _AT_A_NODE
        for number, (first, last) in enumerate(at_node.reshape(-1, 2).tolist()):
            whole = shapely.LineString(lines[number].path)
            if 0 < first + last < whole.length and not whole.is_closed:
                path = tuple(substring(whole, first, whole.length - last).coords)
                lines[number] = lines[number].model_copy(update={"path": path})
        return tuple(lines)

    def check_nodes(self, points: NDArray[np.float64], ids: list[str]) -> None:
        """Raise ValueError for a node off a raster, on missing data, or on too steep a slope."""
        for key, raster in self.rasters.items():
            if (lost := np.isnan(raster.at(points))).any():
                node = int(np.argmax(lost))
                spans = "x {0:.10g} to {2:.10g} and y {1:.10g} to {3:.10g}".format(*raster.bounds)
                cause = f"off the raster, which spans {spans}"
                raise ValueError(
                    f"ground.{key}: {_first_of(lost, ids)} at ({points[node, 0]:.10g}, "
                    f"{points[node, 1]:.10g}) lies "
                    + ("on missing data" if raster.covers(points)[node] else cause)
                )
        if self.elevation and self.max_slope:
            slope = self.elevation.slopes()[self.elevation.cells_at(points)]
            if (steep := slope > self.max_slope).any():
                raise ValueError(
                    f"ground.max_slope: {_first_of(steep, ids)} stands on a slope of "
                    f"{slope[steep][0]:.1f}°, so no cable can reach it within {self.max_slope:g}°"
                )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        rings = {
            f"zones[{index}]{f' ({zone.name})' * bool(zone.name)}": (zone.outline, *zone.holes)
            for index, zone in enumerate(self.zones)
            if zone.outline
        }
        count = sum(len(ring) for each in rings.values() for ring in each)
        count += sum(len(zone.path or ()) for zone in self.zones)
        if (count := count + sum(len(line.path) for line in self.lines)) > MAX_GROUND_VERTICES:
            raise ValueError(
                f"the zones and lines have {count:,} vertices, over the limit of "
                f"{MAX_GROUND_VERTICES:,}. Simplify them"
            )
        for name, each in rings.items():
            for ring in each:
                check_polygon(name, ring)
        if self.max_slope and not self.elevation:
            raise ValueError('"max_slope" needs an "elevation"')
        if self.cost and self.cost_raster:
            raise ValueError('give "cost" or "cost_raster", not both: the raster replaces the cost')
        if self.cost_raster:
            _refuse("cost_raster", self.cost_raster, self.cost_raster.array < 0, "a negative cost")
        if self.elevation:
            unearthly = np.abs(self.elevation.array) > _HIGHEST
            _refuse("elevation", self.elevation, unearthly, "no height in metres")
        return self


def _check_path(path: tuple[tuple[float, float], ...] | None) -> None:
    if path and len(set(path)) < 2:
        raise ValueError('the "path" has no length')


def _first_of(marked: NDArray[np.bool_], ids: list[str]) -> str:
    more = int(marked.sum()) - 1
    return f'"{ids[int(np.argmax(marked))]}"' + f" (and {more:,} more)" * (more > 0)


def _refuse(key: str, raster: Raster, wrong: NDArray[np.bool_], what: str) -> None:
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        x, y = raster.x + column * raster.step, raster.y + row * raster.step
        raise ValueError(
            f"{key}: {raster.array[row, column]:g} at ({x:.10g}, {y:.10g}) is {what}. "
            "If it marks missing data, write null"
        )
