"""A grid of numbers over the site, such as elevations or costs."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field, PlainSerializer, PlainValidator, WithJsonSchema

from instances.basics.fields import Coordinate, Number, Strict

MAX_CELLS = 16_000_000
_ROUNDING = 1e-6  # steps by which a point may lie beyond the grid, or count as on one of its lines


class Values:
    """The numbers of a raster, by row and column. NaN marks a missing one. They never change."""

    def __init__(self, rows: ArrayLike) -> None:
        self.array: NDArray[np.float64] = np.array(rows, dtype=float)
        self.array.flags.writeable = False

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Values) and np.array_equal(self.array, other.array, equal_nan=True)

    def __hash__(self) -> int:
        return hash(self.array.shape)

    def __repr__(self) -> str:
        return "<{} × {} values>".format(*self.array.shape)


def _checked(rows: Any) -> Values:
    if isinstance(rows, Values):
        rows = rows.array
    if not isinstance(rows, np.ndarray):
        _check_rows(rows)
    elif rows.ndim != 2 or rows.dtype.kind not in "iuf":
        raise ValueError("must be rows of numbers")
    if len(rows) < 2 or len(rows[0]) < 2:
        raise ValueError("needs at least two rows and two columns")
    if (cells := len(rows) * len(rows[0])) > MAX_CELLS:
        raise ValueError(f"has {cells:,} cells, over the limit of {MAX_CELLS:,}. Coarsen it")
    try:
        values = Values(rows)
    except OverflowError:
        raise ValueError("holds a number that is too large") from None
    if (wild := np.abs(values.array) > 1e15).any():
        row, column = np.argwhere(wild)[0]
        raise ValueError(
            f"row {row}, column {column} is {values.array[row, column]:g}. "
            "Write null for a missing value"
        )
    return values


def _check_rows(rows: Any) -> None:
    if not isinstance(rows, list | tuple) or not all(isinstance(r, list | tuple) for r in rows):
        raise ValueError("must be a list of rows, each a list of numbers")
    for index, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise ValueError(f"row {index} has {len(row)} values, but row 0 has {len(rows[0])}")
        for kind in set(map(type, row)) - {int, float, type(None)}:
            if not issubclass(kind, np.integer | np.floating):
                column = list(map(type, row)).index(kind)
                raise ValueError(
                    f"row {index}, column {column} must be a number, not {row[column]!r:.40}"
                )


def _as_lists(values: Values) -> list[list[float | None]]:
    rows: list[list[float | None]] = values.array.tolist()
    for row in np.flatnonzero(np.isnan(values.array).any(axis=1)):
        rows[row] = [None if math.isnan(value) else value for value in values.array[row].tolist()]
    return rows


_VALUE = {"anyOf": [{"type": "number"}, {"type": "null"}]}
_SCHEMA = {"type": "array", "items": {"type": "array", "items": _VALUE}}


class Raster(Strict):
    """`values[row][column]` lies at (x + column × step, y + row × step), bilinear between."""

    x: Coordinate
    y: Coordinate
    step: Annotated[Number, Field(ge=0.01, le=1e8)]
    values: Annotated[
        Values, PlainValidator(_checked), PlainSerializer(_as_lists), WithJsonSchema(_SCHEMA)
    ]

    @property
    def array(self) -> NDArray[np.float64]:
        return self.values.array

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The least x and y, and the greatest."""
        rows, columns = self.array.shape
        return self.x, self.y, self.x + (columns - 1) * self.step, self.y + (rows - 1) * self.step

    def covers(self, points: NDArray[np.float64]) -> NDArray[np.bool_]:
        place, last = (points - (self.x, self.y)) / self.step, np.array(self.array.shape[::-1]) - 1
        return np.asarray(((place >= -_ROUNDING) & (place <= last + _ROUNDING)).all(axis=1))

    def cells_at(self, points: NDArray[np.float64]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The row and column of the cell that holds each point, or of the nearest.

        A cell is the square between four values, and has the numbers of its lowest.
        """
        place = (points - (self.x, self.y)) / self.step
        column, row = place.clip(0, np.array(self.array.shape[::-1]) - 2).astype(np.intp).T
        return row, column

    def at(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        """The value at each (x, y) row. It is NaN off the raster, and in a cell that lacks one."""
        (row, column), grid = self.cells_at(points), self.array
        u, v = ((points - (self.x, self.y)) / self.step - np.column_stack([column, row])).T
        below = (1 - u) * grid[row, column] + u * grid[row, column + 1]
        above = (1 - u) * grid[row + 1, column] + u * grid[row + 1, column + 1]
        return np.where(self.covers(points), (1 - v) * below + v * above, np.nan)

    def slopes(self) -> NDArray[np.float64]:
        """The steepest slope within each cell, in degrees."""
        across, up = (np.abs(np.diff(self.array, axis=axis)) for axis in (1, 0))
        rise = np.hypot(np.maximum(across[:-1], across[1:]), np.maximum(up[:, :-1], up[:, 1:]))
        return np.asarray(np.degrees(np.arctan(rise / self.step)))
