"""The ground and the paths of our own farm file, taken into a draft and put back from it."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from instances.basics.errors import InputError
from instances.basics.fields import Metres, Strict
from instances.basics.fields import Path as Route
from instances.basics.validation import validate
from instances.model.ground import Line, Zone
from instances.model.raster import Raster
from instances.reading.drafts.draft import Draft
from instances.reading.drafts.shapes import Shape, Traits
from instances.reading.meanings.ground_words import GROUND

LINK_KEYS = ("candidate_links", "locked_links")


class _Parts(Strict):
    """What is moved or added to, checked for its form alone: it may still be in degrees."""

    zones: tuple[Zone, ...] | None = None
    lines: tuple[Line, ...] | None = None
    elevation: Raster | None = None
    cost_raster: Raster | None = None
    cost: Any = None
    max_slope: Any = None


class _Own(Strict):
    ground: _Parts | None = None
    obstacle_distances: tuple[Metres | None, ...] | None = None


class _Routed(Strict):
    path: Route


def take_own_ground(fields: dict[str, Any], draft: Draft, path: Path) -> None:
    own = validate(_Own, {key: fields.get(key) for key in _Own.model_fields}, str(path))
    distances = own.obstacle_distances or ()
    if len(distances) not in (0, len(draft.obstacles)):
        raise InputError(
            f"{path}: obstacle_distances: has {len(distances)} entries, but there are "
            f"{len(draft.obstacles)} obstacles"
        )
    for index, metres in enumerate(distances):
        draft.obstacle_traits[index] = Traits(values={} if metres is None else {"distance": metres})
    for place, link in _routed_links(fields):
        draft.paths.append([*validate(_Routed, {"path": link["path"]}, f"{path}: {place}").path])
    if own.ground is None:
        return
    draft.ground = {key: value for key, value in own.ground if value is not None}
    for key in ("zones", "lines"):
        for index, entry in enumerate(draft.ground.pop(key, ())):
            values = entry.model_dump(include={*GROUND}, exclude_defaults=True)
            labels = (entry.name,) if entry.name else ()
            traits = Traits(f"{path}: ground.{key}[{index}]", entry.name, labels, values, "own")
            rings = tuple(map(list, (entry.path,) if entry.path else (entry.outline, *entry.holes)))
            form: Any = "path" if entry.path else "area"
            draft.shapes.append(Shape(form, rings, traits, "zone" if key == "zones" else "line"))


def put_back_paths(fields: dict[str, Any], draft: Draft) -> None:
    for key in LINK_KEYS:  # the file's own content stays as it is
        if isinstance(fields.get(key), list):
            fields[key] = [dict(k) if isinstance(k, dict) else k for k in fields[key]]
    for (_, link), path in zip(_routed_links(fields), draft.paths, strict=False):
        link["path"] = path


def _routed_links(fields: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for key in LINK_KEYS:
        links = fields.get(key)
        for index, link in enumerate(links if isinstance(links, list) else ()):
            if isinstance(link, dict) and link.get("path") is not None:
                yield f"{key}[{index}]", link
