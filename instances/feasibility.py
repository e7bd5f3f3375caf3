"""What can be told about a farm before any search."""

from instances.errors import InfeasibleError, InputError
from instances.farm import Farm, Substation


def require_supported(farm: Farm) -> None:
    """Refuse rules that no solver honours: ignoring one would give a wrong network."""
    asked = {
        "border": farm.border is not None,
        "obstacles": bool(farm.obstacles),
        f'rules.topology "{farm.rules.topology}"': farm.rules.topology != "branched",
        "rules.clearance": farm.rules.clearance > 0,
    }
    if unsupported := [key for key, present in asked.items() if present]:
        raise InputError(
            f"{', '.join(unsupported)}: not supported in this release, which lays straight, "
            "branched networks on open ground. To cable the farm on those terms, remove "
            f"{'these keys' if len(unsupported) > 1 else 'this key'}"
        )


def require_capacity(farm: Farm) -> None:
    """Raise InfeasibleError, with the arithmetic, if the substations cannot take every turbine."""
    turbines = len(farm.turbines)
    capacity = max(cable.capacity for cable in farm.cables)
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
