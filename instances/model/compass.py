"""Where true north lies in a farm's planar system. The wind's directions are counted from it."""

import math
from dataclasses import dataclass

import numpy as np

from instances.basics.errors import InputError
from instances.basics.projection import WGS84, converter, parse_crs
from instances.model.wind import Floats

_STEP = 100.0  # metres


@dataclass(frozen=True)
class Compass:
    """By default, the system is unknown, and its y axis is taken to point north."""

    north: float = 0.0  # degrees from the y axis towards the x axis
    is_mirrored: bool = False  # a quarter turn from north towards the x axis is west, not east
    is_known: bool = False

    def vectors(self, bearings: Floats) -> Floats:
        """The unit vector (x, y) of each bearing, given in degrees clockwise from true north."""
        angles = np.radians(self.north + (-bearings if self.is_mirrored else bearings))
        return np.column_stack([np.sin(angles), np.cos(angles)])


def compass_at(crs: str | None, x: float, y: float) -> Compass:
    """Found by walking along both axes on the globe, so it holds for any projection."""
    if crs is None:
        return Compass()
    from pyproj import Geod

    try:
        if not parse_crs(crs).is_projected:
            return Compass()
        here, along_x, along_y = converter(crs, WGS84)([(x, y), (x + _STEP, y), (x, y + _STEP)])
    except InputError:  # a farm file's system may be any label
        return Compass()
    globe = Geod(ellps="WGS84")
    of_x, of_y = (float(globe.inv(*here, *there)[0]) for there in (along_x, along_y))
    is_mirrored = math.sin(math.radians(of_x - of_y)) < 0
    return Compass(of_y if is_mirrored else -of_y, is_mirrored, is_known=True)
