"""Underflow to zero is harmless here, whatever the caller has told `numpy.seterr`."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def ignoring_underflow(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Decorate a public function whose arithmetic may underflow."""

    # As a decorator, the errstate of NumPy 1 would share one saved state among all threads.
    @functools.wraps(function)
    def wrapper(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        with np.errstate(under="ignore"):
            return function(*arguments, **keywords)

    return wrapper
