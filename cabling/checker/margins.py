"""How near a valid network comes to each rule's limit, by the measures that find the faults."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from cabling.checker.buffer import buffer_gaps
from cabling.checker.design import fault_loads
from cabling.checker.lines import line_crossings, line_gaps, line_name
from cabling.checker.power import Meter
from cabling.checker.routes import Route, points_of, trace_routes
from cabling.checker.site import close_passes
from cabling.checker.spacing import nearest_cables
from cabling.checker.structure import follow_links
from cabling.checker.terrain import steepest_slope
from instances.basics.messages import counted
from instances.model.farm import Farm
from instances.model.feeders import feeder_count
from solvers.core.network import Link, Network


class Margin(NamedTuple):
    """A rule with a number. `reached` is None if the rule applies to nothing in the network."""

    rule: str
    sense: str  # "at most", "at least" or "exactly"
    limit: float
    reached: float | None
    unit: str = ""
    where: str = ""

    @property
    def margin(self) -> float | None:
        if self.reached is None:
            return None
        return (self.reached - self.limit) * (1 if self.sense == "at least" else -1)


def margins(farm: Farm, network: Network) -> list[Margin]:
    routes = trace_routes(farm, network)
    meter = Meter(farm, routes)
    loads, behind, _ = follow_links(farm, network, meter.output)
    found = [*_loading("Load", meter, ((link, loads[link.source]) for link in network.links))]
    if farm.rules.ring_sizing == "fault":
        worst = (each for tie in network.open_links for each in fault_loads(network, tie, meter))
        found += _loading("Load after a fault", meter, worst)
    return [
        *found,
        *_counts(farm, network, behind),
        *_distances(farm, routes),
        *_ground(farm, routes),
    ]


def plain_rules(farm: Farm) -> list[str]:
    """The rules that are kept or broken, with nothing to measure."""
    rules = farm.rules
    topology = {
        "branched": "strings may branch",
        "radial": "no string branches",
        "ring": "no string branches, and an open link joins each to another",
    }
    applies = {
        "Each turbine has one way to a substation": True,
        f"Topology: {topology[rules.topology]}": True,
        "No two cables cross": rules.crossings == "forbid",
        "Cables run straight": not farm.may_bend,
        "Cables stay within the border": farm.border,
        f"Cables stay out of {counted(len(farm.obstacles), 'obstacle')}": farm.obstacles,
        f"{counted(len(rules.required_links), 'required link')}: laid": rules.required_links,
        f"{counted(len(rules.forbidden_links), 'forbidden link')}: not laid": rules.forbidden_links,
        f"{counted(len(farm.locked_links), 'locked link')}: unchanged": farm.locked_links,
        "Only candidate links are laid": farm.candidate_links,
    }
    return [rule for rule, given in applies.items() if given]


def _loading(rule: str, meter: Meter, loads: Iterable[tuple[Link, float]]) -> Iterator[Margin]:
    """The fullest link of each cable type."""
    fullest: dict[str, tuple[float, Margin]] = {}
    for link, load in loads:
        carried, limit, unit = meter.usage(link, load)
        if link.cable not in fullest or carried / limit > fullest[link.cable][0]:
            margin = Margin(f'{rule} on "{link.cable}"', "at most", limit, carried, unit, str(link))
            fullest[link.cable] = carried / limit, margin
    return (margin for _, margin in sorted(fullest.values(), key=lambda each: each[1].limit))


def _counts(farm: Farm, network: Network, behind: dict[str, float]) -> Iterator[Margin]:
    rules, entering = farm.rules, Counter(link.target for link in network.links)
    for site in farm.substations:
        if site.max_turbines is not None:
            yield Margin(f"Turbines at {site.id}", "at most", site.max_turbines, behind[site.id])
        if site.max_feeders is not None:
            yield Margin(f"Feeders at {site.id}", "at most", site.max_feeders, entering[site.id])
    if (count := rules.substations_built) is not None:
        built = sum(entering[site.id] > 0 for site in farm.candidate_substations)
        yield Margin("Candidate substations built", "exactly", count, built)
    if rules.topology == "branched" and rules.max_entering:
        busiest = max((turbine.id for turbine in farm.turbines), key=entering.__getitem__)
        most = entering[busiest]
        yield Margin("Links into a turbine", "at most", rules.max_entering, most, where=busiest)
    sites = {site.id for site in farm.substations}
    feeders = [link.source for link in network.links if link.target in sites]
    if wanted := feeder_count(farm):
        sense = "exactly" if wanted.least == wanted.most else "at most"
        yield Margin("Feeders in all", sense, wanted.most, len(feeders))
    if rules.balanced:
        locked = {link.source for link in farm.locked_links}
        sizes = [behind[first] for first in feeders if first not in locked]
        spread = max(sizes) - min(sizes) if sizes else None
        yield Margin("Difference between feeders", "at most", 1, spread, "turbines")


def _distances(farm: Farm, routes: list[Route]) -> Iterator[Margin]:
    rules, routes = farm.rules, [route for route in routes if len(route.path) > 1]
    if not routes:
        return
    extent = float(np.hypot(*np.ptp(np.vstack([points_of(routes), farm.positions()]), axis=0)))

    def least(
        rule: str, limit: float, nearest: Callable[[float], tuple[float, str] | None]
    ) -> Margin:
        """Looking ever further keeps the number of pairs small."""
        reach = 2 * limit
        while not (found := nearest(reach)) and reach <= extent:
            reach *= 2
        gap, where = found or (None, "")
        return Margin(rule, "at least", limit, gap, "m", where)

    def nearest_turbine(reach: float) -> tuple[float, str] | None:
        passes = close_passes(farm, routes, reach)
        return min(((gap, f"{route} at {name}") for route, name, gap in passes), default=None)

    if rules.max_link_length:
        longest = max(routes, key=lambda route: route.length)
        limit = rules.max_link_length
        yield Margin("Length of a link", "at most", limit, longest.length, "m", str(longest))
    if rules.clearance:
        yield least("Clearance from other turbines", rules.clearance, nearest_turbine)
    if spacing := rules.cable_spacing:
        yield least("Spacing of cables", spacing, lambda reach: nearest_cables(farm, routes, reach))
    for width, gap, where in buffer_gaps(farm, routes):
        yield Margin("Buffer", "at least", width, gap, "m", where)


def _ground(farm: Farm, routes: list[Route]) -> Iterator[Margin]:
    routes = [route for route in routes if len(route.path) > 1]
    if not ((ground := farm.ground) and routes):
        return
    for index, gap, where in line_gaps(farm, routes):
        limit = ground.lines[index].distance
        yield Margin(
            f"Distance beside {line_name(farm, index)}", "at least", limit, gap, "m", where
        )
    crossings = line_crossings(farm, routes)
    for index, line in enumerate(ground.lines):
        if line.min_angle:
            angles = [(c.angle, str(routes[c.route])) for c in crossings if c.line == index]
            angle, where = min(angles) if angles else (None, "no cable crosses it")
            rule = f"Angle across {line_name(farm, index)}"
            yield Margin(rule, "at least", line.min_angle, angle, "°", where)
    if ground.elevation and ground.max_slope:
        slope, where = steepest_slope(ground.elevation, routes)
        yield Margin("Slope of the ground", "at most", ground.max_slope, slope, "°", where)
