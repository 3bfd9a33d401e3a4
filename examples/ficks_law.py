"""Fick's law on an open chain, and the boundary layer that unequal densities leave."""

import matplotlib.pyplot as plt
import numpy as np

import spectral
from spectral import Gate, ProductState, chain, montecarlo

RHO, MU, TUNNELLING = 0.4, 0.3, 0.3
GATE = Gate.hard_core(TUNNELLING)
CHARGES = {"mu_left": MU, "mu_right": -MU, "tunnelling": TUNNELLING}


def reservoirs(rho_left, rho_right):
    return {
        "left": ProductState.from_density(rho_left, MU),
        "right": ProductState.from_density(rho_right, -MU),
    }


figure, (fick, layer) = plt.subplots(1, 2, figsize=(8.4, 3.4), layout="constrained")

# The current over the applied gradient tends to the diffusion constant of Green and Kubo.
n = 2 * np.unique(np.geomspace(1, 2000, 100).round())
current = spectral.steady_current(n, rho_left=RHO, rho_right=RHO, **CHARGES)
fick.semilogx(n, current * (n - 1) / (2 * MU), label="closed form")
n = np.arange(2, 12, 2)
current = np.array([chain.steady_current(sites, **reservoirs(RHO, RHO), gate=GATE) for sites in n])
fick.plot(n, current * (n - 1) / (2 * MU), "o", color="C0", label="all $3^n$ states")
green_kubo = spectral.diffusion_constant(rho=RHO, tunnelling=TUNNELLING)
fick.axhline(green_kubo, color="grey", linestyle="--", label="Green–Kubo")
fick.set(xlabel="sites $n$", ylabel=r"$\mathcal{D} = j\,(n-1)/(\mu_L - \mu_R)$", title="Fick's law")
fick.legend(loc="lower right")

# Particles stream from the denser end, and carry its charge up to a layer at the other.
n = 40
cells = np.arange(n // 2)
for colour, rho_left in zip(("C0", "C1", "C2"), (RHO, 0.45, 0.6), strict=True):
    means = spectral.steady_means(n, rho_left=rho_left, rho_right=RHO, **CHARGES).mu
    layer.plot(cells, means[0::2] + means[1::2], color=colour, label=rf"$\rho_L = {rho_left}$")
    runs = montecarlo.chain_means(
        n, 400, **reservoirs(rho_left, RHO), gate=GATE, samples=8000, rng=0
    )
    layer.plot(cells, runs.mean[0::2] + runs.mean[1::2], ".", color=colour)
layer.set(xlabel="cell $x$", ylabel="mean charge", xticks=cells[::5])
layer.set_title(rf"Closed form and simulation, $\rho_R = {RHO}$")
layer.legend(loc="lower left")
figure.savefig("ficks_law.png", dpi=130)
