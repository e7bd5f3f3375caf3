"""The part of a call that runs on a dask worker.

Dask cannot end a thread. So the work runs in a process of its own, which is killed if it hangs or
if its caller has gone, and whose crash leaves the dask worker alive.
"""

import asyncio
import multiprocessing
import pickle
import threading
from contextlib import suppress
from typing import Any

from distributed import get_worker

from cabling.jobs.cluster.mailbox import POLL_INTERVAL, Mailbox
from cabling.jobs.executors import ExecutorLostError, Line, LocalExecutor, WorkerLostError

_this_thread = threading.local()  # each of the worker's threads keeps a warm process


def run_task(parcel: bytes, key: str, patience: float | None) -> bytes | Exception:
    """Run the pickled work and job, and return the pickled result.

    Only the child process opens them, so the worker need not import the solvers. An exception is
    returned, not raised, which keeps the job out of dask's log.
    """
    worker = get_worker()
    loop, mailbox = worker.loop.asyncio_loop, Mailbox(worker.scheduler, key)
    try:
        asyncio.run_coroutine_threadsafe(_begin(mailbox, worker.address), loop).result()
    except (WorkerLostError, ExecutorLostError) as error:
        return error

    # A daemon, as dask's worker is, may have no children lest they outlive it. Ours never do.
    multiprocessing.current_process().daemon = False
    executor: LocalExecutor = getattr(_this_thread, "executor", None) or LocalExecutor(1)
    _this_thread.executor = executor
    unsent: dict[str, Any] = {}
    line = Line(lambda news: loop.call_soon_threadsafe(unsent.update, news))

    async def keep_in_touch() -> None:
        while worker.status.name not in ("closing", "closed", "failed"):
            await asyncio.sleep(POLL_INTERVAL)
            with suppress(OSError):  # the worker closes by itself if the scheduler stays away
                if (order := await mailbox.order()) is None:
                    break
                if order == "stop":
                    line.cancel.set()
                if news := {kind: unsent.pop(kind) for kind in list(unsent)}:
                    await mailbox.post(news)
        executor.close()

    contact = asyncio.run_coroutine_threadsafe(keep_in_touch(), loop)
    try:
        return executor.call(_open_and_run, parcel, line, patience)
    except ExecutorLostError:
        return WorkerLostError()
    except Exception as error:
        return error
    finally:
        contact.cancel()
        if executor.fault():
            _this_thread.executor = None


def _open_and_run(parcel: bytes, line: Line) -> bytes:
    work, job = pickle.loads(parcel)
    return pickle.dumps(work(job, line))


async def _begin(mailbox: Mailbox, address: str) -> None:
    if await mailbox.order() is None:
        raise ExecutorLostError("nobody waits for this work")
    # Dask hands a dead worker's task to another. The caller counts the tries, so it decides.
    if await mailbox.worker():
        raise WorkerLostError
    await mailbox.sign(address)
