"""How hot loops are compiled."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from solvers.core.fingerprints import mark_compiled
from solvers.core.machine_code import MachineCode

Function = TypeVar("Function", bound=Callable[..., Any])

# Nothing calls from C, and that wrapper takes time to compile.
_ALWAYS = {"error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL, and may allocate."""
    return _compile(function)


def hot_kernel(function: Function) -> Function:
    """Compile a function that never allocates, so that arrays are not reference-counted."""
    return _compile(function, _nrt=False)


def subroutine(function: Function) -> Function:
    """Compile a helper that kernels call, and Python never. It never allocates."""
    return _helper(function)


def vectorised(function: Function) -> Function:
    """Like `subroutine`, but sums may be reordered, so that they run on vector units."""
    return _helper(function, fastmath={"reassoc"})


def inline(function: Function) -> Function:
    """Compile a helper into the kernels that call it. It never allocates."""
    return _helper(function, forceinline=True)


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
    options |= {"nogil": True, **_ALWAYS}
    mark_compiled(function, options)
    dispatcher = numba.njit(**options)(function)
    dispatcher._cache = MachineCode(function)
    return cast(Function, dispatcher)


def _helper(function: Function, **options: object) -> Function:
    options |= {"_nrt": False, **_ALWAYS}
    mark_compiled(function, options)
    return cast(Function, numba.extending.register_jitable(**options)(function))
