"""The packaged examples."""

from importlib.resources import as_file, files

from instances.model.farm import Farm
from instances.reading.files.documents import read_json


def example() -> Farm:
    """An invented offshore farm with 72 turbines, two substations and three cable types."""
    with as_file(files(__name__) / "north-bank.json") as path:
        return Farm.model_validate(read_json(path))


def example_system_file() -> bytes:
    """An invented offshore site with its wind, turbines and cables, as a windIO system."""
    return (files(__name__) / "south-bank.yaml").read_bytes()
