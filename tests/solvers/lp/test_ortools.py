"""Solving in a process where OR-Tools cannot load."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from solvers.graph import assignment
from solvers.graph.territories import nearest_territories

ROOT = Path(__file__).parents[3]
# The Makefile installs it apart, since PuLP would import it into every test.
HIGHSPY = Path(sys.prefix, "highspy")

SOLVES = """
import json, sys
sys.path.append(sys.argv[1])
import highspy
import cabling
from tests.farms import scattered

small, full = scattered(0, 8), scattered(0, 60, 5, max_turbines=12)
found = {
    "hybrid": cabling.solve(small, iterations=40, workers=1).cost,
    "milp": cabling.solve(small, "milp:engine=cbc", time_limit=100).cost,
    "full substations": cabling.check(full, cabling.solve(full, "quick")).valid,
}
try:
    cabling.solve(small, bound=True)
except cabling.InputError as error:
    found["bound"] = str(error)
print(json.dumps(found))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the clash is known on Linux")
@pytest.mark.skipif(not HIGHSPY.is_dir(), reason="`make test` installs highspy")
def test_beside_highspy_the_default_solve_goes_on_and_says_so():
    ran = subprocess.run(
        [sys.executable, "-c", SOLVES, HIGHSPY], cwd=ROOT, capture_output=True, text=True
    )
    assert ran.returncode == 0, ran.stderr
    found = json.loads(ran.stdout)
    assert ran.stderr.count("goes on without branch and cut") == 1
    assert "beside highspy" in ran.stderr
    assert found["hybrid"] == pytest.approx(found["milp"])
    assert found["full substations"]
    assert "beside highspy" in found["bound"]


@pytest.mark.parametrize("seed", range(3))
def test_territories_are_as_short_without_ortools(seed, monkeypatch):
    monkeypatch.setattr(assignment, "ortools_fault", lambda: "it cannot load")
    monkeypatch.setitem(sys.modules, "ortools.graph.python.min_cost_flow", None)
    rng = np.random.default_rng(seed)
    layout, sites = rng.uniform(0, 1e4, (140, 2)), rng.uniform(0, 3e3, (30, 2))
    home = nearest_territories(layout, sites, np.full(30, 5, np.int32))
    distance = cdist(layout, sites.repeat(5, axis=0))
    assert np.bincount(home).max() == 5
    assert np.hypot(*(layout - sites[home]).T).sum() == pytest.approx(
        distance[linear_sum_assignment(distance)].sum()
    )
