"""The kernels that only some farms reach, so that the solvers' trial farm does not load them."""

from functools import cache

import numpy as np

from instances.model.farm import Farm
from solvers.core.run import Run, Settings
from solvers.exhaustive.search import search_exhaustively
from solvers.graph.building import build
from solvers.search.region import cut_region
from solvers.search.tree import grow_tree


@cache
def load_spare_kernels() -> None:
    """Compile or load those for strings, obstacles, regions and the exhaustive search."""
    farm = Farm.from_arrays([(500, 0), (500, 500)], (0, 0), [(2, 1.0)])
    search_exhaustively(farm.with_rules(topology="radial"), Run(Settings()))
    obstacle = (200, -50), (300, -50), (250, 50)
    built = build(farm.model_copy(update={"obstacles": (obstacle,)}), 1)
    cut_region(built.problem, grow_tree(built.problem, built.guess), np.ones(2, bool))
