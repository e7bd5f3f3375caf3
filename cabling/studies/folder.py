"""A study's folder: the ranking in three forms, each option's files, and the batch run."""

import json
import re
from contextlib import suppress
from pathlib import Path

from cabling.bench.store import RunFolder
from cabling.outputs.paths import make_folder, write_atomically
from cabling.outputs.writers.native import json_file
from cabling.studies.results import Study
from cabling.studies.tables import option_files
from instances.basics.errors import InputError
from instances.reading.files.documents import read_json

_RANKINGS = ("study.html", "study.csv", "study.json")


def open_run(folder: Path, inputs: list[Path]) -> RunFolder:
    """Refuses a folder in which the results would replace what no study wrote."""
    ours = [folder / name for name in (*_RANKINGS, "options", "run")]
    for path in inputs:
        if any(path.resolve().is_relative_to(each.resolve()) for each in ours):
            raise InputError(f"{path}: is an input, which the results in {folder} may overwrite")
    # A bench's run has no options beside it.
    if not ((folder / "options").is_dir() and (folder / "run").is_dir()):
        if taken := [path.name for path in ours if path.exists()]:
            raise InputError(
                f"{folder}: has a {taken[0]} that no study wrote. Choose another folder"
            )
        make_folder(folder / "run")
        make_folder(folder / "options")
    return RunFolder(folder / "run")


def clear_results(folder: Path) -> None:
    """Before solving, so that after a crash no result of other inputs passes for a new one."""
    names: list[str] = []
    with suppress(InputError, LookupError, TypeError):
        ranking = read_json(folder / "study.json")
        slugs = [option["slug"] for option in ranking["options"]]  # type: ignore[index]
        names = [
            f"options/{slug}.{kind}.json"
            for slug in slugs
            for kind in ("farm", "network")
            if re.fullmatch(r"[a-z0-9-]+", slug)
        ]
    try:
        for name in (*names, *_RANKINGS):
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be replaced: {error.strerror}") from error


def write_results(folder: Path, study: Study) -> None:
    ranking = json.dumps(study.to_dict(), ensure_ascii=False, indent=1)
    write_atomically(folder / "study.json", f"{ranking}\n".encode())  # first: it lists the others
    for option in study.options:
        for kind, name in option_files(option).items():
            write_atomically(folder / name, json_file(getattr(option, kind)))
    write_atomically(folder / "study.csv", study.csv())
    write_atomically(folder / "study.html", study.html().encode())
