"""The scripts in examples/python. Those of other finite element codes are skipped without them."""

import importlib.util
import os
import re

import pytest


def needs(module):
    return pytest.mark.skipif(not importlib.util.find_spec(module), reason=f"It needs {module}.")


def numbers_in(text):
    return [float(word) for word in re.findall(r"\d[\d.e+-]*", text)]


def test_they_are_short(root):
    for file in [*root.glob("examples/python/*.py"), root / "examples/petsc_shell.c"]:
        assert len(file.read_text().splitlines()) <= 40


@needs("skfem")
def test_scikit_fem(python, root):
    program = (root / "examples/python/elasticity_skfem.py").read_text()
    _, iterations, work, direct = numbers_in(python("-c", program + "print(skfem.solve(A, b) @ b)"))
    assert iterations <= 25 and work == pytest.approx(direct, rel=1e-5)


@needs("dolfinx")
def test_dolfinx_on_two_ranks(python, root, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", os.getcwd())
    direct_solve = """
cg.setType("preonly")
cg.pc.setType("cholesky")
cg.pc.setFactorSolverType("mumps")
# With its default work space, MUMPS fails on about one of fifty partitions.
cg.pc.setFactorSetUpSolverType()
cg.pc.getFactorMatrix().setMumpsIcntl(14, 500)
mean = problem.solve().vector.dot(problem.b)
if cube.comm.rank == 0:
    print(mean)
"""
    program = (root / "examples/python/poisson_dolfinx.py").read_text() + direct_solve
    iterations, mean, direct = numbers_in(python("-c", program, ranks=2))
    assert iterations <= 20 and mean == pytest.approx(direct, rel=1e-5)


def test_monte_carlo(python, root):
    """In 2D, log-normal fields have the geometric mean as their effective value (Matheron)."""
    (mean,) = numbers_in(python(root / "examples/python/monte_carlo.py"))
    assert mean == pytest.approx(1, abs=0.04) and os.path.getsize("monte-carlo.png") > 0


def test_the_manual(python, root):
    text = (root / "README.md").read_text() + (root / "docs/python.md").read_text()
    program = "".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    check = "print(len(samples), len(times) == len(drawdown), drawdown[-1] > 0)"
    assert python("-c", program.replace("range(500)", "range(5)") + check).endswith("5 True True\n")
