"""Plane geometry on arrays of (x, y) rows."""

import numpy as np

from solvers.core.arrays import Floats


def cross(one: Floats, other: Floats) -> Floats:
    return np.asarray(one[..., 0] * other[..., 1] - one[..., 1] * other[..., 0])


def dot(one: Floats, other: Floats) -> Floats:
    return np.asarray(one[..., 0] * other[..., 0] + one[..., 1] * other[..., 1])


def size(vectors: Floats) -> Floats:
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))


def unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / size(vectors).clip(min=1e-15)[..., None])


def left_of(vectors: Floats) -> Floats:
    return np.asarray(vectors[..., ::-1] * [-1, 1])
