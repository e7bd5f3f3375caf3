"""From the arrays that `Farm.from_arrays` takes to the farm's fields."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from instances.basics.errors import InputError
from instances.model.equipment import Cable


def node_fields(turbines: ArrayLike, substations: ArrayLike, **given: object) -> dict[str, object]:
    """Each given limit is one number for all substations, or one for each."""
    sites = _nodes(substations, "substations", "S")
    for key, limit in given.items():
        limits = np.asarray(limit, dtype=object)
        if limits.shape not in ((), (len(sites),)):
            raise InputError(f"{key}: has {limits.size} values for {len(sites)} substations")
        for site, value in zip(sites, np.broadcast_to(limits, len(sites)), strict=True):
            site[key] = value
    return {"turbines": _nodes(turbines, "turbines", "T"), "substations": sites}


def point_rows(rows: ArrayLike, kind: str) -> list[list[float]]:
    try:
        points = np.atleast_2d(np.asarray(rows, dtype=float))
    except (TypeError, ValueError) as error:
        raise InputError(f"{kind}: must be rows of two numbers, x and y") from error
    if points.size and (points.ndim != 2 or points.shape[1] != 2):
        raise InputError(f"{kind}: must be rows of x and y, but the shape is {points.shape}")
    return list(points.reshape(-1, 2).tolist())


def _nodes(rows: ArrayLike, kind: str, prefix: str) -> list[dict[str, object]]:
    return [
        {"id": f"{prefix}{i}", "x": x, "y": y} for i, (x, y) in enumerate(point_rows(rows, kind), 1)
    ]


def cable_fields(index: int, cable: Cable | Sequence[float]) -> object:
    if isinstance(cable, Cable):
        return cable
    if np.shape(cable) != (2,):
        raise InputError(f"cables[{index}]: must be a Cable or a (capacity, cost) pair")
    return {"name": f"C{index + 1}", "capacity": cable[0], "cost": cable[1]}
