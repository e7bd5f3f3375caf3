"""Runs the MILP search in a process of its own.

Engines overrun their time limits, ignore Ctrl-C, print, and may crash. In a separate process they
can be killed at any moment, and cannot take the caller down with them.
"""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import SimpleQueue
from typing import IO

from solvers.lp.loading import keep_highspy_out
from solvers.methods.milp.search import Job, Round, search

# A round, the error that ended the search, or None when the process has ended.
Message = Round | Exception | None


@contextmanager
def searching(job: Job) -> Iterator["SimpleQueue[Message]"]:
    """Start the search, yield the queue of its messages, and kill it when the block ends."""
    messages: SimpleQueue[Message] = SimpleQueue()
    with tempfile.TemporaryDirectory(prefix="cabling-") as scratch:
        variables = {"PYTHONPATH": os.pathsep.join(sys.path), "OPENBLAS_NUM_THREADS": "1"}
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | variables | {"TMPDIR": scratch, "TMP": scratch},
            start_new_session=True,
        )
        assert process.stdin and process.stdout
        relay = threading.Thread(target=_relay, args=(job, process.stdin, process.stdout, messages))
        relay.start()
        try:
            yield messages
        finally:
            _kill_with_children(process.pid)
            process.wait()
            relay.join()
            process.stdout.close()
            with suppress(OSError):
                process.stdin.close()


def _relay(job: Job, inbox: IO[bytes], outbox: IO[bytes], messages: "SimpleQueue[Message]") -> None:
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        pickle.dump(job, inbox)
        inbox.flush()
        while True:
            messages.put(pickle.load(outbox))
    messages.put(None)


def _kill_with_children(pid: int) -> None:
    with suppress(OSError):
        if sys.platform == "win32":
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(pid)], capture_output=True)
        else:
            os.killpg(pid, signal.SIGKILL)


def _end_with_parent() -> None:
    os.read(0, 1)  # returns when the parent's end of the pipe closes
    _kill_with_children(os.getpid())


def _serve() -> None:
    keep_highspy_out()
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # engines print
    job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with outbox:
        try:
            for message in search(job):
                pickle.dump(message, outbox)
                outbox.flush()
            pickle.dump(None, outbox)
        except Exception as error:
            pickle.dump(RuntimeError(f"{type(error).__name__}: {error}"), outbox)


if __name__ == "__main__":
    _serve()
