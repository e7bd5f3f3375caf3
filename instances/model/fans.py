"""How many feeders can fan out from a substation and keep their spacing."""

import math
from contextlib import suppress

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import KDTree

from instances.basics.errors import InfeasibleError
from instances.model.farm import Farm
from instances.model.feeders import packing_of
from instances.model.memory import once_a_farm
from instances.model.remainder import whole_of
from instances.model.rules import SPACING_WAIVED_WITHIN
from instances.model.site import cable_area, centre_of

WIDER_FAN = SPACING_WAIVED_WITHIN + 1


def fewest_feeders(farm: Farm) -> int:
    return -(-len(farm.turbines) // max(1, packing_of(farm).feeder_turbines))


def feeder_room(farm: Farm, spacings: int) -> list[int]:
    """The most feeders of each substation that can be a spacing apart, so many spacings from it."""
    spacing, area = farm.rules.cable_spacing, cable_area(farm)
    layout, sites = np.split(farm.positions() - centre_of(farm), [len(farm.turbines)])
    radius, step = spacings * spacing, 2 * math.asin(1 / (2 * spacings))
    # The feeder of a turbine so near needs no spacing on the circle.
    near = KDTree(layout).query_ball_point(
        sites, radius + SPACING_WAIVED_WITHIN * spacing, return_length=True
    )
    room = []
    for site, exempt in zip(sites, np.ravel(near).tolist(), strict=True):
        circle = shapely.Point(site).buffer(radius, quad_segs=45).exterior
        if area is None or area.covers(circle):
            room.append(exempt + int(math.tau / step))
        else:
            arcs = shapely.get_parts(shapely.line_merge(circle.intersection(area)))
            room.append(exempt + int((shapely.length(arcs) // (radius * step) + 1).sum()))
    return room


def fan_spacings(farm: Farm) -> int:
    """Within how many spacings of a substation the spacing is waived.

    That is one more than at a turbine if otherwise not even the fewest feeders could leave.
    """
    return _fan_spacings(whole_of(farm))


@once_a_farm
def _fan_spacings(farm: Farm) -> int:
    with suppress(InfeasibleError):  # a turbine is walled in, so that nothing helps
        moved = farm.rules.cable_spacing and not farm.candidate_links
        if moved and sum(feeder_room(farm, SPACING_WAIVED_WITHIN)) < fewest_feeders(farm):
            return WIDER_FAN
    return SPACING_WAIVED_WITHIN


def waiver_radii(farm: Farm) -> NDArray[np.float64]:
    """For each node, the metres within which the cables that end there need no spacing."""
    counts = len(farm.turbines), len(farm.substations)
    spacings = np.repeat([SPACING_WAIVED_WITHIN, fan_spacings(farm)], counts)
    return np.asarray(farm.rules.cable_spacing * spacings, float)
