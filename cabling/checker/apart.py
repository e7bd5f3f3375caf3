"""Spares most small networks the search for crossings, by testing every leg against every point."""

import numpy as np
from numpy.typing import NDArray

from cabling.checker.routes import TOUCH

_MOST_LEGS = 300  # With more, a spatial index is faster.
_NEAR = 2 * TOUCH  # so that rounding hides no contact

Indices = NDArray[np.intp]


def plainly_apart(points: NDArray[np.float64], legs: Indices, owner: Indices) -> bool:
    """True only if no two legs cross, and cables meet nowhere but at their own ends."""
    if len(legs) > _MOST_LEGS or len(points) > 2 * _MOST_LEGS:
        return False
    tails, heads = legs.T
    bends = heads[:-1][owner[:-1] == owner[1:]]
    if (np.bincount(legs.ravel())[bends] > 2).any():
        return False

    spots = (points[:, 0] - points[0, 0]) + 1j * (points[:, 1] - points[0, 1])
    run = spots[heads] - spots[tails]
    length = np.abs(run)
    # Each point as seen from each leg: along it, and to its left.
    seen = (spots[:, None] - spots[tails]) * (run.conj() / length)
    left, right = seen.imag > _NEAR, seen.imag < -_NEAR
    point, leg = np.nonzero(left == right)
    along = seen.real[point, leg]
    on_leg = (along >= -_NEAR) & (along <= length[leg] + _NEAR)
    if (on_leg & (point != tails[leg]) & (point != heads[leg])).any():
        return False
    # An end that is hardly off the other leg's line may yet belong to a crossing at a fine angle.
    left, right = seen.imag > TOUCH / 2, seen.imag < -TOUCH / 2
    straddles = (left[tails] & right[heads]) | (right[tails] & left[heads])
    return not (straddles & straddles.T).any()
