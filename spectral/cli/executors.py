"""Where a command's tasks run: in this process, in several, or on the user's Dask cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, ProcessPoolExecutor
from contextlib import contextmanager

from spectral.common.extras import needs_extra
from spectral.common.scalars import show, whole_number
from spectral.common.tasks import MAX_WORKERS

MAX_PROCESSES = 1024
MAX_PROCESSES_ON_WINDOWS = 61
"""A process pool there refuses more."""
CONNECT_SECONDS = 10
"""Unless Dask's own settings ask for less."""

BLAS_THREADS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


@contextmanager
def executor_for(
    workers: str | None, scheduler: str | None
) -> Iterator[tuple[int, Executor | None]]:
    """The `workers` and the `executor` that --workers and --scheduler ask for."""
    limit = MAX_PROCESSES if scheduler is None else MAX_WORKERS
    count = (
        None if workers is None else whole_number(workers, "--workers", minimum=1, maximum=limit)
    )
    if scheduler is not None:
        with _cluster(scheduler, count) as choice:
            yield choice
    elif count in (None, 1) and all(os.environ.get(name) == "1" for name in BLAS_THREADS):
        yield 1, None
    else:
        count = min(count or 1, MAX_PROCESSES_ON_WINDOWS if sys.platform == "win32" else limit)
        with _processes(count) as pool:
            yield count, pool


@contextmanager
def _processes(count: int) -> Iterator[Executor]:
    # The last digits of an eigenvalue change with the threads of BLAS, which only a new process
    # can set. With more than one in each, the processes would also wait for each other.
    before = {name: os.environ[name] for name in BLAS_THREADS if name in os.environ}
    os.environ.update(dict.fromkeys(BLAS_THREADS, "1"))
    try:
        with ProcessPoolExecutor(count, multiprocessing.get_context("spawn"), _end_quietly) as pool:
            yield pool
    except BrokenExecutor:
        raise OSError(
            "a worker process was killed, perhaps for lack of memory: use fewer --workers"
        ) from None
    finally:
        for name in BLAS_THREADS:
            del os.environ[name]
        os.environ.update(before)


def _end_quietly() -> None:
    """Let a worker end on Ctrl-C with no traceback, and never outlive its parent."""

    def end_with(parent: multiprocessing.process.BaseProcess) -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=end_with, args=[multiprocessing.parent_process()], daemon=True).start()


@contextmanager
def _cluster(address: str, count: int | None) -> Iterator[tuple[int, Executor]]:
    remedy = "pass the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786"
    if not address.strip():
        raise ValueError(f"--scheduler is empty: {remedy}")
    with needs_extra("cluster"):
        import dask.config
        from dask.utils import parse_timedelta
        from distributed import Client, KilledWorker
        from distributed.comm.addressing import get_address_host_port

    patience = parse_timedelta(dask.config.get("distributed.comm.timeouts.connect"))
    try:
        get_address_host_port(address)  # A client with a malformed address hangs as it closes.
        client = Client(address, timeout=min(patience, CONNECT_SECONDS), set_as_default=False)
    except (OSError, ValueError) as error:
        raise ValueError(
            f"--scheduler {show(address)} gives no cluster ({error}): {remedy}"
        ) from None
    with client:
        if not (count := count or sum(client.nthreads().values())):
            raise ValueError(
                f"the cluster at {address} has no workers: start some, or pass --workers to wait "
                "for so many"
            )
        try:
            yield count, client.get_executor(pure=False)
        except (CancelledError, KilledWorker) as error:
            raise OSError(
                f"the cluster at {address} lost a task ({type(error).__name__}): check that its "
                "scheduler runs, and that its workers have enough memory"
            ) from None
