"""A real matrix that is known by its products, as one of SciPy's operators."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol, Self, TypeAlias

import numpy as np
from scipy.sparse.linalg import LinearOperator

from spectral.common.underflow import ignoring_underflow
from spectral.numerics.tensors.products import Vector

if TYPE_CHECKING:
    _RealOperator: TypeAlias = LinearOperator[np.float64]
else:
    _RealOperator = LinearOperator


class Step(Protocol):
    """A real square matrix U."""

    @property
    def size(self) -> int: ...

    def on_observable(self, vector: Vector) -> Vector:
        """U·vector."""

    def on_state(self, vector: Vector) -> Vector:
        """Uᵀ·vector."""


class StepOperator(_RealOperator):
    """U or its transpose. Pickles name this class, and hold only the step."""

    def __init__(self, step: Step, transposed: bool = False) -> None:
        super().__init__(np.float64, (step.size, step.size))  # type: ignore[call-arg]
        self._step, self._is_transposed = step, transposed

    def __reduce__(self) -> tuple[type[Self], tuple[Step, bool]]:
        return type(self), (self._step, self._is_transposed)

    @ignoring_underflow
    def _matvec(self, x: Any) -> Vector:
        if x.dtype.kind not in "biufc":
            raise TypeError(f"the vector has the type {x.dtype}: pass real or complex floats")
        vector = np.ascontiguousarray(x, dtype=complex if x.dtype.kind == "c" else float).ravel()
        if not np.isfinite(vector).all():
            raise ValueError("the vector has an entry that is not finite: pass finite numbers")
        return (self._step.on_state if self._is_transposed else self._step.on_observable)(vector)

    def _adjoint(self) -> Self:
        return type(self)(self._step, not self._is_transposed)

    _transpose = _adjoint  # SciPy's own would make two conjugated copies of a real vector.
