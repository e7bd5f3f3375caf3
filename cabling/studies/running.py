"""`study`: from a study file to a folder of ranked options."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from cabling.api.choice import MAX_WORKERS
from cabling.api.solving import usable_cores
from cabling.bench.batch import run_batch
from cabling.jobs.executors import Line
from cabling.jobs.record import Record
from cabling.jobs.tasks import perform
from cabling.outputs.paths import StrPath
from cabling.studies.definition import StudyFile
from cabling.studies.folder import clear_results, open_run, write_results
from cabling.studies.planning import Plan, plan, plan_of
from cabling.studies.results import Study, concluded
from cabling.studies.sources import Files
from instances.basics.errors import InputError
from instances.basics.validation import validate
from instances.model.farm import Farm
from instances.reading.files.documents import parse_yaml
from instances.reading.files.intake import read_text


def study(
    study: StrPath,
    folder: StrPath,
    *,
    workers: int | None = None,
    time_limit: float | None = None,
    scheduler: str | None = None,
    progress: Callable[[str], None] | None = None,
) -> Study:
    """Solve each option of a study file, and rank them by lifetime cost.

    Args:
        study: the YAML file. The paths in it start from its own folder.
        folder: for study.html, study.csv, study.json, and each option's farm and network. What is
            already solved there, from the same inputs, is not solved again.
        workers: options to solve at once, each in a process; one a core by default.
        time_limit: seconds for each option, in place of the file's.
        scheduler: the address of a dask.distributed cluster to solve on.
        progress: called with a line of text at the start, and as each option ends.

    An option that is infeasible or fails is a row with its reason.

    Raises:
        InputError: the study file is wrong, or no option's farm can be read.
    """
    if workers is not None and not (type(workers) is int and 0 < workers <= MAX_WORKERS):
        raise InputError(f"workers: must be from 1 to {MAX_WORKERS}, not {workers!r}")
    planned, inputs = _read(Path(study), time_limit)
    run, tasks, tell = open_run(Path(folder), inputs), planned.tasks, progress or (lambda _: None)
    run.plan([task.cell for task in tasks])
    clear_results(Path(folder))
    pending = [
        task for task in tasks if isinstance(task.farm, Farm) and not run.finished(task.cell)
    ]
    done = sum(run.finished(task.cell) for task in tasks)
    tell(f"{len(pending)} to solve, {done} already done")
    names = {option.task.cell.key: option.variant.name for option in planned.options}
    numbers = iter(range(1, len(pending) + 1))

    def show(record: Record) -> None:
        detail = f"{record.cost:,.0f}" if record.status == "valid" else record.status
        tell(f"[{next(numbers)}/{len(pending)}] {names[record.cell.key]}: {detail}")

    threads = tasks[0].choice.settings.workers
    processes = min(workers or max(1, usable_cores() // threads), len(pending))
    run_batch(run, pending, show, processes, scheduler)
    records = {task.cell.key: record for task in tasks if (record := run.whole(task.cell))}
    result = concluded(planned, records)
    write_results(Path(folder), result)
    return result


def study_of(farm: Farm, mapping: Mapping[str, Any], line: Line | None = None) -> Study:
    """Solve the options one by one in this process. No file is read or written.

    After each, `line` sends {"solved": …, "options": …, "cost": the lowest}. Once it is cancelled,
    the option under way keeps its best network so far, and the rest are rows that are not solved.
    """
    planned, line = plan_of(farm, mapping), line or Line()
    records: dict[str, Record] = {}
    for task in (tasks := planned.tasks):
        if line.cancel.is_set():
            break
        try:
            records[task.cell.key] = perform(task, line)
        except Exception as error:  # as on the batch runner, one option does not end the study
            records[task.cell.key] = task.record("error", reason=f"{type(error).__name__}: {error}")
        lowest = min(
            (k.cost for k in records.values() if k.cost and k.status == "valid"), default=None
        )
        line.send({"solved": len(records), "options": len(tasks), "cost": lowest})
    return concluded(planned, records)


def _read(path: Path, time_limit: float | None) -> tuple[Plan, list[Path]]:
    """The plan, and the files that it was made from."""
    fields = parse_yaml(read_text(path), path)
    if not isinstance(fields, dict) or "turbines" in fields:
        raise InputError(f'{path}: is no study. That is YAML with a "farm" and its "options"')
    fields = {key: value for key, value in fields.items() if value is not None}
    if time_limit is not None and isinstance(solve := fields.get("solve", {}), dict):
        fields["solve"] = solve | {"time_limit": time_limit}
    definition = validate(StudyFile, fields, str(path))
    try:
        source = Files(definition.farm, path)
        return plan(definition, source), source.inputs
    except InputError as error:
        raise InputError("\n".join(f"{path}: {line}" for line in str(error).split("\n"))) from error
