"""Reads an existing design from one file, for a farm that came from another."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from instances.basics.errors import InputError
from instances.basics.messages import naming, warn
from instances.basics.projection import Frame
from instances.formats.detect import read_any
from instances.formats.lists.schedules import with_routes_that_fit
from instances.loading.additions import Additions
from instances.model.farm import Farm
from instances.reading.drafts.draft import Draft
from instances.reading.drafts.naming import settle_ids, settle_kinds
from instances.reading.drafts.nearness import nearest
from instances.reading.drafts.placing import project, settle_system

_SAME_NODE = 1.0  # metres


def read_edges(path: Path, farm: Farm | None, more: Additions) -> tuple[Any, bool]:
    """A foreign file's existing design, in the farm's system, and True; or else its plain value."""
    draft = read_any(path, replace(more.hints, role="design"))
    if not isinstance(draft, Draft):
        return draft, False
    if farm is None:
        return draft.edges, True
    settle_kinds(draft, path)
    if any(edge.bends and not edge.ends for edge in draft.edges):
        _name_by_position(draft, _in_farms_system(draft, farm, path, more), farm, path)
    elif draft.edges and not all(node.id for node in draft.nodes):
        placed = deepcopy(draft)
        with suppress(InputError):  # straight links need no positions
            _in_farms_system(placed, farm, path, more)
        _name_by_position(draft, placed, farm, path)
    settle_ids(draft, path)
    # Substations that have moved, or have other names here, go by their order.
    sites = [node for node in draft.nodes if node.kind == "substation"]
    ids = {node.id for node in farm.nodes}
    if len(sites) == len(farm.substations) and not any(site.id in ids for site in sites):
        for node, site in zip(sites, farm.substations, strict=True):
            node.id = site.id
    return with_routes_that_fit(draft.edges_by_id(), farm, path), True


def _in_farms_system(draft: Draft, farm: Farm, path: Path, more: Additions) -> Draft:
    with naming(path):
        settle_system(draft, None, more.units, path)
        project(draft, Frame(farm.crs, None))
    return draft


def _name_by_position(draft: Draft, placed: Draft, farm: Farm, path: Path) -> None:
    """Give nodes without an id that of the farm's node on their spot, if each has one there."""
    unnamed = [index for index, node in enumerate(draft.nodes) if not node.id]
    if not unnamed:
        return
    spots = np.array([(placed.nodes[index].x, placed.nodes[index].y) for index in unnamed])
    distances, found = nearest(KDTree(farm.positions()), spots)
    if distances.max() < _SAME_NODE and len({*found.tolist()}) == len(found):
        ids = [node.id for node in farm.nodes]
        for index, match in zip(unnamed, found.tolist(), strict=True):
            draft.nodes[index].id = ids[match]
    else:
        warn(path, "its nodes have no ids and stand elsewhere than the farm's, so they go by order")
