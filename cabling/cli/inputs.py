"""What the commands share in reading a farm."""

from pathlib import Path
from typing import Annotated

import typer

import cabling
from instances.errors import InfeasibleError, InputError

FarmArgument = Annotated[Path, typer.Argument(metavar="FARM", help="The farm file.")]


def load_farm(path: Path, to_solve: bool) -> "cabling.Farm":
    """The farm, refused at once, by its file's name, if the command cannot work on it."""
    from instances.feasibility import require_capacity, require_supported

    farm = cabling.load(path)
    try:
        require_supported(farm)
        if to_solve:
            require_capacity(farm)
    except (InputError, InfeasibleError) as error:
        raise type(error)(f"{path}: {error}") from error
    return farm
