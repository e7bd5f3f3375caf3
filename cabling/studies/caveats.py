"""Where a ranking would mislead: costs that the options differ in, and that nothing prices."""

from collections.abc import Callable, Iterator, Sequence

from cabling.api.flows import flow
from cabling.electrical.faults import FULL
from cabling.studies.options import Option
from instances.basics.errors import InputError
from instances.basics.messages import listed
from instances.loading.indicative import MARK
from instances.model.farm import Farm, Substation
from instances.model.ground import Ground, Installation


def caveats(options: Sequence[Option]) -> list[str]:
    valid = [option for option in options if option.network]
    farms = [option.farm for option in valid if option.farm]
    if not farms:
        return []
    unpriced = *_substations(valid), *_energy(farms), *_equipment(farms), *_assumptions(farms)
    return [*_load_flows(valid), *unpriced]


def _load_flows(options: Sequence[Option]) -> Iterator[str]:
    """The search knows neither charging nor short circuits, so its cheapest may not do."""
    overheated, overloaded = [], []
    for option in options:
        assert option.farm and option.network
        try:
            found = flow(option.farm, option.network)
        except InputError:  # A study needs no electrical data.
            continue
        if any(each.holds is False for each in found.short_circuit):
            overheated.append(str(option.rank))
        if found.rated.fullest_link.loading > FULL:
            overloaded.append(str(option.rank))
    for ranks, fault in (
        (overheated, "a short circuit would overheat cables"),
        (overloaded, "the load flow puts a cable above its rating at rated power"),
    ):
        if ranks:
            yield (
                f"{fault} in rank{'s' * (len(ranks) > 1)} {listed(ranks, len(ranks))}. The totals "
                "leave out the remedy: see `cabling flow`"
            )


def _differ(farms: Sequence[Farm], aspect: Callable[[Farm], object]) -> bool:
    return any(aspect(farm) != aspect(farms[0]) for farm in farms)


def _substations(options: Sequence[Option]) -> Iterator[str]:
    farms = [option.farm for option in options if option.farm]
    paid = (sum(bool(site.build_cost) for site in _in_use(option)) for option in options)
    free = {(o.substations or 0) - count for o, count in zip(options, paid, strict=True)}
    if len(free) > 1:
        yield (
            "the options differ in their number of substations without a build cost, so more of "
            "them look cheaper than they are. Set build_cost"
        )
    is_placed = any(option.is_placed for option in options)
    chosen = {frozenset((site.x, site.y) for site in _in_use(option)) for option in options}
    if (is_placed or len(chosen) > 1) and not any(farm.export_cable for farm in farms):
        yield (
            "the substations' places are open, and no export cable is priced, so a place "
            "far from the grid looks cheaper than it is. Set export_to and export_cost"
        )


def _in_use(option: Option) -> list[Substation]:
    assert option.farm and option.network
    fed = {link.target for link in option.network.links}
    return [site for site in option.farm.substations if site.id in fed]


def _energy(farms: Sequence[Farm]) -> Iterator[str]:
    if not any(farm.losses for farm in farms):
        yield (
            "no losses are priced, so the totals are investments and not lifetime costs. That "
            "favours thin cables and a low voltage. Set losses"
        )
    redundancy = {(farm.rules.topology == "ring", farm.rules.sized_for_fault) for farm in farms}
    if len(redundancy) > 1 and not any(farm.outages for farm in farms):
        yield "no outages are priced, so a ring shows its cost but not its benefit. Set outages"


def _equipment(farms: Sequence[Farm]) -> Iterator[str]:
    voltages = [farm.electrical and farm.electrical.voltage_kv for farm in farms]
    if len(set(voltages)) > 1:
        catalogues = [tuple((cable.name, cable.cost) for cable in farm.cables) for farm in farms]
        if len(set(zip(catalogues, voltages, strict=True))) > len(set(catalogues)):
            yield (
                "the same cables at the same prices serve several voltages. Give each voltage "
                "its own catalogue"
            )
        if not _differ(farms, _fittings):
            yield (
                "switchgear and transformers cost the same at each voltage here, which favours the "
                "higher. Give each its own feeder_bay_cost, termination_cost or build_cost"
            )
    marked = [any(MARK in cable.name for cable in farm.cables) for farm in farms]
    if any(marked):
        beside = ", and those of the others are not" * (not all(marked))
        yield f"the cables of {'some' if beside else 'all'} options are indicative{beside}"


def _fittings(farm: Farm) -> object:
    fitting = farm.installation or Installation()
    prices = max(site.build_cost or 0 for site in farm.substations)
    return fitting.termination_cost, fitting.feeder_bay_cost, prices


def _ground_prices(farm: Farm) -> object:
    ground = farm.ground or Ground()
    return ground.cost, [z.cost for z in ground.zones], [k.crossing_cost for k in ground.lines]


def _assumptions(farms: Sequence[Farm]) -> Iterator[str]:
    aspects: dict[str, Callable[[Farm], object]] = {
        "the value of losses": lambda farm: farm.losses,
        "the outages": lambda farm: farm.outages,
        "whether there is an export cable": lambda farm: farm.export_cable is None,
        "the turbines' ratings": lambda farm: farm.turbine_mw(),
        "the ground's prices": _ground_prices,
        "slack and end lengths": lambda farm: (
            (fitting := farm.installation or Installation()).slack,
            fitting.end_length,
        ),
    }
    names = [name for name, aspect in aspects.items() if _differ(farms, aspect)]
    alike: dict[object, list[Farm]] = {}
    for farm in farms:  # Other equipment may well have other prices.
        alike.setdefault((farm.cables, len(farm.substations)), []).append(farm)
    for name, aspect in (
        ("the prices of fittings or substations", _fittings),
        ("the export cable's price", lambda farm: farm.export_cable and farm.export_cable.cost),
    ):
        names += [name] * any(_differ(some, aspect) for some in alike.values())
    if names:
        yield (
            f"the options differ in what they assume: {listed(names, 9)}. Across those, the "
            "ranking shows a sensitivity, and not which design is better"
        )
