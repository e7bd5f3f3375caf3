"""What a task and its caller tell each other while it runs.

It is kept in the scheduler's metadata under the task's key. The scheduler drops that together with
the task, also when the caller has crashed, so nothing is left behind.
"""

import json
from typing import Any, Literal

Order = Literal["run", "stop"]

POLL_INTERVAL = 0.2  # seconds


class Mailbox:
    """Only the latest news of each kind is kept, with a count that shows when it has changed."""

    def __init__(self, scheduler: Any, key: str) -> None:
        self._scheduler, self._key = scheduler, key
        self._counts: dict[str, int] = {}

    async def give_order(self, order: Order) -> None:
        await self._set(order, "order")

    async def order(self) -> Order | None:
        """What the caller wants, or None if it no longer waits for the task."""
        order: Order | None = await self._get("order")
        return order

    async def sign(self, worker: str) -> None:
        await self._set(worker, "worker")

    async def worker(self) -> str | None:
        """The address of the worker that has started the task, if one has."""
        address: str | None = await self._get("worker")
        return address

    async def post(self, news: dict[str, Any]) -> None:
        for kind, value in news.items():
            await self._set(json.dumps(value), "news", kind)
            self._counts[kind] = self._counts.get(kind, 0) + 1
        await self._set(self._counts, "counts")

    async def collect(self) -> dict[str, Any]:
        """The news that has come since the last call."""
        counts = await self._get("counts") or {}
        changed = [kind for kind, count in counts.items() if count != self._counts.get(kind)]
        news = {kind: json.loads(await self._get("news", kind) or "null") for kind in changed}
        self._counts = counts
        return news

    async def _get(self, *path: str) -> Any:
        return await self._scheduler.get_metadata(keys=[self._key, *path], default=None)

    async def _set(self, value: object, *path: str) -> None:
        await self._scheduler.set_metadata(keys=[self._key, *path], value=value)
