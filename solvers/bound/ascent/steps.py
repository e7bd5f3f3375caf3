"""A first-order method for the linear program: primal-dual hybrid gradient steps.

Each step is one pass over the matrix. The steps are reflected, and drawn back to where their
stretch began (Halpern's iteration), which damps their circling.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csc_array

from solvers.bound.ascent.sets import Columns, SetRows
from solvers.core.arrays import Floats, Ints, Longs
from solvers.core.compiled import hot_kernel, vectorised

_STRETCH = 100  # steps
_STEPS_AT_ONCE = 20
_DUAL_PACE = 1.5  # duals move this much further than shares, when a turbine costs about 1
_IDLE_SHARE, _IDLE_DUAL = 0.2, 0.2  # the pace of a share or a cut that is not in use


def improve(
    columns: Columns,
    cost: Floats,
    rows: SetRows,
    shares: Floats,
    duals: Floats,
    stretches: int,
    stopped: Callable[[], bool],
) -> None:
    """Move the shares, which lie from 0 to 1, and the duals towards an optimum, in place."""
    entries = np.abs(columns.value), columns.row, columns.start.astype(np.int32)
    size = csc_array(entries, shape=(len(duals), len(shares)))
    scale = 1 / np.maximum(np.abs(rows.leaving).max(axis=1), np.abs(rows.entering).max(axis=1))
    least = np.where(rows.exact, -np.inf, 0)
    for _ in range(stretches):
        # Any positive weights give safe steps. These let what is in use move fastest.
        of_share = (_IDLE_SHARE + np.sqrt(shares)).astype(np.float32)
        in_use = np.where(rows.exact, 1, _IDLE_DUAL + np.sqrt(np.abs(duals) / scale).clip(max=1))
        of_dual = (_DUAL_PACE * scale * in_use).astype(np.float32)
        share_step = of_share / (of_dual @ size + 1e-3).astype(float)
        dual_step = of_dual / (size @ of_share + 1e-3).astype(float)
        given = *columns, cost, rows.lower, least, share_step, dual_step
        state = shares.copy(), duals.copy(), shares.copy(), duals.copy(), np.empty(len(duals))
        for first in range(0, _STRETCH, _STEPS_AT_ONCE):
            if stopped():
                return
            _step(first, first + _STEPS_AT_ONCE, *given, *state, shares, duals)


@hot_kernel
def _step(
    first: int,
    last: int,
    start: Longs,
    row: Ints,
    value: Floats,
    cost: Floats,
    lower: Floats,
    least: Floats,
    share_step: Floats,
    dual_step: Floats,
    first_x: Floats,
    first_y: Floats,
    x: Floats,
    y: Floats,
    missing: Floats,
    shares: Floats,
    duals: Floats,
) -> None:
    """Advance `x` and `y`, which may leave their limits. `shares` and `duals` stay within."""
    for step in range(first, last):
        back = 1 / (step + 2)
        for index in range(len(y)):
            missing[index] = lower[index]
        for column in range(len(x)):
            # Unsigned indices spare numba's test for negative ones.
            begin, end = np.uint64(start[column]), np.uint64(start[column + 1])
            reduced = cost[column] - _paid(begin, end, row, value, y)
            shares[column] = min(1.0, max(0.0, x[column] - share_step[column] * reduced))
            ahead = 2 * shares[column] - x[column]
            x[column] = ahead + back * (first_x[column] - ahead)
            if ahead != 0:
                for entry in range(begin, end):
                    missing[np.uint32(row[entry])] -= value[entry] * ahead
        for index in range(len(y)):
            duals[index] = max(least[index], y[index] + dual_step[index] * missing[index])
            ahead = 2 * duals[index] - y[index]
            y[index] = ahead + back * (first_y[index] - ahead)


@vectorised
def _paid(begin: np.uint64, end: np.uint64, row: Ints, value: Floats, y: Floats) -> float:
    paid = 0.0
    for entry in range(begin, end):
        paid += value[entry] * y[np.uint32(row[entry])]
    return paid
