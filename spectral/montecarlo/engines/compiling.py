"""Compiling with Numba, whose cache on disk may save time and may never stop a run."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

from spectral.common.extras import needs_extra

with needs_extra("montecarlo"):
    import numba
    from llvmlite import ir
    from numba.core import cgutils
    from numba.core.caching import FunctionCache
    from numba.extending import intrinsic

__all__ = ["cgutils", "compiled", "intrinsic", "ir", "numba"]

F = TypeVar("F", bound=Callable[..., Any])


class _OptionalCache(FunctionCache):  # type: ignore[misc]
    """Any error is a miss, since a damaged pickle may raise anything.

    The index is then emptied. That mends a damaged one, and drops an entry whose code could not be
    written, which might otherwise name the code of an older version.
    """

    def load_overload(self, *arguments: Any) -> Any:
        return self._attempt(super().load_overload, *arguments)

    def save_overload(self, *arguments: Any) -> None:
        self._attempt(super().save_overload, *arguments)

    def _attempt(self, action: Callable[..., Any], *arguments: Any) -> Any:
        try:
            return action(*arguments)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None


def compiled(function: F) -> F:
    """Compile on first use, to code that releases the GIL and is kept on disk if it can be.

    The cache is renewed only when the function's own file changes. So it must call no compiled
    function of another file.
    """
    dispatcher = numba.njit(function, nogil=True)
    with suppress(RuntimeError, OSError):  # No folder for the cache is writable.
        dispatcher._cache = _OptionalCache(function)  # What cache=True does, with Numba's class.
    return cast(F, dispatcher)
