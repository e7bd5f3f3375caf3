"""The ground's rasters of elevation and of cost, from files."""

import math
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Literal

import numpy as np

from instances.basics.errors import InputError
from instances.basics.messages import warn
from instances.basics.projection import Frame, Points
from instances.basics.validation import validate
from instances.formats.rasters.grid import Grid
from instances.formats.rasters.reader import (
    HEIGHTS,
    metres_a_unit,
    open_grid,
    places_on,
    require_system,
)
from instances.loading.resampling import patch_around, resampled
from instances.model.raster import Raster
from instances.reading.drafts.draft import Draft, Node
from instances.reading.meanings.quantities import PRICE
from instances.reading.meanings.units import named_unit, tokens

Surface = Literal["elevation", "depth", "cost_raster"]

# Marks of missing data that files often fail to declare. No ground lies at these heights.
_MARKS = (-9999, 9999, -32767, -32768, 32767, 65535, -99999, 99999)
_HIGHEST = 11_000  # metres, above or below the sea
_FILLED = 0.05  # of the cells
_SHALLOW = 100  # metres: heights up to this could as well be a wind farm's depths
_DEPTHS = r"\b(depths?|bathy\w*|\w*tiefen?|profondeur|profundidad|\w*dybde|\w*diepte|seabed)\b"
_LAND = r"\b(elev\w*|heights?|altitude|topo\w*|terrain|d[egts]m|srtm|\w*hohen?|mnt|hoogte)\b"


def read_surface(path: Path, kind: Surface, draft: Draft, frame: Frame) -> Raster:
    """Metres above the sea, or costs a metre, around the draft's nodes, borders and paths."""
    nodes = np.array([(node.x, node.y) for node in draft.nodes])
    site = np.vstack([nodes, *draft.borders, *draft.paths])
    with open_grid(path, r"\w*(cost|price)\w*" if kind == "cost_raster" else HEIGHTS) as grid:
        require_system(grid, frame)
        places = places_on(grid, nodes, frame).T
        off = ((places < -0.501) | (places > np.array(grid.shape) - 0.499)).any(axis=1)
        if off.all():
            advice = "" if grid.crs else " It names no system, so it is taken to be in the farm's."
            raise InputError(f"{path}: lies beside the site. Is it in other coordinates?{advice}")
        _refuse(off, draft.nodes, grid, "off the raster")
        patch = patch_around(grid, frame, site, nodes)
        patch.values[~(np.abs(patch.values) < 1e30)] = np.nan
        if kind == "cost_raster":
            decimals = _as_costs(patch.values, patch.first, grid, draft)
        else:
            decimals = _as_metres(patch.values, patch.first, grid)
        (x, y), values = resampled(patch)
    values = (-values if kind == "depth" else values).round(decimals) + 0.0  # without -0.0
    raster = validate(Raster, {"x": x, "y": y, "step": patch.step, "values": values}, grid.source)
    _refuse(np.isnan(at := raster.at(nodes)), draft.nodes, grid, "on or beside missing data")
    if kind != "cost_raster":
        _check_direction(-at if kind == "depth" else at, kind, grid)
    return raster


def _refuse(wrong: np.ndarray, nodes: Sequence[Node], grid: Grid, where: str) -> None:
    if wrong.any():
        node, more = nodes[int(np.argmax(wrong))], int(wrong.sum()) - 1
        name = f'"{node.id}"' + f" (and {more:,} more)" * (more > 0)
        raise InputError(f"{grid.source}: {name} at ({node.x:.10g}, {node.y:.10g}) lies {where}")


def _refuse_value(wrong: np.ndarray, values: Points, first: Points, grid: Grid, what: str) -> None:
    if wrong.any():
        cell = np.unravel_index(np.argmax(wrong), wrong.shape)
        row, column = (first[:, 0] + cell + 1).astype(int)
        raise InputError(
            f"{grid.source}: row {row}, column {column}: {values[cell]:g} is {what}. If it marks "
            "missing data, make it the file's no-data value"
        )


def _as_metres(values: Points, first: Points, grid: Grid) -> int:
    """Convert in place, and return the decimals that are worth keeping."""
    if (marked := np.isin(values, _MARKS)).any():
        warn(grid.source, f"{values[marked][0]:g} is read as missing data, though it is not marked")
        values[marked] = np.nan
    metres = metres_a_unit(grid)
    _refuse_value(np.abs(values) * metres > _HIGHEST, values, first, grid, "no height or depth")
    _warn_of_filling(values, grid)
    values *= metres
    return 3


def _warn_of_filling(values: Points, grid: Grid) -> None:
    """Some surveys put one number wherever they did not measure, which makes a cliff all round."""
    known = values[np.isfinite(values)]
    for extreme in (known.min(), known.max()) if known.size else ():
        rest = known[known != extreme]
        share = 1 - rest.size / known.size
        if rest.size and share > _FILLED and np.abs(rest - extreme).min() > np.ptp(rest) / 2 > 0:
            warn(
                grid.source,
                f"{extreme:g} fills {share:.0%} of it around the site, and is far from the other "
                f"values, {rest.min():g} to {rest.max():g}. It is read as real ground. If it marks "
                "missing data, nodes and routes beside it get a wrong height",
            )


def _as_costs(values: Points, first: Points, grid: Grid, draft: Draft) -> int:
    """Convert in place, and return the decimals that are worth keeping."""
    label = " ".join(tokens(grid.label))
    if re.search(f"{_DEPTHS}|{_LAND}", label) and not re.search("cost|price", label):
        raise InputError(f'{grid.source}: calls its values "{grid.label[:40]}", which is no cost')
    _refuse_value(values < 0, values, first, grid, "a negative cost")
    if (free := np.count_nonzero(values == 0) / values.size) > _FILLED:
        warn(grid.source, f"is 0 in {free:.0%} of it around the site, which is read as free ground")
    if grid.unit not in ("", "1", "-"):
        unit = named_unit(re.sub(r"[ .](k?m|ft)\^?-1$", r"/\1", grid.unit))
        if not unit or not PRICE.accepts(unit) or not unit.per:
            raise InputError(
                f'{grid.source}: its values are in "{grid.unit[:40]}", but a price by length is '
                f"needed, such as {PRICE.examples}"
            )
        values *= PRICE.convert(1.0, unit)
        draft.currencies.add(unit.name)
    least = float(np.min(values, where=values > 0, initial=1e5))
    return min(12, 5 - math.floor(math.log10(least)))


def _check_direction(at_nodes: Points, kind: Surface, grid: Grid) -> None:
    """The user says which way the values count. The file and the values must not gainsay it."""
    usual = float(np.median(at_nodes))
    label, name = (" ".join(tokens(text)) for text in (grid.label, Path(grid.source).stem))
    said = f"{grid.source}: has about {usual:.3g} m at the nodes"
    is_depth, is_height = (re.search(words, label) for words in (_DEPTHS, _LAND))
    if kind == "depth":
        advice = "If they count upwards, give it as --elevation"
        if usual < 0:
            raise InputError(f"{said}, but depths are positive under water. {advice}")
        if grid.positive == "up" or (is_height and not is_depth and not grid.positive):
            raise InputError(f"{said}, and calls its values heights. {advice}")
        if not (is_depth or grid.positive or re.search(_DEPTHS, name)) and re.search(_LAND, name):
            warn(grid.source, f"is read as depths, though its name speaks of heights. {advice}")
        return
    advice = "If they count downwards, give it as --depth"
    if grid.positive == "down" or (usual > 0 and is_depth and not (is_height or grid.positive)):
        raise InputError(f"{said}, and calls its values depths. {advice}")
    is_land = grid.positive or is_height or re.search(_LAND, name)
    if usual > 0 and (re.search(_DEPTHS, name) or (usual < _SHALLOW and not is_land)):
        warn(
            grid.source,
            f"its values are read as land, about {usual:.3g} m above the sea. {advice}",
        )
