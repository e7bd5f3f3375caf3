"""Dual prices for the linear relaxation of choosing feeders from a pool.

There is a price for covering each turbine, then one for each substation's feeder limit, then one
for its turbine limit. The relaxation is smoothed, so that a feeder takes the share
exp(−reduced cost / softness), and solved by Newton's method while the softness shrinks.
Unlike an LP solver's, the prices are central, which ranks the feeders well, and need no GIL.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from solvers.core.arrays import Floats, Ints, Longs, wide
from solvers.core.compiled import hot_kernel, inline, vectorised
from solvers.core.problem import Problem
from solvers.search.pool import Pool

_SOFTNESS = np.geomspace(2.0, 0.002, 12)  # in typical link costs
_NEWTON_STEPS = 6
_SWEEPS = 3  # of balancing, before each of those steps
_SETTLED = 0.3  # in softnesses: a step that gains less is the last
_FAR = 100  # times the turbines, for a limit that cannot bind
_TINY, _LEAST_COVER = 1e-4, 1e-12  # These keep a row without shares from dividing by 0.
_NEGLIGIBLE = 12.0  # a share below exp(−this) counts as none


class Holders(NamedTuple):
    """For each turbine, the feeders that hold it."""

    start: Longs
    feeders: Ints


def price_feeders(problem: Problem, pool: Pool, unit: float) -> tuple[float, Floats]:
    """Return a base cost, and a reduced cost for each feeder.

    Any valid choice of feeders costs at least the base plus their reduced costs.
    """
    limits = row_limits(problem)
    duals = first_duals(problem, pool)
    settle(pool, limits, duals, unit * _SOFTNESS, problem.turbines)
    far = limits[problem.turbines :] >= _FAR * problem.turbines
    duals[problem.turbines :] = np.where(far, 0, duals[problem.turbines :].clip(max=0))
    return float((limits * duals).sum()), reduced_costs(pool, problem.turbines, duals)


def row_limits(problem: Problem) -> Floats:
    turbines, room = problem.turbines, np.append(problem.max_feeders, problem.max_turbines)
    # A limit that cannot bind is moved far away, so that its price stays at 0.
    return np.append(np.ones(turbines), np.where(room < turbines, room, _FAR * turbines))


def first_duals(problem: Problem, pool: Pool) -> Floats:
    """Prices at which no feeder has a negative reduced cost. Every turbine must be in a feeder."""
    count = int(pool.size[0])
    sizes = np.diff(pool.start[: count + 1])
    duals = np.zeros(problem.turbines + 2 * len(problem.max_feeders))
    duals[: problem.turbines] = np.inf
    np.minimum.at(duals, pool.members[: sizes.sum()], (pool.cost[:count] / sizes).repeat(sizes))
    return duals


def reduced_costs(pool: Pool, turbines: int, duals: Floats) -> Floats:
    reduced = np.empty(int(pool.size[0]))
    _objective(pool, turbines, np.zeros(len(duals)), 1.0, duals, reduced)
    return reduced


def settle(pool: Pool, limits: Floats, duals: Floats, softnesses: Floats, turbines: int) -> None:
    """Move the duals to the optimum at each softness in turn."""
    reduced, scratch = np.empty(int(pool.size[0])), np.empty((3 + len(limits), len(limits)))
    holders = holders_of(pool, turbines)
    _maximise(pool, holders, limits, softnesses, duals, reduced, scratch)


def holders_of(pool: Pool, turbines: int) -> Holders:
    starts = pool.start[: pool.size[0] + 1]
    members = pool.members[: starts[-1]]
    held = csr_array((np.ones(len(members), bool), members, starts), (len(starts) - 1, turbines))
    by_turbine = held.tocsc()
    return Holders(by_turbine.indptr.astype(np.int64), by_turbine.indices.astype(np.int32))


@inline
def _limit_rows(pool: Pool, turbines: int, rows: int, feeder: int) -> tuple[int, int]:
    first = turbines + wide(pool.site[feeder])
    return first, first + (rows - turbines) // 2


@inline
def _slack(duals: Floats, turbines: int, row: int, softness: float) -> float:
    """The part of a limit that is not used, which is a column of no cost."""
    return math.exp(duals[row] / softness) if row >= turbines else 0.0


@hot_kernel
def _objective(
    pool: Pool, turbines: int, limits: Floats, softness: float, duals: Floats, reduced: Floats
) -> float:
    """The smoothed dual objective. Fills in the reduced costs."""
    value = shares = 0.0
    for row in range(len(duals)):
        value += limits[row] * duals[row]
        shares += limits[row] * _slack(duals, turbines, row, softness)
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
        slack = limits[row] * _slack(duals, turbines, row, softness)
        slope[row] = limits[row] - slack
        for column in range(row):
            hessian[row, column] = 0.0
        hessian[row, row] = slack + _TINY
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


@inline
def _balance(holders: Holders, softness: float, duals: Floats, shares: Floats) -> None:
    """Move each turbine's price in turn, so that the shares that cover it add up to 1.

    Newton's method needs this near start, since shares are exponential in the prices. `shares`
    comes in as the reduced costs.
    """
    for feeder in range(len(shares)):
        shares[feeder] = math.exp(-shares[feeder] / softness)
    for _ in range(_SWEEPS):
        for turbine in range(len(holders.start) - 1):
            feeders = holders.feeders[holders.start[turbine] : holders.start[turbine + 1]]
            cover = _LEAST_COVER
            for feeder in feeders:
                cover += shares[np.uint32(feeder)]
            duals[turbine] -= softness * math.log(cover)
            factor = 1 / cover
            for feeder in feeders:
                shares[np.uint32(feeder)] *= factor


@hot_kernel
def _maximise(
    pool: Pool,
    holders: Holders,
    limits: Floats,
    softnesses: Floats,
    duals: Floats,
    reduced: Floats,
    scratch: Floats,
) -> None:
    slope, direction, trial, hessian = scratch[0], scratch[1], scratch[2], scratch[3:]
    turbines = len(holders.start) - 1
    _objective(pool, turbines, limits, softnesses[0], duals, reduced)
    for softness in softnesses:
        for _ in range(_NEWTON_STEPS):
            _balance(holders, softness, duals, reduced)
            value = _objective(pool, turbines, limits, softness, duals, reduced)
            _derivatives(pool, turbines, limits, softness, duals, reduced, slope, hessian)
            _solve(hessian, slope, direction)
            step, reached = softness, -np.inf
            while not reached >= value and step > 0:
                for row in range(len(duals)):
                    trial[row] = duals[row] + step * direction[row]
                reached = _objective(pool, turbines, limits, softness, trial, reduced)
                step = step / 3 if step > 1e-9 * softness else 0.0
            for row in range(len(duals)):
                duals[row] = trial[row]
            if reached - value < _SETTLED * softness and step > 0.3 * softness:
                break
