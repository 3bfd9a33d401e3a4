"""At zero bias, tunnelling takes the kurtosis of the transferred charge from 3π/2 towards 3."""

import matplotlib.pyplot as plt
import numpy as np

import spectral

sides = {"rho_left": 0.5, "rho_right": 0.5, "mu_left": 0, "mu_right": 0}
tunnellings = np.linspace(0, 1, 13) ** 2  # The curves are steepest near 0.

figure, ax = plt.subplots(figsize=(5.6, 3.4), layout="constrained")
for t, color in [(10, "#E69F00"), (40, "#009E73"), (300, "#0072B2")]:
    laws = [spectral.charge_transfer(t, tunnelling=value, **sides) for value in tunnellings]
    _, variance, _, fourth = np.array([law.cumulants(4) for law in laws]).T
    ax.plot(
        tunnellings, 3 + fourth / variance**2, "o-", markersize=4, color=color, label=f"$t = {t}$"
    )
ax.axhline(3 * np.pi / 2, color="0.6", label=r"$3\pi/2$, the limit at $\Gamma = 0$")
ax.axhline(3, color="0.6", linestyle=":", label="a Gaussian")
ax.set(xlabel=r"tunnelling $\Gamma$", ylabel=r"kurtosis of $J$ at $\rho = 1/2$")
ax.legend(frameon=False, loc="center right")
figure.savefig("tunnelling_kurtosis.png", dpi=130)
