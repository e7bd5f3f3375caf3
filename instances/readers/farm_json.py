"""The farm file."""

from pathlib import Path

from instances.errors import InputError
from instances.farm import Farm
from instances.readers.intake import read_json
from instances.validation import validate


def read_farm(path: Path) -> Farm:
    data = read_json(path)
    if isinstance(data, dict) and "links" in data and "turbines" not in data:
        raise InputError(f"{path}: is a network file, but a farm file is needed here")
    return validate(Farm, data, str(path))
