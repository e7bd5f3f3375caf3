"""What OpenStreetMap's tags say of a feature, in an extract or in any export of one."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any

from instances.basics.messages import listed, warn
from instances.formats.gis.properties import Feature
from instances.reading.meanings.numbers import is_doubtful
from instances.reading.tables.sheets import clean

KINDS = {"generator": "turbine", "substation": "substation", "plant": "border"}
_OUTPUT = "generator:output:electricity"
_GONE = ("disused", "abandoned", "demolished", "removed", "razed", "was")
_OTHER_POWER = r"transformer|tower|pole|portal|line|minor_line|cable|switch\w*|converter|terminal"
_OTHER_STATIONS = ("minor_distribution", "traction")


def power_of(tags: Mapping[str, Any]) -> str:
    """Also of what is still being built, which is when cables are planned."""
    power = _tag(tags, "construction:power", "proposed:power", "planned:power", "power")
    return _tag(tags, power) if power in ("construction", "proposed") else power


def is_tagged(tags: Mapping[str, Any]) -> bool:
    """Whether it has a power tag. A property "power" may also be a rating."""
    power = power_of(tags) or _tag(tags, *(f"{prefix}:power" for prefix in _GONE))
    return power in KINDS or bool(re.fullmatch(_OTHER_POWER, power))


def with_tags_read(features: list[Feature], source: object, keep: Collection[str]) -> list[Feature]:
    """The features, with a kind, an id and a rating in place of any tags but those to `keep`."""
    tags = [_flat(feature.properties) for feature in features]
    stations = [t for t in tags if power_of(t) == "substation" and not _is_gone(t)]
    has_own = any(_tag(t, "substation") not in _OTHER_STATIONS for t in stations)
    kinds = KINDS if stations else {**KINDS, "transformer": "substation"}  # as some platforms are
    names = Counter(_tag(t, "ref", "name") for t in tags)
    read, notes = [], defaultdict(list)
    for feature, each in zip(features, tags, strict=True):
        if not is_tagged(each):
            read.append(feature)
            continue
        own = _tag(each, "@id", "full_id", "osm_id", "id", "number")
        name = _tag(each, "ref", "name")
        name = name if name and (names[name] == 1 or not own) else own
        if reason := _why_not(each, kinds, has_own):
            notes[f"left out, as {reason}"].append(
                name or feature.place.removeprefix(f"{source}: ")
            )
            continue
        facts = {key: each[key] for key in keep if key in each}
        facts |= {"kind": kinds[power_of(each)], "id": name}
        # A Shapefile cuts the key short.
        output = _tag(each, _OUTPUT, _OUTPUT.replace(":", "_"), "generator_output")
        if rating := re.fullmatch(r"(\d+(?:[.,]\d+)?) ?([kKM]?W)", output):
            # Each mapper has their own decimal mark, but nobody means 2.3 kW by 2.300 kW.
            number, unit = rating.groups()
            mark = "" if is_doubtful(number) and unit != "MW" else "."
            facts["rating"] = f"{float(re.sub('[.,]', mark, number)):f} {unit}"
        elif output not in ("", "yes"):
            notes["ratings that are not understood, and left out"].append(f'"{output}" of {name}')
        read.append(replace(feature, properties=facts))
    for note, places in notes.items():
        warn(source, f"{note}: {listed(places)}")
    return read


def _why_not(
    tags: Mapping[str, Any], kinds: Mapping[str, str], has_own_station: bool
) -> str | None:
    if _is_gone(tags):
        return "they are out of use"
    if power_of(tags) not in kinds:
        return "they are no generator, substation or plant"
    keys = ("generator:source", "plant:source", "generator:method", "generator_source")
    if (fuel := _tag(tags, *keys)) and "wind" not in fuel.lower():
        return "they are not driven by wind"
    if has_own_station and _tag(tags, "substation") in _OTHER_STATIONS:
        return "they serve households or a railway"
    return None


def _is_gone(tags: Mapping[str, Any]) -> bool:
    is_marked = any(_tag(tags, prefix) == "yes" for prefix in _GONE)
    return is_marked or not power_of(tags)


def _tag(tags: Mapping[str, Any], *keys: str) -> str:
    values = (tags.get(key) for key in keys)
    return next((clean(str(v)) for v in values if v not in (None, "") and v == v), "")


def _flat(properties: Mapping[str, Any]) -> Mapping[str, Any]:
    """Some exports nest the tags, and GDAL packs the rarer ones into one text."""
    if isinstance(nested := properties.get("tags"), dict):
        return {**properties, **nested}
    if isinstance(packed := properties.get("other_tags"), str):
        return {**properties, **dict(re.findall(r'"([^"]*)"=>"([^"]*)"', packed))}
    return properties
