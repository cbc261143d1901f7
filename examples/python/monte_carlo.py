"""The effective permeability of 500 random log-normal fields, as a histogram."""

import matplotlib.pyplot as plt
import numpy as np
from scipy.ndimage import gaussian_filter

import tessera

random = np.random.default_rng(0)
samples = []
for _ in range(500):
    field = gaussian_filter(random.standard_normal((64, 64)), 2, mode="wrap")
    k = np.exp(field / field.std())
    result = tessera.solve(k, dirichlet={"xmin": 1, "xmax": 0})
    samples.append(result.summary["effective_coefficient"])

print(f"geometric mean {np.exp(np.mean(np.log(samples))):.3f}")
plt.figure(figsize=(6, 3), layout="constrained")
plt.hist(samples, bins=30)
plt.xlabel("effective permeability")
plt.ylabel("fields")
plt.savefig("monte-carlo.png")
