"""What a type, an id or the name of a sheet or layer says that a thing is."""

import re
from difflib import get_close_matches
from functools import lru_cache
from typing import Literal

from instances.reading.meanings.units import tokens

Kind = Literal["turbine", "substation", "border", "obstacle", "other"]

# In lower case and without accents. The first kind that is found counts.
_WORDS: dict[Kind, str] = {
    "substation": r"sub ?stations?|subs?|oss|osps?|ohvs|ss|transformers?|umspann\w*|uw|trafo\w*"
    r"|ubergabestation\w*|sous ?stations?|postes?|pdl|subestacion\w*|transformer?station\w*"
    r"|transformator\w*|onderstation\w*|hoogspanningsstation\w*",
    "obstacle": r"obstacles?|exclusions?|no ?go|keep ?out|wrecks?|constraints?|hindernis\w*"
    r"|ausschluss\w*|sperr(gebiet|zone|flache)\w*|wracks?|epaves?|obstaculos?|forhindring\w*"
    r"|obstakels?",
    "border": r"borders?|boundary|boundaries|extents?|outline|lease|plant|\w*grenzen?|limites?"
    r"|perimet(er|re|ro)|graense|grens",
    "other": r"(met|mess|meet|male|wind ?mess)? ?mast(s|en)?|met ?towers?|anemometer|mat de mesure"
    r"|torre meteorologica|lidars?|sodars?|buoys?|landfall|bore ?holes?|bohrung\w*|cpts?|uxo"
    r"|boulders?|sondages?|sondeos?|boring\w*|receptors?|corners?|cardinal|buildings?|entrance|dwellings?|neighbou?r\w*",
    "turbine": r"(wind ?)?turbine[ns]?|wtgs?|wt|weas?|wka|generators?|wind(energie|kraft)anlagen?"
    r"|anlagen?|eoliennes?|aerogenerador(es)?|turbinas?|(vind)?moller?|(wind)?molens?",
}
_PATTERNS = {kind: re.compile(rf"\b({words})\b") for kind, words in _WORDS.items()}
_CODES: dict[str, Kind] = {"t": "turbine", "1": "turbine", "s": "substation", "-1": "substation"}


@lru_cache(maxsize=4096)
def _kinds_in(text: str) -> list[Kind]:
    words = " ".join(word for word in tokens(text) if word.isalpha())
    return [kind for kind, pattern in _PATTERNS.items() if pattern.search(words)]


def kind_in(text: object) -> Kind | None:
    return next(iter(_kinds_in(str(text or "")[:200])), None)


@lru_cache(maxsize=4096)
def kind_of_type(text: str) -> Kind | None:
    """What a cell in a column of types says, also if it is slightly misspelt."""
    joined = "".join(tokens(text))
    if kind := _CODES.get(text.strip().lower()) or kind_in(text) or kind_in(joined):
        return kind
    if is_station_code(text):
        return "substation"
    close = get_close_matches(joined, ("turbine", "substation"), 1, 0.82)
    return kind_in(close[0]) if close else None


def kind_of_layer(name: str) -> Kind | None:
    """A layer of "turbines and substations" says nothing about any one of them."""
    kinds = _kinds_in(name[:200])
    if "turbine" in kinds and ("substation" in kinds or "border" in kinds):
        return None
    return None if kinds == ["border"] and "layout" in name.lower() else kind_in(name)


def is_station_code(text: str) -> bool:
    """Short names that mean a substation as an id or a type, but not as a layer's name."""
    return bool(re.fullmatch(r"(otm|esp|set|poi|switchyard)\b.{0,20}", " ".join(tokens(text))))


def is_outdated(name: str) -> bool:
    """Whether a sheet or layer is of an earlier layout, or of turbines that stand already."""
    words = r"\b(old|alt|previous|superseded|obsolete|existing|bestand\w*|vorbelastung)\b"
    return bool(re.search(words, " ".join(tokens(name))))


def names_a_layout(name: str) -> bool:
    """Whether a sheet or layer of this name may be expected to hold the turbines."""
    kinds, words = _kinds_in(name[:200]), " ".join(tokens(name))
    if "turbine" in kinds or kind_of_layer(name):
        return "turbine" in kinds and "other" not in kinds
    return bool(re.search(r"layout|position|co ?ord|koord|standort|implantation|nodes", words))
