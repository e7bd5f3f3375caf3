"""Numbers and angles as people write them."""

import math
import re
import unicodedata
from collections.abc import Iterable

from instances.errors import InputError

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a decimal or a thousands mark?
_PART = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?)\s*([+-]?){_PART}(?:(?:\s*[°:D]\s*|\s+){_PART}(?:(?:\s*[':]\s*|\s+){_PART})?)?"
    r"\s*(?:°|'{1,2}|\")?\s*([NSEW]?)"
)
_LOOKALIKES = str.maketrans("−º˚′’´″”", "-°°'''\"\"")  # noqa: RUF001


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).strip()


def _compact(text: str) -> str:
    """Without a currency, or spaces and apostrophes between thousands."""
    text = re.sub(r"^[€$£]\s*|\s*[€$£]$", "", _normal(text))
    grouped = re.fullmatch(r"[+-]?\d{1,3}([ ']\d{3})+([.,]\d*)?", text)
    return re.sub(r"[ ']", "", text) if grouped else text


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that a table's numbers show beyond doubt, if they do."""
    for cell in map(_compact, cells):
        marks = re.findall(r"[.,]", cell)
        if marks and re.fullmatch(r"[+-]?[\d.,]+", cell) and not _EITHER.fullmatch(cell):
            repeated = len(marks) > 1 and len(set(marks)) == 1
            return ".,"[(marks[-1] == ",") != repeated]
    return None


def to_number(value: object, place: str, decimal: str | None = ".") -> float:
    """A finite number. If the decimal mark is unknown, a point is one and 1,234 is ambiguous."""
    text = _compact(str(value)) if isinstance(value, str | int | float) else ""
    if decimal is None and "," in text and _EITHER.fullmatch(text):
        raise InputError(
            f'{place}: "{text}" may be thousands or a decimal. Say which with --decimal'
        )
    decimal = decimal or ("," if "," in text else ".")
    thousands = "," if decimal == "." else "."
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(\{thousands}\d{{3}})+(\{decimal}\d*)?", text):
        text = text.replace(thousands, "")
    plain = text.replace(",", ".")
    if thousands not in text and _PLAIN.fullmatch(plain) and math.isfinite(float(plain)):
        return float(plain)
    mixed = f' with the decimal mark "{decimal}"' if thousands in str(value) else ""
    shown = (
        "is blank" if value in (None, "") else f"must be a number{mixed}, not {str(value)[:40]!r}"
    )
    raise InputError(f"{place}: {shown}")


def is_angle(value: object) -> bool:
    """Whether the text is marked as degrees."""
    text = _normal(str(value)).upper()
    return bool(re.search(r"°|^[NSEW]|[NSEW]$", text) and _ANGLE.fullmatch(text.replace(",", ".")))


def to_degrees(value: object, place: str, hemispheres: str) -> float:
    """Decimal degrees from 54.1, 54°06.5'N or N 54 06 30. `hemispheres` is "NS" or "EW"."""
    text = _normal(str(value)).upper().replace(",", ".")
    if _PLAIN.fullmatch(text) or not text:
        return to_number(text, place)
    if not (match := _ANGLE.fullmatch(text[:80])):
        raise InputError(
            f"{place}: must be an angle such as 54.1 or 54°06.5'N, not {str(value)[:40]!r}"
        )
    before, sign, degrees, minutes, seconds, after = match.groups("")
    letter = before + after
    if letter and (len(letter) > 1 or letter not in hemispheres or sign):
        raise InputError(
            f"{place}: {value!r} must have a sign, or one of the letters {hemispheres}"
        )
    fraction = [float(part or 0) for part in (minutes, seconds)]
    if max(fraction) > 60 or (minutes and "." in degrees) or (seconds and "." in minutes):
        raise InputError(f"{place}: {value!r} has impossible minutes or seconds")
    angle = float(degrees) + fraction[0] / 60 + fraction[1] / 3600
    return -angle if sign == "-" or letter in ("S", "W") else angle
