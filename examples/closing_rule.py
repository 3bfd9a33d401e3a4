"""A rule that the paper's method solves and that is no hard core: its bands and its correlation."""

import matplotlib.pyplot as plt
import numpy as np

import spectral

gate = spectral.Gate.from_permutation("0 1 6 3 4 7 5 2 8")
step = spectral.truncated_propagator(support=1, gate=gate)
print("Conserved:", *step.conserved_densities(), sep="  ")

figure, (bands, wave) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
spectral.plot.bands(step.blocks(), view="polar", ax=bands)
bands.set_title("The four bands of support 1", fontsize="medium")

# The state − flies freely. What tells 0 from + spreads as a wave, damped alike at every k.
observable, damping = [1, -1, 0], abs(step.resonances(0)[-1])
for t, colour in (4, "#0072B2"), (12, "#D55E00"):
    x = np.arange(-t - 1, t + 2)
    truncated = step.correlation(x, t, observable)
    exact = spectral.cone.correlation(x, t, gate=gate, observable=observable)
    print(f"t = {t}: the blocks and the light cone differ by {abs(truncated - exact).max():.0e}")
    wave.plot(x, truncated / damping**t, color=colour, linewidth=1, label=f"$t = {t}$")
    wave.plot(x, exact / damping**t, "o", color=colour, markersize=3)
wave.set(xlabel="cell $x$", ylabel=f"correlation $/\\ {damping:.3f}^t$")
wave.set_title("From the blocks (lines), and exact (dots)", fontsize="medium")
wave.legend(frameon=False, loc="upper left")
figure.savefig("closing_rule.png", dpi=150)
