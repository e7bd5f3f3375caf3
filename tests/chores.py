"""Work for a cluster's workers, which is quick to import."""

import os
import time


def hang(_, line):
    line.send({"pid": os.getpid(), "worker": os.getppid()})
    time.sleep(1000)


def crash(*_):
    os._exit(7)


def chatter(text, line):
    line.send({"preview": text})
    line.cancel.wait()
    return len(text)
