"""Distances between the points of a file, by which readers judge what they see."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from instances.basics.projection import Points


def nearest(tree: KDTree, points: Points) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """For each point, the distance to the nearest in the tree, and its index."""
    distances, indices = tree.query(points)
    return np.asarray(distances), np.asarray(indices)


def usual_spacing(points: ArrayLike) -> float:
    """The median distance to the nearest other point, or 0 if there is none."""
    distinct = np.unique(np.asarray(points, dtype=float).reshape(-1, 2), axis=0)
    if len(distinct) < 2:
        return 0.0
    return float(np.median(KDTree(distinct).query(distinct, k=[2])[0]))
