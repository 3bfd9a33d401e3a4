"""An analysis as dicts, lists, strings and finite numbers, for JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from spectral.model.gate import Gate, read_layers
from spectral.studies.analysis.closure import Closure
from spectral.studies.analysis.report import Analysis
from spectral.studies.analysis.trends import Trend
from spectral.studies.analysis.undamped import Undamped

if TYPE_CHECKING:
    from spectral.montecarlo.estimates import Spreading


def plain_data(found: Analysis) -> dict[str, Any]:
    """The keys are the names of the attributes. A complex number is its two parts in a list."""
    return {
        "gate": {layer: _gate(gate) for layer, gate in read_layers(found.gate)._asdict().items()},
        "state": {"even": found.state.even.tolist(), "odd": found.state.odd.tolist()},
        "support": found.support,
        "densities": {r: list(map(str, each)) for r, each in found.densities.items()},
        "modes": {
            r: {
                "velocities": modes.velocities.tolist(),
                "diffusion_constants": modes.diffusion_constants.tolist(),
                "dispersions": modes.dispersions.tolist(),
            }
            for r, modes in found.modes.items()
        },
        "trends": list(map(_trend, found.trends)),
        "spreading": [run and _spreading(run) for run in found.spreading],
        "resonances": {r: list(map(_parts, values)) for r, values in found.resonances.items()},
        "undamped": _undamped(found.undamped),
        "closes_at": found.closes_at,
        "checked_to": found.checked_to,
        "closure": _closure(found.closure),
        "notes": list(found.notes),
        "verdict": found.verdict,
    }


def _parts(value: complex) -> list[float]:
    return [float(value.real), float(value.imag)]


def _gate(gate: Gate) -> dict[str, Any]:
    return {
        "images": gate.images,
        "matrix": None if gate.images else gate.matrix.tolist(),
        "reversible": gate.images is not None,
        "yang_baxter": gate.satisfies_yang_baxter(),
    }


def _trend(trend: Trend) -> dict[str, Any]:
    return {
        "weights": None if trend.weights is None else trend.weights.tolist(),
        "velocities": trend.velocities,
        "diffusion_constants": trend.diffusion_constants,
        "simulated": {t: _spreading(run) for t, run in trend.simulated.items()},
    }


def _spreading(run: Spreading) -> dict[str, Any]:
    return {
        name: each and {"mean": each.mean, "stderr": each.stderr, "samples": each.samples}
        for name, each in vars(run).items()
    }


def _undamped(undamped: Undamped) -> dict[str, Any]:
    oscillations = [
        vars(each)
        | {"eigenvalue": _parts(each.eigenvalue), "density": each.density and str(each.density)}
        for each in undamped.oscillations
    ]
    return vars(undamped) | {"oscillations": oscillations}


def _closure(closure: Closure) -> dict[str, Any]:
    blocks = closure.blocks
    return {
        "errors": closure.errors,
        "entries": closure.entries,
        "blocks": blocks and {name: getattr(blocks, name).tolist() for name in "abc"},
    }
