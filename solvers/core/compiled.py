"""How hot loops are compiled, and where the machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

_NO_WRAPPER = {"no_cfunc_wrapper": True}  # nothing calls from C, and it takes time to compile
_PACKAGE = Path(__file__).parents[1]


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and may allocate."""
    return _compile(function)


def hot_kernel(function: Function) -> Function:
    """Compile a function that never allocates, so that arrays are not reference-counted."""
    return _compile(function, _nrt=False)


def subroutine(function: Function) -> Function:
    """Compile a helper that kernels call, and Python never. It never allocates."""
    helper = numba.extending.register_jitable(_nrt=False, error_model="numpy", **_NO_WRAPPER)
    return cast(Function, helper(function))


def vectorised(function: Function) -> Function:
    """Like `subroutine`, but sums may be reordered, so that they run on vector units."""
    helper = numba.extending.register_jitable(
        _nrt=False, fastmath={"reassoc"}, error_model="numpy", **_NO_WRAPPER
    )
    return cast(Function, helper(function))


def inline(function: Function) -> Function:
    """Compile a helper into the kernels that call it. It never allocates."""
    helper = numba.extending.register_jitable(
        _nrt=False, forceinline=True, error_model="numpy", **_NO_WRAPPER
    )
    return cast(Function, helper(function))


@contextmanager
def on_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if anything in the block is compiled instead of loaded."""
    notify_once = cache(notify)

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            notify_once()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield


def _compile(function: Function, **options: object) -> Function:
    folder = _cache_folder()
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder or "")
    try:
        compiler = numba.njit(
            cache=bool(folder), nogil=True, error_model="numpy", **_NO_WRAPPER, **options
        )
        return cast(Function, compiler(function))
    finally:
        numba.config.CACHE_DIR = users_folder


@cache
def _cache_folder() -> Path | None:
    """The first writable place for the cache, under a name that changes with any kernel.

    numba notices a change only in a kernel's own file, not in the helpers compiled into it. So the
    name is a hash of every solver module that may hold a kernel, a helper or one of their types.
    """
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        source = path.read_bytes()
        if b"solvers.core.compiled" in source or b"NamedTuple" in source:
            digest.update(source)
    for place in _cache_places():
        folder = place / f"kernels-{digest.hexdigest()[:16]}"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def _cache_places() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield _PACKAGE / "__pycache__"
    for variable, below in (("XDG_CACHE_HOME", ""), ("LOCALAPPDATA", ""), ("HOME", ".cache")):
        if os.environ.get(variable):
            yield Path(os.environ[variable], below, "cabling")
