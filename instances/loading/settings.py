"""The values that the user sets with --set: for the whole farm, or for the features of a name."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.model.rules import Rules
from instances.reading.drafts.shapes import Traits
from instances.reading.meanings import quantities as q
from instances.reading.meanings.ground_words import GROUND
from instances.reading.meanings.headings import plain
from instances.reading.meanings.numbers import Exact
from instances.reading.meanings.units import is_by_area

_SHARE = q.Quantity("share", "%", "2% or 0.02", 0, 99)
# For each key: its place in the farm file, and what it measures.
WHOLE_FARM = {
    "slack": ("installation", "slack", _SHARE),
    "end_length": ("installation", "end_length", q.DISTANCE),
    "termination_cost": ("installation", "termination_cost", q.MONEY),
    "feeder_bay_cost": ("installation", "feeder_bay_cost", q.MONEY),
    "ground_cost": ("ground", "cost", q.PRICE),
    "max_slope": ("ground", "max_slope", q.Quantity("slope", "deg", "° or %", also=("share",))),
}
_PATHS = {f"{part}.{name}": key for key, (part, name, _) in WHOLE_FARM.items()}
_GROUPS = ("zones", "lines", "obstacles")
PRICE = "price"  # NAME=VALUE: a zone's cost, or a line's crossing cost
_LEFT_OUT = "none"


def parse_settings(items: Iterable[str]) -> dict[str, str]:
    """From `KEY=VALUE` items, as they are typed on a command line or into a form."""
    settings: dict[str, str] = {}
    for item in items:
        key, equals, value = (part.strip() for part in item.rpartition("="))
        if not (key and equals):
            raise InputError(f'--set: must be KEY=VALUE, not "{item[:80]}"')
        if settings.setdefault(key, value) != value:
            raise InputError(f"--set: {key} is given twice, as {settings[key]} and {value}")
    return settings


@dataclass
class Settings:
    given: Mapping[str, object]
    decimal: str | None = None
    currencies: set[str] = field(default_factory=set)
    _used: set[str] = field(default_factory=set)
    _seen: dict[str, None] = field(default_factory=dict)
    _replaced: dict[str, list[str]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._keys: dict[tuple[str, str], str] = {}
        for text in self.given:
            if (first := self._keys.setdefault(_split(text), text)) != text:
                raise InputError(f"--set: {first} and {text} are the same setting")

    @property
    def names(self) -> frozenset[str]:
        return frozenset(name for name, _ in self._keys if name)

    def of_the_farm(self) -> dict[str, float | None]:
        """By the keys of WHOLE_FARM. None lifts what the file says."""
        return {
            key: None if self._is_none(text) else self.amount(text, WHOLE_FARM[key][2])
            for (name, key), text in self._keys.items()
            if not name
        }

    def leaves_out(self, traits: Traits) -> bool:
        self._seen.update(dict.fromkeys(traits.labels))
        texts = self._texts(traits.labels, PRICE)
        if is_out := bool(texts) and self._is_none(texts[0]):
            self._used.add(texts[0])
        return is_out

    def excuse(self, traits: Traits) -> None:
        """The settings for a feature that is too far away to matter are not misspelt."""
        self._used.update(self._texts(traits.labels, PRICE, *GROUND))

    def value(self, traits: Traits, key: str, group: str, is_price: bool = False) -> float | None:
        """A setting for one of its names replaces its own value. One for its group fills a gap."""
        keys, own = (key, PRICE) if is_price else (key,), traits.values.get(key)
        labels = tuple(label for label in traits.labels if plain(label) not in _GROUPS)
        named, general = self._texts(labels, *keys), self._texts((group,), *keys)
        self._used.update(named, general)
        if not (texts := named or (general if own is None else [])):
            return own
        quantity = GROUND[key].quantity
        assert quantity is not None
        value = None if self._is_none(texts[0]) else self.amount(texts[0], quantity)
        if own not in (None, value):
            self._replaced.setdefault(texts[0], []).append(f"{own:g}")
        return value

    def account(self) -> None:
        """Refuse a setting that met nothing, since a misspelt name would leave a price out."""
        for text, values in self._replaced.items():
            warn(f"--set {text}", f"replaces the file's {listed([*dict.fromkeys(values)])}")
        for (name, key), text in self._keys.items():
            if name and text not in self._used:
                if name in (*map(plain, self._seen), *_GROUPS):
                    raise InputError(f"--set {text}: nothing of that name can have a {key}")
                written = text if key == PRICE else text.rpartition(".")[0]
                near = get_close_matches(written, [*WHOLE_FARM, *self._seen], 1)
                seen = listed([f'"{label[:40]}"' for label in self._seen], 12)
                raise InputError(
                    f'--set {text}: no zone, line or obstacle is called "{written}"'
                    + (
                        f'. Did you mean "{near[0]}"?'
                        if near
                        else f". There are {seen}" * bool(seen)
                    )
                    + f". The farm's own keys are {', '.join(WHOLE_FARM)}" * (not near)
                )

    def misspelt(self) -> list[str]:
        """The settings that miss a name narrowly, which may be why its features lack a cost."""
        seen = {plain(label): label for label in self._seen}
        return [
            f'--set {text}: nothing is called that. Did you mean "{seen[near[0]]}"?'
            for (name, _), text in self._keys.items()
            if name and name not in (*seen, *_GROUPS) and text not in self._used
            if (near := get_close_matches(name, seen, 1, 0.8))
        ]

    def _texts(self, labels: tuple[str, ...], *keys: str) -> list[str]:
        if not self._keys:
            return []
        pairs = ((name, key) for name in filter(None, map(plain, labels)) for key in keys)
        return [self._keys[pair] for pair in pairs if pair in self._keys]

    def _is_none(self, text: str) -> bool:
        return str(self.given[text]).strip().lower() == _LEFT_OUT

    def amount(self, text: str, quantity: q.Quantity) -> float:
        value, place = self.given[text], f"--set {text}"
        cell = written = str(value).strip()
        if is_by_area(written):
            raise InputError(f"{place}: {written[:40]!r} is by area, but must be by length")
        if isinstance(value, int | float) and not isinstance(value, bool):
            cell = Exact(cell, float(value))
        elif quantity.base_unit.dimension == "money":
            cell = re.sub(
                r"(?<=\d) ?(k|M)(?=$| ?/)", lambda s: {"k": " tsd", "M": " mio"}[s[1]], cell
            )
        number, unit = q.read_amount(cell, place, quantity, None, self.decimal)
        if unit and not quantity.accepts(unit):
            raise InputError(
                f"{place}: {written[:40]!r} is no {quantity.name}. Use {quantity.examples}"
            )
        if not 0 <= number < math.inf:
            raise InputError(f"{place}: must be 0 or more, not {written[:40]}")
        if quantity is _SHARE:
            return _share(number * unit.factor if unit else number, bool(unit), place)
        if unit and unit.dimension == "share":  # a gradient
            return math.degrees(math.atan(number * unit.factor))
        self.currencies |= {unit.name} if unit and unit.dimension == "money" else set()
        return quantity.require_plausible(quantity.convert(number, unit), place)


def _share(share: float, has_unit: bool, place: str) -> float:
    if not has_unit and 1 < share < 1.2:
        raise InputError(
            f"{place}: {share:g} may be a factor or per cent. Write {100 * (share - 1):.10g}% or "
            f"{share:g}%"
        )
    if not has_unit and share >= 0.5:
        raise InputError(
            f"{place}: {share:g} may be a share or per cent. Write {share:g}% or {share / 100:g}"
        )
    return float(f"{share:.12g}")


def whole_farm_key(tidy: str) -> str | None:
    key = _PATHS.get(tidy, tidy)
    return key if key in WHOLE_FARM else None


def _split(text: str) -> tuple[str, str]:
    """The name of the features, or none for the whole farm; and the key."""
    tidy = text.strip().lower().replace("-", "_")
    if key := whole_farm_key(tidy):
        return "", key
    if tidy in Rules.model_fields:
        raise InputError(f"--set {text}: is a rule, so give it as --rule {tidy}=VALUE")
    name, _, key = tidy.rpartition(".")
    name, key = (name, key) if key in GROUND else (tidy, PRICE)
    if not plain(name):
        raise InputError(
            f"--set {text}: needs the name of a zone, line or obstacle, as in rock.cost"
        )
    return plain(name), key
