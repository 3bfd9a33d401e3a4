"""The simulated quench, against the updates alone of a plain loop in C."""

import ctypes

import numpy as np

import spectral
from benchmarks.compiled_c import load
from benchmarks.harness import Row, best_times
from spectral import montecarlo

T = 1000
SITES = 8 * T
WORDS = 64
RHO, MU_LEFT, MU_RIGHT = 0.5, -0.4, 0.4


def run():
    x, samples = np.arange(1 - T, T + 1), 64 * WORDS
    evolve, initial = _compile(), _sample(samples)
    full, minus = _pack(initial != 0), _pack(initial < 0)

    def ours():
        return montecarlo.profile(
            x, T, rho=RHO, mu_left=MU_LEFT, mu_right=MU_RIGHT, samples=samples, rng=1
        )

    def in_c():
        for word in range(WORDS):
            evolve(full[word], minus[word], SITES, T)

    in_c()
    final = _unpack(full) - 2 * _unpack(minus)
    assert np.array_equal(final[:3], spectral.evolve(initial[:3], T))
    charges = (final[:, 0::2] + final[:, 1::2])[:, x + SITES // 4 - 1]
    estimate = ours()
    z = (estimate.mean - charges.mean(axis=0)) / (np.sqrt(2) * estimate.stderr)
    assert abs(z).max() < 5.5
    assert abs(z.std() - 1) < 0.1

    our_time, c_time = best_times(ours, in_c)
    yield Row(
        f"Simulated quench at t = {T}, {samples} samples of the whole light cone",
        our_time,
        "the updates alone of a bit-sliced loop in C",
        c_time,
        at_most=1,
    )


def _compile():
    evolve = load("quench.c").evolve
    words = np.ctypeslib.ndpointer(np.uint64, flags="C")
    evolve.argtypes, evolve.restype = [words, words, ctypes.c_long, ctypes.c_long], None
    return evolve


def _sample(samples):
    """Rings with the wall in the middle, and a second one that is too far to matter."""
    mu = np.repeat([MU_LEFT, MU_RIGHT], SITES // 2)
    draws = np.random.default_rng(2).random((samples, SITES), dtype=np.float32)
    return (draws < RHO).astype(np.int8) - 2 * (draws < (RHO - mu) / 2).astype(np.int8)


def _pack(bits):
    """One ring of words for each 64 samples, on a cache line, where C runs fastest."""
    octets = np.packbits(bits.reshape(WORDS, 64, SITES).transpose(0, 2, 1), axis=-1)
    memory = np.empty(WORDS * SITES + 8, np.uint64)
    words = memory[-memory.ctypes.data % 64 // 8 :][: WORDS * SITES].reshape(WORDS, SITES)
    words[:] = np.ascontiguousarray(octets).view(np.uint64)[..., 0]
    return words


def _unpack(words):
    bits = np.unpackbits(words[..., None].view(np.uint8), axis=-1)
    return bits.transpose(0, 2, 1).reshape(-1, SITES).astype(np.int8)
