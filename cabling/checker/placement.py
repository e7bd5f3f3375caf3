"""Faults in where turbines stand."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely.geometry.base import BaseGeometry

from instances.model.farm import Farm


def placement_faults(farm: Farm, area: BaseGeometry, spacing: float) -> Iterator[str]:
    points = farm.positions()[: len(farm.turbines)]
    for index in np.flatnonzero(~shapely.intersects_xy(area, points)):
        yield f"{farm.turbines[index].id} stands outside the free ground"
    for one, other in sorted(KDTree(points).query_pairs(spacing - 1e-7)):
        yield f"{farm.turbines[one].id} and {farm.turbines[other].id} are under {spacing:g} m apart"
