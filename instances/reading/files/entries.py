"""A YAML or JSON document that knows where each of its values stands."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from instances.basics.errors import InputError
from instances.reading.files.documents import resolved
from instances.reading.meanings.numbers import to_number


@dataclass(frozen=True)
class Entry:
    """A value and its place. An absent one is false, and keys match in any letter case."""

    value: Any
    place: str

    def __bool__(self) -> bool:
        return self.value not in (None, "", [], {})

    def __getitem__(self, key: str) -> "Entry":
        place = f"{self.place}{'' if self.place.endswith(' ') else '.'}{key}"
        return Entry(resolved(self._entries().get(key.lower())), place)

    def __contains__(self, key: str) -> bool:
        return isinstance(self.value, dict) and key.lower() in self._entries()

    def __iter__(self) -> Iterator["Entry"]:
        """A list's items. Anything else is a list of one."""
        if isinstance(self.value, list):
            for index, item in enumerate(self.value):
                yield Entry(resolved(item), f"{self.place}[{index}]")
        elif self:
            yield self

    def number(self) -> float:
        return to_number(self.value, self.place)

    def within(self, low: float, high: float) -> float:
        if not low <= (number := self.number()) <= high:
            raise self.error(f"must be from {low:g} to {high:g}, not {number:g}")
        return number

    def text(self) -> str | None:
        if isinstance(self.value, dict | list):
            raise self.error("must be text")
        return " ".join(str(self.value).split()) if self else None

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")

    def _entries(self) -> dict[str, Any]:
        if self and not isinstance(self.value, dict):
            raise self.error("must be a mapping of keys to values")
        return {key.strip().lower(): value for key, value in (self.value or {}).items()}
