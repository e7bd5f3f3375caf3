"""Turns pydantic's findings into messages that name the place and the cause."""

from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from instances.basics.errors import InputError
from instances.basics.messages import CONTROL

Model = TypeVar("Model", bound=BaseModel)

_MOST_SHOWN = 10
_EXPECTED = {
    "model_type": "an object",
    "tuple_type": "a list",
    "string_type": "text",
    "float_type": "a number",
    "float_parsing": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
    "literal_error": "{expected}",
    "greater_than": "greater than {gt:g}",
    "greater_than_equal": "at least {ge:g}",
    "less_than_equal": "at most {le:g}",
    "less_than": "less than {lt:g}",
    "too_short": "a list of at least {min_length}",
    "too_long": "a list of at most {max_length}",
}


def validate(model: type[Model], data: object, source: str | None = None) -> Model:
    """Build the model, or raise an InputError with a line for each fault."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        lines = [_describe(model, data, fault) for fault in error.errors()]
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"and {len(lines) - _MOST_SHOWN:,} more faults"]
    lines = [CONTROL.sub("?", line) for line in lines]  # they would drive the terminal
    raise InputError("\n".join(f"{source}: {line}" if source else line for line in lines))


def _describe(model: type[BaseModel], data: object, fault: Mapping[str, Any]) -> str:
    location, kind = fault["loc"], fault["type"]
    if kind == "extra_forbidden":
        *location, key = location
        known = _keys_at(model, location)
        guess = get_close_matches(str(key).strip().lower(), known, n=1)
        hint = f'did you mean "{guess[0]}"?' if guess else f"the keys are {', '.join(known)}"
        cause = f'unknown key "{key}"; {hint}'
    elif kind == "missing" and isinstance(location[-1], str):
        *location, key = location
        cause = f'"{key}" is missing'
    elif kind == "value_error":
        cause = str(fault["ctx"]["error"])
    elif kind in _EXPECTED:
        expected = _EXPECTED[kind].format(**fault.get("ctx", {}))
        cause = f"must be {expected}, not {_shown(fault['input'])}"
    else:
        cause = fault["msg"]
    return f"{_place(data, location)}: {cause}" if location else cause


def _shown(value: object) -> str:
    text = "null" if value is None else "NaN" if value != value else repr(value)
    return text if len(text) <= 40 else f"{text[:39]}…"


def _place(data: Any, location: list[int | str]) -> str:
    """A path such as `turbines[3].x (A4)`: people find an entry by its id."""
    path, label = "", None
    for step in location:
        path += f"[{step}]" if isinstance(step, int) else f".{step}"
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if isinstance(step, int) and isinstance(data, dict):
            label = data.get("id", data.get("name", data.get("from")))
    path = path.removeprefix(".")
    return f"{path} ({str(label)[:40]})" if isinstance(label, str | int) else path


def _keys_at(model: type[BaseModel], location: list[int | str]) -> list[str]:
    for step in location:
        if isinstance(step, str):
            model = next(_models_in(model.model_fields[step].annotation))
    return list(model.model_fields)


def _models_in(annotation: object) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
