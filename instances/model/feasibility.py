"""Proofs, by counting, that a farm has no valid network."""

import math

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from instances.basics.errors import InfeasibleError
from instances.basics.messages import counted
from instances.model.farm import Farm, Substation
from instances.model.feeders import can_pack, fewest_feeders, packing_of
from instances.model.limits import require_limits
from instances.model.listed import require_listed
from instances.model.openings import require_quota
from instances.model.packing import Packing
from instances.model.remainder import locked_use, remainder_of
from instances.model.site import cable_area

_TOUCH = 0.01  # metres by which `check` lets a link miss a clearance or exceed a length


def require_feasible(farm: Farm) -> None:
    """Raise InfeasibleError, with the arithmetic, if the farm provably cannot be cabled."""
    require_counts(farm)
    if not farm.candidate_links:
        cable_area(farm)  # raises for a turbine that is walled in


def require_counts(farm: Farm) -> None:
    """All of `require_feasible` but for the cable area, which a solver works out anyway."""
    if farm.locked_links:
        _require_clearance(farm)
        require_quota(farm)
        _require_beside_locked(farm)
        return
    _require_power(farm)
    packing = packing_of(farm)
    _require_intake(farm, packing)
    _require_feeders(farm, packing)
    require_quota(farm)
    _require_clearance(farm)
    _require_reach(farm)
    _require_links(farm)
    require_listed(farm)
    require_limits(farm)


def _require_beside_locked(farm: Farm) -> None:
    rest, (turbines, feeders), asked = remainder_of(farm), locked_use(farm), farm.rules.feeders
    for site in farm.substations:
        for noun, used in (("turbine", turbines[site.id]), ("feeder", feeders[site.id])):
            if (limit := getattr(site, f"max_{noun}s")) is not None and used > limit:
                raise InfeasibleError(
                    f'"{site.id}" has {counted(used, f"locked {noun}")}, but max_{noun}s is {limit}'
                )
    locked, free = counted(feeders.total(), "locked feeder"), len(rest.turbines)
    if isinstance(asked, int) and (asked <= feeders.total() if free else asked != feeders.total()):
        raise InfeasibleError(
            f"the rules ask for {counted(asked, 'feeder')} in all, but the farm has {locked} and "
            f"{counted(free, 'other turbine')}"
        )
    if not free:
        return
    try:
        if farm.candidate_links and not rest.candidate_links:
            raise InfeasibleError(f'no candidate link is left for "{rest.turbines[0].id}"')
        require_counts(rest)
    except InfeasibleError as error:
        taken = f"{locked} with {counted(turbines.total(), 'turbine')}"
        raise InfeasibleError(f"in what is left beside {taken}: {error}") from None


def _require_intake(farm: Farm, packing: Packing) -> None:
    turbines, capacity = packing.turbines, packing.cable_turbines
    intakes = [_intake(site, capacity, turbines) for site in farm.substations]
    total = sum(most for most, _ in intakes)
    if total >= turbines:
        return
    if len(intakes) == 1:
        raise InfeasibleError(f"{turbines} turbines, but {intakes[0][1]}")
    terms = [f"{site.id}: {why}" for site, (_, why) in zip(farm.substations, intakes, strict=True)]
    if len(terms) > 12:
        terms[12:] = [f"{len(terms) - 12} more take {sum(most for most, _ in intakes[12:])}"]
    raise InfeasibleError(
        f"{turbines} turbines, but the substations take {total} ({'; '.join(terms)})"
    )


def _intake(site: Substation, capacity: int, turbines: int) -> tuple[int, str]:
    """The most turbines that a substation can take, and why."""
    limits = [(turbines, "no limit")]
    if site.max_turbines is not None:
        limits.append((site.max_turbines, f"max_turbines is {site.max_turbines}"))
    if (feeders := site.max_feeders) is not None:
        noun, verb = ("feeder", "carries") if feeders == 1 else ("feeders", "carry")
        carried = feeders * capacity
        limits.append((carried, f"{feeders} {noun} × {capacity} {verb} {carried}"))
    return min(limits)


def _require_power(farm: Farm) -> None:
    ratings = [farm.cable_mw(cable) for cable in farm.cables]
    if None in ratings and not any(map(farm.cable_capacity, farm.cables)):
        raise InfeasibleError(f"at a derating of {farm.derating:g}, no cable carries a turbine")
    if None in ratings or not (powers := farm.turbine_mw()):
        return
    if max(powers) > (most := max(filter(None, ratings))) * (1 + 1e-9):
        largest = farm.turbines[int(np.argmax(powers))].id
        raise InfeasibleError(
            f'"{largest}" gives {max(powers):g} MW, but the largest cable carries {most:g} MW'
            + f" at a derating of {farm.derating:g}" * (farm.derating < 1)
        )


def _require_feeders(farm: Farm, packing: Packing) -> None:
    turbines, rules, counts = packing.turbines, farm.rules, packing.counts
    asked = rules.feeders if isinstance(rules.feeders, int) else None
    if packing.feeder_turbines == 0:
        raise InfeasibleError("a ring has two turbines or more, but no cable carries two")
    if (wanted := asked or counts.start) >= counts.stop:
        kind = "rings need" if packing.rings and not rules.feeders else "the farm needs"
        room = sum(packing.max_feeders)
        why = (
            f"the substations allow {room}" if room < turbines else f"there are {turbines} turbines"
        )
        raise InfeasibleError(f"{kind} {wanted} feeders, but {why}")
    if wanted >= counts.start and packing.rings and wanted % 2:
        raise InfeasibleError(f"each ring has two feeders, but the rules ask for {wanted}")
    if wanted in counts and can_pack(packing, range(asked, asked + 1) if asked else counts):
        return

    if (fewest := fewest_feeders(packing, counts)) is None:
        raise InfeasibleError(
            f"no number of {_kind_of_feeders(packing)} carries the {turbines} turbines within the "
            "limits of the cables and substations"
        )
    if wanted < fewest.most:
        kind = "balanced feeders" if packing.balanced else "feeders"
        raise InfeasibleError(
            f"{turbines} turbines need {fewest} {kind}, but the rules ask for {wanted}"
        )
    raise InfeasibleError(
        f"{wanted} {_kind_of_feeders(packing)} cannot carry the {turbines} turbines within the "
        f"limits of the cables and substations, but {fewest.most} can"
    )


def _kind_of_feeders(packing: Packing) -> str:
    rings = " in rings sized for a fault" if packing.for_fault else " in rings" * packing.rings
    return "balanced " * packing.balanced + "feeders" + rings


def _require_clearance(farm: Farm) -> None:
    if farm.rules.clearance and len(farm.turbines) > 1:
        layout = farm.positions()[: len(farm.turbines)]
        found = KDTree(layout).query(layout, k=[2])
        one = int(np.argmin(found[0]))
        if (gap := np.ravel(found[0])[one]) < farm.rules.clearance - _TOUCH:
            ids = farm.turbines[one].id, farm.turbines[np.ravel(found[1])[one]].id
            raise InfeasibleError(
                f'"{ids[0]}" and "{ids[1]}" are {gap:.1f} m apart, so the cable that leaves them '
                f"cannot keep a clearance of {farm.rules.clearance:g} m"
            )


def _require_reach(farm: Farm) -> None:
    if (longest := farm.rules.max_link_length) is None:
        return
    points, turbines = farm.positions(), len(farm.turbines)
    tree = KDTree(points)
    if tree.count_neighbors(tree, longest) > 50 * len(points) + 10**6:
        return  # too many pairs to list, and a limit that loose is seldom the trouble
    pairs = tree.query_pairs(longest + _TOUCH, output_type="ndarray")
    graph = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(points),) * 2)
    piece = connected_components(graph, directed=False)[1]
    if len(cut_off := np.flatnonzero(~np.isin(piece, piece[turbines:]))):
        raise InfeasibleError(
            f'"{farm.turbines[cut_off[0]].id}" cannot reach a substation by links of at most '
            f"{longest:g} m"
        )


def _require_links(farm: Farm) -> None:
    if not farm.rules.required_links:
        return
    from networkx.utils import UnionFind

    sites, where = {s.id for s in farm.substations}, {n.id: (n.x, n.y) for n in farm.nodes}
    pieces: UnionFind[str] = UnionFind()
    pieces.union(*sites)
    longest = farm.rules.max_link_length or math.inf
    for one, other in dict.fromkeys(tuple(sorted(pair)) for pair in farm.rules.required_links):
        link = f'the required link "{one}" to "{other}"'
        if (length := math.dist(where[one], where[other])) > longest + _TOUCH:
            raise InfeasibleError(f"{link} is {length:.0f} m, but max_link_length is {longest:g}")
        if pieces[one] == pieces[other] and farm.rules.topology != "ring":
            raise InfeasibleError(f"{link} closes a loop, or a path between substations")
        pieces.union(one, other)
