"""Which substations may move, and new ones in their place."""

from itertools import count as counting
from itertools import islice

from instances.basics.errors import InputError
from instances.basics.messages import counted
from instances.model.farm import Farm, Substation
from instances.model.remainder import locked_use


def movable_of(farm: Farm) -> list[int]:
    """The numbers of the substations that have no locked feeder and may take a cable."""
    held = locked_use(farm)[1]
    return [
        index
        for index, site in enumerate(farm.substations)
        if site.id not in held and 0 not in (site.max_turbines, site.max_feeders)
    ]


def with_new_substations(farm: Farm, count: int) -> tuple[Farm, str]:
    """The farm with `count` new ones for all without a locked feeder, and what they are like.

    They stand where the old ones did, or on the last of those, until they are placed.
    """
    held = locked_use(farm)[1]
    kept = tuple(site for site in farm.substations if site.id in held)
    gone = {site.id for site in farm.substations} - held.keys()
    free = len(farm.turbines) - locked_use(farm)[0].total()
    if count > free:
        raise InputError(f"count: is {count}, but the farm has {counted(free, 'free turbine')}")
    for key in ("required_links", "forbidden_links"):
        if named := gone.intersection(end for ends in getattr(farm.rules, key) for end in ends):
            raise InputError(
                f'count: rules.{key} names "{min(named)}", which new substations would replace. '
                "Lift that rule, or leave out the count"
            )

    models = [farm.substations[index] for index in movable_of(farm)] or list(farm.substations)
    fields: dict[str, float | None] = {}
    for key in ("max_turbines", "max_feeders"):
        limits = [getattr(site, key) for site in models]
        fields[key] = None if None in limits else max(limits)
    prices = [site.build_cost for site in models if site.build_cost is not None]
    # Beside a candidate, only a candidate is counted.
    is_counted = any(site.build_cost is not None for site in kept)
    fields["build_cost"] = max(prices, default=0.0 if is_counted else None)

    taken = {node.id for node in farm.nodes} - gone
    names = islice((name for n in counting(1) if (name := f"OSS{n}") not in taken), count)
    spots = models + models[-1:] * count
    new = [
        Substation.model_validate({"id": name, "x": spot.x, "y": spot.y, **fields})
        for name, spot in zip(names, spots, strict=False)
    ]
    farm = farm.model_copy(update={"substations": (*kept, *new)})
    # A solver would leave out one that does not pay, and then there would be fewer than asked for.
    is_priced = len(farm.substations) > 1 and (farm.export_cable or fields["build_cost"])
    built = len(farm.candidate_substations) if is_priced else None
    rules = farm.rules.model_copy(update={"substations_built": built})

    like = ", ".join(
        f"no {key}" if value is None else f"{key} {value:,.15g}" for key, value in fields.items()
    )
    source = " (the highest that the farm gave)" * any(fields.values())
    return farm.model_copy(update={"rules": rules}), f"each new substation has {like}{source}"
