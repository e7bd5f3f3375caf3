"""From a file as people save it to text, and from text to JSON values."""

import codecs
import json
from pathlib import Path

from instances.errors import InputError

MAX_FILE_BYTES = 64 * 2**20

# UTF-32 first: its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The file's text, from UTF-8, UTF-16 or UTF-32 with or without a byte-order mark."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    if len(raw) > MAX_FILE_BYTES:
        raise InputError(f"{path}: is over the limit of {MAX_FILE_BYTES // 2**20} MB")
    encoding = _encoding(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}: line {line}: byte 0x{raw[error.start]:02X} is not {encoding.upper()} text. "
            "Save the file as UTF-8"
        ) from error
    # DOS tools end a file with Ctrl-Z.
    return text.lstrip("\ufeff").rstrip("\x1a\0")


def read_json(path: Path) -> object:
    """The file's JSON value. A key given twice is refused, since one value would be lost."""

    def without_twins(pairs: list[tuple[str, object]]) -> dict[str, object]:
        entries: dict[str, object] = {}
        for key, value in pairs:
            if key in entries:
                label = entries.get("id", entries.get("name"))
                owner = f'the object "{label}"' if isinstance(label, str) else "one object"
                raise InputError(f'{path}: the key "{key}" appears twice in {owner}')
            entries[key] = value
        return entries

    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    try:
        return json.loads(text, object_pairs_hook=without_twins)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{path}: {place}: not valid JSON: {_json_cause(error)}") from error
    except RecursionError as error:
        raise InputError(f"{path}: is nested too deeply") from error
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"{path}: holds a number with too many digits") from error


def _encoding(raw: bytes) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte of a first, ASCII character.
    if raw[:1] == b"\0":
        return "utf-16-be"
    return "utf-16-le" if raw[1:2] == b"\0" else "utf-8"


def _json_cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].lstrip()
    if not after:
        return "the file ends too early"
    if (before.endswith(",") and after[0] in "]}") or "trailing comma" in error.msg:
        return "a comma before the closing bracket"
    if after.startswith(("//", "/*", "#")):
        return "JSON has no comments"
    if after[0] in "'“”":
        return 'text needs straight double quotes (")'
    return f"{error.msg[0].lower()}{error.msg[1:].removesuffix(' at')} at {after[:12]!r}"
