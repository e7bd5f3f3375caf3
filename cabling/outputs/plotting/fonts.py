"""Finds installed fonts for names in any script, and tells of those that cannot be drawn."""

import unicodedata
from functools import cache

import matplotlib
from matplotlib.artist import Artist
from matplotlib.font_manager import FontProperties, findfont, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from instances.basics.messages import listed, warn

_SHAPES_TEXT = matplotlib.__version_info__ >= (3, 11)
_JOINED = range(0x590, 0x10A0), range(0x1780, 0x1800)  # from Hebrew to Myanmar, and Khmer


def families_for(text: str) -> list[str]:
    """The usual font, then one for each letter that it lacks."""
    others = (_family_with(letter) for letter in _lacking(text))
    return [*matplotlib.rcParams["font.family"], *dict.fromkeys(filter(None, others))]


def choose_fonts(drawing: Artist) -> None:
    """Give each text the fonts that it needs, and warn of those for which there are none."""
    undrawn, unshaped = [], []
    for text in drawing.findobj(Text):
        if not (words := text.get_text()).isascii():
            text.set_fontfamily(families_for(words))
            if not all(map(_family_with, _lacking(words))):
                undrawn.append(words)
            elif not _SHAPES_TEXT and any(ord(c) in block for c in words for block in _JOINED):
                unshaped.append(words)
    if undrawn:
        warn(
            "the plot",
            f"no installed font has all the letters of {listed(undrawn)}, so boxes stand in for "
            "them. Install one, such as Noto Sans, and delete matplotlib's fontlist cache file",
        )
    if unshaped:
        warn(
            "the plot",
            f"the letters of {listed(unshaped)} are not joined or ordered as their script "
            "requires. That takes matplotlib 3.11",
        )


def _lacking(text: str) -> list[str]:
    if text.isascii():
        return []
    usual = _letters_of(str(findfont(FontProperties())))
    return [c for c in text if ord(c) not in usual and unicodedata.category(c) not in ("Cc", "Cf")]


@cache
def _family_with(letter: str) -> str | None:
    upright = (font for font in fontManager.ttflist if font.style == "normal")
    for font in sorted(upright, key=lambda f: ("Sans" not in f.name, f.weight != 400, f.name)):
        # That one has a box for every letter.
        if not font.name.startswith("Last Resort") and ord(letter) in _letters_of(font.fname):
            return font.name
    return None


@cache
def _letters_of(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):  # matplotlib's list may name a font that has since gone
        return frozenset()
