"""What the commands share in reading a farm."""

from pathlib import Path
from typing import Annotated

import typer

import cabling
from instances.errors import InfeasibleError, InputError

FarmArgument = Annotated[Path, typer.Argument(metavar="FARM", help="The farm file.")]
TopologyOption = Annotated[
    str | None, typer.Option(metavar="T", help="branched, radial or ring, in place of the farm's.")
]
ClearanceOption = Annotated[
    float | None, typer.Option(metavar="M", help="Metres that cables keep from other turbines.")
]
MaxFeedersOption = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="The feeder limit of every substation.")
]
RuleOption = Annotated[
    list[str] | None,
    typer.Option(metavar="KEY=VALUE", help="Any other rule, such as feeders=minimum. Repeatable."),
]


def load_farm(
    path: Path,
    topology: str | None,
    clearance: float | None,
    max_feeders: int | None,
    rules: list[str] | None,
) -> "cabling.Farm":
    """The farm, with the command line's rules in place of its own."""
    farm = cabling.load(path)
    changes: dict[str, object] = {"topology": topology, "clearance": clearance}
    changes = {key: value for key, value in changes.items() if value is not None}
    for rule in rules or []:
        key, equals, value = (part.strip() for part in rule.partition("="))
        if not equals:
            raise InputError(f'--rule: must be KEY=VALUE, not "{rule}"')
        changes[key.replace("-", "_")] = None if value == "none" else value
    if max_feeders:
        sites = tuple(s.model_copy(update={"max_feeders": max_feeders}) for s in farm.substations)
        farm = farm.model_copy(update={"substations": sites})
    return farm.with_rules(**changes) if changes else farm


def require_feasible_file(path: Path, farm: "cabling.Farm") -> None:
    from instances.feasibility import require_feasible

    try:
        require_feasible(farm)
    except InfeasibleError as error:
        raise InfeasibleError(f"{path}: {error}") from error
