"""What each link needs: metres of cable, and money that does not depend on the cable."""

import numpy as np

from instances.model.farm import Farm
from instances.model.ground import Installation
from instances.model.memory import once_a_farm
from solvers.core.arrays import Floats, Ints
from solvers.core.built import Routes
from solvers.routing.charting import chart_of
from solvers.routing.measuring import survey
from solvers.routing.paths import Paths

_bare_chart = once_a_farm(chart_of)


def link_costs(farm: Farm, routes: Routes) -> tuple[Floats, Floats]:
    """The laid length and the fixed cost of each route."""
    if not (farm.ground or farm.installation):
        return routes.length, np.zeros(len(routes.start) - 1)
    length, fitting = routes.length, farm.installation or Installation()
    charge = length * (farm.ground.cost if farm.ground else 0)
    if farm.ground and farm.ground.varies:
        length, charge = survey(_bare_chart(farm), Paths.of_routes(routes))
    laid = (1 + fitting.slack) * length + end_lengths(farm)[routes.ends].sum(axis=1)
    return laid, charge + fittings(farm, routes.ends)


def end_lengths(farm: Farm) -> Floats:
    """The metres of cable that a link needs at each node: the allowance and the water depth."""
    lengths = np.full(len(farm.nodes), farm.installation.end_length if farm.installation else 0.0)
    if farm.ground and farm.ground.elevation:
        lengths -= farm.ground.elevation.at(farm.positions()).clip(max=0)
    return lengths


def fittings(farm: Farm, ends: Ints) -> Floats:
    """What the terminations and any feeder bay cost, for links between these nodes."""
    fitting, is_feeder = farm.installation or Installation(), ends.max(axis=1) >= len(farm.turbines)
    return np.asarray(2 * fitting.termination_cost + fitting.feeder_bay_cost * is_feeder)
