"""Where a study's farm comes from: files beside the study, or a `Farm` and no file at all."""

from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from cabling.api.files import additions
from cabling.studies.definition import FarmFiles
from instances.basics.errors import InputError
from instances.loading.additions import Additions
from instances.loading.assembly import assemble, gather, read_farm
from instances.loading.indicative import NAMES, is_indicative
from instances.model.equipment import UNPLACED
from instances.model.farm import Cable, Farm
from instances.reading.drafts.draft import Hints

_LISTS = ("substations", "site", "ground")
_SINGLE = ("elevation", "depth", "cost_raster", "candidate_links", "substation_area")


class Source(Protocol):
    def catalogue(self, name: str) -> Path:
        """The file that a study's `cables` names."""

    def read(self, keywords: dict[str, Any]) -> tuple[Farm, Hints]:
        """The farm with these keywords of `load`, and what its readers have noted."""


def catalogue_in(source: Source, entries: tuple[str | Cable, ...]) -> list[Any]:
    return [e if isinstance(e, Cable) or is_indicative(e) else source.catalogue(e) for e in entries]


class Files:
    def __init__(self, files: FarmFiles, study: Path) -> None:
        self.inputs, self._study = [study], study
        self._keywords = files.model_dump()
        self._file = self._found(self._keywords.pop("file"), "farm")
        for key in _LISTS:
            self._keywords[key] = [
                self._found(entry, f"farm.{key}") if isinstance(entry, str) else entry
                for entry in self._keywords[key]
            ]
        self._keywords["substations"].append(UNPLACED)  # an option may place them
        for key in filter(self._keywords.get, _SINGLE):
            self._keywords[key] = self._found(self._keywords[key], f"farm.{key}")

    def catalogue(self, name: str) -> Path:
        return self._found(name, "cables")

    def read(self, keywords: dict[str, Any]) -> tuple[Farm, Hints]:
        more = additions(**self._keywords, **keywords)
        return read_farm(self._file, more)[0], more.hints

    def _found(self, name: str, key: str) -> Path:
        path = self._study.parent / name
        try:
            exists = path.is_file()
        except OSError:
            exists = False
        if not exists:
            hint = ". Write a position as [[x, y]]" * (key == "farm.substations")
            raise InputError(f"{key}: there is no file {str(path)[:300]!r}{hint}")
        self.inputs.append(path)
        return path


class InMemory:
    def __init__(self, farm: Farm) -> None:
        self._farm = farm

    def catalogue(self, name: str) -> Path:
        raise InputError(
            f"cables: no file is read here, so {name[:60]!r} must be one of {', '.join(NAMES)}, "
            "or a list of cables"
        )

    def read(self, keywords: dict[str, Any]) -> tuple[Farm, Hints]:
        unsaid = dict.fromkeys(("substations", "site", "columns", "crs", "units", "decimal"))
        more = additions(**unsaid, **keywords)
        if replace(more, hints=Hints()) == Additions():
            return self._farm, more.hints
        fields = self._farm.model_dump(mode="json", by_alias=True, exclude_none=True)
        place = Path("farm")  # for messages only
        return assemble(*gather(fields, place, more, True), place, more), more.hints
