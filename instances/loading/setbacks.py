"""The ground that is too near to roads and buildings."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from instances.basics.errors import InputError
from instances.basics.messages import naming, warn
from instances.basics.projection import WGS84, Frame, converter, parse_crs
from instances.formats.detect import read_any
from instances.reading.drafts.draft import Draft, Hints
from instances.reading.drafts.placing import metres_in

Shapes = NDArray[np.object_]

_QUARTER = 8  # segments of a quarter circle


def read_setbacks(
    paths: Sequence[Path],
    distances: dict[str, float],
    site: BaseGeometry,
    frame: Frame,
    encoding: str | None,
) -> BaseGeometry:
    """`distances` are by "road" and "building". A file without a system shares the farm's."""
    zones: list[BaseGeometry] = []
    for path in paths:
        layer = read_any(path, Hints(encoding=encoding, surroundings=True))
        if not isinstance(layer, Draft) or not layer.surroundings:
            raise InputError(f"{path}: holds no roads or buildings")
        kinds, shapes = map(np.array, zip(*layer.surroundings, strict=True))
        in_degrees = layer.unit == "deg" and np.abs(shapely.total_bounds(shapes)).max() <= 360
        crs = layer.crs or (WGS84 if in_degrees else frame.source_crs or frame.crs)
        if crs and frame.crs is None and parse_crs(crs).is_geographic:
            raise InputError(
                f"{path}: is in degrees, but the site is in no known system: give --crs"
            )
        if crs and frame.crs is None:
            warn(path, "names its coordinate system, so the site is taken to be in that too")
        with naming(path):
            shapes = _in_frame(shapes, layer, crs, frame)
        # A polygon that stands for a circle must lie outside it.
        reach = np.array([distances[kind] for kind in kinds]) / np.cos(np.pi / (2 * _QUARTER))
        if not (near := shapely.dwithin(shapes, site, reach)).any():
            warn(path, "none of its roads and buildings is near enough to the site to matter")
        zones += list(shapely.buffer(shapes[near], reach[near], quad_segs=_QUARTER))
    return shapely.union_all(zones)


def _in_frame(shapes: Shapes, layer: Draft, crs: str | None, frame: Frame) -> Shapes:
    """A drawing states its own unit, which need not be that of the system."""
    system = parse_crs(crs) if crs and crs != frame.crs else None
    metres = 1.0
    if system and system.is_projected:
        metres = float(system.axis_info[0].unit_conversion_factor)
    scale = metres_in(layer.unit) / metres if layer.unit not in (None, "deg") else 1.0
    # A plain foot is the system's own kind of foot.
    scale = (1.0 if abs(scale - 1) < 1e-4 else scale) * (1.0 if frame.crs else metres)
    convert = converter(crs, frame.crs)
    return np.asarray(shapely.make_valid(shapely.transform(shapes, lambda xy: convert(xy * scale))))
