"""The connection to a dask scheduler, which is watched, and made again after an outage."""

import asyncio
import logging
import time
from contextlib import suppress
from typing import Any

from distributed import Client
from distributed.comm import connect

_INTERVAL = 0.5  # seconds between two looks at the scheduler
_PATIENCE = 5  # seconds for an answer, after which the scheduler counts as away
_LONGEST_SILENCE = 60  # seconds, after which the work under way is given up

_log = logging.getLogger("cabling.jobs.cluster")


def _is_news(record: logging.LogRecord) -> bool:
    """Dask logs a traceback when a client is closed while it tries to connect again."""
    return not (record.exc_info and record.exc_info[0] is asyncio.CancelledError)


logging.getLogger("distributed.client").addFilter(_is_news)


class Connection:
    """Its coroutines run on one event loop. Any thread may read its attributes."""

    def __init__(self, address: str) -> None:
        self.address = address
        self.client: Any = None  # None while there is no connection
        self.answering = False
        self.threads: dict[str, int] = {}  # by each worker's address
        self.asked = 0.0  # when the scheduler was asked for those

    def holds(self, client: Any) -> bool:
        """Whether this client is the present one, and still has its link to the scheduler."""
        return client is not None and client is self.client and client.status == "running"

    async def open(self, patience: float = _PATIENCE) -> None:
        # A client that fails to connect hangs, and prints, as it is freed. So knock first.
        await (await connect(self.address, timeout=patience)).close()
        self.client = Client(self.address, timeout=10, asynchronous=True, set_as_default=False)
        try:
            await asyncio.wait_for(self.client, 30)
            await self._look()
        except Exception:
            await self.close()
            raise

    async def watch(self) -> None:
        """Run until cancelled. A silent scheduler keeps its work for a while, as it may be busy."""
        while True:
            await asyncio.sleep(_INTERVAL)
            was_answering = self.answering
            try:
                await (self._look() if self.client else self.open())
            except Exception:  # dask has many ways to say that the scheduler is away
                self.answering = False
                silent = time.monotonic() > self.asked + _LONGEST_SILENCE
                if self.client and (silent or not self.holds(self.client)):
                    await self.close()
            if self.answering != was_answering:
                state = "is back" if self.answering else "does not answer"
                _log.warning("the scheduler at %s %s", self.address, state)

    async def close(self) -> None:
        client, self.client, self.answering = self.client, None, False
        if client:
            with suppress(Exception):
                await asyncio.wait_for(client.close(), _PATIENCE)

    async def _look(self) -> None:
        if self.client.status != "running":
            raise ConnectionError(f"the client is {self.client.status}")
        asked = time.monotonic()
        self.threads = await asyncio.wait_for(self.client.nthreads(), _PATIENCE)
        self.asked, self.answering = asked, True
