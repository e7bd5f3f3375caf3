"""Says when locked strings cut the other turbines into pockets that cannot be cabled."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from instances.basics.errors import NoNetworkError
from instances.basics.messages import counted, listed
from instances.model.farm import Farm
from instances.model.feeders import feeder_count, packing_of
from solvers.core.arrays import Flags, Ints


def require_way_out(farm: Farm, unhindered: Ints, left: Ints, advice: str) -> None:
    """Raise NoNetworkError if the links that are `left` fail where all links would have done."""
    if (trouble := _trouble(farm, left)) and not _trouble(farm, unhindered):
        raise NoNetworkError(f"locked strings {trouble}. {advice}")


def _trouble(farm: Farm, ends: Ints) -> str | None:
    turbines, packing = len(farm.turbines), packing_of(farm)
    is_feeder = ends[:, 1] >= turbines
    inner = ends[~is_feeder]
    graph = coo_array((np.ones(len(inner)), tuple(inner.T)), shape=(turbines, turbines))
    count, pocket = connected_components(graph, directed=False)
    if (stranded := ~np.isin(pocket, pocket[ends[is_feeder, 0]])).any():
        return f"fence in {_names(farm, stranded)}: no way was found to a substation with room"
    sizes = np.bincount(pocket)
    if packing.rings and (alone := sizes[pocket] == 1).any():
        return f"fence in {_names(farm, alone)}: no way was found to a turbine to share a ring with"

    needs = -(-sizes // max(1, packing.feeder_turbines))
    needed = int((needs + needs % 2 * packing.rings).sum())
    asked = feeder_count(farm)
    if needed > (allowed := asked.most if asked else sum(packing.max_feeders)):
        limit = "the rules leave" if asked else "the substations have room for"
        return (
            f"cut the other turbines into {counted(count, 'group')}, which need {needed} "
            f"feeders, but {limit} {allowed}"
        )
    return None


def _names(farm: Farm, marked: Flags) -> str:
    return listed([f'"{farm.turbines[turbine].id}"' for turbine in np.flatnonzero(marked)])
