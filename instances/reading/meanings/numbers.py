"""Numbers and angles as people write them."""

import math
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable

from instances.basics.errors import InputError

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234: a decimal or a thousands mark?
_AMOUNT = re.compile(
    r"((?:[A-Z]{0,2}[€$£¥]|[A-Z]{3}|[EN]|kr\.?)(?= ?[\d+-]))? ?"
    r"([+-]?(?:\d(?:[\d.,' ]*\d)?\.?|[.,]\d+)(?:[eE][+-]?\d+)?)(?:[.,]?-+(?= |$))? ?([^\d.,+-].*)?"
)
_PART = r"(\d+(?:\.\d+)?)"
_ANGLE = re.compile(
    rf"([NSEW]?)\s*([+-]?){_PART}(?:(?:\s*[-°:D]\s*|\s+){_PART}(?:(?:\s*[-':]\s*|\s+){_PART})?)?"
    r"\s*(?:°|'{1,2}|\")?\s*([NSEW]?)"
)
_LOOKALIKES = str.maketrans("−º˚′’´″”", "-°°'''\"\"")  # noqa: RUF001


def _normal(text: str) -> str:
    return unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).strip()


class Exact(str):
    """A workbook's number: the text that it shows, its value, and any unit in its format."""

    value: float
    unit: str

    def __new__(cls, text: str, value: float, unit: str = "") -> "Exact":
        cell = super().__new__(cls, text)
        cell.value, cell.unit = value, unit
        return cell


def split_number(cell: str) -> tuple[str, str]:
    """A cell's number, without spaces between its thousands, and the text around it."""
    if _PLAIN.fullmatch(cell):
        return cell, ""
    if not (match := _AMOUNT.fullmatch(_normal(cell[:100]))):
        return "", cell
    before, number, after = match.groups("")
    if re.fullmatch(r"[+-]?\d{1,3}([ ']\d{3})+([.,]\d*)?", number):
        number = re.sub(r"[ ']", "", number)
    return number, f"{before} {after}".strip()


def is_doubtful(number: str) -> bool:
    """Whether its one mark could stand before decimals or thousands, as in 1.250 and 1,250."""
    return bool(_EITHER.fullmatch(number))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The decimal mark that most of a table's numbers show beyond doubt, if any does."""
    votes: Counter[str] = Counter()
    for number, _ in (split_number(cell) for cell in cells if not isinstance(cell, Exact)):
        if (marks := re.findall(r"[.,]", number)) and not is_doubtful(number):
            repeated = len(marks) > 1 and len(set(marks)) == 1
            votes[".,"[(marks[-1] == ",") != repeated]] += 1
    return votes.most_common(1)[0][0] if votes else None


def to_number(value: object, place: str, decimal: str | None = ".") -> float:
    """A finite number without a unit. If the decimal mark is unknown, 1.250 is ambiguous."""
    if isinstance(value, Exact):
        return value.value
    text, around = split_number(str(value)) if isinstance(value, str | int | float) else ("", "")
    if decimal is None and is_doubtful(text):
        raise InputError(
            f'{place}: "{text}" may be thousands or a decimal. Say which with --decimal'
        )
    decimal = decimal or ("," if "," in text else ".")
    thousands = "," if decimal == "." else "."
    if re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}(\{thousands}\d{{3}})+(\{decimal}\d*)?", text):
        text = text.replace(thousands, "")
    plain = text.replace(",", ".")
    is_plain = around in ("", *"€$£") and thousands not in text and _PLAIN.fullmatch(plain)
    if is_plain and math.isfinite(float(plain)):
        return float(plain)
    mixed = f' with the decimal mark "{decimal}"' if thousands in text else ""
    shown = (
        "is blank" if value in (None, "") else f"must be a number{mixed}, not {str(value)[:40]!r}"
    )
    raise InputError(f"{place}: {shown}")


def is_angle(value: object) -> bool:
    """Whether the text is marked as degrees."""
    text = _normal(str(value)).upper()
    return bool(re.search(r"°|^[NSEW]|[NSEW]$", text)) and is_angle_like(text)


def is_angle_like(text: str) -> bool:
    match = _ANGLE.fullmatch(_normal(text[:80]).upper().replace(",", ".").rstrip("OØVZ "))
    return bool(match and float(match[3]) <= 360)


def to_degrees(value: object, place: str, hemispheres: str) -> float:
    """Decimal degrees from 54.1, 54°06.5'N or N 54 06 30. `hemispheres` is "NS" or "EW"."""
    if isinstance(value, Exact):
        return value.value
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
