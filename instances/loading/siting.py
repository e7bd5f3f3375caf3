"""The farm's keys for its export cable and its substations' places, from file and options."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from instances.basics.errors import InputError
from instances.basics.fields import Strict
from instances.basics.messages import naming, warn
from instances.basics.projection import Frame
from instances.basics.validation import validate
from instances.loading.additions import Additions, as_point
from instances.loading.layers import read_layer
from instances.model.equipment import UNPLACED, ExportCable, Outlines
from instances.model.outlines import check_polygon
from instances.reading.drafts.draft import Draft, Node, Point

_BESIDE = 0.3  # metres from a turbine: no obstacle, and hardly a raster's gap, begins so near


class _Own(Strict):
    export_cable: ExportCable | None = None
    substation_areas: Outlines = ()


@contextmanager
def carrying_siting(
    fields: dict[str, Any], draft: Draft, first: Node, path: Path, more: Additions
) -> Iterator[None]:
    """Project the export point and the areas with the draft, and then put them in `fields`.

    They leave the draft again, as rasters would be asked to reach a point on the shore.
    """
    own = validate(_Own, {key: fields.get(key) for key in _Own.model_fields}, str(path))
    export = _export(own.export_cable, first, path, more)
    kept = len(draft.paths)
    draft.paths += [*map(list, own.substation_areas), *([[(export.x, export.y)]] if export else [])]
    yield
    carried, draft.paths = draft.paths[kept:], draft.paths[:kept]
    if export:
        ((x, y),) = carried.pop()
        fields["export_cable"] = {"x": x, "y": y, "cost": export.cost}
    if carried:
        fields["substation_areas"] = carried


def add_siting(
    fields: dict[str, Any], draft: Draft, frame: Frame, path: Path, more: Additions
) -> None:
    """Set the keys that options give, and add a substation to be placed if that is asked for."""
    given: dict[str, Any] = {}
    if more.substation_area:
        given["substation_areas"] = _areas(Path(more.substation_area), draft, frame, more)
    if more.substation_clearance is not None:
        given["substation_clearance"] = more.substation_clearance
    for key in (key for key in given if fields.get(key)):
        warn(path, f"an option replaces the file's {key}")
    fields |= given
    if more.unplaced and all(node.kind == "turbine" for node in draft.nodes):
        layout = np.array([(node.x, node.y) for node in draft.nodes])
        x, y = layout[np.hypot(*(layout - layout.mean(axis=0)).T).argmin()].tolist()
        draft.nodes.append(Node(str(path), x + _BESIDE, y, UNPLACED, "substation"))


def _export(
    own: ExportCable | None, first: Node, path: Path, more: Additions
) -> ExportCable | None:
    given: dict[str, object] = {}
    if more.export_to is not None:
        given["x"], given["y"] = as_point(more.export_to, first, "--export-to")
    if more.export_cost is not None:
        given["cost"] = more.export_cost
    if not given:
        return own
    if own:
        warn(path, f"an option replaces the {' and '.join(given)} of the file's export_cable")
    elif len(given) < len(ExportCable.model_fields):
        raise InputError("an export cable needs both --export-to X,Y and --export-cost, per metre")
    return validate(ExportCable, dict(own or {}) | given, "--export-to and --export-cost")


def _areas(path: Path, draft: Draft, frame: Frame, more: Additions) -> list[list[Point]]:
    """A file's polygons less its obstacles, as outlines. One with holes is cut into triangles."""
    layer = read_layer(draft, path, "site", frame, more)
    with naming(path):
        shapes: list[shapely.Geometry] = [
            check_polygon("an outline", outline) for outline in layer.borders
        ]
        for area in layer.areas:
            outer, *holes = (check_polygon("an outline", ring) for ring in area.rings)
            shapes.append(outer.difference(shapely.union_all(holes)))
        barred = [check_polygon("an obstacle", outline) for outline in layer.obstacles]
    allowed = shapely.union_all(shapes).difference(shapely.union_all(barred))
    if not allowed.area:
        raise InputError(f"{path}: is given as --substation-area, but holds no area that is free")
    pieces = [
        shapely.constrained_delaunay_triangles(part) if part.interiors else part
        for part in shapely.get_parts(allowed)
    ]
    return [[*piece.exterior.coords][:-1] for piece in shapely.get_parts(pieces)]
