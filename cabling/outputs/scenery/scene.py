"""All that a picture shows beneath the cables."""

from dataclasses import dataclass

import numpy as np

from cabling.outputs.scenery.shapes import Box, Overlay, Relief, overlay_of
from instances.model.farm import Farm
from solvers.core.network import Network


@dataclass(frozen=True)
class Scene:
    window: Box
    relief: Relief | None
    overlay: Overlay


def scene_of(farm: Farm, network: Network | None, margin: float) -> Scene:
    """The ground around the farm and its cables, with a margin that is a share of their extent.

    A pipeline or a raster may reach far beyond the farm, so neither widens the window.
    """
    links = network.links + network.open_links if network else farm.locked_links
    paths = filter(None, [farm.border, *(link.path for link in links)])
    points = np.vstack([farm.positions(), *paths])
    room = margin * np.ptp(points, axis=0).max()
    (west, south), (east, north) = points.min(axis=0) - room, points.max(axis=0) + room
    window = float(west), float(south), float(east), float(north)
    overlay = overlay_of(farm)
    if not (farm.ground and farm.ground.rasters):
        return Scene(window, None, overlay)
    from cabling.outputs.scenery.relief import relief_of  # matplotlib is slow to import

    relief = relief_of(farm.ground, window)
    return Scene(window, relief, relief.overlay + overlay)
