"""What a study file says, and the options that its lists cross to."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import PurePath
from typing import Annotated, Any, Literal

from pydantic import Field, field_validator

from cabling.studies.changes import Changes, checked_changes, full_key
from instances.basics.errors import InputError
from instances.basics.fields import Count, Label, Number, Positive, Strict, Whole, known_format
from instances.basics.messages import CONTROL, counted

STUDY_FORMAT = 1
MAX_OPTIONS = 200

_File = Annotated[str, Field(min_length=1, max_length=4096)]


class FarmFiles(Strict):
    """The farm's file, and what it takes to read it: the options of `load`."""

    file: _File
    substations: tuple[Any, ...] = ()  # files, or positions
    site: tuple[_File, ...] = ()
    ground: tuple[_File, ...] = ()
    elevation: _File | None = None
    depth: _File | None = None
    cost_raster: _File | None = None
    candidate_links: _File | None = None
    substation_area: _File | None = None
    crs: str | None = None
    units: str | None = None
    columns: dict[str, str] = Field({})
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    farm: str | None = None

    @field_validator("substations", "site", "ground", mode="before")
    @classmethod
    def _one_or_several(cls, value: object) -> object:
        return [value] if isinstance(value, str) else value

    @field_validator("substations")
    @classmethod
    def _files_or_points(cls, entries: tuple[Any, ...]) -> tuple[Any, ...]:
        for entry in entries:
            if not (isinstance(entry, str) or (isinstance(entry, list) and len(entry) == 2)):
                raise ValueError("each must be a file, or a position [x, y]")
        return entries


class Solving(Strict):
    solver: str = "hybrid"
    time_limit: Positive | None = None  # for each option
    iterations: Count | None = None
    seed: Annotated[Whole, Field(ge=0)] = 0
    bound: bool = True
    gap: Number | None = None


class Definition(Strict):
    """A study without its farm."""

    format: Whole = STUDY_FORMAT
    name: Label | None = None
    set: dict[str, Any] = Field({})
    options: dict[str, Any]
    solve: Solving = Solving()

    @field_validator("format")
    @classmethod
    def _readable(cls, version: int) -> int:
        return known_format(version, STUDY_FORMAT)


class StudyFile(Definition):
    farm: FarmFiles

    @field_validator("farm", mode="before")
    @classmethod
    def _file_alone(cls, value: object) -> object:
        return {"file": value} if isinstance(value, str) else value


@dataclass(frozen=True)
class Variant:
    """One value of each list under `options`."""

    choices: dict[str, str]  # the value's label, by the list's key
    changes: Changes  # also those under `set`

    @property
    def name(self) -> str:
        return ", ".join(self.choices.values())


def variants(definition: Definition) -> list[Variant]:
    lists = definition.options
    if not lists:
        raise InputError("options: is empty. Give a list, such as topology: [radial, ring]")
    for key, values in lists.items():
        if not (values and isinstance(values, list | tuple | Mapping)):
            raise InputError(f"options.{key}: must be a list of values, or names with their keys")
    if (count := math.prod(map(len, lists.values()))) > MAX_OPTIONS:
        shown = f"{count:,}" if count < 10**12 else "too many"
        raise InputError(f"options: cross to {shown} options, over the limit of {MAX_OPTIONS}")
    shared = checked_changes(definition.set, "set")
    axes = {_text(key): _axis(key, values) for key, values in lists.items()}
    owners: dict[str, str] = {}
    for key, axis in axes.items():
        for changed in {changed for changes in axis.values() for changed in changes}:
            if owners.setdefault(changed, key) != key:
                raise InputError(f"options: both {owners[changed]} and {key} set {changed}")
    found = []
    for picks in product(*(axis.items() for axis in axes.values())):
        changes = {k: v for part in (shared, *(c for _, c in picks)) for k, v in part.items()}
        found.append(Variant({k: pick[0] for k, pick in zip(axes, picks, strict=True)}, changes))
    return found


def _axis(key: str, values: Any) -> dict[str, Changes]:
    """The changes of each value, by its label."""
    axis: dict[str, Changes] = {}
    for label, changes in _labelled(key, values):
        if (label := _text(label)) in axis or changes in axis.values():
            raise InputError(f'options.{key}: "{label}" repeats an earlier value')
        axis[label] = changes
    return axis


def _labelled(key: str, values: Any) -> Iterator[tuple[str, Changes]]:
    if isinstance(values, Mapping):
        for name, keys in values.items():
            if not isinstance(keys, Mapping | None):
                raise InputError(
                    f"options.{key}.{name}: must be keys with values, such as {{topology: ring}}. "
                    f"To try values of {name}, put its list directly under options"
                )
            yield str(name), checked_changes(keys or {}, f"options.{key}.{name}")
        return
    changes = [checked_changes({key: value}, "options") for value in values]
    labels = [_label(key, value, number) for number, value in enumerate(values, 1)]
    if full_key(key) == "cables":  # by their bare names, if those tell them apart
        bare = [" + ".join(PurePath(part).name for part in each.split(" + ")) for each in labels]
        labels = bare if len(set(bare)) == len(bare) else labels
    yield from zip(labels, changes, strict=True)


def _label(key: str, value: Any, number: int) -> str:
    """Words that say what the value is without its key beside it."""
    meant, text = full_key(key), str(value).lower() if isinstance(value, bool) else str(value)
    if meant == "cables" and isinstance(value, list) and all(isinstance(v, str) for v in value):
        return " + ".join(value)
    if isinstance(value, list | tuple | Mapping):
        return f"{key} no. {number}"
    if meant == "substations":
        is_count = text.isdecimal()
        return counted(int(text), "new substation") if is_count else f"substations {text}"
    if meant == "voltage_kv" and re.fullmatch(r"[\d.]+", text):
        return f"{text} kV"
    if meant in ("cables", "rules.topology") and value is not None:
        return text
    return f"{key} {'none' if value is None else text}"


def _text(label: object) -> str:
    return CONTROL.sub("?", str(label))[:80]
