"""Checks that a farm's parts, each valid on its own, agree with one another."""

import math
from typing import TYPE_CHECKING

from instances.model.flow_data import missing_for_flow
from instances.model.links import check_given_links
from instances.model.outlines import MAX_VERTICES, check_outlines, check_polygon
from instances.model.positions import check_positions

if TYPE_CHECKING:
    from instances.model.farm import Farm

_LONGEST_EXPORT = 1e6  # metres


def check_consistent(farm: "Farm") -> None:
    """Raises a ValueError, which validation reports with the file's name."""
    places = [f"turbines[{index}]" for index in range(len(farm.turbines))]
    places += [f"substations[{index}]" for index in range(len(farm.substations))]
    ids = [node.id for node in farm.nodes]
    _check_unique("id", ids, places)
    names = [cable.name for cable in farm.cables]
    _check_unique("name", names, [f"cables[{index}]" for index in range(len(names))])
    points = farm.positions()
    if farm.needs_map:
        check_positions(points, ids)
    check_outlines(farm.border, farm.obstacles, points, ids)
    if len(farm.obstacle_distances) not in (0, len(farm.obstacles)):
        raise ValueError(
            f"obstacle_distances: has {len(farm.obstacle_distances)} entries, "
            f"but there are {len(farm.obstacles)} obstacles"
        )
    if farm.ground:
        farm.ground.check_nodes(points, ids)
    _check_named_links(farm)
    _check_siting(farm)
    if farm.outages and not farm.losses:
        raise ValueError(
            'outages: needs "losses", whose energy_price, discount_rate and years value the energy'
        )
    _check_ratings(farm)
    if farm.rules.max_voltage_rise and (missing := missing_for_flow(farm)):
        raise ValueError(f"rules.max_voltage_rise: its load flow needs {'; '.join(missing)}")
    if farm.rules.balanced and farm.mixed_ratings:
        raise ValueError("rules.balanced: needs turbines of one rating")


def _check_siting(farm: "Farm") -> None:
    if (end := farm.export_cable) and (
        gap := math.dist((end.x, end.y), (farm.turbines[0].x, farm.turbines[0].y))
    ) > _LONGEST_EXPORT:
        raise ValueError(
            f"export_cable: its end at ({end.x:.10g}, {end.y:.10g}) is {gap / 1e3:,.0f} km from "
            "the farm. Is it in other coordinates?"
        )
    if (count := sum(map(len, farm.substation_areas))) > MAX_VERTICES:
        raise ValueError(
            f"substation_areas: have {count:,} vertices, over the limit of {MAX_VERTICES:,}"
        )
    for index, outline in enumerate(farm.substation_areas):
        check_polygon(f"substation_areas[{index}]", outline)


def _check_named_links(farm: "Farm") -> None:
    nodes, sites = {node.id for node in farm.nodes}, {site.id for site in farm.substations}
    for key in ("required_links", "forbidden_links"):
        for index, ends in enumerate(getattr(farm.rules, key)):
            if unknown := [end for end in ends if end not in nodes]:
                raise ValueError(f'rules.{key}[{index}]: the farm has no node "{unknown[0]}"')
            if ends[0] == ends[1] or sites.issuperset(ends):
                raise ValueError(f"rules.{key}[{index}]: must join a turbine to another node")
    where = {node.id: (node.x, node.y) for node in farm.nodes}
    for key in ("candidate_links", "locked_links"):
        check_given_links(key, getattr(farm, key), where, sites)


def _check_ratings(farm: "Farm") -> None:
    rated, mixed = len(farm.turbine_mw()), farm.mixed_ratings
    needed = farm.losses or rated or any(cable.capacity is None for cable in farm.cables)
    if needed and rated < len(farm.turbines):
        bare = next(turbine.id for turbine in farm.turbines if turbine.rating_mw is None)
        raise ValueError(
            f'"{bare}" needs a "rating_mw", or the farm an "electrical.turbine_mw" (--turbine-mw)'
        )
    if not (farm.electrical and farm.electrical.voltage_kv) and (
        farm.losses or any(cable.rating_a for cable in farm.cables)
    ):
        raise ValueError(
            'losses and ratings in amperes need "electrical.voltage_kv" (--voltage-kv)'
        )
    for index, cable in enumerate(farm.cables):
        place = f"cables[{index}] ({cable.name})"
        if farm.losses and cable.resistance is None:
            raise ValueError(f'{place}: needs a "resistance", in ohms per km, for the losses')
        if mixed and cable.capacity:
            raise ValueError(
                f'{place}: the turbines differ in rating, so give "rating_mw" or "rating_a" '
                'in place of "capacity"'
            )


def _check_unique(key: str, labels: list[str], places: list[str]) -> None:
    first: dict[str, str] = {}
    for label, place in zip(labels, places, strict=True):
        if first.setdefault(label, place) != place:
            raise ValueError(f'duplicate {key} "{label}" in {first[label]} and {place}')
