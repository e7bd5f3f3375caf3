"""`cabling check`."""

from pathlib import Path
from typing import Annotated

import typer

import cabling
from cabling.cli.inputs import (
    ClearanceOption,
    FarmArgument,
    MaxFeedersOption,
    RuleOption,
    TopologyOption,
    load_farm,
)


def check(
    farm: FarmArgument,
    network: Annotated[Path, typer.Argument(metavar="NETWORK", help="The network file.")],
    topology: TopologyOption = None,
    clearance: ClearanceOption = None,
    max_feeders: MaxFeedersOption = None,
    rule: RuleOption = None,
) -> None:
    """Recompute a network, and list each fault."""
    layout = load_farm(farm, topology, clearance, max_feeders, rule)
    report = cabling.check(layout, cabling.load_network(network))
    print(report)
    raise typer.Exit(0 if report.valid else 1)
