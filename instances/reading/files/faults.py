"""Collects the faults of a file, so that the user sees them all at once."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from instances.basics.errors import InputError

MOST_FAULTS = 20


class _EnoughError(Exception):
    """Ends the reading of a file that has more faults than are shown."""


class Faults:
    """`with Faults() as faults:` raises one InputError at its end, with a line for each fault."""

    def __init__(self, lines: Iterable[str] = ()) -> None:
        self._lines = dict.fromkeys(lines)  # a heading's fault comes up in every row

    def __enter__(self) -> "Faults":
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        lines = list(self._lines)
        if isinstance(error, _EnoughError) or (error is None and len(lines) > MOST_FAULTS):
            lines[MOST_FAULTS:] = [f"and more: only the first {MOST_FAULTS} faults are shown"]
        elif isinstance(error, InputError) and lines:
            lines.append(str(error))
        elif error is not None:
            return
        if lines:
            raise InputError("\n".join(lines)) from None

    def add(self, line: str) -> None:
        self._lines[line] = None
        if len(self._lines) > MOST_FAULTS:
            raise _EnoughError

    @contextmanager
    def caught(self) -> Iterator[None]:
        """Note a fault in the block, and go on after it."""
        try:
            yield
        except InputError as error:
            for line in str(error).split("\n"):
                self.add(line)
