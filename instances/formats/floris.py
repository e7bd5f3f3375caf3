"""The layout in a FLORIS input file, of version 2, 3 or 4."""

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.formats.windio.turbine import read_turbine
from instances.reading.drafts.draft import Draft, Node
from instances.reading.files.entries import Entry


def is_floris(document: Entry) -> bool:
    return "layout_x" in _farm(document)


def read_floris(document: Entry) -> Draft:
    """FLORIS has no substations, cables or coordinate system. Its positions are in metres."""
    farm = _farm(document)
    xs, ys = list(farm["layout_x"]), list(farm["layout_y"])
    if len(xs) != len(ys):
        raise InputError(f"{farm['layout_y'].place}: has {len(ys)} values, but layout_x {len(xs)}")
    pairs = zip(xs, ys, strict=True)
    nodes = [Node(x.place, x.number(), y.number(), None, "turbine") for x, y in pairs]
    draft = Draft(name=document["name"].text(), unit="m", nodes=nodes)

    kinds = floris_turbines(document)
    # A library's name is no rating: its iea_3MW gives 3.37 MW.
    names = list(dict.fromkeys(kind.value for kind in kinds if isinstance(kind.value, str)))
    if names and any(kind.value != names[0] for kind in kinds):
        warn(
            farm["turbine_type"].place,
            f"the types differ, but their ratings are left out: {listed(names)} cannot be looked "
            "up without FLORIS. Write each type out, or !include its file",
        )
    if not names and (ratings := _ratings(kinds)):
        if len(set(ratings)) == 1:
            draft.electrical["turbine_mw"] = ratings[0]
        else:
            for node, rating in zip(nodes, ratings, strict=True):
                node.fields["rating_mw"] = rating
    return draft


def floris_turbines(document: Entry) -> list[Entry]:
    """One type for all turbines, or one for each. It is a definition, or a name in a library."""
    farm = _farm(document)
    kinds, count = list(farm["turbine_type"] or document["turbine"]), len(list(farm["layout_x"]))
    if len(kinds) not in (0, 1, count):
        raise farm["turbine_type"].error(f"has {len(kinds)} types for {count} turbines")
    return kinds


def _farm(document: Entry) -> Entry:
    farm = ("farm" in document and document["farm"]) or document
    return ("properties" in farm and farm["properties"]) or farm  # version 2


def _ratings(kinds: list[Entry]) -> list[float]:
    """In MW. Cables need no curves, so a type that cannot be read does not stop the farm."""
    try:
        return [round(read_turbine(kind).rated_watts / 1e6, 3) for kind in kinds]
    except InputError as error:
        warn(str(error), "so the turbines' ratings are left out")
        return []
