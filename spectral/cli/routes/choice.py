"""Which route the options ask for."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from spectral.cli.options import wants_progress
from spectral.common.scalars import whole_number


@dataclass(frozen=True)
class Route:
    """The options that choose a route. With none of them, it is the one in floats."""

    exact: bool
    samples: str | None
    seed: str | None
    workers: str | None
    method: str | None = None
    digits: str | None = None

    def __post_init__(self) -> None:
        if len(self.flags) > 1:
            raise ValueError(f"{' and '.join(self.flags)} are different routes: pass one of them")
        if self.samples is None and (self.seed is not None or self.workers is not None):
            raise ValueError("--seed and --workers belong to a simulation: add --samples N")

    @property
    def flags(self) -> list[str]:
        names = ("method", "exact", "digits", "samples")
        return [f"--{name}" for name in names if getattr(self, name) not in (None, False)]

    def simulation(self) -> dict[str, Any]:
        """The arguments for `montecarlo`. All times draw on their one generator."""
        seed = None if self.seed is None else whole_number(self.seed, "--seed", minimum=0)
        return {
            "samples": self.samples,
            "rng": np.random.default_rng(seed),
            "workers": 1 if self.workers is None else self.workers,
            "progress": wants_progress(),
        }
