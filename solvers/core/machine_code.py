"""Keeps each kernel's machine code in a file that is named by its fingerprint.

numba's own cache goes by a source file's path and date, so it cannot come in a wheel. It also
misses a change to a helper in another file, and trusts a damaged file.
"""

import hashlib
import os
import pickle
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

import numba
from numba.core import serialize, sigutils
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from solvers.core.fingerprints import fingerprint

_PACKAGE = Path(__file__).parents[1]
_SHIPPED = _PACKAGE / "kernels"  # filled when the wheel is built
_SEAL_BYTES = 32


class MachineCode(NullCache):  # type: ignore[misc]
    """What a numba dispatcher asks before it compiles, and tells afterwards."""

    def __init__(self, kernel: Callable[..., Any]) -> None:
        self._kernel = kernel

    def load_overload(self, signature: object, context: Any) -> Any:
        name = self._file_name(signature, context.codegen())
        for folder in _folders():
            if (content := _unsealed(folder / name)) is not None:
                # numba would import all of its compiler here, though loading needs only this.
                rtsys.initialize(context)
                with suppress(Exception):  # whatever is wrong with it, compiling puts it right
                    return CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: object, result: Any) -> None:
        # Dynamic globals are addresses in this process.
        if result.library.has_dynamic_globals or (folder := writable_folder()) is None:
            return
        name, content = (
            self._file_name(signature, result.codegen),
            serialize.dumps(result._reduce()),
        )
        draft = folder / f"{uuid4().hex}.tmp"
        with suppress(OSError):  # a full disk costs only the next compilation
            try:
                draft.write_bytes(_seal(name, content) + content)
                draft.replace(folder / name)
            finally:
                draft.unlink(missing_ok=True)

    def _file_name(self, signature: object, codegen: Any) -> str:
        arguments, _ = sigutils.normalize_signature(signature)
        digest = fingerprint(self._kernel, tuple(arguments), codegen.magic_tuple())
        return f"{self._kernel.__name__.strip('<_>')}-{digest}.bin"


def _seal(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def _unsealed(path: Path) -> bytes | None:
    """The content, if it is whole and was written under this name: LLVM aborts on damaged code."""
    try:
        whole = path.read_bytes()
    except OSError:
        return None
    seal, content = whole[:_SEAL_BYTES], whole[_SEAL_BYTES:]
    return content if seal == _seal(path.name, content) else None


def _folders() -> Iterator[Path]:
    yield _SHIPPED
    if folder := writable_folder():
        yield folder


@cache
def writable_folder() -> Path | None:
    for place in _places():
        folder = place / "kernels"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _places() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield _PACKAGE / "__pycache__"
    for variable, below in (("XDG_CACHE_HOME", ""), ("LOCALAPPDATA", ""), ("HOME", ".cache")):
        if os.environ.get(variable):
            yield Path(os.environ[variable], below, "cabling")
