"""`cabling energy`."""

import json
from typing import Annotated

import typer

import cabling
from cabling.cli.inputs import GROUND_OPTIONS, Reading, with_options
from cabling.cli.surroundings import SystemArgument, Weather

_FOR_CABLES = (
    *("topology", "clearance", "cable_spacing", "rule", "cables", "max_feeders", "substation"),
    "frequency_hz",
    *GROUND_OPTIONS,
)


@with_options(Weather, Reading, without=(*_FOR_CABLES, "turbine_mw", "voltage_kv"))
def energy(
    weather: Weather,
    reading: Reading,
    system: SystemArgument,
    json_: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Print a layout's annual energy, its wake loss and each turbine's yield."""
    from cabling.api.yields import as_json, turbine_table

    loaded = weather.load(system, reading)
    found = cabling.energy(loaded, **weather.wakes)
    if json_:
        print(json.dumps(as_json(found), indent=2))
    else:
        print(weather.basis(loaded), found, turbine_table(found), sep="\n\n")
