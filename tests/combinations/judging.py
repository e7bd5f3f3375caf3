"""The rules, stated afresh. Each function marks the designs that keep one of them.

They apply in stages, and each sees only the designs that the ones before it have left.
"""

import itertools

import numpy as np
import shapely

from tests.combinations.ground import lines_of, listed
from tests.combinations.pricing import locked_cables, priced

CAPACITIES = []  # which decide what the fewest feeders are
CHOICES = []  # which hold whatever the routes
STRAIGHT = []  # which a design may also keep by bending its cables


def rule(stage):
    def register(keeps):
        stage.append(keeps)
        return keeps

    return register


def _pairs(farm, links):
    ids = [node.id for node in farm.nodes]
    return [(ids.index(one), ids.index(other)) for one, other in links]


def _without(designs, pairs):
    return ~np.any([np.zeros(len(designs), bool), *(designs.lays(*p) for p in pairs)], axis=0)


@rule(CAPACITIES)
def locked_strings(farm, designs):
    held, keeps = locked_cables(farm)[0] >= 0, np.ones(len(designs), bool)
    for link in farm.locked_links:
        ((source, target),) = _pairs(farm, [(link.source, link.target)])
        keeps &= (designs.partner if link.open else designs.parent)[:, source] == target
    return keeps & ~np.isin(designs.parent[:, ~held], np.flatnonzero(held)).any(axis=1)


@rule(CAPACITIES)
def entering(farm, designs):
    most = farm.rules.max_entering if farm.rules.topology == "branched" else 1
    return designs.entering[:, : designs.turbines].max(axis=1) <= (most or np.inf)


@rule(CAPACITIES)
def substation_limits(farm, designs):
    limits = [(site.max_turbines, site.max_feeders) for site in farm.substations]
    used = np.stack([designs.behind, designs.entering], axis=2)[:, designs.turbines :]
    return ~(used > np.array(limits, dtype=float)).any(axis=(1, 2))


@rule(CAPACITIES)
def balance(farm, designs):
    sizes, free = (
        designs.behind[:, : designs.turbines],
        designs.is_feeder & (locked_cables(farm)[0] < 0),
    )
    spread = sizes.max(axis=1, where=free, initial=0) - sizes.min(axis=1, where=free, initial=99)
    return (spread <= 1) | (not farm.rules.balanced)


@rule(CAPACITIES)
def cable_ratings(farm, designs):
    return priced(farm, designs).total < np.inf


@rule(CHOICES)
def number_of_feeders(farm, designs):
    counts, asked = designs.is_feeder.sum(axis=1), farm.rules.feeders
    if asked == "minimum" or (asked is None and farm.rules.balanced):
        return counts == counts.min()
    return counts == (asked or counts)


@rule(CHOICES)
def substations_built(farm, designs):
    listed = np.array([site.build_cost is not None for site in farm.substations])
    built = (designs.entering[:, designs.turbines :] > 0)[:, listed | ~listed.any()].sum(axis=1)
    return (built == farm.rules.substations_built) | (farm.rules.substations_built is None)


@rule(CHOICES)
def named_links(farm, designs):
    required = [designs.lays(*pair) for pair in _pairs(farm, farm.rules.required_links)]
    return np.all([_without(designs, _pairs(farm, farm.rules.forbidden_links)), *required], axis=0)


@rule(CHOICES)
def listed_links(farm, designs):
    return _without(designs, lines_of(farm).keys() - (listed(farm) or lines_of(farm)).keys())


@rule(CHOICES)
def longest_link(farm, designs):
    longest = (farm.rules.max_link_length or np.inf) + 1e-6
    return _without(
        designs, [pair for pair, line in lines_of(farm).items() if line.length > longest]
    )


@rule(STRAIGHT)
def clearance(farm, designs):
    turbines = shapely.points(farm.positions()[: designs.turbines])
    near = [
        pair
        for pair, line in lines_of(farm).items()
        for turbine, point in enumerate(turbines)
        if turbine not in pair and line.distance(point) < farm.rules.clearance
    ]
    return _without(designs, near)


@rule(STRAIGHT)
def outlines(farm, designs):
    """Strictly: no buffer is waived, and its corners are square. The borders are convex."""
    walls = [shapely.Polygon(outline) for outline in farm.obstacles]
    walls += [shapely.LinearRing(farm.border)] if farm.border else []
    widths = [*farm.obstacle_distances, *[None] * len(walls)][: len(walls)]
    widths = [(farm.rules.buffer if width is None else width) + 0.1 for width in widths]
    wall = shapely.union_all(shapely.buffer(walls, widths, join_style="mitre"))
    return _without(
        designs, [pair for pair, line in lines_of(farm).items() if line.intersects(wall)]
    )


@rule(STRAIGHT)
def open_crossings(farm, designs):
    """Cables that only touch are left to the checker, which has tests of its own for them."""
    lines, keeps = lines_of(farm), np.ones(len(designs), bool)
    laid = {pair: designs.lays(*pair) for pair in lines}
    for one, other in itertools.combinations(lines if farm.rules.crossings == "forbid" else (), 2):
        if lines[one].crosses(lines[other]):
            keeps &= ~(laid[one] & laid[other])
    return keeps


@rule(STRAIGHT)
def ground_lines(farm, designs):
    """Strictly: a link that comes near a line is straight, and crosses it. Lines are straight."""
    barred = []
    for each in farm.ground.lines if farm.ground else ():
        way = shapely.LineString(each.path)
        for pair, line in lines_of(farm).items():
            if line.distance(way) <= each.distance and (each.distance or each.min_angle):
                turn = np.angle(_heading(line) / _heading(way), deg=True) % 180
                steep = min(turn, 180 - turn) >= each.min_angle
                barred += [pair] * (not (steep and len(line.coords) == 2 and line.crosses(way)))
    return _without(designs, barred)


def _heading(line):
    return complex(*line.coords[-1]) - complex(*line.coords[0])


@rule(STRAIGHT)
def cable_spacing(farm, designs):
    lines, spacing, keeps = lines_of(farm), farm.rules.cable_spacing, np.ones(len(designs), bool)
    discs = shapely.buffer(shapely.points(farm.positions()), 5 * spacing)
    for one, other in itertools.combinations(lines if spacing else (), 2):
        waived = shapely.union_all(discs[[*one, *other]])
        if (lines[one] - waived).distance(lines[other] - waived) < spacing:
            keeps &= ~(designs.lays(*one) & designs.lays(*other))
    return keeps
