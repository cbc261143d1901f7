"""Elasticity with stiff inclusions in scikit-fem, solved by SciPy's conjugate gradients."""

from typing import Any

import numpy as np
import skfem
from scipy.sparse.linalg import cg
from skfem.helpers import ddot, sym_grad, trace

import tessera


def energy(u: Any, v: Any, w: Any) -> Any:
    is_inclusion = np.sin(15 * w.x[0]) * np.sin(15 * w.x[1]) > 0.5
    strain, other = sym_grad(u), sym_grad(v)
    return np.where(is_inclusion, 1e6, 1) * (2 * ddot(strain, other) + trace(strain) * trace(other))


basis = skfem.Basis(skfem.MeshTri().refined(7), skfem.ElementVector(skfem.ElementTriP1()))
cells = skfem.BilinearForm(energy).elemental(basis)
weight = skfem.LinearForm(lambda v, _: -v[1]).assemble(basis)
A, b, _, free = skfem.condense(cells.tocsr(), weight, D=basis.get_dofs(lambda x: x[0] == 0))

# The unknowns as A numbers them, and -1 for the fixed ones.
numbers = np.full(basis.N, -1)
numbers[free] = np.arange(len(free))
M = tessera.BDDC(cells.tolocal(), numbers[basis.element_dofs.T])

steps: list[Any] = []
x, info = cg(A, b, M=M, atol=0, maxiter=100, callback=steps.append)
print(f"{len(x)} unknowns, {len(steps)} iterations, work of the load {x @ b:.8g}")
