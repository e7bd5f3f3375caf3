"""The work of a batch: one task for each instance, solver and seed."""

import hashlib
import json
import platform
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import cabling
from cabling.bench.record import Cell, Record, Status
from cabling.choice import Choice
from cabling.executors import Line
from cabling.solving import attempt, first_faults
from instances.errors import InfeasibleError, InputError, NoNetworkError
from instances.farm import Farm
from instances.readers.draft import UnknownFormatError
from instances.readers.intake import warn
from solvers.network import Network
from solvers.run import Progress

_STATUS_OF: dict[type, Status] = {
    InputError: "bad_input",
    InfeasibleError: "infeasible",
    NoNetworkError: "no_network",
}
_FARM_SUFFIXES = (
    *(".json", ".yaml", ".yml", ".csv", ".tsv", ".xlsx", ".xls", ".ods", ".turb", ".graphml"),
    *(".geojson", ".kml", ".kmz", ".gpkg", ".shp", ".zip", ".osm", ".pbf", ".dxf"),
)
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


def read_farms(folder: Path, load: Callable[[Path], Farm]) -> dict[str, Farm | str]:
    """Each instance's farm, or why it cannot be read. Files of other kinds are passed over."""
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder")
    farms: dict[str, Farm | str] = {}
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() not in _FARM_SUFFIXES or path.name.startswith((".", "~$")):
            continue
        farm: Farm | str
        try:
            farm = load(path)
        except InputError as error:
            if isinstance(error, UnknownFormatError) and path.suffix.lower() != ".json":
                warn(path, "passed over: it is no farm")
                continue
            farm = str(error).replace(str(path), path.name)
        if (instance := path.stem.encode(errors="replace").decode()) in farms:
            raise InputError(f'{path}: another file is the instance "{instance}" already')
        farms[instance] = farm
    if not farms:
        raise InputError(f"{folder}: holds no farm files")
    return farms


def plan_tasks(
    farms: dict[str, Farm | str], choices: dict[str, Choice], seeds: Sequence[int]
) -> Iterator[Task]:
    for instance, farm in farms.items():
        # Defaults are left out, so that a later release's new fields change no digest.
        digest = _digest(farm if isinstance(farm, str) else farm.model_dump(exclude_defaults=True))
        for label, choice in choices.items():
            for seed in seeds:
                seeded = replace(choice, settings=replace(choice.settings, seed=seed))
                key = _digest([instance, label, digest, _described(seeded), cabling.__version__])
                cell = Cell(instance=instance, solver=label, seed=seed, farm_digest=digest, key=key)
                yield Task(cell, seeded, farm)


def perform(task: Task, line: Line, live: bool = False) -> Record:
    """Solve and check. An expected failure is a record; any other is the executor's to report.

    If `live`, the progress and the better networks go out on the line.
    """
    if isinstance(task.farm, str):
        return task.record("bad_input", reason=task.farm)
    trace: list[tuple[float, float]] = []

    def preview(network: Network) -> None:
        line.send({"network": network.model_dump(mode="json", by_alias=True)})

    def note(progress: Progress) -> None:
        if live:
            line.send({"seconds": progress.seconds, "cost": progress.cost})
        if progress.cost is not None and (not trace or progress.cost < trace[-1][1]):
            if len(trace) > 1 and progress.seconds < _TRACE_STEP * trace[-2][0]:
                trace.pop()
            trace.append((round(progress.seconds, 4), progress.cost))

    try:
        found = attempt(
            task.farm, task.choice, note, line.cancel, preview=preview if live else None
        )
    except (InputError, InfeasibleError, NoNetworkError) as error:
        return task.record(_STATUS_OF[type(error)], reason=str(error), versions=_versions())
    network = found.network
    return task.record(
        "no_network" if network is None else "invalid" if found.faults else "valid",
        reason=first_faults(found.faults) if network else "no valid network within the limit",
        versions=_versions(),
        cost=network and network.total_cost,
        lower_bound=network and (network.total_bound or network.lower_bound),
        graph_bound=network.graph_bound if network else found.graph_bound,
        seconds=found.seconds,
        iterations=found.iterations,
        trace=trace,
        network=network,
    )


def _described(choice: Choice) -> dict[str, Any]:
    settings = asdict(choice.settings)
    if not settings["bound"]:  # so that runs without one keep their keys
        del settings["bound"], settings["gap"]
    return {"solver": choice.name, **settings, "options": choice.options.model_dump()}


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:20]


@cache
def _versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numba", "numpy", "ortools", "scipy")}
    return {"cabling": cabling.__version__, "python": platform.python_version(), **libraries}
