"""Locked strings: whole feeders whose links, cables and routes the user has fixed."""

from collections import Counter, defaultdict
from typing import TYPE_CHECKING, NamedTuple

from instances.model.links import LockedLink

if TYPE_CHECKING:
    from instances.model.farm import Farm

_SAME_ROUTE = 0.01  # metres


class Flow(NamedTuple):
    """What leaves a locked turbine, and where it ends up."""

    turbines: int
    megawatts: float  # 0 if the farm gives no ratings
    first: str  # the turbine of its feeder that is linked to the substation
    site: str


def locked_flows(farm: "Farm") -> dict[str, Flow]:
    """The flow out of each locked turbine, by its id."""
    return _flows(farm, _towards_substations(farm))


def settled_locks(farm: "Farm") -> tuple[LockedLink, ...]:
    """The locked links, pointing towards the substation, and with any candidate link's route.

    Raises ValueError unless they are whole feeders that keep the rules on shapes and loads. Their
    routes are left to `check`, and the limits on their number to `require_feasible`.
    """
    cables = {cable.name for cable in farm.cables}
    for index, link in enumerate(farm.locked_links):
        if link.cable not in cables:
            raise ValueError(f'locked_links[{index}]: the catalogue has no cable "{link.cable}"')
    parent = _towards_substations(farm)
    links = tuple(
        link if link.open or parent.get(link.source) == link.target else link.turned()
        for link in farm.locked_links
    )
    flows = _flows(farm, parent)
    _check_shapes(farm, links, parent)
    _check_loads(farm, links, flows)
    _check_named_links(farm, links, parent)
    where = {node.id: (node.x, node.y) for node in farm.nodes}
    links = _on_candidates(farm, links, where) if farm.candidate_links else links
    # A path may miss its nodes by rounding, which would show in the cost.
    return tuple(
        link.model_copy(update={"path": (where[link.source], *link.path[1:-1], where[link.target])})
        if link.path
        else link
        for link in links
    )


def _towards_substations(farm: "Farm") -> dict[str, str]:
    """The next node of each locked turbine. A turbine is listed after the one that it feeds."""
    closed = {index: link for index, link in enumerate(farm.locked_links) if not link.open}
    around: defaultdict[str, list[tuple[int, str]]] = defaultdict(list)
    for index, link in closed.items():
        around[link.source].append((index, link.target))
        around[link.target].append((index, link.source))
    reached, parent = [site.id for site in farm.substations], dict[str, str]()
    for node in reached:
        for index, other in around[node]:
            if closed.pop(index, None) is None:
                continue
            if other in parent:
                raise ValueError(
                    f"locked_links[{index}]: {farm.locked_links[index]} gives a turbine a second "
                    'way to a substation. In a ring, mark the link that is normally off as "open"'
                )
            parent[other] = node
            reached.append(other)
    for index, link in closed.items():
        raise ValueError(
            f"locked_links[{index}]: no locked links lead from {link} to a substation. Lock the "
            'whole feeder, or list the link in "required_links"'
        )
    return parent


def _flows(farm: "Farm", parent: dict[str, str]) -> dict[str, Flow]:
    turbines, first = Counter(parent.keys()), dict[str, str]()
    power = defaultdict(float, zip((t.id for t in farm.turbines), farm.turbine_mw(), strict=False))
    for turbine, node in reversed(parent.items()):
        turbines[node] += turbines[turbine]
        power[node] += power[turbine]
    for turbine, node in parent.items():
        first[turbine] = first.get(node, turbine)
    return {t: Flow(turbines[t], power[t], first[t], parent[first[t]]) for t in parent}


def _check_shapes(farm: "Farm", links: tuple[LockedLink, ...], parent: dict[str, str]) -> None:
    entering, most = Counter(parent.values()), farm.rules.entering_limit
    for turbine in parent:
        if most and entering[turbine] > most:
            raise ValueError(
                f'locked_links: {entering[turbine]} links enter "{turbine}", but the rules '
                f"allow {most}"
            )
    loose_ends = {turbine: None for turbine in parent if not entering[turbine]}
    for index, link in enumerate(links):
        if link.open and farm.rules.topology != "ring":
            raise ValueError(f'locked_links[{index}]: an open link needs the topology "ring"')
        for end in (link.source, link.target) if link.open else ():
            if end not in loose_ends:
                raise ValueError(
                    f"locked_links[{index}]: the open link {link} must join the last turbines of "
                    f'two locked strings, one such link each, and "{end}" is not free for that'
                )
            del loose_ends[end]
    if farm.rules.topology == "ring" and loose_ends:
        raise ValueError(
            f'locked_links: the string that ends at "{next(iter(loose_ends))}" has no open link, '
            'but the topology is "ring". Lock the whole ring, and mark that link as "open"'
        )


def _check_loads(farm: "Farm", links: tuple[LockedLink, ...], flows: dict[str, Flow]) -> None:
    cables = {cable.name: cable for cable in farm.cables}
    across: dict[str, Flow] = {}  # by a string's first turbine: all of its ring's other string
    for link in links:
        if link.open and farm.rules.sized_for_fault:
            one, other = flows[link.source].first, flows[link.target].first
            across[one], across[other] = flows[other], flows[one]
    for index, link in enumerate(links):
        cable, flow = cables[link.cable], flows[link.source]
        sums = flow, flows[flow.first], across.get(flow.first)
        own, string, partner = (
            0 if each is None else each.turbines if cable.capacity else each.megawatts
            for each in sums
        )
        normal = 0 if link.open else own
        needs = {"": normal}
        if partner:
            needs[" after a fault in its ring"] = max(normal + partner, string - normal)
        limit = farm.cable_mw(cable) or farm.cable_capacity(cable)
        unit = "turbines" if cable.capacity else "MW"
        for when, load in needs.items():
            if load > limit * (1 + 1e-9):
                raise ValueError(
                    f"locked_links[{index}]: {link} carries {load:g} {unit}{when}, "
                    f'but "{cable.name}" takes {limit:g}'
                    + f" at a derating of {farm.derating:g}"
                    * (farm.derating < 1)
                )


def _check_named_links(farm: "Farm", links: tuple[LockedLink, ...], parent: dict[str, str]) -> None:
    locked = {link.pair for link in links}
    for index, (one, other) in enumerate(farm.rules.forbidden_links):
        if frozenset((one, other)) in locked:
            raise ValueError(
                f'rules.forbidden_links[{index}]: the link "{one}" to "{other}" is also locked'
            )
    for index, ends in enumerate(farm.rules.required_links):
        if frozenset(ends) not in locked and (held := [end for end in ends if end in parent]):
            raise ValueError(
                f'rules.required_links[{index}]: "{held[0]}" is on a locked string, which no '
                "other link may join"
            )


def _on_candidates(
    farm: "Farm", links: tuple[LockedLink, ...], where: dict[str, tuple[float, float]]
) -> tuple[LockedLink, ...]:
    import shapely

    listed, settled = {link.pair: link for link in farm.candidate_links}, []
    for index, link in enumerate(links):
        if (candidate := listed.get(link.pair)) is None:
            raise ValueError(
                f'locked_links[{index}]: {link} is not among the "candidate_links", which must '
                "give the length of every link that is laid"
            )
        path = (candidate if candidate.source == link.source else candidate.turned()).path
        route = shapely.LineString(path or (where[link.source], where[link.target]))
        if link.path and route.hausdorff_distance(shapely.LineString(link.path)) > _SAME_ROUTE:
            raise ValueError(
                f'locked_links[{index}]: {link} has another route in "candidate_links"'
            )
        settled.append(link.model_copy(update={"path": link.path or path}))
    return tuple(settled)
