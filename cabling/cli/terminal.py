"""A solve as seen from a terminal: a progress bar, and Ctrl-C."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from threading import Event
from typing import TYPE_CHECKING

import cabling

if TYPE_CHECKING:
    from rich.progress import Progress

_INTERRUPTED = 130


def _progress_bar() -> "Progress":
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    console = Console(stderr=True)
    text = TextColumn("{task.description}", markup=False)
    bar = Progress(BarColumn(), text, console=console, transient=True)
    bar.add_task("", total=None)
    return bar


@contextmanager
def watch_solve(
    result: str = "network", shown: str = "total cost {:,.0f}", currency: str | None = None
) -> Iterator[tuple[Callable[["cabling.Progress"], None], Event]]:
    """The `progress` and `cancel` arguments for `solve`. The bar shows only in a terminal."""
    bar = _progress_bar() if sys.stderr.isatty() else None
    cancel, has_network = Event(), Event()

    def show(progress: "cabling.Progress") -> None:
        if progress.cost is not None:
            has_network.set()
        if bar is not None:
            cost = (
                f"no valid {result} yet" if progress.cost is None else shown.format(progress.cost)
            )
            if currency and progress.cost is not None:
                cost += f" {currency}"
            if progress.cost and progress.bound:
                cost += (
                    f", at most {100 * (progress.cost / progress.bound - 1):.2f} % above optimal"
                )
            bar.update(
                bar.task_ids[0],
                description=f"{progress.seconds:.1f} s  {cost}",
                total=None if progress.fraction is None else 1,
                completed=progress.fraction,
            )
            bar.start()

    def interrupt(*_: object) -> None:
        if has_network.is_set():
            cancel.set()
            return
        # An exception would be swallowed by the compiler, and there is nothing to save.
        if bar is not None:
            bar.console.show_cursor()
        os.write(2, f"\nInterrupted before a valid {result} was found.\n".encode())
        os._exit(_INTERRUPTED)

    previous = signal.signal(signal.SIGINT, interrupt)
    try:
        yield show, cancel
    finally:
        signal.signal(signal.SIGINT, previous)
        if bar is not None and bar.live.is_started:
            bar.stop()
    if cancel.is_set():
        print(f"Interrupted: this is the best {result} so far.", file=sys.stderr)
