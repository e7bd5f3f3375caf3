"""Warnings and errors of the library, made ready for a client."""

import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        self.messages.append(record.getMessage().removeprefix("warning: "))


@contextmanager
def collected_warnings() -> Iterator[list[str]]:
    """A list that gains each warning of the block."""
    collector, log = _Collector(), logging.getLogger("cabling")
    log.addHandler(collector)
    try:
        yield collector.messages
    finally:
        log.removeHandler(collector)


def without_folder(folder: str, message: str) -> str:
    """The message with bare file names, since the server's scratch folder means nothing outside."""
    return re.sub(re.escape(folder) + r"[\\/]?", "", message)
