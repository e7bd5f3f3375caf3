"""Where work runs: in local processes, or on a dask.distributed cluster.

`call` blocks its thread until the work ends. Work that takes its process down harms no other.
"""

import asyncio
import multiprocessing
import os
import signal
import threading
import time
import uuid
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, Protocol, TypeVar

from instances.errors import CablingError, InputError
from instances.extras import require_library

Job = TypeVar("Job")
Result = TypeVar("Result")

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_MOST_AT_ONCE = 1024


class ExecutorLostError(CablingError):
    """No more work can run, through no fault of the job."""


@dataclass(frozen=True)
class Line:
    """Joins running work to its caller: news goes out, and a wish to stop comes in."""

    send: Callable[[Any], None] = lambda _: None
    cancel: threading.Event = field(default_factory=threading.Event)


class Executor(Protocol):
    def slots(self) -> int:
        """How many calls should be under way at once."""

    def call(
        self, work: Callable[[Job, Line], Result], job: Job, line: Line, patience: float | None
    ) -> Result:
        """The work's result or exception. After `patience` seconds it counts as hung."""

    def close(self) -> None: ...


def run_all(
    executor: Executor, call: Callable[[Job], Result], jobs: Iterable[Job]
) -> Generator[tuple[Job, Result | Exception]]:
    """Yield each job with its result or exception, as it ends. Then close the executor."""
    waiting = iter(jobs)
    running: dict[Future[Result], Job] = {}
    with ThreadPoolExecutor(_MOST_AT_ONCE) as threads:
        try:
            while True:
                for job in islice(waiting, max(0, executor.slots() - len(running))):
                    running[threads.submit(call, job)] = job
                if not running:
                    return
                for future in wait(running, timeout=2, return_when=FIRST_COMPLETED).done:
                    if isinstance(error := future.exception(), ExecutorLostError):
                        raise error
                    yield (
                        running.pop(future),
                        error if isinstance(error, Exception) else future.result(),
                    )
        finally:
            executor.close()


class LocalExecutor:
    """Processes that stay warm between jobs, and end with their parent however that ends."""

    def __init__(self, processes: int) -> None:
        os.environ.update(_ONE_THREAD)  # for the workers, whose libraries would each take all cores
        self._processes, self._closed = processes, False
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        self._workers = [_Worker() for _ in range(processes)]
        for worker in self._workers:
            self._idle.put(worker)

    def slots(self) -> int:
        return self._processes

    def call(
        self, work: Callable[[Job, Line], Result], job: Job, line: Line, patience: float | None
    ) -> Result:
        worker = self._idle.get()
        try:
            if not self._closed:
                result: Result = worker.call(work, job, line, patience)
                return result
        except ChildProcessError:
            if not self._closed:
                raise
        finally:
            self._idle.put(worker)
        raise ExecutorLostError("the workers have been shut down")

    def close(self) -> None:
        self._closed = True
        for worker in self._workers:
            worker.kill()


class _Worker:
    def __init__(self) -> None:
        self._process: Any = None

    def call(
        self, work: Callable[[Any, Line], Any], job: object, line: Line, patience: float | None
    ) -> Any:
        if self._process is None or not self._process.is_alive():
            context = multiprocessing.get_context("spawn")
            self._pipe, far_end = context.Pipe()
            process = context.Process(target=_serve, args=(far_end,), daemon=True)
            process.start()
            self._process = process
            far_end.close()
        deadline, told = time.monotonic() + (patience or float("inf")), False
        kind, value = "hung", None
        try:
            self._pipe.send((work, job))
            while time.monotonic() < deadline and kind not in ("result", "error"):
                if line.cancel.is_set() and not told:
                    self._pipe.send(None)
                    told = True
                if self._pipe.poll(0.05):
                    kind, value = self._pipe.recv()
                    if kind == "news":
                        line.send(value)
        except (EOFError, OSError) as error:
            self.kill()
            raise ChildProcessError(
                f"the worker died with exit code {self._process.exitcode}"
            ) from error
        if kind == "result":
            return value
        if isinstance(value, Exception):
            raise value
        self.kill()
        raise TimeoutError(f"the work took over {patience:g} s, and was ended")

    def kill(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    inbox: SimpleQueue[tuple[Any, Any, Line]] = SimpleQueue()

    def listen() -> None:
        line = Line()
        try:
            while True:
                if message := pipe.recv():
                    line = Line(lambda news: pipe.send(("news", news)))
                    inbox.put((message[0], message[1], line))
                else:
                    line.cancel.set()
        finally:  # the parent has gone
            os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    with suppress(OSError):
        while True:
            work, job, line = inbox.get()
            try:
                answer = "result", work(job, line)
            except CablingError as error:
                answer = "error", error
            except Exception as error:
                answer = "error", RuntimeError(f"{type(error).__name__}: {error}")
            pipe.send(answer)


class ClusterExecutor:
    """The scheduler gives a dead worker's jobs to the others, a few times at most."""

    def __init__(self, address: str, threads_each: int = 1) -> None:
        require_library("distributed", "--scheduler")
        from distributed import Client
        from distributed.comm import connect

        async def probe() -> None:
            await (await connect(address, timeout=10)).close()

        try:
            asyncio.run(probe())  # a client that fails to connect hangs, and prints, as it is freed
            self._client = Client(address, timeout=10, set_as_default=False)
        except (OSError, TypeError, ValueError) as error:
            raise InputError(f"--scheduler: cannot reach {address}: {error}") from error
        self._address, self._threads_each = address, threads_each

    def slots(self) -> int:
        """What the cluster has cores for now: it may grow or shrink."""
        try:
            return max(
                1, sum(int(n) // self._threads_each for n in self._client.nthreads().values())
            )
        except Exception as error:
            raise self._lost() from error

    def call(
        self, work: Callable[[Job, Line], Result], job: Job, line: Line, patience: float | None
    ) -> Result:
        """Dask cannot end a hung task, so `patience` is not used."""
        from distributed import Event

        topic = f"cabling-{uuid.uuid4().hex}"
        try:
            self._client.subscribe_topic(topic, lambda event: line.send(event[1]))
            stop = Event(topic, self._client)
            future = self._client.submit(_work_on_cluster, work, job, topic, pure=False)
            while not future.done():
                time.sleep(0.05)
                if line.cancel.is_set():
                    stop.set()
            result: Result = future.result()
            stop.clear()
            self._client.unsubscribe_topic(topic)
        except BaseException as error:  # a lost future raises CancelledError, which is no Exception
            if self._client.status != "running" or not isinstance(error, Exception):
                raise self._lost() from error
            raise
        return result

    def close(self) -> None:
        with suppress(Exception):
            self._client.close()

    def _lost(self) -> ExecutorLostError:
        return ExecutorLostError(f"lost the scheduler at {self._address}")


def _work_on_cluster(work: Callable[[Job, Line], Result], job: Job, topic: str) -> Result:
    from distributed import Event, get_client, get_worker

    worker, stop, ended = get_worker(), Event(topic, get_client()), threading.Event()
    line = Line(lambda news: worker.log_event(topic, news))

    def watch() -> None:
        while not ended.wait(0.25):
            if stop.is_set():
                line.cancel.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return work(job, line)
    finally:
        ended.set()
