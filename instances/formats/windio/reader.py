"""windIO plant files, 1.x and 2.x: a system, one or more wind farms, or a site."""

import math

import shapely

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.basics.projection import parse_crs
from instances.formats.windio.array import read_array
from instances.formats.windio.joining import keep_apart
from instances.formats.windio.layout import layouts_of, read_points, read_substations, read_turbines
from instances.reading.drafts.draft import Draft, Hints, Point
from instances.reading.files.entries import Entry

_CIRCLE_SIDES = 72
# The keys that are read, and those that have no bearing on cables.
_SYSTEM_KEYS = "name site wind_farm attributes simulation_output scada_data optimisation"
_SITE_KEYS = "name boundaries exclusions energy_resource bathymetry elevation"
_FARM_KEYS = (
    "name layouts turbine turbines turbine_types electrical_substations "
    "electrical_collection_array foundations o_&_m"
)


def is_windio(document: Entry) -> bool:
    if isinstance(document.value, list):
        return "layouts" in next(iter(document), document)
    return any(key in document for key in ("wind_farm", "layouts", "boundaries"))


def farms_in(document: Entry, wanted: str | None = None) -> list[Entry]:
    """All of a file's farms, or the one that `wanted` gives by name, part of a name or number."""
    holder = document if isinstance(document.value, list) else document["wind_farm"] or document
    farms = list(holder)
    if wanted is None:
        return farms
    names, key = [(farm["name"].text() or "").casefold() for farm in farms], wanted.casefold()
    key = " ".join(key.split())
    found = (
        [farm for farm, name in zip(farms, names, strict=True) if name == key]
        or [farm for number, farm in enumerate(farms, 1) if str(number) == key]
        or [farm for farm, name in zip(farms, names, strict=True) if f" {key} " in f" {name} "]
    )
    if len(found) != 1:
        raise InputError(
            f'{_place(holder)}: --farm "{wanted}" fits {len(found) or "none"} of its farms. '
            f"Give one by name or number: {_numbered(farms)}",
        )
    return found


def read_windio(document: Entry, hints: Hints) -> Draft:
    whole = Entry({}, document.place) if isinstance(document.value, list) else document
    site, every, farms = whole["site"] or whole, farms_in(document), farms_in(document, hints.farm)
    _warn_of_unknown_keys(whole, farms)
    own_name = farms[0]["name"] if len(farms) == 1 else whole["name"]
    names = (own_name, whole["name"]) if len(every) > len(farms) else (whole["name"], own_name)
    draft = Draft(name=(names[0] or names[1]).text(), unit="m")

    parts = [_read_farm(farm, draft) for farm in farms]
    if len(parts) > 1:
        warn(
            _place(document),
            f"its {len(farms)} farms are read as one, so a turbine may feed any substation. "
            f"Choose one with --farm: {_numbered(farms)}",
        )
        keep_apart(parts, [farm["name"].text() or "" for farm in farms], _place(document))
    for part in parts:
        draft.nodes += part.nodes
        draft.edges += part.edges
        draft.electrical |= part.electrical
        draft.cables += [cable for cable in part.cables if cable not in draft.cables]

    borders = _outlines(site["boundaries"], draft)
    if others := [farm for farm in every if farm not in farms]:
        borders = _own_borders(borders, others, site["boundaries"], draft)
    draft.borders = [outline for outline, _ in borders]
    draft.circles = [index for index, (_, is_circle) in enumerate(borders) if is_circle]
    draft.obstacles = [outline for outline, _ in _outlines(site["exclusions"], draft)]
    return draft


def _place(entry: Entry) -> str:
    return entry.place.removesuffix(": ")


def _numbered(farms: list[Entry]) -> str:
    return listed([f'{i} "{farm["name"].text() or ""}"' for i, farm in enumerate(farms, 1)], 12)


def _warn_of_unknown_keys(whole: Entry, farms: list[Entry]) -> None:
    known = [(whole, f"{_SYSTEM_KEYS} {_SITE_KEYS} {_FARM_KEYS}"), (whole["site"], _SITE_KEYS)]
    known += [(farm, _FARM_KEYS) for farm in farms if farm != whole]
    site = whole["site"] or whole
    known += [(site[key], "name polygons circle") for key in ("boundaries", "exclusions")]
    for entry, keys in known:
        given = entry.value if isinstance(entry.value, dict) else {}
        if unknown := [key for key in given if key.strip().lower() not in keys.split()]:
            warn(_place(entry), f"left out, as they are not read: {listed(unknown)}")


def _read_farm(farm: Entry, whole: Draft) -> Draft:
    """One farm's nodes, cables and design, in the coordinate system of the whole file."""
    turbines, rating = read_turbines(farm, whole)
    sites = read_substations(farm, whole)
    part = Draft(nodes=turbines + sites, electrical={"turbine_mw": rating} if rating else {})
    read_array(farm["electrical_collection_array"], part)
    return part


def _outlines(area: Entry, draft: Draft) -> list[tuple[list[Point], bool]]:
    """Each outline, and whether it stands for a circle."""
    outlines = [(read_points(polygon, draft), False) for polygon in area["polygons"]]
    for circle in area["circle"]:
        ((x, y),) = read_points(circle["center"], draft)
        if draft.crs and parse_crs(draft.crs).is_geographic:
            raise circle.error("has a radius in metres, so its centre cannot be in degrees")
        # The polygon lies outside the circle, so that turbines on a round border are inside.
        radius = circle["radius"].number() / math.cos(math.pi / _CIRCLE_SIDES)
        angles = [math.tau * side / _CIRCLE_SIDES for side in range(_CIRCLE_SIDES)]
        corners = [(x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles]
        outlines.append((corners, True))
    return outlines


def _own_borders(
    borders: list[tuple[list[Point], bool]], others: list[Entry], entry: Entry, draft: Draft
) -> list[tuple[list[Point], bool]]:
    """The outlines without those that only the other farms stand in."""
    own = [(node.x, node.y) for node in draft.nodes]
    foreign = [
        point
        for farm in others
        for layout in layouts_of(farm)[:1]
        for point in read_points(layout["coordinates"], draft)
    ]

    def holds(outline: list[Point], points: list[Point]) -> bool:
        if len(outline) < 3 or not points:
            return False
        area = shapely.Polygon(outline).buffer(0)
        # A turbine on the line between two farms says nothing about either side.
        return bool(shapely.contains_xy(area.buffer(-1e-3 * math.sqrt(area.area)), points).any())

    kept = [each for each in borders if holds(each[0], own) or not holds(each[0], foreign)]
    if len(kept) < len(borders):
        warn(entry.place, f"left out: {len(borders) - len(kept)} outlines of the other farms")
    return kept
