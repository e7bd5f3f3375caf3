"""Warns of ground that the user's files and options make valid, but hardly as it was meant."""

from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

from instances.basics.messages import listed, warn
from instances.loading.additions import Additions
from instances.loading.settings import Settings
from instances.model.farm import Farm
from instances.model.ground import Ground

_DEAR = 100  # times the dearest cable: no trench costs that, but a price per km looks so
_PLATFORM = 30.0  # metres: a line that ends this near to a substation was drawn to it


def warn_of_doubtful_ground(farm: Farm, path: Path, more: Additions) -> None:
    if (ground := farm.ground) is None:
        return
    is_set = "ground_cost" in Settings(more.settings, more.hints.decimal).of_the_farm()
    strips = [zone.name or "one without a name" for zone in ground.zones if zone.path and zone.cost]
    if strips and not (is_set or ground.cost or ground.cost_raster):
        names = listed([*dict.fromkeys(strips)])
        warn(
            path,
            f"the ground outside the zones is free, so cables will shun {names}. "
            "If they are to follow them, give --set ground_cost=COST",
        )
    if is_set and ground.cost > _DEAR * max(cable.cost for cable in farm.cables):
        warn(
            "--set ground_cost",
            f"{ground.cost:,.10g} per m is over {_DEAR} times the dearest cable. If it is per km, "
            f"write {ground.cost:.10g}/km",
        )
    _warn_of_loose_ends(farm, ground, path)


def _warn_of_loose_ends(farm: Farm, ground: Ground, path: Path) -> None:
    """An export cable that misses its substation by a few metres lies across some feeders."""
    sites = KDTree([(site.x, site.y) for site in farm.substations])
    for line, cut in zip(ground.lines, ground.lines_short_of(farm.positions()), strict=True):
        tips = [line.path[k] for k in (0, -1) if np.allclose(line.path[k], cut.path[k], 0, 1e-3)]
        for tip in tips if line.path[0] != line.path[-1] else ():
            gap, index = sites.query(tip)
            if gap <= _PLATFORM:
                site = farm.substations[int(index)].id
                warn(
                    path,
                    f'"{line.name or "a line"}" ends {gap:.1f} m from "{site}", so feeders may '
                    "have to cross it there. If it starts at that substation, move its end onto it",
                )
