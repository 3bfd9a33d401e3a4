"""The conserved charges and the leading resonance of many gates."""

from __future__ import annotations

from collections.abc import Collection, Generator, Iterable, Iterator, Sized
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np

from spectral.bloch.truncated import strings
from spectral.bloch.truncated.propagator import read_support, read_uniform_gate
from spectral.bloch.truncated.spectrum import (
    eigenvalues,
    fixed_vectors,
    reserve,
)
from spectral.bloch.truncated.step import StringStep
from spectral.common.arrays import Complexes
from spectral.common.memory import MAX_BYTES, read_max_bytes
from spectral.common.progress import progress_bar
from spectral.common.scalars import Number, show, switch
from spectral.common.tasks import check_workers, run_in_order
from spectral.model.gate import Gate
from spectral.numerics.solvers.dense import confirmed_eigenvalues, two_spectra
from spectral.numerics.solvers.null_space import count_fixed

RIM = 1 - 1e-9
"""An eigenvalue of at least this modulus does not decay."""

MAX_BATCH = 512
BATCH_ENTRIES = 2**17
"""The size of a stack of matrices, which makes a task of about a tenth of a second."""


@dataclass(frozen=True)
class SurveyRecord:
    """What `survey` finds for one gate, at k = 0."""

    gate: Gate
    conserved_count: int | None
    """The number of conserved charges within the support, or None if the solver failed."""
    resonance: float | None
    """The largest modulus below 1 − 1e-9, 0 if there is none, or None if the solver failed."""
    yang_baxter: bool
    error: str | None
    """None, or why the solver failed."""


def survey(
    gates: Iterable[Gate],
    *,
    support: Number,
    workers: Number = 1,
    executor: Executor | None = None,
    progress: bool = False,
    max_bytes: Number = MAX_BYTES,
) -> Generator[SurveyRecord, None, None]:
    """One `SurveyRecord` for each gate, in order, from its `truncated_propagator`.

    The resonances are right to 1e-6, Jordan blocks included. A gate whose solver fails gets an
    `error`, and the survey goes on. The records do not depend on the workers.

    Parameters
    ----------
    gates : iterable of Gate
        Gates that keep the uniform state. They are read as they are needed.
    support : int
        The most sites that a string may span. Each site more costs about ten times as much.
    workers : int
        The number of tasks that run at once, on threads unless there is an `executor`.
    executor : concurrent.futures.Executor, optional
        Where to run them. Processes are faster than threads here.
    progress : bool
        Whether to show a bar on stderr.
    max_bytes : int
        The memory that the work on one gate may use.

    Examples
    --------
    >>> import spectral
    >>> (record,) = spectral.survey([spectral.Gate.hard_core()], support=2)
    >>> record.conserved_count, round(record.resonance, 6), record.yang_baxter
    (3, 0.444444, True)
    """
    limit = read_max_bytes(max_bytes)
    sites = read_support(support, limit)
    reserve(sites, 130, limit, "the eigensolver")
    tasks, shown = check_workers(workers, executor), switch(progress, "progress")
    try:
        checked: Iterator[Gate] = map(read_uniform_gate, gates)
    except TypeError:
        raise TypeError(
            f"gates = {show(gates)} must be an iterable of Gate: put a single gate in a list"
        ) from None
    if isinstance(gates, Collection):  # A bad gate is better found before hours of work.
        checked = iter(list(checked))
    size = max(1, min(MAX_BATCH, BATCH_ENTRIES // strings.dimension(sites) ** 2))
    total = len(gates) if isinstance(gates, Sized) else 0

    def records() -> Generator[SurveyRecord, None, None]:
        batches = iter(lambda: list(islice(checked, size)), [])
        task = partial(_study, support=sites, max_bytes=limit)
        with (
            progress_bar(total, "gates", shown=shown) as advance,
            closing(run_in_order(task, batches, workers=tasks, executor=executor)) as results,
        ):
            for batch in results:
                advance(len(batch))
                yield from batch

    return records()


def _study(gates: list[Gate], support: int, max_bytes: int) -> list[SurveyRecord]:
    try:
        if support <= 5:
            findings = _by_stack(gates, support)
        else:
            findings = [_matrix_free(gate, support, max_bytes) for gate in gates]
    except (np.linalg.LinAlgError, MemoryError) as error:
        if len(gates) > 1:  # Find the one that failed.
            return [record for gate in gates for record in _study([gate], support, max_bytes)]
        reason = str(error) or "out of memory"
        return [SurveyRecord(gates[0], None, None, gates[0].satisfies_yang_baxter(), reason)]
    return [
        SurveyRecord(gate, count, _resonance(values), gate.satisfies_yang_baxter(), None)
        for gate, (count, values) in zip(gates, findings, strict=True)
    ]


def _by_stack(gates: list[Gate], support: int) -> list[tuple[int, Complexes]]:
    matrices = StringStep.of(np.array([gate.matrix for gate in gates]), support).matrix()
    changes = np.linalg.svd(np.eye(matrices.shape[-1]) - matrices, compute_uv=False)
    return [
        (count_fixed(change), confirmed_eigenvalues(matrix, spectra, _past_the_rim))
        for matrix, change, spectra in zip(matrices, changes, two_spectra(matrices), strict=True)
    ]


def _matrix_free(gate: Gate, support: int, max_bytes: int) -> tuple[int, Complexes]:
    step = StringStep.of(gate.matrix, support)
    count = len(fixed_vectors(step, max_bytes))
    return count, eigenvalues(step, 0, _past_the_rim, count + 1, max_bytes)


def _past_the_rim(values: Complexes) -> int:
    return int(np.count_nonzero(abs(values) >= RIM)) + 1


def _resonance(values: Complexes) -> float:
    modulus = float(abs(values[-1]))
    return modulus if modulus < RIM else 0.0
