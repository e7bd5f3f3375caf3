"""The work of a batch: one task for each instance, solver and seed."""

import hashlib
import json
import platform
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import cabling
from cabling.bench.record import Cell, Record, Status
from cabling.choice import Choice
from cabling.solving import attempt, first_faults
from instances.errors import InfeasibleError, InputError, NoNetworkError
from instances.farm import Farm
from solvers.run import Progress

_STATUS_OF: dict[type, Status] = {
    InputError: "bad_input",
    InfeasibleError: "infeasible",
    NoNetworkError: "no_network",
}
_TRACE_STEP = 1.02  # of two improvements closer in time than this ratio, the later is kept


@dataclass(frozen=True)
class Task:
    cell: Cell
    choice: Choice
    farm: Farm | str  # or why it cannot be read. It travels with the task: workers need no files.

    @property
    def patience(self) -> float | None:
        """Seconds after which the worker counts as hung. Compilation has room in it."""
        limit = self.choice.settings.time_limit
        return None if limit is None else 2 * limit + 300

    def record(self, status: Status, **fields: Any) -> Record:
        if isinstance(self.farm, Farm):
            limits = [site.max_turbines for site in self.farm.substations]
            room = 0 if None in limits else sum(filter(None, limits))
            fields["turbines"], fields["substations"] = len(self.farm.turbines), len(limits)
            fields["tightness"] = len(self.farm.turbines) / room if room else None
        settings = _described(self.choice)
        return Record(cell=self.cell, status=status, settings=settings, **fields)


def farm_files(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    files = sorted(path for path in folder.iterdir() if path.suffix.lower() == ".json")
    files = [path for path in files if not path.name.startswith(".")]
    if not files:
        raise InputError(f"{folder}: holds no farm files (*.json)")
    stems: dict[str, Path] = {}
    for path in files:
        if stems.setdefault(path.stem, path) != path:
            raise InputError(f"{path} and {stems[path.stem]} would be the same instance")
    return files


def plan_tasks(
    files: list[Path], choices: dict[str, Choice], seeds: Sequence[int]
) -> Iterator[Task]:
    for path in files:
        farm: Farm | str
        try:
            farm = cabling.load(path)
        except InputError as error:
            farm = str(error).replace(str(path), path.name)
        # Defaults are left out, so that a later release's new fields change no digest.
        digest = _digest(farm if isinstance(farm, str) else farm.model_dump(exclude_defaults=True))
        instance = path.stem.encode(errors="replace").decode()
        for label, choice in choices.items():
            for seed in seeds:
                seeded = replace(choice, settings=replace(choice.settings, seed=seed))
                key = _digest([instance, label, digest, _described(seeded), cabling.__version__])
                cell = Cell(instance=instance, solver=label, seed=seed, farm_digest=digest, key=key)
                yield Task(cell, seeded, farm)


def perform(task: Task) -> Record:
    """Solve and check. An expected failure is a record; any other is the executor's to report."""
    if isinstance(task.farm, str):
        return task.record("bad_input", reason=task.farm)
    trace: list[tuple[float, float]] = []

    def note(progress: Progress) -> None:
        if progress.cost is not None and (not trace or progress.cost < trace[-1][1]):
            if len(trace) > 1 and progress.seconds < _TRACE_STEP * trace[-2][0]:
                trace.pop()
            trace.append((round(progress.seconds, 4), progress.cost))

    try:
        found = attempt(task.farm, task.choice, note)
    except (InputError, InfeasibleError, NoNetworkError) as error:
        return task.record(_STATUS_OF[type(error)], reason=str(error), versions=_versions())
    network = found.network
    return task.record(
        "no_network" if network is None else "invalid" if found.faults else "valid",
        reason=first_faults(found.faults) if network else "no valid network within the limit",
        versions=_versions(),
        cost=network and network.total_cost,
        lower_bound=network and network.lower_bound,
        graph_bound=network.graph_bound if network else found.graph_bound,
        seconds=found.seconds,
        iterations=found.iterations,
        trace=trace,
        network=network,
    )


def _described(choice: Choice) -> dict[str, Any]:
    return {
        "solver": choice.name,
        **asdict(choice.settings),
        "options": choice.options.model_dump(),
    }


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numba", "numpy", "ortools", "scipy")}
    return {"cabling": cabling.__version__, "python": platform.python_version(), **libraries}
