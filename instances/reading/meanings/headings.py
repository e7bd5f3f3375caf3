"""Finds what column headings and property names mean.

A heading is a name, perhaps with a unit and more words. It is *sure* if those words are known to
be harmless, as in "Rated voltage". Otherwise it is a guess, which a sure heading beats and which
the user is told of.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from instances.reading.meanings.quantities import Quantity, UnknownUnitError, is_remark, stated_unit
from instances.reading.meanings.units import Unit, is_unit_word, tokens

_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")
_INCLUDING = re.compile(r"\b((in|ex)[ck]l(uding)?|with(out)?|ohne|zzgl|rev)[.\s_]+[^\W_]+", re.I)
_FILLERS = re.compile(
    r"\d.*|the|of|in|en|at|de|du|des|la|le|l|d|del|el|der|van|af|and|rated|nominal|nominale?|nenn"
    r"|maerke|max|maximum|maximale?|maxima|continuous|unit|unitaire|unitario|specific|ac|c|value"
    r"|cables?|kabel|array|conductor|turbines?|wtgs?|wt|wea|wind|anlagen?|molle|eolienne|node"
    r"|aerogenerador|coord(inate|inaat|onnee|enada)?s?|koord(inate?n?)?|pos|position|point|utm|zone"
    r"|wgs|etrs|euref|nad|ed|gda|osgb|bng|rd|gk|epsg|lambert|rgf|sweref|[nsew]|north|south|east"
    r"|west|geo|geographic|geografische?|decimal|dec|dezimal|local"
)
_COUNTING = ("number", "no", "of")
_SHORTEST_ENDING = 4  # of a compound word, such as Netto-pris, unless its head is known


@dataclass(frozen=True)
class Meaning:
    """What a column may hold, and the names that it goes by, from the most to the least certain."""

    names: str
    quantity: Quantity | None = None  # or else it is text
    with_unit: str = ""  # names that count only beside a unit of the quantity
    by_unit: bool = False  # the unit alone is enough, as with EUR/m
    never: str = ""  # a pattern of words that make it something else
    beside: str = ""  # more words that are harmless here
    plainly: str = ""  # a pattern, without which a heading may well mean something else

    @cached_property
    def ranks(self) -> dict[str, int]:
        names = f"{self.names} {self.with_unit}".split()
        return {name: names.index(name) for name in names}


Vocabulary = Mapping[str, Meaning]


@dataclass(frozen=True)
class Heading:
    text: str
    above: str = ""  # a heading that spans several columns
    hidden: bool = False

    def __str__(self) -> str:
        return f"{self.above} {self.text}".strip()

    @property
    def bare(self) -> str:
        return plain(_BRACKETS.sub("", self.text))

    def is_named(self, name: str) -> bool:
        """Whether the user means this one, who may leave out its unit."""
        forms = (str(self), self.text, self.bare)
        if self.text == f"column {name}":  # of a list without headings
            return True
        return bool(plain(name)) and plain(name) in map(plain, forms)


@dataclass(frozen=True)
class Match:
    column: int
    heading: Heading
    rank: tuple[int, ...]  # the lowest is the best
    is_guess: bool = False
    unit: Unit | None = None
    unit_fault: str | None = None

    def may_hold_numbers(self, cells: Iterable[str]) -> bool:
        """Whether to take it for a column that may be absent: neither a mere guess nor words."""
        numbers = r"\d" if self.unit or not self.is_guess else r"\d ?(k?V|[kM]W)$"
        return any(re.search(numbers, cell) for cell in cells)


def plain(text: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text[:200]).lower())


def match_headings(
    headings: Sequence[Heading], vocabulary: Vocabulary, named: Mapping[str, str] | None = None
) -> dict[str, list[Match]]:
    """For each meaning its columns, the best first. `named` has the user's headings by meaning."""
    matches: dict[str, list[Match]] = {}
    chosen = {key: name for key, name in (named or {}).items() if key in vocabulary}
    for column, heading in enumerate(headings):
        keys = [key for key, name in chosen.items() if heading.is_named(name)]
        for key in keys:
            exact = plain(chosen[key]) == plain(str(heading))
            matches.setdefault(key, []).append(named_match(column, heading, vocabulary[key], exact))
        if not keys and (best := _best(heading, tuple(vocabulary.items()))):
            key, (rank, is_guess, unit, fault) = best
            match = Match(column, heading, (heading.hidden, *rank), is_guess, unit, fault)
            matches.setdefault(key, []).append(match)
    return {key: sorted(each, key=lambda match: match.rank) for key, each in matches.items()}


def named_match(column: int, heading: Heading, meaning: Meaning, exact: bool = True) -> Match:
    """A column whose meaning is settled, so that only its unit is left to find."""
    outside, brackets = _parts(heading.text)
    words = [word for word in outside if word not in meaning.ranks]
    unit, fault = _unit(words, brackets, meaning, heading.above)
    return Match(column, heading, (-1, not exact), False, unit, fault)


_Fit = tuple[tuple[int, ...], bool, Unit | None, str | None]


@lru_cache(maxsize=4096)
def _best(heading: Heading, meanings: tuple[tuple[str, Meaning], ...]) -> tuple[str, _Fit] | None:
    def fits(text: str, above: str) -> Iterator[tuple[tuple[int, ...], str, _Fit]]:
        for key, meaning in meanings:
            for claim, fit in _fits(text, above, meaning):
                yield claim, key, fit

    whole = list(fits(str(heading), "")) if heading.above else []
    candidates = [each for each in whole if not each[2][1]] or [*fits(heading.text, heading.above)]
    best = min(candidates or whole, key=lambda each: (each[0], each[2][0]), default=None)
    return best and best[1:]


def _fits(text: str, above: str, meaning: Meaning) -> Iterator[tuple[tuple[int, ...], _Fit]]:
    """Each way in which the text has the meaning, with the strength of that claim on the column."""
    outside, brackets = _parts(text)
    everything = [*outside, *(word for part in brackets for word in part)]
    ways = [(name, rest, brackets) for name, rest in _names_in(outside, meaning)]
    if not ways and brackets:  # as in "Coordinate (X)"
        ways = [(name, rest, ()) for name, rest in _names_in(everything, meaning)]
    if meaning.by_unit:
        ways.append(("", list(outside), brackets))
    for name, rest, inside in ways:
        others = [*rest, *(word for part in inside for word in part)]
        if meaning.never and any(re.fullmatch(meaning.never, word) for word in others):
            continue
        extra = [word for word in rest if word not in meaning.ranks and not is_unit_word(word)]
        is_guess = not all(_is_harmless(word, meaning) for word in extra)
        if meaning.quantity is None:
            if not is_guess:
                yield (
                    (0, len(rest), -len(name)),
                    ((0, meaning.ranks[name], len(rest)), False, None, None),
                )
            continue
        if len(name) == 1 and name not in "xy" and (is_guess or rest in (["/", "w"], ["/", "s"])):
            continue
        unit, fault = _unit(rest, inside, meaning, above)
        is_guess |= unit is None and any(map(is_remark, inside))
        base = meaning.quantity.base_unit
        is_whole = unit is not None and bool(unit.dimension or name) and unit.per == base.per
        if (unit and not meaning.quantity.accepts(unit)) or (
            not is_whole and (not name or name in meaning.with_unit.split())
        ):
            continue
        place = meaning.ranks.get(name, len(meaning.ranks))
        rank = (is_guess, meaning.by_unit and not is_whole, place, len(extra))
        yield (is_guess, len(extra), -len(name)), (rank, is_guess, unit, fault)


def _is_harmless(word: str, meaning: Meaning) -> bool:
    return bool(_FILLERS.fullmatch(word)) or word in meaning.beside.split()


def _parts(text: str) -> tuple[tuple[str, ...], tuple[tuple[str, ...], ...]]:
    """The words outside brackets, and those of each remark inside them."""
    text = _INCLUDING.sub(" ", text[:200])
    inside = (re.split(r";|,(?!\d)", part) for part in _BRACKETS.findall(text))
    brackets = tuple(tokens(remark) for part in inside for remark in part)
    return tokens(_BRACKETS.sub(" ", text)), brackets


def _names_in(words: Sequence[str], meaning: Meaning) -> Iterator[tuple[str, list[str]]]:
    """Each name among the words, with the rest. A name may be several words, or half of one."""
    name = "".join(word for word in words if word not in _COUNTING)
    if name.startswith("max") and name in meaning.ranks:  # "Max. number of feeders"
        yield name, []
    for start, word in enumerate(words):
        for end in range(start + 1, min(start + 4, len(words)) + 1):
            if (name := "".join(words[start:end])) in meaning.ranks:
                yield name, [*words[:start], *words[end:]]
        for cut in range(3, len(word) - 1):
            head, tail = word[:cut], word[cut:]
            if tail in meaning.ranks and (
                len(tail) >= _SHORTEST_ENDING or _is_harmless(head, meaning)
            ):
                yield tail, [*words[:start], head, *words[start + 1 :]]
            elif (
                head in meaning.ranks
                and len(tail) >= _SHORTEST_ENDING
                and _is_harmless(tail, meaning)
            ):
                yield head, [*words[:start], tail, *words[start + 1 :]]


def _unit(
    outside: Sequence[str], brackets: Sequence[Sequence[str]], meaning: Meaning, above: str
) -> tuple[Unit | None, str | None]:
    """The unit, or why it is not understood."""
    if meaning.quantity is None:
        return None, None
    names = {name for name in meaning.ranks if not is_unit_word(name)} | {*meaning.beside.split()}
    try:
        brackets = [words for words in brackets if not is_remark(words)]
        unit = stated_unit(outside, brackets, meaning.quantity, names)
        if unit and meaning.by_unit and meaning.quantity.base_unit.per == unit.dimension != "":
            unit = Unit(per=unit.dimension, per_size=unit.size)  # as in cost_km
        if above and not (unit and unit.dimension and unit.per == meaning.quantity.base_unit.per):
            shared = stated_unit(*_parts(above), meaning.quantity, names)
            if shared and meaning.quantity.accepts(shared):
                unit = unit.completed_by(shared) if unit else shared
    except UnknownUnitError as error:
        return None, str(error)
    return unit, None
