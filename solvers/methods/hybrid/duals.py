"""Dual prices for the linear relaxation of choosing feeders from a pool.

There is a price for covering each turbine, then one for each substation's feeder limit, then one
for its turbine limit. The relaxation is smoothed, so that a feeder takes the share
exp(−reduced cost / softness), and solved by Newton's method while the softness shrinks.
Unlike an LP solver's, the prices are central, which ranks the feeders well, and need no GIL.
"""

import math

import numpy as np

from solvers.core.arrays import Floats, wide
from solvers.core.compiled import hot_kernel, inline, vectorised
from solvers.core.problem import Problem
from solvers.search.pool import Pool

_SOFTNESS = np.geomspace(2.0, 0.002, 12)  # in typical link costs
_NEWTON_STEPS = 5
_NEGLIGIBLE = 12.0  # a share below exp(−this) counts as none


def price_feeders(problem: Problem, pool: Pool, unit: float) -> tuple[float, Floats]:
    """Return a base cost, and a reduced cost for each feeder.

    Any valid choice of feeders costs at least the base plus their reduced costs.
    """
    turbines, count = problem.turbines, int(pool.size[0])
    limits = np.concatenate([np.ones(turbines), problem.max_feeders, problem.max_turbines])
    sizes = np.diff(pool.start[: count + 1])
    duals = np.zeros(len(limits))
    duals[:turbines] = np.inf
    np.minimum.at(duals, pool.members[: sizes.sum()], (pool.cost[:count] / sizes).repeat(sizes))

    reduced, hessian = np.empty(count), np.empty((len(limits), len(limits)))
    scratch = np.empty((3, len(limits)))
    _maximise(pool, turbines, limits, unit * _SOFTNESS, duals, reduced, hessian, scratch)
    duals[turbines:] = duals[turbines:].clip(max=0)
    _objective(pool, turbines, limits, 1.0, duals, reduced)
    return float((limits * duals).sum()), reduced


@inline
def _limit_rows(pool: Pool, turbines: int, rows: int, feeder: int) -> tuple[int, int]:
    first = turbines + wide(pool.site[feeder])
    return first, first + (rows - turbines) // 2


@hot_kernel
def _objective(
    pool: Pool, turbines: int, limits: Floats, softness: float, duals: Floats, reduced: Floats
) -> float:
    """The smoothed dual objective. Fills in the reduced costs."""
    value = shares = 0.0
    for row in range(len(duals)):
        value += limits[row] * duals[row]
        if row >= turbines:  # a limit's slack is a column of no cost
            shares += math.exp(duals[row] / softness)
    for feeder in range(len(reduced)):
        first, last = pool.start[feeder], pool.start[feeder + 1]
        feeder_row, turbine_row = _limit_rows(pool, turbines, len(duals), feeder)
        cost = pool.cost[feeder] - duals[feeder_row] - (last - first) * duals[turbine_row]
        for entry in range(first, last):
            cost -= duals[np.uint32(pool.members[np.uint64(entry)])]
        reduced[feeder] = cost
        if cost < _NEGLIGIBLE * softness:
            shares += math.exp(-cost / softness)
    return value - softness * shares


@inline
def _derivatives(
    pool: Pool,
    turbines: int,
    limits: Floats,
    softness: float,
    duals: Floats,
    reduced: Floats,
    slope: Floats,
    hessian: Floats,
) -> None:
    """The gradient, and the lower triangle of the negated Hessian times the softness."""
    for row in range(len(duals)):
        slack = math.exp(duals[row] / softness) if row >= turbines else 0.0
        slope[row] = limits[row] - slack
        for column in range(row):
            hessian[row, column] = 0.0
        hessian[row, row] = slack + 1e-4
    for feeder in range(len(reduced)):
        if reduced[feeder] >= _NEGLIGIBLE * softness:
            continue
        share = math.exp(-reduced[feeder] / softness)
        first, last = pool.start[feeder], pool.start[feeder + 1]
        feeder_row, turbine_row = _limit_rows(pool, turbines, len(duals), feeder)
        size = last - first
        slope[feeder_row] -= share
        slope[turbine_row] -= share * size
        hessian[feeder_row, feeder_row] += share
        hessian[turbine_row, feeder_row] += share * size
        hessian[turbine_row, turbine_row] += share * size * size
        for entry in range(first, last):
            member = np.uint32(pool.members[entry])
            slope[member] -= share
            hessian[feeder_row, member] += share
            hessian[turbine_row, member] += share * size
            for earlier in range(first, entry + 1):  # members ascend
                hessian[member, np.uint32(pool.members[np.uint64(earlier)])] += share


@vectorised
def _solve(matrix: Floats, right: Floats, out: Floats) -> None:
    """Cholesky in place. LAPACK would start threads of its own beside the islands."""
    size = len(right)
    for row in range(size):
        for column in range(row + 1):
            rest = matrix[row, column]
            for inner in range(column):
                rest -= matrix[row, inner] * matrix[column, inner]
            diagonal = column == row
            matrix[row, column] = (
                math.sqrt(max(rest, 1e-9)) if diagonal else rest / matrix[column, column]
            )
        out[row] = right[row]
        for column in range(row):
            out[row] -= matrix[row, column] * out[column]
        out[row] /= matrix[row, row]
    for row in range(size - 1, -1, -1):
        out[row] /= matrix[row, row]
        for column in range(row):
            out[column] -= matrix[row, column] * out[row]


@hot_kernel
def _maximise(
    pool: Pool,
    turbines: int,
    limits: Floats,
    softnesses: Floats,
    duals: Floats,
    reduced: Floats,
    hessian: Floats,
    scratch: Floats,
) -> None:
    slope, direction, trial = scratch[0], scratch[1], scratch[2]
    for softness in softnesses:
        value = _objective(pool, turbines, limits, softness, duals, reduced)
        for _ in range(_NEWTON_STEPS):
            _derivatives(pool, turbines, limits, softness, duals, reduced, slope, hessian)
            _solve(hessian, slope, direction)
            step, reached = softness, -np.inf
            while not reached >= value:
                if step < 1e-9 * softness:
                    return
                for row in range(len(duals)):
                    trial[row] = duals[row] + step * direction[row]
                reached = _objective(pool, turbines, limits, softness, trial, reduced)
                step /= 3
            for row in range(len(duals)):
                duals[row] = trial[row]
            gain, value = reached - value, reached
            if gain < 0.3 * softness and step > 0.3 * softness:
                break
