"""DXF drawings."""

import re
from pathlib import Path

from instances.readers.draft import Draft, Hints, UnknownFormatError
from instances.readers.features import Collect


def is_dxf(raw: bytes) -> bool:
    start = rb"AutoCAD Binary DXF|(\xef\xbb\xbf)?(\s*999\s*\n.*\n)*\s*0\s*\n\s*SECTION"
    return bool(re.match(start, raw[:2000]))


def read_dxf(raw: bytes, path: Path, hints: Hints, collect: Collect) -> Draft:
    raise UnknownFormatError(f"{path}: is a DXF drawing. Export it as GeoJSON or CSV")
