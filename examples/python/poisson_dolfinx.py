"""A rough coefficient in DOLFINx, solved by PETSc's CG. Run it with any number of ranks."""

from types import SimpleNamespace

import numpy as np
import ufl
from dolfinx import fem, mesh
from mpi4py import MPI
from scipy.sparse import csr_matrix

import tessera

cube = mesh.create_unit_cube(MPI.COMM_WORLD, 24, 24, 24, ghost_mode=mesh.GhostMode.none)
x = ufl.SpatialCoordinate(cube)
rho = ufl.conditional(ufl.sin(20 * x[0]) * ufl.sin(20 * x[1]) * ufl.sin(20 * x[2]) > 0.3, 1e6, 1)
V, broken = spaces = [fem.FunctionSpace(cube, (family, 1)) for family in ("Lagrange", "DG")]
gradients = [(ufl.grad(ufl.TrialFunction(W)), ufl.grad(ufl.TestFunction(W))) for W in spaces]
a, a_broken = (rho * ufl.dot(*pair) * ufl.dx for pair in gradients)
fixed = fem.locate_dofs_geometrical(V, lambda p: np.isclose(p[0], 0))
problem = fem.petsc.LinearProblem(a, ufl.TestFunction(V) * ufl.dx, [fem.dirichletbc(0.0, fixed, V)])

# On the discontinuous space the same form gives a block for each cell, which is its matrix.
blocks, own = fem.assemble_matrix(fem.form(a_broken)), broken.dofmap.list.array.reshape(-1, 4)
K = csr_matrix((blocks.data, blocks.indices, blocks.indptr))
cells = np.asarray(K[own.repeat(4), np.tile(own, 4).ravel()]).reshape(-1, 4, 4)
numbers = np.r_[np.arange(*V.dofmap.index_map.local_range), V.dofmap.index_map.ghosts]
numbers[fixed] = -1
dofs = numbers[V.dofmap.list.array.reshape(-1, 4)]
M = tessera.BDDC(cells, dofs, size=V.dofmap.index_map.size_local, comm=cube.comm)

cg = problem.solver
cg.setType("cg")
cg.pc.setType("python")
cg.pc.setPythonContext(SimpleNamespace(apply=lambda _, r, z: z.setArray(M @ r.array_r)))
mean = problem.solve().vector.dot(problem.b)
if cube.comm.rank == 0:
    print(f"{cg.its} iterations, mean of the solution {mean:.8g}")
