"""The packaged examples."""

from importlib.resources import as_file, files

from instances.basics.errors import InputError
from instances.model.farm import Farm
from instances.reading.files.documents import read_json

EXAMPLES = ("north-bank", "east-bank")


def example(name: str = "north-bank") -> Farm:
    """An invented offshore farm.

    "north-bank" has 72 turbines, two substations and three cable types, on a flat plane.
    "east-bank" has 44 turbines on a seabed with depths, zones, a pipeline and a wreck, with
    installation costs, cable spacing and a locked string.
    """
    if name not in EXAMPLES:
        raise InputError(f'there is no example "{name}". Choose {" or ".join(EXAMPLES)}')
    with as_file(files(__name__) / f"{name}.json") as path:
        return Farm.model_validate(read_json(path))


def example_system_file() -> bytes:
    """An invented offshore site with its wind, turbines and cables, as a windIO system."""
    return (files(__name__) / "south-bank.yaml").read_bytes()
