"""Real servers and clusters on loopback, for tests."""

import os
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import httpx
import psutil

from tests.conftest import COMMAND


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != "zombie"
    return False


class Dask(ExitStack):
    """Starts the processes of one cluster, and kills them at the end of its block."""

    def __init__(self, folder):
        super().__init__()
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self._port = probe.getsockname()[1]
        self.address, self._folder = f"127.0.0.1:{self._port}", folder
        self._log = self.enter_context((folder / "cluster.log").open("a"))

    def scheduler(self):
        def listens():
            with socket.socket() as probe:
                return probe.connect_ex(("127.0.0.1", self._port)) == 0

        process = self._start("scheduler", "--host", self.address)
        wait_until(listens)
        return process

    def worker(self, nanny=False):
        options = ["--host", "127.0.0.1", "--nthreads", "1", "--nanny" if nanny else "--no-nanny"]
        return self._start("worker", self.address, *options)

    def client(self):
        from distributed import Client

        return Client(self.address, timeout=60, set_as_default=False)

    def _start(self, *arguments):
        local = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *local],
            cwd=self._folder,
            stderr=self._log,
            env=os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])},
        )
        self.callback(self.enter_context(process).kill)
        return process


@contextmanager
def cluster(folder):
    """A scheduler and two workers: its address, a client, and the workers' processes."""
    with Dask(folder) as dask:
        dask.scheduler()
        workers = [dask.worker() for _ in range(2)]
        client = dask.enter_context(dask.client())
        client.wait_for_workers(2, timeout=60)
        yield dask.address, client, workers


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
