"""Gives a farm the frequency of its cables, and each cable its reactance at the farm's."""

import math
from typing import Any

from instances.basics.errors import InputError
from instances.basics.messages import listed, warn
from instances.reading.drafts.draft import Draft

# What a reader may say of a cable, beside the fields of a `Cable`: mH/km; the frequency that its
# data are for; and the one that its format takes where none is stated.
FREQUENCY_KEYS = ("inductance", "frequency_hz", "usual_hz")
_USUAL_HZ = 50.0
_AGREEMENT = 0.05  # data sheets round both figures to two digits


def settle_frequency(draft: Draft, source: object) -> None:
    said = [{key: _taken(c, key, source) for key in FREQUENCY_KEYS} for c in draft.cables]
    if (hertz := draft.electrical.get("frequency_hz")) is None:
        if (hertz := _of_the_cables(draft.cables, said, source)) is None:
            return
        draft.electrical["frequency_hz"] = hertz
    if not isinstance(hertz, int | float):  # validation will say so
        return
    scaled, at_odds = [], []
    for cable, own in zip(draft.cables, said, strict=True):
        derived = own["inductance"] and _tidy(math.tau * hertz * own["inductance"] / 1e3)
        if not isinstance(cable.get("reactance"), int | float):
            if derived is not None and cable.get("reactance") is None:
                cable["reactance"] = derived
            continue
        if (stated := own["frequency_hz"]) and stated != hertz:
            cable["reactance"] = _tidy(cable["reactance"] * hertz / stated)
            scaled.append(f"{stated:g}")
        if derived and not math.isclose(derived, cable["reactance"], rel_tol=_AGREEMENT):
            at_odds.append(str(cable.get("name")))
    if scaled:
        warn(source, f"reactances for {scaled[0]} Hz are scaled to the farm's {hertz:g} Hz")
    if at_odds:
        warn(
            source,
            f"at {hertz:g} Hz, the inductance and the reactance of {listed(at_odds)} disagree. "
            "The reactance counts",
        )


def _of_the_cables(
    cables: list[dict[str, Any]], said: list[dict[str, Any]], source: object
) -> float | None:
    if len(stated := sorted({own["frequency_hz"] for own in said} - {None})) > 1:
        named = " and ".join(f"{each:g}" for each in stated)
        raise InputError(
            f"{source}: the cables are for {named} Hz, but a farm has one frequency. "
            "Choose with --frequency-hz"
        )
    if stated:
        return float(stated[0])
    pairs = zip(cables, said, strict=True)
    bare = [own for cable, own in pairs if own["inductance"] and cable.get("reactance") is None]
    if not bare:
        return None
    hertz = float(bare[0]["usual_hz"] or _USUAL_HZ)
    warn(source, f"no frequency is given, so reactances are for {hertz:g} Hz. See --frequency-hz")
    return hertz


def _taken(cable: dict[str, Any], key: str, source: object) -> float | None:
    value = cable.pop(key, None)
    if value is None or (type(value) in (int, float) and 0 <= value < math.inf):
        return None if value is None else float(value)
    raise InputError(f"{source}: {cable.get('name')}: {key} must be a number, not {value!r:.40}")


def _tidy(ohms: float) -> float:
    return float(f"{ohms:.9g}")
