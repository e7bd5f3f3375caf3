"""Makes the ground's zones and lines, and obstacles, of the shapes that the files hold."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

import shapely

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.formats.gis.ground import points_of
from instances.loading.settings import Settings
from instances.loading.vicinity import near_the_site
from instances.reading.drafts.draft import Draft
from instances.reading.drafts.shapes import Point, Shape, Traits
from instances.reading.files.faults import Faults

Entries = dict[str, list[dict[str, Any]]]

_SPOT = 0.25  # metres: half the width of the outline that stands for a point or a line
_FEW_NAMES = 5  # more features than this are better priced by their class
_ZONE_KEYS = ("cost", "derating")
_LINE_KEYS = ("crossing_cost", "distance", "min_angle")


def settle_shapes(draft: Draft, settings: Settings) -> Entries:
    """The zones and the lines. Shapes that are obstacles join the draft's."""
    zoning = _Zoning(draft, settings)
    with Faults() as faults:
        for shape in near_the_site(draft, settings):
            with faults.caught():
                zoning.add(shape)
        if zoning.lacking:
            for fault in (*settings.misspelt(), *_lacks(zoning.lacking)):
                faults.add(fault)
    for (source, remark), places in zoning.remarks.items():
        warn(source, f"{remark}: {listed([*places])}")
    if idle := [source for source, is_used in zoning.sources.items() if not is_used]:
        raise InputError(
            f"{idle[0]}: nothing in it has a cost. Give its layers theirs, as with --set LAYER=450"
        )
    return zoning.entries


def obstacle_distances(draft: Draft, settings: Settings) -> list[float | None]:
    """Also drops the obstacles that the user leaves out."""
    pairs = [(o, draft.obstacle_traits.get(i, Traits())) for i, o in enumerate(draft.obstacles)]
    pairs = [(outline, traits) for outline, traits in pairs if not settings.leaves_out(traits)]
    draft.obstacles = [outline for outline, _ in pairs]
    distances = [settings.value(traits, "distance", "obstacles") for _, traits in pairs]
    return distances if any(each is not None for each in distances) else []


def _source_and_place(traits: Traits) -> tuple[str, str]:
    place = traits.place.removeprefix(f"{traits.source}: ")
    return traits.source, place + f" ({traits.name})" * bool(
        traits.name and traits.name not in place
    )


class _Zoning:
    def __init__(self, draft: Draft, settings: Settings) -> None:
        self._draft, self._settings = draft, settings
        self.entries: Entries = {"zones": [], "lines": []}
        self.lacking: list[Shape] = []
        # By file and wording, so that a thousand polygons of one class make one line.
        self.remarks: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
        self.sources: dict[str, bool] = {}

    def add(self, shape: Shape) -> None:
        traits, source = shape.traits, shape.traits.source
        self.sources.setdefault(source, False)
        if self._settings.leaves_out(traits):
            self.sources[source] = True
        elif taken := self._take(shape):
            self.sources[source] = True
            if unused := [key for key in traits.values if key not in taken]:
                self._remark(traits, f"the {' and '.join(unused)} is not used")
        elif shape.form == "point":
            self._remark(traits, "left out, as they are points without a distance")
        elif traits.origin == "drawing" and not (shape.kind or traits.values):
            self.remarks[source, "left out, as --set gives them no cost"][f'"{traits.name}"'] = None
        else:
            self.lacking.append(shape)

    def _take(self, shape: Shape) -> tuple[str, ...]:
        """Add what the shape stands for. Returns the keys that had a use."""
        taken: tuple[str, ...] = ()
        if shape.form in ("path", "loop"):
            taken = self._take_path(shape)
        if not taken and shape.form in ("area", "loop") and shape.kind != "line":
            is_walled = shape.kind == "obstacle"
            group = "obstacles" if is_walled else "zones"
            if terms := self._zone_terms(shape.traits, group):
                for outline, *holes in self._valid(shape):
                    self._put("zones", shape, outline=outline, holes=holes, **terms)
                return tuple(terms)
        return taken or self._take_obstacle(shape)

    def _zone_terms(self, traits: Traits, group: str) -> dict[str, float]:
        """Whichever it has of a cost and a derating."""
        found = {k: self._settings.value(traits, k, group, k == "cost") for k in _ZONE_KEYS}
        return {key: value for key, value in found.items() if value is not None}

    def _take_path(self, shape: Shape) -> tuple[str, ...]:
        """A road may be both: a cheap strip to follow, and a line that costs to cross."""
        traits, value, path = shape.traits, self._settings.value, shape.rings[0]
        taken: tuple[str, ...] = ()
        width = None if shape.kind == "line" else value(traits, "width", "zones")
        if width and (terms := self._zone_terms(traits, "zones")):
            self._put("zones", shape, path=path, width=width, **terms)
            taken = ("width", *terms)
        if shape.kind == "zone" or (shape.kind == "obstacle" and shape.form == "loop"):
            return taken
        is_line = shape.kind == "line" or (shape.form == "path" and not taken)
        group = "lines" if is_line and shape.kind != "obstacle" else ""
        found = {
            key: value(traits, key, group, is_line and key == _LINE_KEYS[0]) for key in _LINE_KEYS
        }
        values = {key: each for key, each in found.items() if each is not None}
        is_priced = "crossing_cost" in values or traits.origin == "own"
        if not is_priced and (shape.kind == "obstacle" or not values or not (is_line or taken)):
            return taken
        if not is_priced:
            if "cost" in traits.values and not taken:
                return ()
            self._remark(traits, "free to cross, as they have no crossing_cost")
        self._put("lines", shape, path=path, **values)
        return (*taken, *_LINE_KEYS)

    def _take_obstacle(self, shape: Shape) -> tuple[str, ...]:
        """Whatever says that it is one, or has a distance and nothing else."""
        traits, draft = shape.traits, self._draft
        if shape.kind in ("zone", "line") or traits.values.keys() - {"distance"}:
            return ()
        distance = self._settings.value(traits, "distance", "obstacles" if shape.kind else "")
        if distance is None and (not shape.kind or shape.form == "point"):
            return ()
        points, outlines = shape.rings[0], []
        if shape.form in ("area", "loop"):
            outlines = [rings[0] for rings in self._valid(shape)]
        elif len(points) > 3 and points[0] == points[-1]:
            outlines = [points]
        else:
            thin = shapely.LineString(points) if len(points) > 1 else shapely.Point(points[0])
            outlines = [points_of(thin.buffer(_SPOT, quad_segs=2).exterior)]
        for outline in outlines:
            values = {} if distance is None else {"distance": distance}
            draft.add_obstacle(outline, replace(traits, values=values))
        if not shape.kind:
            self._remark(traits, "read as obstacles, as they have a distance and no cost")
        return ("distance",)

    def _valid(self, shape: Shape) -> list[list[list[Point]]]:
        """The rings of each polygon that it makes. Surveyed outlines often touch themselves."""
        if shape.traits.origin == "own":
            return [list(shape.rings)]
        if (polygon := shapely.Polygon(shape.rings[0], shape.rings[1:])).is_valid:
            return [[ring[:-1] for ring in shape.rings]]
        mended = shapely.make_valid(polygon, method="structure")
        parts = [part for part in shapely.get_parts(mended) if part.area > 0]
        fate = "mended, as they cross themselves" if parts else "left out, as they have no area"
        self._remark(shape.traits, fate)
        return [[points_of(ring)[:-1] for ring in shapely.get_rings(part)] for part in parts]

    def _put(self, key: str, shape: Shape, **fields: Any) -> None:
        if "path" in fields and len(set(fields["path"])) < 2:
            self._remark(shape.traits, "left out, as they have no length")
        else:
            self.entries[key].append({"name": shape.traits.name, **fields})

    def _remark(self, traits: Traits, remark: str) -> None:
        source, place = _source_and_place(traits)
        self.remarks[source, remark][place] = None


def _lacks(shapes: list[Shape]) -> list[str]:
    """A line for each setting that would mend some of the shapes."""
    labels = [[k for k in dict.fromkeys(s.traits.labels) if not k.isdecimal()] for s in shapes]
    counts = Counter(label for each in labels for label in each)
    are_many = len({tuple(each[:1]) for each in labels}) > _FEW_NAMES
    places: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for shape, own in zip(shapes, labels, strict=True):
        shared = [label for label in own[:-1] if are_many and counts[label] > 1]  # but the file's
        source, place = _source_and_place(shape.traits)
        places[source, _lack(shape, [*shared, *own, "NAME"][0][:40])][place] = None
    return [f"{source}: {listed([*each])}: {lack}" for (source, lack), each in places.items()]


def _lack(shape: Shape, name: str) -> str:
    """What a shape needs to be a zone or a line, and how to give it."""
    values = shape.traits.values
    if shape.form != "path" and shape.kind != "line":
        return (
            f'no cost. Give an attribute "cost", or --set "{name}=COST" (none leaves it out, and '
            f'"{name}.distance=0" makes it an obstacle)'
        )
    if "cost" in values or shape.kind == "zone":
        lacking = "cost" if "width" in values else "width"
        return (
            f'no {lacking}. For a strip to lay cables in, give --set "{name}.{lacking}=VALUE". If '
            "the cost is for each crossing, give --column crossing_cost=ATTRIBUTE"
        )
    return (
        f'no cost. Give an attribute "crossing_cost", or --set "{name}.crossing_cost=COST" '
        f'("{name}=none" leaves it out)'
    )
