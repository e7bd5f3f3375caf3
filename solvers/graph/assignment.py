"""Assigns each turbine to one substation, for the least total distance within the intakes."""

import numpy as np
from scipy.sparse import coo_array

from solvers.core.arrays import Flags, Floats, Ints, Longs
from solvers.lp.loading import ortools_fault


def least_assignment(turbine: Longs, site: Longs, distance: Floats, intake: Ints) -> Flags:
    """Choose one of the given (turbine, site) pairs for each turbine, and mark those chosen.

    The distances must be whole numbers. Both methods are exact, and OR-Tools is the faster.
    """
    method = _by_simplex if ortools_fault() else _by_flow
    return method(turbine, site, distance, intake)


def _by_flow(turbine: Longs, site: Longs, distance: Floats, intake: Ints) -> Flags:
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    count, flow = int(turbine[-1]) + 1, SimpleMinCostFlow()
    arcs = flow.add_arcs_with_capacity_and_unit_cost(
        turbine, count + site, np.ones(len(site), np.int64), distance.astype(np.int64)
    )
    supplies = np.concatenate([np.ones(count, np.int64), -intake])
    flow.set_nodes_supplies(np.arange(len(supplies)), supplies)
    flow.solve_max_flow_with_min_cost()
    return np.asarray(flow.flows(arcs) > 0)


def _by_simplex(turbine: Longs, site: Longs, distance: Floats, intake: Ints) -> Flags:
    from scipy.optimize import linprog

    ones, pairs = np.ones(len(site)), np.arange(len(site))
    # Every vertex of a transportation problem is whole, and the simplex method ends on one.
    solved = linprog(  # type: ignore[call-overload]  # the stubs know no sparse matrices
        distance,
        A_ub=coo_array((ones, (site, pairs)), shape=(len(intake), len(site))),
        b_ub=intake,
        A_eq=coo_array((ones, (turbine, pairs))),
        b_eq=np.ones(int(turbine[-1]) + 1),
        method="highs-ds",
    )
    return np.asarray(solved.x) > 0.5
