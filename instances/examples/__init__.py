"""The packaged example."""

from importlib.resources import as_file, files

from instances.farm import Farm
from instances.readers.documents import read_json


def example() -> Farm:
    """An invented offshore farm with 72 turbines, two substations and three cable types."""
    with as_file(files(__name__) / "north-bank.json") as path:
        return Farm.model_validate(read_json(path))
