"""Real servers and clusters on loopback, for tests."""

import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

import httpx

from tests.conftest import COMMAND


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def cluster(folder):
    """A scheduler and two workers: its address, a client, and the workers' processes."""
    from distributed import Client

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    with ExitStack() as stack:
        log = stack.enter_context((folder / "cluster.log").open("w"))

        def start(*arguments):
            local = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *arguments, *local]
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, stderr=log))
            stack.callback(process.kill)
            return process

        start("scheduler", "--host", address)
        options = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny"]
        workers = [start("worker", address, *options) for _ in range(2)]
        client = stack.enter_context(Client(address, timeout=60))
        client.wait_for_workers(2, timeout=60)
        yield address, client, workers


@contextmanager
def server(folder, *options, **popen):
    """A client of `cabling serve`, with the server's `process` as an attribute."""
    command = [*COMMAND, "serve", "--port", "0", "--data-dir", folder / "data", *map(str, options)]
    with (
        (folder / "server.log").open("a") as log,
        subprocess.Popen(
            command, stdout=subprocess.PIPE, text=True, **{"stderr": log, **popen}
        ) as process,
    ):
        try:
            url = process.stdout.readline().split()[-1]
            with httpx.Client(base_url=url, timeout=120, trust_env=False) as client:
                client.process = process
                yield client
        finally:
            process.kill()
