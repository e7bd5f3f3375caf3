"""The caller's side of work on a cluster."""

import asyncio
import math
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Coroutine
from concurrent.futures import CancelledError
from typing import Any

from distributed import KilledWorker

from cabling.jobs.cluster.connection import Connection
from cabling.jobs.cluster.mailbox import POLL_INTERVAL, Mailbox
from cabling.jobs.cluster.task import run_task
from cabling.jobs.executors import ExecutorLostError, Job, Line, Result, WorkerLostError, overdue
from instances.basics.errors import InputError

_FIRST_PATIENCE = 10  # seconds for the first connection
_GRACE = 30  # seconds that a worker gets to report hung work itself
_AFTERMATH = 1.5  # seconds in which a scheduler that is shutting down follows its workers


class ClusterExecutor:
    """Each call is tried once. It raises WorkerLostError if its worker dies."""

    def __init__(self, address: str, threads_each: int = 1) -> None:
        self._connection, self._threads_each = Connection(address), threads_each
        self._loop, self._calls = asyncio.new_event_loop(), 0
        threading.Thread(target=self._loop.run_forever, daemon=True).start()
        try:
            self._wait_for(self._connection.open(_FIRST_PATIENCE))
        except (OSError, TypeError, ValueError) as error:
            self._loop.call_soon_threadsafe(self._loop.stop)
            raise InputError(f"--scheduler: cannot reach {address}: {error}") from error
        self._watch = asyncio.run_coroutine_threadsafe(self._connection.watch(), self._loop)

    def slots(self) -> int:
        """What the cluster has cores for now. One task waits on an empty one, so that it grows."""
        self._require(self._connection.client)
        return max(1, sum(n // self._threads_each for n in self._connection.threads.values()))

    def fault(self) -> str | None:
        if not self._connection.answering:
            return "the scheduler does not answer"
        if self._calls and not self._connection.threads:
            return "a job waits, but the scheduler has no workers"
        return None

    def call(
        self, work: Callable[[Job, Line], Result], job: Job, line: Line, patience: float | None
    ) -> Result:
        try:
            outcome = self._wait_for(self._call(pickle.dumps((work, job)), line, patience))
        except CancelledError as error:  # dask cancels a future whose scheduler is gone
            raise self._lost() from error
        if isinstance(outcome, Exception):
            raise outcome
        result: Result = pickle.loads(outcome)
        return result

    def close(self) -> None:
        self._watch.cancel()
        self._wait_for(self._connection.close())

    def _wait_for(self, coroutine: Coroutine[Any, Any, Any]) -> Any:
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result()

    async def _call(self, parcel: bytes, line: Line, patience: float | None) -> Any:
        client, key = self._connection.client, f"cabling-{uuid.uuid4().hex}"
        self._require(client)
        mailbox, future, waits = Mailbox(client.scheduler, key), None, []
        self._calls += 1
        try:
            await self._while_connected(client, asyncio.create_task(mailbox.give_order("run")))
            future = client.submit(run_task, parcel, key, patience, key=key)
            waits = [
                asyncio.create_task(_outcome(future)),
                asyncio.create_task(self._follow(mailbox, line, patience)),
            ]
            outcome = await self._while_connected(client, *waits)
            if isinstance(outcome, WorkerLostError):
                await asyncio.sleep(_AFTERMATH)
                self._require(client)
            return outcome
        except OSError as error:
            raise self._lost() from error
        finally:
            self._calls -= 1
            if future is not None:
                future.release()

    async def _while_connected(self, client: Any, *tasks: asyncio.Task[Any]) -> Any:
        """The result of the first task to end. The others are cancelled."""
        try:
            while not (done := [task for task in tasks if task.done()]):
                self._require(client)
                await asyncio.wait(tasks, timeout=POLL_INTERVAL, return_when="FIRST_COMPLETED")
            return done[0].result()
        finally:
            for task in tasks:
                if not task.cancel() and not task.cancelled():
                    task.exception()  # or asyncio would log that nobody has seen it

    async def _follow(self, mailbox: Mailbox, line: Line, patience: float | None) -> Exception:
        """Pass on news and the wish to stop. It ends only when no result is to be expected."""
        await asyncio.sleep(POLL_INTERVAL)
        while (worker := await mailbox.worker()) is None:
            if line.cancel.is_set():
                return ExecutorLostError("the work was cancelled before a worker took it")
            await asyncio.sleep(POLL_INTERVAL)
        started, told = time.monotonic(), False
        while time.monotonic() < started + (patience or math.inf) + _GRACE:
            if self._connection.asked > started and worker not in self._connection.threads:
                return WorkerLostError()
            if line.cancel.is_set() and not told:
                await mailbox.give_order("stop")
                told = True
            if news := await mailbox.collect():
                line.send(news)
            await asyncio.sleep(POLL_INTERVAL)
        return overdue(time.monotonic() - started)

    def _require(self, client: Any) -> None:
        if not self._connection.holds(client):
            raise self._lost()

    def _lost(self) -> ExecutorLostError:
        return ExecutorLostError(f"lost the scheduler at {self._connection.address}")


async def _outcome(future: Any) -> Any:
    try:
        return await future
    except KilledWorker:
        return WorkerLostError()
    except CancelledError as error:
        raise ConnectionError("the scheduler has dropped the task") from error
