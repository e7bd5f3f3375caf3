"""Where jobs run: in local processes, or on a dask.distributed cluster.

Both yield each job with its result as it ends. A job that fails, or takes its worker down with
it, yields the exception and harms no other.
"""

import asyncio
import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from itertools import islice
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol, TypeVar

from instances.errors import CablingError, InputError
from instances.extras import require_library


class Job(Protocol):
    @property
    def patience(self) -> float | None:
        """Seconds after which a local worker is killed."""


SomeJob = TypeVar("SomeJob", bound=Job)
Result = TypeVar("Result")

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def run_locally(
    work: Callable[[SomeJob], Result], jobs: Iterable[SomeJob], processes: int
) -> Generator[tuple[SomeJob, Result | Exception]]:
    os.environ.update(_ONE_THREAD)  # for the workers, whose libraries would each take all cores
    queue = deque(jobs)
    idle: list[_Worker] = []
    busy: dict[_Worker, SomeJob] = {}
    try:
        while queue or busy:
            while queue and len(busy) < processes:
                worker = idle.pop() if idle else _Worker(work)
                busy[worker] = queue.popleft()
                worker.send(busy[worker])
            ready = wait([worker.pipe for worker in busy], timeout=1)
            for worker in [w for w in busy if w.pipe in ready or time.monotonic() > w.deadline]:
                result, job = worker.receive(), busy.pop(worker)
                if not worker.pipe.closed:
                    idle.append(worker)
                yield job, result
    finally:
        for worker in [*idle, *busy]:
            worker.kill()


class _Worker:
    def __init__(self, work: Callable[[Any], object]) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(work, far_end), daemon=True)
        self._process.start()
        far_end.close()
        self.deadline = float("inf")

    def send(self, job: Job) -> None:
        self.deadline = time.monotonic() + (job.patience or float("inf"))
        with suppress(OSError):  # `receive` reports the death
            self.pipe.send(job)

    def receive(self) -> Any:
        hung = not self.pipe.poll()
        if not hung:
            with suppress(EOFError, OSError):
                return self.pipe.recv()
        self.kill()
        if hung:
            return TimeoutError("the worker ran far past its time limit, and was killed")
        return ChildProcessError(f"the worker died with exit code {self._process.exitcode}")

    def kill(self) -> None:
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _serve(work: Callable[[Any], object], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            job = pipe.recv()
            try:
                result = work(job)
            except Exception as error:
                result = RuntimeError(f"{type(error).__name__}: {error}")
            pipe.send(result)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def run_on_cluster(
    work: Callable[[SomeJob], Result], jobs: Iterable[SomeJob], address: str, threads_each: int
) -> Generator[tuple[SomeJob, Result | Exception]]:
    """The scheduler gives a dead worker's jobs to the others, a few times at most."""
    require_library("distributed", "--scheduler")
    from distributed import Client
    from distributed import wait as wait_for
    from distributed.comm import connect

    async def probe() -> None:
        await (await connect(address, timeout=10)).close()

    try:
        asyncio.run(probe())  # a client that fails to connect hangs, and prints, as it is freed
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, TypeError, ValueError) as error:
        raise InputError(f"--scheduler: cannot reach {address}: {error}") from error

    waiting = iter(jobs)
    running: dict[Any, SomeJob] = {}
    with client:
        while True:
            try:
                if client.status != "running":
                    raise ConnectionError(client.status)
                # No more at once than the cluster has cores for, and it may grow or shrink.
                room = max(1, sum(n // threads_each for n in client.nthreads().values()))
                for job in islice(waiting, max(0, room - len(running))):
                    running[client.submit(work, job, pure=False)] = job
            except Exception as error:
                raise CablingError(f"lost the scheduler at {address}: {error}") from error
            if not running:
                return
            with suppress(Exception):  # a time-out, or a cancelled job: both are seen below
                wait_for(list(running), timeout=2, return_when="FIRST_COMPLETED")
            for future in [future for future in running if future.done()]:
                try:
                    result = future.result()
                except Exception as error:
                    result = error
                yield running.pop(future), result
