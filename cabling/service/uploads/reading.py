"""Reads an upload as a farm. This runs in a helper process."""

import json
import re
import tempfile
from pathlib import Path
from typing import Any

import cabling
from cabling.jobs.executors import Line
from cabling.outputs.understanding import understood
from cabling.outputs.writers.native import json_file
from cabling.service.limits import require_small_rasters
from cabling.service.messages import collected_warnings, without_folder
from cabling.service.schemas import ReadFarm
from cabling.service.uploads.form import FileField, ReadingFields, SentFile, Upload
from cabling.service.uploads.parts import is_extra
from cabling.service.uploads.sorting import Sorted, sort_files
from instances.basics.errors import InputError
from instances.loading.settings import Settings, parse_settings
from instances.model.farm import Farm
from instances.model.rule_text import parse_rules
from instances.reading.drafts.draft import Hints
from instances.reading.files.intake import confined_to

_AS_THEY_ARE = {
    *("max_feeders", "turbine_mw", "voltage_kv", "frequency_hz", "crs", "units"),
    *("sheet", "decimal", "encoding", "farm"),
}
_SINGLE: tuple[FileField, ...] = ("elevation", "depth", "cost_raster", "candidate_links")
_LONGEST_NAME = 200  # bytes


def read_upload(upload: Upload[Any], _: Line) -> ReadFarm:
    """The files can name one another but nothing else. An error starts with its field."""
    fields: ReadingFields = upload.fields
    columns, points = _columns(fields.column), _points(fields)
    try:
        settings = parse_settings(fields.settings)
        names = Settings(settings).names
    except InputError as error:
        raise InputError(f"set: {str(error).removeprefix('--set').lstrip(': ')}") from error
    with tempfile.TemporaryDirectory() as folder, confined_to(Path(folder)):
        sent = _save(upload.files, Path(folder))
        with collected_warnings():  # the real reading repeats those that matter
            hints = Hints(
                columns, fields.sheet, fields.encoding, fields.decimal, fields.farm, names=names
            )
            files = sort_files(sent, hints)
        single: dict[str, Any] = {use: files.only(use) for use in _SINGLE}
        design = files.only("lock")
        faults: list[tuple[str, str]] = [
            (sent[path], message) for path, message in files.refusals.items()
        ]
        try:
            with collected_warnings() as warnings:
                farm = cabling.load(
                    files.farm,
                    cables=[*files.used_as("cables"), *filter(None, [fields.catalogue])],
                    substations=[*map(str, files.used_as("substations")), *points],
                    site=files.used_as("site"),
                    ground=files.used_as("ground"),
                    columns=columns,
                    settings=settings,
                    **single,
                    **fields.model_dump(include=_AS_THEY_ARE),
                )
        except InputError as error:
            faults.append(("set" if str(error).startswith("--set") else "file", str(error)))
        if not faults:
            farm = _with_rules(farm, fields)
        if not faults and (design or fields.lock_feeder):
            try:
                with collected_warnings() as of_design:
                    network = cabling.load_existing(design or files.farm, farm)
                    farm = cabling.lock(farm, network, fields.lock_feeder or None)
                warnings += [each for each in of_design if each not in warnings]
            except InputError as error:
                faults.append(("lock", str(error)))
    if faults:
        messages = dict.fromkeys(without_folder(folder, message) for _, message in faults)
        raise InputError(f"{faults[0][0]}: " + "\n".join(messages))
    require_small_rasters(farm, "file")
    # A file with outlines and substations is read once for each, so its points are not left out.
    untrue = tuple(f"{path}: --site takes outlines" for path in files.used_as("substations"))
    warnings = [each for each in warnings if not each.startswith(untrue)]
    return ReadFarm(
        farm=json.loads(json_file(farm)),
        warnings=[without_folder(folder, each) for each in (*files.guesses, *warnings)],
        understood=understood(farm),
        files={path.name: _use_in_words(path, files) for path in sent},
    )


def _save(files: list[SentFile], folder: Path) -> dict[Path, FileField]:
    """Write the files under their bare names, by which they include one another."""
    saved: dict[Path, FileField] = {}
    for sent in files:
        name = re.sub(r"[^\w .,+&()-]", "_", re.split(r"[\\/]", sent.name)[-1])
        name = name.encode()[-_LONGEST_NAME:].decode(errors="ignore").lstrip(".")
        if (path := folder / (name or "upload")).exists():
            raise InputError(f"{sent.field}: two files are named {path.name}")
        path.write_bytes(sent.content)
        saved[path] = sent.field
    return saved


def _use_in_words(path: Path, files: Sorted) -> str:
    if path == files.farm:
        return "farm"
    if path in files.uses:
        return ", ".join(files.uses[path])
    return f"{'not needed to read' if is_extra(path) else 'part of'} {files.parts[path].name}"


def _columns(items: list[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for item in items:
        key, equals, heading = (part.strip() for part in item.partition("="))
        if not equals:
            raise InputError(f'column: must be KEY=HEADING, not "{item}"')
        if (first := columns.setdefault(key.replace("-", "_"), heading)) != heading:
            raise InputError(f'column: {key} is given twice, as "{first}" and "{heading}"')
    return columns


def _points(fields: ReadingFields) -> list[Any]:
    """The substations as pairs. As text, `load` could take one for a file of this machine."""
    xs, ys = fields.substation_x, fields.substation_y
    if len(xs) != len(ys):
        lacking = "substation_x" if len(xs) < len(ys) else "substation_y"
        raise InputError(f"{lacking}: {len(xs)} substation_x, but {len(ys)} substation_y")
    pairs = [tuple(text.split(",")) for text in fields.substation]
    for pair in pairs:
        if len(pair) != 2:
            raise InputError(f'substation: must be a position X,Y, not "{",".join(pair)}"')
    return [*zip(xs, ys, strict=True), *pairs]


def _with_rules(farm: Farm, fields: ReadingFields) -> Farm:
    named = fields.model_dump(include={"topology", "clearance", "cable_spacing"}, exclude_none=True)
    try:
        rules = parse_rules([*(f"{key}={value}" for key, value in named.items()), *fields.rule])
        return farm.with_rules(**rules) if rules else farm
    except InputError as error:
        message = str(error).removeprefix("--rule: ")
        field = next((key for key in named if f"rules.{key}" in message), "rule")
        raise InputError(f"{field}: {message}") from error
