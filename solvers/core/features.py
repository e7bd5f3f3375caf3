"""The rules that not every solver can honour, by the name that a refusal gives them."""

from instances.model.farm import Farm
from solvers.core.pricing import prices_curtailment

RINGS = "rings"
FAULT_SIZING = "rings sized for a fault"
CURTAILMENT = "outages on rings"
ENTERING = "radial strings or max_entering"
FEEDER_COUNT = "a number of feeders, or balanced ones"
REQUIRED = "required links"
MIXED = "turbines of different ratings"
SITING = "candidate substations"
EXPORT = "a choice of substations by their export cables"
QUOTA = "a number of substations to build"
VOLTAGE = "max_voltage_rise"
DERATING = "zones with a derating"
START = "a start network"

BEYOND_THE_GRAPH = frozenset(
    {RINGS, FAULT_SIZING, CURTAILMENT, ENTERING, FEEDER_COUNT, REQUIRED, MIXED}
    | {SITING, EXPORT, QUOTA, START}
)
LIMITS = frozenset({VOLTAGE, DERATING})


def features_of(farm: Farm) -> set[str]:
    """The names of the rules above that this farm uses."""
    rules, rings = farm.rules, farm.rules.topology == "ring"
    present = {
        RINGS: rings,
        FAULT_SIZING: rules.sized_for_fault,
        CURTAILMENT: prices_curtailment(farm),
        ENTERING: rules.entering_limit and not rings,
        FEEDER_COUNT: rules.feeders or rules.balanced,
        REQUIRED: rules.required_links,
        VOLTAGE: rules.max_voltage_rise,
        DERATING: farm.derating_zones,
        MIXED: farm.mixed_ratings,
        SITING: any(site.build_cost for site in farm.substations),
        EXPORT: farm.export_cable and farm.export_cable.cost and len(farm.substations) > 1,
        QUOTA: rules.substations_built is not None,
    }
    return {name for name, asked in present.items() if asked}
