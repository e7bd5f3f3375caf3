"""The running service, as the routes see it."""

import hashlib
import re
import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import Depends, Request

from cabling.jobs.executors import Executor, Line
from cabling.service import work
from cabling.service.runner import Runner
from cabling.service.schemas import ApiError, Job, JobOptions
from cabling.service.store import Store
from instances.basics.errors import InputError

Argument = TypeVar("Argument")
Result = TypeVar("Result")

_DOCUMENTS = ("farm", "network")  # the fields that have fields of their own
_HELPER_PATIENCE = 60  # seconds
# Fewer than the server's threads, so that waiting for a helper never holds up a status request.
_helper_queue = threading.BoundedSemaphore(30)


@dataclass(frozen=True)
class Service:
    store: Store
    runner: Runner
    helpers: Executor
    max_queue: int
    max_workers: int  # threads of one job

    def offload(self, task: Callable[[Argument, Line], Result], argument: Argument) -> Result:
        """Run in a helper process. An InputError's message starts with the request's field."""
        if not _helper_queue.acquire(blocking=False):
            raise ApiError(429, "too many files are being read: try again shortly")
        try:
            return self.helpers.call(task, argument, Line(), _HELPER_PATIENCE)
        except InputError as error:
            field, _, rest = str(error).partition(": ")
            inner = re.match(r"[a-z_]+(\[\d+\]|\.[a-z_]+)*(?= \(|: )", rest)
            place = f"{field}.{inner[0]}" if inner and field.startswith(_DOCUMENTS) else field
            raise ApiError(422, rest.replace(f"\n{field}: ", "\n"), place) from error
        except (TimeoutError, ChildProcessError, RecursionError) as error:
            raise ApiError(422, f"the input could not be processed: {error}") from error
        finally:
            _helper_queue.release()

    def submit(
        self,
        farms: dict[str, object],
        variants: list[JobOptions],
        key: str | None,
        batch: bool = False,
    ) -> list[Job]:
        field = "solvers" if batch else "options.solver"
        for options in variants:
            try:
                workers = work.choice_for(options).settings.workers
            except InputError as error:
                raise ApiError(422, str(error), field) from error
            if workers > self.max_workers:
                message = f"a job on this server gets at most {self.max_workers}"
                raise ApiError(422, message, "options.workers")
        jobs = self.offload(work.admit, (farms, variants))
        digest = hashlib.sha256(repr((batch, jobs)).encode()).hexdigest()
        added = self.store.add(jobs, batch, key, digest, self.max_queue)
        self.runner.wake()
        return added

    def job(self, job_id: str) -> Job:
        """The stored job, with the latest news if it is running."""
        job, live = self.store.job(job_id), self.runner.live.get(job_id)
        if live and job.status == "running":
            job.cost, job.seconds = live.news.get("cost"), live.news.get("seconds")
        return job


async def _service(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


TheService = Annotated[Service, Depends(_service)]
