"""The farm: turbines, substations, a cable catalogue and the rules of the site."""

from collections.abc import Iterable, Sequence
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from instances.errors import InputError
from instances.fields import Coordinate, Label, Number, Point, Whole, known_format
from instances.positions import check_positions
from instances.validation import validate

FARM_FORMAT = 1
MAX_TURBINES = 20_000
MAX_SUBSTATIONS = 2_000
MAX_CABLES = 1_000

Limit = Annotated[Whole, Field(ge=0)]
Outline = Annotated[tuple[Point, ...], Field(min_length=3)]


class _Strict(BaseModel):
    # An ignored, misspelt limit would give a network that breaks it.
    model_config = ConfigDict(frozen=True, extra="forbid")


class Turbine(_Strict):
    """A turbine's id and position in metres."""

    id: Label
    x: Coordinate
    y: Coordinate


class Substation(_Strict):
    """A substation. A limit of None is no limit."""

    id: Label
    x: Coordinate
    y: Coordinate
    max_turbines: Limit | None = None
    max_feeders: Limit | None = None


class Cable(_Strict):
    """A cable type: how many turbines it carries, and its cost per metre."""

    name: Label
    capacity: Annotated[Whole, Field(gt=0)]
    cost: Annotated[Number, Field(gt=0, le=1e15)]


class Rules(_Strict):
    """What a network must keep to, beside the capacities."""

    crossings: Literal["forbid", "allow"] = "forbid"
    topology: Literal["branched", "radial", "ring"] = "branched"
    detours: bool = True
    clearance: Annotated[Number, Field(ge=0)] = 0.0

    @field_validator("crossings", "topology", mode="before")
    @classmethod
    def _any_case(cls, value: object) -> object:
        return value.strip().lower() if isinstance(value, str) else value


class Farm(_Strict):
    """A finished layout and its cable catalogue, in planar metres."""

    format: Whole = FARM_FORMAT
    name: Label | None = None
    crs: Label | None = None
    turbines: tuple[Turbine, ...]
    substations: tuple[Substation, ...]
    cables: tuple[Cable, ...]
    border: Outline | None = None
    obstacles: tuple[Outline, ...] = ()
    rules: Rules = Rules()

    @classmethod
    def from_arrays(
        cls,
        turbines: ArrayLike,
        substations: ArrayLike,
        cables: Iterable[Cable | Sequence[float]],
        *,
        max_turbines: int | Sequence[int | None] | None = None,
        max_feeders: int | Sequence[int | None] | None = None,
        rules: Rules | None = None,
        name: str | None = None,
    ) -> Self:
        """Build a farm from (x, y) rows, and cables given as (capacity, cost) pairs.

        Turbines are named T1, T2, … and substations S1, S2, … in row order. A limit is one
        number for all substations, or one for each.
        """
        sites = _nodes(substations, "substations", "S")
        for key, limit in (("max_turbines", max_turbines), ("max_feeders", max_feeders)):
            limits = np.asarray(limit, dtype=object)
            if limits.shape not in ((), (len(sites),)):
                raise InputError(f"{key}: has {limits.size} values for {len(sites)} substations")
            for site, value in zip(sites, np.broadcast_to(limits, len(sites)), strict=True):
                site[key] = value
        fields = {
            "name": name,
            "turbines": _nodes(turbines, "turbines", "T"),
            "substations": sites,
            "cables": [_cable(index, cable) for index, cable in enumerate(cables)],
            "rules": rules or Rules(),
        }
        return validate(cls, fields)

    @property
    def nodes(self) -> tuple[Turbine | Substation, ...]:
        """The turbines, then the substations."""
        return self.turbines + self.substations

    def positions(self) -> NDArray[np.float64]:
        """One (x, y) row for each of `nodes`."""
        return np.array([(node.x, node.y) for node in self.nodes])

    def __repr__(self) -> str:
        return (
            f"Farm(name={self.name!r}, {len(self.turbines)} turbines, "
            f"{len(self.substations)} substations, {len(self.cables)} cables)"
        )

    __str__ = __repr__

    @field_validator("format")
    @classmethod
    def _readable(cls, version: int) -> int:
        return known_format(version, FARM_FORMAT)

    @field_validator("name", "crs", "border", mode="before")
    @classmethod
    def _empty_is_absent(cls, value: object) -> object:
        return None if isinstance(value, str | list | tuple) and not value else value

    @field_validator("obstacles", "rules", mode="before")
    @classmethod
    def _null_is_default(cls, value: object, info: Any) -> object:
        return cls.model_fields[info.field_name].default if value is None else value

    @field_validator("turbines", "substations", "cables", mode="before")
    @classmethod
    def _within_limits(cls, entries: object, info: Any) -> object:
        kind = info.field_name
        most = {"turbines": MAX_TURBINES, "substations": MAX_SUBSTATIONS, "cables": MAX_CABLES}
        if isinstance(entries, list | tuple):
            if not entries:
                raise ValueError(f"is empty, and a farm needs at least one {kind[:-1]}")
            if len(entries) > most[kind]:
                raise ValueError(f"has {len(entries):,} entries, over the limit of {most[kind]:,}")
        return entries

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        places = [f"turbines[{index}]" for index in range(len(self.turbines))]
        places += [f"substations[{index}]" for index in range(len(self.substations))]
        ids = [node.id for node in self.nodes]
        _check_unique("id", ids, places)
        names = [cable.name for cable in self.cables]
        _check_unique("name", names, [f"cables[{index}]" for index in range(len(names))])
        check_positions(self.positions(), ids)
        return self


def _check_unique(key: str, labels: list[str], places: list[str]) -> None:
    first: dict[str, str] = {}
    for label, place in zip(labels, places, strict=True):
        if first.setdefault(label, place) != place:
            raise ValueError(f'duplicate {key} "{label}" in {first[label]} and {place}')


def _nodes(rows: ArrayLike, kind: str, prefix: str) -> list[dict[str, object]]:
    try:
        points = np.atleast_2d(np.asarray(rows, dtype=float))
    except (TypeError, ValueError) as error:
        raise InputError(f"{kind}: must be rows of two numbers, x and y") from error
    if points.size == 0:
        return []
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError(f"{kind}: must be rows of x and y, but the shape is {points.shape}")
    return [{"id": f"{prefix}{i}", "x": x, "y": y} for i, (x, y) in enumerate(points.tolist(), 1)]


def _cable(index: int, cable: Cable | Sequence[float]) -> object:
    if isinstance(cable, Cable):
        return cable
    if np.shape(cable) != (2,):
        raise InputError(f"cables[{index}]: must be a Cable or a (capacity, cost) pair")
    return {"name": f"C{index + 1}", "capacity": cable[0], "cost": cable[1]}
