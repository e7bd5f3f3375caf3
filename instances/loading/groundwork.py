"""The farm's keys for its ground, installation and candidate links, from all files and options."""

from pathlib import Path
from typing import Any

from instances.basics.errors import InputError
from instances.basics.messages import warn
from instances.basics.projection import Frame
from instances.loading.additions import Additions
from instances.loading.candidates import candidate_links
from instances.loading.layers import read_layer
from instances.loading.own_ground import put_back_paths
from instances.loading.settings import WHOLE_FARM, Settings
from instances.loading.surfaces import Surface, read_surface
from instances.loading.zoning import obstacle_distances, settle_shapes
from instances.reading.drafts.draft import Draft


def add_groundwork(
    fields: dict[str, Any], draft: Draft, frame: Frame, path: Path, more: Additions
) -> None:
    """Set the keys in `fields`. The draft's obstacles may change."""
    settings = Settings(more.settings, more.hints.decimal)
    ground = draft.ground | {k: v for k, v in settle_shapes(draft, settings).items() if v}
    fields["obstacle_distances"] = obstacle_distances(draft, settings)
    parts = {"ground": ground, "installation": fields.get("installation") or {}}
    for key, value in settings.of_the_farm().items():
        part, name, _ = WHOLE_FARM[key]
        if isinstance(parts[part], dict):  # or validation will say so
            if (own := parts[part].pop(name, None)) not in (None, value):
                warn(path, f"--set {key} replaces the file's {str(own)[:40]}")
            parts[part] |= {} if value is None else {name: value}
    settings.account()
    draft.currencies |= settings.currencies

    put_back_paths(fields, draft)
    if more.candidate_links:
        if fields.get("candidate_links"):
            warn(path, "--candidate-links replaces the file's own")
        fields["candidate_links"] = _candidates(Path(more.candidate_links), draft, frame, more)
    _add_surfaces(ground, draft, frame, path, more)
    if "max_slope" in ground and "elevation" not in ground:
        raise InputError(f"{path}: max_slope needs a raster: give --elevation or --depth")
    for key, part_fields in parts.items():
        if part_fields or fields.get(key) is not None:
            fields[key] = part_fields


def _candidates(path: Path, draft: Draft, frame: Frame, more: Additions) -> Any:
    layer = read_layer(draft, path, "links", frame, more)
    draft.paths += layer.paths  # so that the rasters reach as far
    draft.currencies |= layer.currencies
    return candidate_links(layer, draft, path)


def _add_surfaces(
    ground: dict[str, Any], draft: Draft, frame: Frame, path: Path, more: Additions
) -> None:
    kinds: tuple[Surface, ...] = ("elevation", "depth", "cost_raster")
    for kind in kinds:
        if file := getattr(more, kind):
            key, option = "elevation" if kind == "depth" else kind, kind.replace("_", "-")
            if key in ground:
                warn(path, f"--{option} replaces the file's ground.{key}")
            ground[key] = read_surface(Path(file), kind, draft, frame)
    if more.cost_raster and (cost := ground.pop("cost", None)):
        warn(path, f"--cost-raster replaces the ground's cost of {cost}")
