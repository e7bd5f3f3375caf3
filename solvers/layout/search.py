"""What the searches for a layout have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TypeVar

from solvers.core.run import Run
from solvers.layout.field import empty_field
from solvers.layout.ground import Ground
from solvers.layout.scene import Scene, lay_out
from solvers.layout.task import Candidate, Task

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass
class Search(ABC):
    """One way of improving on the layout `start`. The main loop advances it until the run ends."""

    task: Task
    ground: Ground
    run: Run
    threads: Executor
    start: Candidate

    @abstractmethod
    def advance(self, progress: float) -> list[Candidate]:
        """Work for one iteration, and return the layouts that were assessed in it.

        `progress` rises from 0 to 1 over the run.
        """

    def on_workers(self, work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        return self.run.wait([self.threads.submit(work, item) for item in items])

    def scene(self, candidate: Candidate, spare: int = 0) -> Scene:
        """Copy a candidate into a scene of its own, with room for `spare` more turbines."""
        climate = self.task.climate
        field = empty_field(climate, self.task.turbines + spare)
        lay_out(climate, field, candidate.points)
        return Scene(climate, self.ground, field, candidate.cables.copy())
