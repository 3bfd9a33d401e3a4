"""Tasks for a Dask cluster whose machines may lack this package, or have another version.

A task that the scheduler or a worker cannot unpickle may hang the client. So each task travels as
bytes, and is unpickled only once it runs, where an error comes back like any other.
"""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor, Future
from importlib import import_module
from typing import Any


def guarded(executor: Executor) -> Executor:
    """The same executor, with each task checking its worker if it is Dask's."""
    is_dask = type(executor).__module__.partition(".")[0] == "distributed"
    return _Guarded(executor) if is_dask else executor


class _Guarded(Executor):
    def __init__(self, executor: Executor) -> None:
        self._executor = executor

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **named: Any) -> Future[Any]:
        from distributed.protocol.pickle import dumps

        # A nested function is pickled by value. It must use no global of this module.
        def spectral_task(call: bytes, version: str) -> Any:
            import importlib
            import pickle

            import distributed

            try:
                found = importlib.import_module("spectral").__version__
                if found != version:
                    raise ImportError(f"it has version {found}")
                function, arguments, named = pickle.loads(call)
            except (ImportError, AttributeError) as error:
                raise ImportError(
                    f"the Dask worker at {distributed.get_worker().address} cannot run spectral "
                    f"{version} ({error}): install that version on every worker, and restart them"
                ) from None
            return function(*arguments, **named)

        call = dumps((function, arguments, named))
        return self._executor.submit(spectral_task, call, import_module("spectral").__version__)
