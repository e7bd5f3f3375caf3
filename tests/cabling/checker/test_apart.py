"""The shortcut for small networks hides no crossing that the full search finds."""

import numpy as np

from cabling.checker import crossings
from cabling.checker.routes import trace_routes
from tests.farms import network_of, on_grid, random_parents


def test_the_faults_are_the_same_without_it(monkeypatch):
    cases = []
    for seed in range(400):
        farm, rng = on_grid(seed, 4, noise=[0, 0.004, 0.02][seed % 3]), np.random.default_rng(seed)
        spots = np.vstack([farm.positions(), farm.positions().mean(axis=0)]) / 100
        bends = {t.id: [spots[rng.choice([5, 5, 5, 0])]] for t in farm.turbines[1:] if seed % 2}
        cases.append((farm, trace_routes(farm, network_of(farm, random_parents(farm, rng), bends))))
    with_it = [list(crossings.crossing_faults(*case)) for case in cases]
    monkeypatch.setattr(crossings, "plainly_apart", lambda *_: False)
    assert with_it == [list(crossings.crossing_faults(*case)) for case in cases]
    assert 20 < sum(map(bool, with_it)) < 380
