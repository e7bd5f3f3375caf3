"""Which type each turbine of a windIO or FLORIS file has."""

from instances.basics.messages import listed
from instances.formats.floris import floris_turbines, is_floris
from instances.formats.windio.layout import layouts_of
from instances.formats.windio.reader import farms_in
from instances.formats.windio.turbine import is_turbine, read_turbine
from instances.model.turbine_type import TurbineType
from instances.reading.files.entries import Entry


def describes_turbines(document: Entry, farm: str | None) -> bool:
    """Whether the file has a type of its own, which need not be readable."""
    if is_floris(document):
        return bool(floris_turbines(document))
    keys = "turbine_types", "turbines", "turbine"
    return any(
        each[key] and _is_mapping(each[key]) for each in _farms(document, farm) for key in keys
    )


def read_fleet(document: Entry, farm: str | None) -> list[TurbineType]:
    """One type for all turbines, or else one for each in the file's order; or none."""
    if is_turbine(document):
        return [read_turbine(document)]
    if is_floris(document):
        entries = floris_turbines(document)
        if named := [entry for entry in entries if isinstance(entry.value, str)]:
            raise named[0].error(
                f'"{named[0].text()}" is a name in the turbine library of FLORIS. Give its file '
                "with --turbine, or !include it here"
            )
    elif describes_turbines(document, farm):
        entries = [entry for each in _farms(document, farm) for entry in _windio_turbines(each)]
    else:
        return []

    known: list[tuple[object, TurbineType]] = []
    fleet = []
    for entry in entries:
        kind = next((kind for value, kind in known if value == entry.value), None)
        if kind is None:
            known.append((entry.value, kind := read_turbine(entry)))
        fleet.append(kind)
    return fleet if len(known) > 1 else fleet[:1]


def _farms(document: Entry, wanted: str | None) -> list[Entry]:
    if not document:
        return []
    return [farm for farm in farms_in(document, wanted) if isinstance(farm.value, dict)]


def _is_mapping(entry: Entry) -> bool:
    """Our own farm file has "turbines" too, but as a list of positions."""
    return isinstance(entry.value, dict) or any(is_turbine(item) for item in entry)


def _windio_turbines(farm: Entry) -> list[Entry]:
    """A type for each of the farm's turbines. A farm without a layout has its one type."""
    common, types = farm["turbines"] or farm["turbine"], farm["turbine_types"]
    if isinstance(types.value, dict):
        defined = {key.strip(): types[key.strip()] for key in types.value}
    else:
        defined = {str(number): entry for number, entry in enumerate(types)}
    layout = next(iter(layouts_of(farm)), Entry(None, farm.place))
    used = [entry.text() or "" for entry in layout["turbine_types"]]
    if defined and used:
        if unknown := set(used) - defined.keys():
            raise types.error(f'has no type "{min(unknown)}", which the layout names')
        return [defined[name] for name in used]
    if len(set(used)) > 1:
        raise types.error(f"is missing, but the layout has the types {listed(sorted(set(used)))}")
    if len(choices := list(common) or list(defined.values())) != 1:
        raise (common or types).error(
            f'has {len(choices)} types, but the layout has no "turbine_types" to say which stands '
            "where. Give one for all with --turbine"
            if choices
            else "is missing, so this farm has no turbine type. Give one for all with --turbine"
        )
    return choices * max(1, len(list(layout["coordinates"]["x"])))
