import itertools

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from solvers.layout.packing import first_layout, random_lattice
from tests.solvers.layout.small import ground


def packed(site, turbines):
    attempts = itertools.count()
    return first_layout(site, turbines, np.random.default_rng(0), lambda: next(attempts) > 8)


def test_a_crowded_site_is_filled_with_a_triangular_lattice():
    points = packed(ground(), 110)
    assert len(points) == 110
    assert pdist(points).min() == pytest.approx(200)


def test_a_crowded_grid_is_packed_from_one_side():
    line = np.random.default_rng(0).permutation([(x + 10.0, 10.0) for x in range(0, 2000, 20)])
    points = packed(ground()._replace(grid=20.0, spots=line), 10)
    assert np.diff(points[:, 0]) == pytest.approx([200] * 9)


def test_random_lattices_have_the_density_asked_for_in_many_shapes():
    rng = np.random.default_rng(0)
    lattices = [random_lattice(ground(), 200.0**2, rng) for _ in range(20)]
    counts = [(np.abs(points - 1000) < 1000).all(axis=1).sum() for points in lattices]
    assert counts == pytest.approx([100] * 20, abs=12)
    assert np.ptp([pdist(points).min() for points in lattices]) > 50
    rows = np.array([np.diff(points, axis=0)[len(points) // 2] for points in lattices])
    assert len(set(np.sign(rows.prod(axis=1)))) > 1
