"""The service under load, on loopback: latency, and jobs through a kill."""

import subprocess
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import httpx
import numpy as np

from benchmarks.common import COMMAND, jittered_grid, print_header, print_row

CLIENTS, REQUESTS, JOBS = 20, 150, 500


@contextmanager
def server(folder: str) -> Iterator[httpx.Client]:
    """A server that is killed without warning at the end of the block."""
    command = [*COMMAND, "serve", "--port", "0", "--data-dir", folder]
    with (
        Path(folder, "log").open("a") as log,
        subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log, text=True) as process,
    ):
        assert process.stdout
        try:
            url = process.stdout.readline().split()[-1]
            with httpx.Client(base_url=url, timeout=120, trust_env=False) as api:
                yield api
        finally:
            process.kill()


def submit(api: httpx.Client, turbines: int, seed: int, **options: object) -> str:
    body = {"farm": jittered_grid(turbines, seed=seed).model_dump(), "options": options}
    return f"/v1/jobs/{api.post('/v1/jobs', json=body).raise_for_status().json()['id']}"


def wait_for(api: httpx.Client, job: str, *statuses: str) -> None:
    deadline = time.monotonic() + 300
    while api.get(job).json()["status"] not in statuses:
        if time.monotonic() > deadline:
            raise SystemExit(f"{job} never became {statuses}")
        time.sleep(0.01)


def quick_jobs(api: httpx.Client) -> None:
    times = []
    for seed in range(24):
        started = time.perf_counter()
        wait_for(api, job := submit(api, 80, seed, solver="quick"), "done")
        api.get(f"{job}/network").raise_for_status()
        times.append(1e3 * (time.perf_counter() - started))
    result = f"median {np.median(times[4:]):.0f} ms, slowest of 20 {max(times[4:]):.0f} ms"
    print_row("A warm `quick` job of 80 turbines, from submission to result", result)


def status_under_load(api: httpx.Client) -> None:
    jobs = [submit(api, 100, seed, time_limit=120) for seed in range(2)]
    wait_for(api, jobs[1], "running")

    def poll(client: int) -> list[float]:
        return [api.get(jobs[client % 2]).elapsed.total_seconds() for _ in range(REQUESTS)]

    with ThreadPoolExecutor(CLIENTS) as clients:
        times = 1e3 * np.ravel(list(clients.map(poll, range(CLIENTS))))
    result = f"median {np.median(times):.0f} ms, 95th percentile {np.percentile(times, 95):.0f} ms"
    print_row(f"Status requests from {CLIENTS} clients, while two jobs solve", result)
    for job in jobs:
        api.delete(job)


def jobs_through_a_kill(folder: str) -> None:
    with server(folder) as api:
        blockers = [submit(api, 20, seed, time_limit=120) for seed in range(2)]
        jobs = [submit(api, 20, seed, solver="quick") for seed in range(JOBS)]
        for job in blockers:
            api.delete(job)
        wait_for(api, jobs[JOBS // 2], "done")
    with server(folder) as api:
        for job in jobs:
            wait_for(api, job, "done", "failed")
        states = [api.get(job).json() for job in jobs]
    lines = Path(folder, "log").read_text().splitlines()
    endings = Counter(line.split()[3] for line in lines if " done " in line)
    done, twice = sum(s["status"] == "done" for s in states), sum(n > 1 for n in endings.values())
    again = sum(state["attempts"] > 1 for state in states)
    result = f"{done} done, {twice} ended twice, {again} started again"
    print_row(f"{JOBS} small jobs, with a kill in the middle", result)


def main() -> None:
    print_header("Measure", "Result")
    with tempfile.TemporaryDirectory() as folder, server(folder) as api:
        quick_jobs(api)
        status_under_load(api)
    with tempfile.TemporaryDirectory() as folder:
        jobs_through_a_kill(folder)


if __name__ == "__main__":
    main()
