"""Units as people write them: "k€/km", "Ω per 1,000 ft", "US survey feet", "°W".

A unit is an optional scale, a thing that is measured, and an optional thing that it is per. pint
reads none of the money or the other languages, and takes half a second to start, so the table is
our own. The tests check its factors against pint.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

FOOT, SURVEY_FOOT = 0.3048, 1200 / 3937

# For each dimension and unit: its size, and other spellings.
_TABLE: dict[str, dict[str, tuple[float, str]]] = {
    "length": {
        "m": (1, "metre metres meter meters metern metro metros mtr lm lfm ml"),
        "km": (1e3, "kilometre kilometres kilometer kilometers kilometern kilometro kilometros"),
        "cm": (1e-2, ""),
        "mm": (1e-3, ""),
        "ft": (FOOT, "feet foot lf pies pieds fuss"),
        "ift": (FOOT, ""),
        "usft": (SURVEY_FOOT, "ftus sft"),
        "kft": (1e3 * FOOT, "mft"),
        "yd": (3 * FOOT, "yard yards"),
        "mi": (5280 * FOOT, "mile miles"),
        "nmi": (1852, "nm"),
    },
    "angle": {"deg": (1, "° degree degrees dd dms ddm grad grader graden grados degres")},
    "power": {
        "w": (1e-6, "watt watts"),
        "kw": (1e-3, "kilowatt kilowatts kwe"),
        "mw": (1, "megawatt megawatts mwe"),
        "gw": (1e3, ""),
    },
    "apparent power": {"va": (1e-6, ""), "kva": (1e-3, ""), "mva": (1, "")},
    "current": {"a": (1, "amp amps ampere amperes amperios"), "ka": (1e3, "")},
    "voltage": {"v": (1e-3, "volt volts"), "kv": (1, "kilovolt kilovolts")},
    "resistance": {
        "ohm": (1, "ω ohms ohmios"),
        "mohm": (1e-3, "mω mohms milliohm milliohms"),
        "μohm": (1e-6, "μω uohm microohm microohms"),
    },
    "inductance": {"mh": (1, "millihenry"), "μh": (1e-3, "uh microhenry")},
    "capacitance": {
        "picofarad": (1e-3, ""),
        "nf": (1, "nanofarad"),
        "μf": (1e3, "uf microfarad"),
    },
    "frequency": {"hz": (1, "hertz")},
    "time": {"s": (1, ""), "h": (3600, "hr hour")},
    "speed": {
        "mps": (1, ""),
        "kmh": (1 / 3.6, "kph kmph"),
        "mph": (5280 * FOOT / 3600, ""),
        "kn": (1852 / 3600, "kt kts knot knots"),
    },
    "share": {"%": (0.01, "percent pct prozent"), "‰": (0.001, "permille")},
    "count": {"turbines": (1, "turbine wtg wtgs wea count pcs stk")},
}
_CURRENCIES = {
    "EUR": "€ euro euros",
    "GBP": "£ pound pounds",
    "USD": "",
    "$": "dollar dollars",
    "¥": "yen yuan",
    "kr": "kroner kronor",
    **dict.fromkeys(
        re.findall(r"\w+", "AUD BRL CAD CHF CNY CZK DKK JPY MXN NOK NZD RMB SEK TWD"),
        "",
    ),
    "ZAR": "",
    "INR": "₹",
    "KRW": "₩",
    "PLN": "zł",
}
_SCALES = {
    **dict.fromkeys(("k", "t", "tsd", "thousand", "thousands", "tausend", "000", "1000"), 1e3),
    **dict.fromkeys(("mio", "mn", "mln", "mill", "million", "millions", "millionen"), 1e6),
    **dict.fromkeys(("millones", "miljoen", "1000000"), 1e6),
    **dict.fromkeys(("bn", "mrd", "billion"), 1e9),
    **{str(10**power): 10.0**power for power in (2, 4, 5)},
    "lakh": 1e5,
    "crore": 1e7,
}
_PER = ("/", "per", "pro", "par", "por", "pr", "je", "au")
_PHRASES = (
    (r"\b(us survey|survey|us|u s) (ft|feet|foot)\b|\b(ft|feet|foot) us( survey)?\b", "usft"),
    (r"\b(international|intl|int) (ft|feet|foot)\b", "ift"),
    (r"\bnautical miles?\b", "nmi"),
    (r"\b(linear|lineal|running|statute|lfd|laufende[nr]?) ", ""),
    (r" (lineaire|lineal)\b", ""),
    (r"\bm ?s 1\b", "mps"),
    (r"\bus \$", "usd"),
    (r"\bper cent\b", "%"),
    (r"\bx (10+)\b", r"\1"),
    (r"\bmiles de\b", "thousand"),
    (r"\br \$", "brl"),
    (r"\b([mμunp]) ([hf]) (?=/)", r"\1\2 "),
    (r"\bpf (?=/|per\b)", "picofarad "),  # alone, it is a power factor
    (r"\bka (/|per) (\d\S* )?(s|sec)\b", "ka"),  # a withstand, for so many seconds
    (r"\bk (w|va?|a)\b", r"k\1"),
)
_BY_AREA = re.compile(r"(m|ft|mi|yd)\^?[2²]|\b(sq|sqm|qm|ha|hectare|acre)\b", re.IGNORECASE)
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ß": "ss", "º": "°", "˚": "°"})


@dataclass(frozen=True)
class Unit:
    """Either half may be missing, as in "per km" and "EUR"."""

    dimension: str = ""
    name: str = ""  # its short spelling, or the currency
    size: float = 1.0  # in m, MW, MVA, A, kV, Ω, mH, nF, Hz, s or m/s
    scale: float = 1.0  # as in k€
    per: str = ""  # the dimension below the line
    per_size: float = 1.0

    @property
    def factor(self) -> float:
        return self.size * self.scale / self.per_size

    def completed_by(self, other: "Unit | None") -> "Unit":
        """This unit, with what it leaves open taken from another: "€" under "k€/km"."""
        if other is None or (self.dimension and other.dimension not in ("", self.dimension)):
            return self
        unit = self if self.per else replace(self, per=other.per, per_size=other.per_size)
        if not self.dimension:
            unit = replace(unit, dimension=other.dimension, name=other.name, size=other.size)
        inherits = self.scale == 1 and self.dimension in ("", "money")
        return replace(unit, scale=other.scale) if inherits else unit


_UNITS = {
    spelling: Unit(dimension, name, size)
    for dimension, units in _TABLE.items()
    for name, (size, others) in units.items()
    for spelling in (name, *others.split())
} | {
    spelling: Unit("money", name)
    for name, others in _CURRENCIES.items()
    for spelling in (name.lower(), *others.split())
}
_MONEY = "|".join(re.escape(word) for word, unit in _UNITS.items() if unit.dimension == "money")


@lru_cache(maxsize=4096)
def tokens(text: str) -> tuple[str, ...]:
    """Words, numbers and signs, in lower case and without accents."""
    text = re.sub(r"(?<![^\W_])[Nn][°º]", " no ", text[:200])
    text = re.sub(r"\b(?:1[eE]\+?0?|10\^|10(?=[³⁶]))([2-9³⁶])\b", _power_of_ten, text)
    text = re.sub(r"(?<=000)'(?!\d)", " ft", text)
    text = re.sub(r"(?i)(cost|price)per", r"\1 per ", text)
    text = re.sub(r"(?i)(rating|power|capacity|voltage)(a|[mk]w|kv|mva)\b", r"\1 \2", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower().translate(_LETTERS)
    text = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    text = re.sub(r"(?<=\d)[,.' ](?=000(?!\d))", "", text)
    text = " ".join(re.findall(r"\d+(?:[.,]\d+)?|[^\W\d_]+|[$¢-¥\u20a0-\u20c0°%‰/]", text))
    for phrase, short in _PHRASES:
        text = re.sub(phrase, short, text)
    text = re.sub(rf"(?<!\S)(k|m|t|mio)({_MONEY})(?!\S)", r"\1 \2", text)
    return tuple(re.sub(rf"(?<!\S)({_MONEY})(k|m)(?!\S)", r"\1 \2", text).split())


def _power_of_ten(exponent: re.Match[str]) -> str:
    return f" {10 ** unicodedata.digit(exponent[1])} "


def is_unit_word(word: str) -> bool:
    return word in _UNITS or word in _SCALES or word in _PER


def is_by_area(text: str) -> bool:
    """The words of "EUR/m²" alone would pass for a price per metre."""
    return bool(_BY_AREA.search(text.replace("_", " ")))


def same_currency(one: str, other: str) -> bool:
    """A sign stands for any currency that is written with it."""
    families = ("$ USD AUD CAD NZD TWD MXN BRL", "kr DKK NOK SEK", "¥ JPY CNY RMB")
    sides = {one, other}
    return len(sides) == 1 or any(
        family.split()[0] in sides and sides <= set(family.split()) for family in families
    )


def find_unit(words: Sequence[str], priced_by_length: bool = False) -> tuple[Unit, list[str]]:
    """The unit among some words, and the words that are no part of it.

    A number with its unit, as in "at 33 kV", is a condition and is dropped. What follows "per" and
    is no unit comes back as "per drum". `priced_by_length` reads "EUR m" as a price per metre.
    """
    unit, rest, queue = Unit(), [], list(words)
    has_money = any(_UNITS.get(word, unit).dimension == "money" for word in words)
    has_per = any(word in _PER for word in words)
    while queue:
        word = queue.pop(0)
        known, following = _UNITS.get(word), _UNITS.get(queue[0]) if queue else None
        if word in _PER and queue:
            count = float(queue.pop(0)) if re.fullmatch(r"10*", queue[0]) and queue[1:] else 1.0
            below = _UNITS.get(word_below := queue.pop(0))
            if below and below.dimension in ("length", "time") and not unit.per:
                unit = replace(unit, per=below.dimension, per_size=count * below.size)
            elif word == "/" and not unit.dimension:  # "Current / A", or just two names
                queue.insert(0, word_below)
            else:
                rest.append(f"per {word_below}")
        elif (
            word in _SCALES
            and (has_money or (len(word) > 1 and (following or word.isalpha())))
            and not _is_condition(word, following)
        ):
            unit = replace(unit, scale=unit.scale * _SCALES[word])
        elif word[0].isdigit():
            del queue[: _is_condition(word, following)]
        elif has_money and known and known.dimension == "length":
            if priced_by_length and not has_per and unit.dimension and not unit.per:
                unit = replace(unit, per="length", per_size=known.size)
            elif word in ("m", "mm"):
                unit = replace(unit, scale=unit.scale * 1e6)
            else:
                rest.append(word)
        elif known and known.dimension != "time" and _may_join(unit, known):
            unit = replace(known, scale=unit.scale, per=unit.per, per_size=unit.per_size)
        else:
            rest.append(word)
    if (unit.dimension, unit.per) == ("length", "time"):
        unit = Unit("speed", unit.name, unit.factor)
    return unit, rest


def _is_condition(word: str, following: Unit | None) -> bool:
    if not word[0].isdigit() or following is None or following.dimension == "money":
        return False
    return word not in ("1000", "000") or following.dimension != "length"


def _may_join(unit: Unit, known: Unit) -> bool:
    if unit.dimension == known.dimension == "money":
        return same_currency(unit.name, known.name)
    return unit.name in ("", known.name) or unit.dimension == "count"


@lru_cache(maxsize=1024)
def named_unit(text: str) -> Unit | None:
    """The unit, if the text is nothing else."""
    unit, rest = find_unit(tokens(text))
    return None if rest or unit == Unit() else unit
