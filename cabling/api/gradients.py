"""How a network's cost changes as its nodes move."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from cabling.checker.power import Meter
from cabling.checker.structure import follow_links
from cabling.outputs.summarising import cable_uses
from instances.model.farm import Farm
from solvers.core.network import Network

_WRAP = 1.05  # a bend within this many clearances (or metres) of a turbine goes around it


def gradient(farm: Farm, network: Network) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The derivative of `network.total_cost` by each turbine's and each substation's x and y.

    The links and their cables stay as they are. A bend around a turbine moves with that turbine;
    one at a corner of the site stays put. Returns arrays of shape (turbines, 2), (substations, 2).
    """
    points, meter, turbines = farm.positions(), Meter(farm), len(farm.turbines)
    number = {node.id: index for index, node in enumerate(farm.nodes)}
    loads = follow_links(farm, network, meter.output).loads
    nearest, reach = KDTree(points[:turbines]), _WRAP * max(farm.rules.clearance, 1)
    slopes = np.zeros((len(points) + 1, 2))  # the last row takes the corners
    for use in cable_uses(farm, network):
        for route in use.routes:
            link, path = route.link, np.array(route.path)
            load = loads.get(link.source, 0) if link.load else 0
            legs = np.diff(path, axis=0)
            pull = (
                (use.cable.cost + meter.loss_per_metre(link, load))
                * legs
                / np.hypot(*legs.T)[:, None]
            )
            movers = np.full(len(path), -1)
            if len(path) > 2:
                gap, turbine = nearest.query(path)
                movers = np.where(gap <= reach, turbine, -1)
            movers[[0, -1]] = number[link.source], number[link.target]
            np.add.at(slopes, movers[1:], pull)
            np.add.at(slopes, movers[:-1], -pull)
    return slopes[:turbines], slopes[turbines:-1]
