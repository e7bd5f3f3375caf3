"""Solves one linear program with GLOP, starting from the basis of an earlier solve.

The program is passed as a protocol buffer, since making a Python object for each column would take
longer than the solve. The solver releases the GIL, and can be interrupted. This binding is private
to OR-Tools, so pyproject.toml allows only the releases that it has been tested with.
"""

from typing import NamedTuple

import numpy as np
from ortools.math_opt import (
    callback_pb2,
    model_parameters_pb2,
    parameters_pb2,
    result_pb2,
    solution_pb2,
)
from ortools.math_opt.core.python import solver
from ortools.util.python.solve_interrupter import SolveInterrupter

from solvers.core.arrays import Floats, Longs
from solvers.lp.ortools_engine import to_proto
from solvers.lp.program import Program

AT_LOWER = int(solution_pb2.BASIS_STATUS_AT_LOWER_BOUND)
BASIC = int(solution_pb2.BASIS_STATUS_BASIC)


class Vertex(NamedTuple):
    """A solution and its duals. The statuses are its basis, from which the next solve can start."""

    values: Floats
    duals: Floats
    column_status: Longs
    row_status: Longs


def solve_from(
    program: Program,
    column_status: Longs,
    row_status: Longs,
    interrupter: SolveInterrupter,
    most_pivots: int | None = None,
) -> Vertex | None:
    """Return the optimum, or the point after `most_pivots`; None on failure or interruption."""
    parameters = parameters_pb2.SolveParametersProto(iteration_limit=most_pivots)
    parameters.glop.use_preprocessing = False  # it would discard the basis
    parameters.glop.use_dual_simplex = True
    parameters.glop.use_scaling = False
    parameters.glop.change_status_to_imprecise = False  # any duals give a valid bound
    start = model_parameters_pb2.ModelSolveParametersProto()
    basis = start.initial_basis
    for vector, status in (
        (basis.variable_status, column_status),
        (basis.constraint_status, row_status),
    ):
        vector.ids.extend(range(len(status)))
        vector.values.extend(status.tolist())
    result = solver.solve(
        to_proto(program),
        parameters_pb2.SOLVER_TYPE_GLOP,
        parameters_pb2.SolverInitializerProto(),
        parameters,
        start,
        None,
        callback_pb2.CallbackRegistrationProto(),
        None,
        interrupter.pybind_interrupter,
    )
    optimal = result.termination.reason == result_pb2.TERMINATION_REASON_OPTIMAL
    if interrupter.interrupted or not result.solutions or not (optimal or most_pivots):
        return None
    found = result.solutions[0]
    return Vertex(
        np.array(found.primal_solution.variable_values.values),
        np.array(found.dual_solution.dual_values.values),
        np.array(found.basis.variable_status.values, np.int64),
        np.array(found.basis.constraint_status.values, np.int64),
    )
