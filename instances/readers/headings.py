"""Column headings and property names, as people write them."""

import re
import unicodedata
from collections.abc import Mapping

# For each meaning, its names from the most to the least certain.
Vocabulary = Mapping[str, str]

NODES: Vocabulary = {
    "x": "x easting eastings east utmx utme utmeasting xcoord xcoordinate coordx xpos posx pointx "
    "e rechtswert ostwert",
    "y": "y northing northings north utmy utmn utmnorthing ycoord ycoordinate coordy ypos posy "
    "pointy n hochwert nordwert",
    "lon": "longitude lon long lng",
    "lat": "latitude lat",
    "id": "id turbineid wtgid nodeid identifier label name turbinename wtgname ref tag turbine wtg "
    "substation node no nr number",
    "kind": "kind nodetype type category class role power",
    "rating_mw": "ratingmw ratedpower powermw capacitymw rating mw",
    "max_turbines": "maxturbines",
    "max_feeders": "maxfeeders",
    "build_cost": "buildcost",
    "substation_id": "substationid",
    "string": "string",
    "order": "order",
}
NODE_NUMBERS = ("rating_mw", "max_turbines", "max_feeders", "build_cost")
CABLES: Vocabulary = {
    "name": "name cable cablename cabletype type id label size crosssection",
    "cost": "cost price costperm costpermetre costpermeter costperkm priceperm priceperkm "
    "unitcost unitprice",
    "capacity": "capacity turbines maxturbines turbinessupplied wtgs",
    "rating_mw": "ratingmw mw power rating",
    "rating_a": "ratinga currentcapacity currentrating current ampacity amps amperes",
    "resistance": "resistance acresistance",
    "voltage_kv": "voltagekv voltage ratedvoltage",
}
WIND: Vocabulary = {
    "direction": "winddirection direction dir wd wdir sectorcentre sectorcenter sector",
    "speed": "windspeed speed ws wspd velocity",
    "probability": "probability sectorprobability frequency freq share f p",
    "scale": "weibulla weibullscale scale a c",
    "shape": "weibullk weibullshape shape k",
}

_UNIT = re.compile(
    r"[(\[]([^()\[\]]*)[)\]]|[\s_,]+(?:in\s+)?((?:eur|usd|gbp|[€$£])?[\s_]*(?:/|per)[\s_]*k?m|k?m|ft|feet"
    r"|metres?|meters?|deg(?:rees)?|dd|°|[mk]w|a|kv|wgs ?84|utm.*)\s*$"
)


def plain(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).lower())


def unit_of(heading: str) -> str:
    """The unit in a heading such as "Easting (km)" or "cost_per_km"."""
    found = _UNIT.findall(heading.lower()[:200])
    return (
        " ".join(bracketed or trailing for bracketed, trailing in found).replace("_", " ").strip()
    )


def match_headings(headings: list[str], vocabulary: Vocabulary) -> dict[str, list[int]]:
    """For each meaning, the columns with its most certain name."""
    names = [{plain(h[:200]), plain(_UNIT.sub("", h.lower()[:200]))} for h in headings]
    matches: dict[str, list[int]] = {}
    for meaning, aliases in vocabulary.items():
        for alias in aliases.split():
            if columns := [column for column, known in enumerate(names) if alias in known]:
                matches[meaning] = columns
                break
    return matches
