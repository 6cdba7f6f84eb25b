"""The decorator behind every kernel: serial, GIL-free, and cached on disk where that is possible."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba

from shared_core.support.sources import source_digest
from shared_core.support.uncompiled import uncompiled

Function = TypeVar("Function", bound=Callable[..., Any])

# Fused multiply-add only. Reordering sums, or assuming that no NaN occurs, would change results.
_SAFE_MATH = {"contract", "nsz"}
_PACKAGE = __name__.partition(".")[0]


def kernel(function: Function) -> Function:
    """Compile `function` on first use. Division by zero gives inf or NaN, as in NumPy."""
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """A kernel that is pasted into its callers, so that their loops can become vector code."""
    return _compile(function, forceinline=True)


def borrowing_kernel(function: Function) -> Function:
    """A kernel that allocates nothing, and so skips the atomic reference counts on array views."""
    return _compile(function, **_WITHOUT_COUNTS)


def _compile(function: Function, **options: Any) -> Function:
    options.setdefault("forceinline", False)  # or it would be as for whichever caller is compiled first
    options |= {"nogil": True, "error_model": "numpy", "fastmath": _SAFE_MATH, "no_cfunc_wrapper": True}
    if numba.config.DISABLE_JIT:
        return uncompiled(function)
    dispatcher = numba.njit(function, **options)
    # Without a writable folder, or if numba's private names have moved, each process compiles for itself.
    # numba's own cache would not do, since it misses a change in another module.
    with suppress(RuntimeError, OSError, ImportError, AttributeError, TypeError):
        if hasattr(dispatcher, "_cache"):
            dispatcher._cache = _cache_for(function)
    with suppress(ImportError, AttributeError):
        from shared_core.support.callees import link_as_callee

        link_as_callee(dispatcher, options, _announce if function.__module__.startswith(_PACKAGE) else None)
    return cast(Function, dispatcher)


@cache
def _announce() -> None:
    if sys.stderr and not os.environ.get("CONSTELLATE_QUIET"):
        print("Compiling for this kind of problem; later runs will not wait for it.", file=sys.stderr)  # noqa: T201


def _cache_for(function: Callable[..., Any]) -> Any:
    """numba's cache, but stale once any source that the kernel uses changes, and unharmed by damage."""
    from numba.core.caching import FunctionCache

    store = FunctionCache(function)
    index, load, save = store._cache_file, store.load_overload, store.save_overload
    index._source_stamp = index._source_stamp, source_digest(function.__module__)

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # a file that was cut short can fail in any way
            with suppress(OSError):
                store.flush()
            return None

    def save_if_there_is_room(*arguments: Any) -> None:
        with suppress(OSError):
            save(*arguments)

    store.load_overload, store.save_overload = load_or_forget, save_if_there_is_room
    return store


def _without_counts() -> dict[str, bool]:
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}


_WITHOUT_COUNTS = _without_counts()
