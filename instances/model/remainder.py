"""What is left to cable once a farm's locked strings are taken out."""

from collections import Counter
from typing import Any

from pydantic import ConfigDict

from instances.model.farm import Farm
from instances.model.locked import locked_flows


class Remainder(Farm):
    """The free turbines, with what the locked strings leave of each limit.

    Solvers search it like any other farm. Only routing needs `whole`, to keep off the locked cables
    and turbines.
    """

    model_config = ConfigDict(defer_build=True)

    whole: Farm
    locked_cost: float  # what the locked strings add to the total, once they are priced


def whole_of(farm: Farm) -> Farm:
    """The farm with any locked strings that were taken out of it."""
    return farm.whole if isinstance(farm, Remainder) else farm


def locked_use(farm: Farm) -> tuple[Counter[str], Counter[str]]:
    """The locked turbines and the locked feeders of each substation, by its id."""
    flows = locked_flows(farm)
    return (
        Counter(flow.site for flow in flows.values()),
        Counter(flow.site for turbine, flow in flows.items() if flow.first == turbine),
    )


def remainder_of(farm: Farm, locked_cost: float = 0.0) -> Remainder:
    """The farm without its locked strings. It may have no turbine, and a limit stops at 0."""
    locked, (turbines, feeders), rules = set(locked_flows(farm)), locked_use(farm), farm.rules
    sites = tuple(
        site.model_copy(
            update={
                "max_turbines": _less(site.max_turbines, turbines[site.id]),
                "max_feeders": _less(site.max_feeders, feeders[site.id]),
                "build_cost": None if feeders[site.id] else site.build_cost,
            }
        )
        for site in farm.substations
    )
    changed: dict[str, object] = {
        key: tuple(filter(locked.isdisjoint, getattr(rules, key)))
        for key in ("required_links", "forbidden_links")
    }
    if isinstance(rules.feeders, int):
        changed["feeders"] = _less(rules.feeders, feeders.total())
    fields: dict[str, Any] = dict(farm) | {
        "turbines": tuple(turbine for turbine in farm.turbines if turbine.id not in locked),
        "substations": sites,
        "rules": rules.model_copy(update=changed),
        "candidate_links": tuple(k for k in farm.candidate_links if locked.isdisjoint(k.pair)),
        "locked_links": (),
    }
    return Remainder.model_construct(**fields, whole=farm, locked_cost=locked_cost)


def _less(limit: int | None, used: int) -> int | None:
    return None if limit is None else max(0, limit - used)
