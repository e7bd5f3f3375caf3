"""Runs a batch, storing each result as it ends."""

import time
from collections.abc import Callable
from contextlib import closing, suppress

from cabling.api.preparing import prepare
from cabling.api.solving import usable_cores
from cabling.bench.store import RunFolder
from cabling.jobs.cluster import cluster_executor
from cabling.jobs.executors import (
    MOST_TRIES,
    Executor,
    Line,
    LocalExecutor,
    WorkerLostError,
    run_all,
)
from cabling.jobs.record import Record
from cabling.jobs.tasks import Task, perform

_TABLE_INTERVAL = 0.02  # seconds between two rewrites of the table, for each 100 of its rows


def run_batch(
    folder: RunFolder,
    tasks: list[Task],
    on_record: Callable[[Record], None],
    processes: int | None = None,
    scheduler: str | None = None,
) -> None:
    if not tasks:
        return
    threads = max(task.choice.settings.workers for task in tasks)
    executor: Executor
    if scheduler:
        executor = cluster_executor(scheduler, threads)
    else:
        for name in sorted({task.choice.name for task in tasks}):
            prepare(name, False)  # once here, not in every worker at the same time
        executor = LocalExecutor(processes or max(1, usable_cores() // threads))
    results = run_all(executor, lambda task: _try(executor, task), tasks)

    written = 0.0
    try:
        with closing(results):
            for task, result in results:
                if isinstance(result, Exception):
                    result = task.record("error", reason=str(result) or type(result).__name__)
                folder.store(result)
                if time.monotonic() > written + len(folder.cells) // 100 * _TABLE_INTERVAL:
                    folder.write_table()
                    written = time.monotonic()
                on_record(result)
    finally:
        folder.write_table()


def _try(executor: Executor, task: Task) -> Record:
    """A solve whose worker leaves the cluster goes to another."""
    for _ in range(MOST_TRIES - 1):
        with suppress(WorkerLostError):
            return executor.call(perform, task, Line(), task.patience)
    return executor.call(perform, task, Line(), task.patience)
