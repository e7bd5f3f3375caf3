"""Joins cables that run dead straight on through a node, which cross just what one cable would.

In a row of turbines each feeder passes all the nodes before it. Joined, a string is one of them.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from cabling.checker.legs import Floats, Indices, Legs, cross
from cabling.checker.routes import TOUCH

_IN_LINE = TOUCH / 100
_MANY = 200  # With fewer joints, there is nothing to save.


def joined_in_rows(points: Floats, tracks: list[list[int]]) -> list[list[int]] | None:
    """The tracks with each straight run as one, or None if there are few such runs."""
    if len(tracks) < _MANY:
        return None
    plain = np.array([track for track in tracks if len(track) == 2], np.intp).reshape(-1, 2)
    bent = [track for track in tracks if len(track) != 2]
    joints = _joints(points, plain, [point for track in bent for point in track])
    if len(joints) < _MANY:
        return None
    chains = coo_array((np.ones(len(joints)), tuple((joints // 2).T)), shape=(len(plain),) * 2)
    count, run = connected_components(chains, directed=False)
    tips = np.setdiff1d(np.arange(plain.size), joints)
    if len(tips) < 2 * count:  # a closed loop
        return None
    runs = plain.ravel()[tips[np.argsort(run[tips // 2])]].reshape(-1, 2)
    straight = _straight(points, plain, runs, run.astype(np.intp))
    return [*runs[straight].tolist(), *plain[~straight[run]].tolist(), *bent]


def _joints(points: Floats, plain: Indices, taken: list[int]) -> Indices:
    """Pairs of places in `plain.ravel()`, where just two cables meet and one goes straight on."""
    here, there = plain.ravel(), plain[:, ::-1].ravel()
    places = np.flatnonzero((np.bincount(here)[here] == 2) & ~np.isin(here, taken))
    pairs = places[np.argsort(here[places])].reshape(-1, 2)
    one, other = (points[there[ends]] - points[here[ends]] for ends in pairs.T)
    in_line = np.abs(cross(one, other)) <= _IN_LINE * np.hypot(*(one - other).T)
    return np.asarray(pairs[in_line & ((one * other).sum(axis=1) < 0)])


def _straight(points: Floats, plain: Indices, runs: Indices, run: Indices) -> NDArray[np.bool_]:
    """Whether each run is straight as a whole, since many slight bends may add up."""
    chords = Legs(run, points[runs[run, 0]], points[runs[run, 1]], np.zeros(len(run)))
    astray = np.maximum(*(np.abs(chords.left_of(points[ends])) for ends in plain.T)) > _IN_LINE
    return np.asarray(np.bincount(run[astray], minlength=len(runs)) == 0)
