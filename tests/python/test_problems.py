"""solve(), upscale() and run() against exact solutions, reference values and the program."""

import gzip
import json
import os
import signal
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tessera

DROP = {"xmin": 1, "xmax": 0}
TIGHT = {"Solver/Tolerance": 1e-11}
METHODS = "raviart-thomas", "two-point", "mimetic", "sipg", "continuous", "rannacher-turek"


def random_field(seed, shape=(24, 16)):
    return np.exp(2 * np.random.default_rng(seed).standard_normal(shape))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("axis", range(3))
def test_layers_along_each_axis(method, axis):
    shape, size = (4, 6, 5), (2, 3, 7)
    layers = random_field(axis, shape[axis])
    widen = [slice(None) if d == axis else None for d in range(3)]
    k = np.broadcast_to(layers[tuple(widen)], shape)
    sides = {"xyz"[axis] + "min": 1, "xyz"[axis] + "max": 0}
    result = tessera.solve(k, size, dirichlet=sides, method=method, entries=TIGHT)

    resistances = size[axis] / shape[axis] / layers
    flux = 1 / resistances.sum()
    heads = 1 - flux * (resistances.cumsum() - resistances / 2)
    assert_allclose(result.solution, np.broadcast_to(heads[tuple(widen)], shape), 1e-7)
    assert_allclose(result.flux, np.broadcast_to(flux * np.eye(3)[axis], (*shape, 3)), atol=1e-7)
    assert_allclose(result.centres[1, 0, 4], [0.75, 0.25, 6.3])
    assert result.summary["effective_coefficient"] == pytest.approx(flux * size[axis])
    assert os.listdir() == [] and "Warning" not in result.log


def test_spe10_layer_85():
    if "TESSERA_DATA_DIR" not in os.environ:
        pytest.skip("It needs public data.")
    file = Path(os.environ["TESSERA_DATA_DIR"], "spe10/spe_perm.dat.gz")
    text = gzip.decompress(file.read_bytes())
    k = np.array(text.split()[84 * 13200 : 85 * 13200], dtype=float).reshape(220, 60).T
    result = tessera.solve(k, size=(365.76, 670.56), dirichlet={"ymin": 1, "ymax": 0})
    assert result.summary["effective_coefficient"] == pytest.approx(102.090110, abs=1e-6)
    assert_allclose(tessera.upscale(k, (365.76, 670.56)).diagonal(), [84.7669002, 102.090110], 1e-6)


def test_any_order_and_type():
    k = np.random.default_rng(0).integers(1, 100, (6, 5))
    expected = tessera.solve(k.astype(float), dirichlet=DROP).solution
    wide = np.repeat(k, 2, axis=1)
    for other in k.tolist(), np.asfortranarray(k, ">f4"), k.astype(np.uint8), wide[:, ::2]:
        assert np.array_equal(tessera.solve(other, dirichlet=DROP).solution, expected)


@pytest.mark.parametrize("conditions", ["fixed", "periodic"])
def test_upscale_layers_with_a_value_for_each_direction(conditions):
    layers = random_field(0, (6, 1, 3))
    k = np.broadcast_to(layers[:, :, None], (6, 3, 2, 3))
    means = [1 / np.mean(1 / layers[..., 0]), layers[..., 1].mean(), layers[..., 2].mean()]
    assert_allclose(tessera.upscale(k, conditions=conditions), np.diag(means), atol=1e-6)
    flat = tessera.upscale(k[:, :, 0, :2], size=(1, 1), conditions=conditions)
    assert_allclose(flat, np.diag(means[:2]), atol=1e-6)


def test_cells_that_do_not_conduct_are_nan():
    k = np.ones((4, 3))
    k[:, 1] = 0
    result = tessera.solve(k, dirichlet=DROP, source=np.where(k > 0, 0, np.nan))
    assert np.array_equal(np.isnan(result.solution), k == 0)
    assert result.summary["boundary_flux"]["xmax"] == pytest.approx(1 / 2)


def test_fields_from_arrays():
    """With next to no diffusion, u is u_c + f / c in each cell. -999 is a number like any other."""
    f, c, target = (random_field(seed, (5, 3)) for seed in range(3))
    target[2, 1] = -999
    k = np.full((5, 3), 1e-14)
    result = tessera.solve(k, source=f, reaction=c, reaction_target=target, entries=TIGHT)
    assert_allclose(result.solution, target + f / c, 1e-6)


def test_robin_and_neumann():
    result = tessera.solve(np.ones((4, 2)), neumann={"xmin": -3}, robin={"xmax": (2, "5 + 5")})
    assert_allclose(result.solution[:, 0], 11.5 + 3 * (1 - result.centres[:, 0, 0]))


def test_thiem():
    result = tessera.solve(
        np.ones((21, 21, 2)),
        size=(1000, 1000, 4),
        dirichlet={"all": "log(hypot(x - 510, y - 490))"},
        neumann={"zmin": 0, "zmax": 0},
        wells={"P": {"x": 510, "y": 490, "z": (0, 4), "radius": 0.1, "rate": -8 * np.pi}},
    )
    assert result.summary["wells"]["P"]["head"] == pytest.approx(np.log(0.1), abs=0.03)


def test_a_decaying_sine():
    start = np.sin(np.pi * (np.arange(64) + 0.5) / 64)[:, None]
    result = tessera.solve(
        np.ones((64, 1)),
        dirichlet={"xmin": 0, "xmax": 0},
        initial=start,
        storage=2,
        end=0.2,
        report_at=np.array([0.05, 0.1]),
        probes={"middle, west": (32.5 / 64, 0.005)},
    )
    assert list(result.reports) == [0.05, 0.1, 0.2]
    for time, fields in result.reports.items():
        assert_allclose(fields.solution, start * np.exp(-(np.pi**2) * time / 2), atol=1e-3)
    assert result.solution is result.reports[0.2].solution
    times = result.history["time"]
    assert len(times) == result.summary["steps"]
    assert_allclose(result.history["middle, west"], np.exp(-(np.pi**2) * times / 2), atol=2e-3)


@pytest.mark.parametrize("name", ["triangles", "adaptive", "ruled-sections"])
@pytest.mark.filterwarnings("ignore::tessera.SolveWarning")
def test_run_gives_what_the_program_gives(name, root):
    file = root / "tests/cases" / f"{name}.prm"
    results = tessera.run(file, {"solver/threads": 1})
    assert os.listdir() == []
    command = [os.environ["TESSERA"], file, "--set", "Solver/Threads=1"]
    subprocess.run(command, check=True, capture_output=True)
    runs = json.loads(Path("output/summary.json").read_text())["runs"]
    for result, run in zip(results, runs, strict=True):
        assert result.summary.keys() == run.keys()
        for key in "cells", "iterations", "boundary_flux":
            assert result.summary[key] == run[key]
        assert "effective_tensor" in run or np.isfinite(result.solution).sum() == run["cells"]


def test_run_with_an_array_and_exports():
    Path("case.prm").write_text("subsection Mesh\n set Cells = 3, 2\nend\n")
    source = np.arange(6).reshape(3, 2)
    entries = {"Problem/Source term": source, "Output/Export system": True}
    (result,) = tessera.run("case.prm", {**entries, "Output/Residual history": True})
    assert result.summary["budget"]["sources"] == pytest.approx(source.mean())
    assert sorted(result.files) == ["matrix.mtx", "residuals.csv", "rhs.mtx"]


@pytest.mark.parametrize("method", ["raviart-thomas", "sipg"])
def test_a_result_does_not_depend_on_the_call_before(method):
    def solve(seed, *size, shape=(48, 32), **entries):
        k = random_field(seed, shape)
        return tessera.solve(k, *size, dirichlet=DROP, method=method, entries=entries).solution

    first = solve(0)
    for other in (
        lambda: solve(1),
        lambda: solve(1, (3, 1)),
        lambda: solve(1, shape=(32, 48)),
        lambda: solve(1, **{"Mesh/Origin": 5}),
        lambda: solve(1, **{"Mesh/Cell shape": "simplex"}),
        lambda: solve(1, **{"Decomposition/Subdomains": (3, 1)}),
        lambda: tessera.upscale(random_field(1, (48, 32)), conditions="periodic"),
    ):
        other()
        assert_allclose(solve(0), first, atol=1e-12)


def test_calls_from_several_threads():
    fields = [random_field(seed) for seed in range(6)]
    with ThreadPoolExecutor(3) as pool:
        assert_allclose(list(pool.map(tessera.upscale, fields)), list(map(tessera.upscale, fields)))


def test_warnings_and_the_log(capsys):
    with pytest.warns(tessera.SolveWarning, match="steady") as caught:
        result = tessera.solve(np.ones((2, 2)), dirichlet=DROP, storage=2, verbose=True)
    assert caught[0].filename == __file__
    with pytest.warns(tessera.SolveWarning, match="File layers"):
        tessera.upscale(np.ones((2, 2, 2)), entries={"Problem/Coefficient/File layers": 1})
    assert "Converged" in result.log and capsys.readouterr().out == result.log


K = np.ones((4, 4))
WRONG = {
    r"k\[1, 2\] is nan": lambda: tessera.solve([[1, 1, 1], [1, 1, np.nan]]),
    r"k\[0, 0\] is -999": lambda: tessera.solve(-999 * K),
    r"k\[0, 0\] is inf": lambda: tessera.upscale(np.inf * K),
    "nothing conducts": lambda: tessera.solve(0 * K),
    r"shape \(4,\)": lambda: tessera.solve(K[0]),
    r"shape \(0, 4\)": lambda: tessera.solve(K[:0]),
    r"shape \(4, 4, 3\)": lambda: tessera.solve(np.ones((4, 4, 3)), size=(1, 1)),
    "size has 3 lengths": lambda: tessera.solve(K, size=(1, 1, 1)),
    "size: Mesh/Size cannot": lambda: tessera.solve(K, size=(1, -1)),
    "real numbers": lambda: tessera.solve("k.npy"),
    "source must have the shape": lambda: tessera.solve(K, source=K[1:]),
    "source: .*no-data": lambda: tessera.solve(K, dirichlet=DROP, source=np.nan * K),
    "the array has several values": lambda: tessera.solve(
        K, entries={"Problem/Reaction": np.ones((4, 4, 1, 3))}
    ),
    "dirichlet: .*zmin": lambda: tessera.solve(K, dirichlet={"zmin": 1}),
    "dirichlet: .*xmin": lambda: tessera.solve(K, dirichlet={"xmin": np.nan}),
    "must be a dict": lambda: tessera.solve(K, dirichlet=0),
    "must balance": lambda: tessera.solve(K, source=1),
    "wells: .*outside": lambda: tessera.solve(K, wells={"P": dict(x=2, y=0, radius=0.1, head=1)}),
    "method: .*two-point": lambda: tessera.solve(K, method="twopoint"),
    "Solver/Tolerance": lambda: tessera.solve(K, entries={"Solver/Tolerence": 1}),
    "several results": lambda: tessera.solve(K, entries={"Study/Vary": "Solver/Threads: 1 | 2"}),
    "has no effect": lambda: tessera.solve(K, entries={"Study/Vary": "Mesh/Size: 1 | 2"}),
    "ParaView": lambda: tessera.solve(K, entries={"Output/Interface fields": True}),
    "conditions": lambda: tessera.upscale(K, conditions="f"),
    "does not exist": lambda: tessera.run("none.prm"),
}


@pytest.mark.parametrize("message", WRONG)
def test_wrong_input(message):
    with pytest.raises(ValueError, match=message):
        WRONG[message]()
    assert_allclose(tessera.upscale(K), np.eye(2))


def test_a_failed_solve():
    entries = {"Solver/Preconditioner": "none", "Solver/Maximum iterations": 2}
    with pytest.raises(tessera.SolveError, match="did not converge"):
        tessera.solve(random_field(0), dirichlet=DROP, entries=entries)


@pytest.mark.parametrize("preconditioner", ["bddc", "amg", "direct"])
def test_ctrl_c_stops_a_run_that_would_take_hours(preconditioner):
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        signal.setitimer(signal.ITIMER_REAL, 0.3)
        entries = {"Solver/Preconditioner": preconditioner}
        tessera.solve(random_field(0), source="sin(t)", end=1e6, steps=10**7, entries=entries)
    assert_allclose(tessera.upscale(K), np.eye(2))


def test_the_process_stays_fit_for_mpi_and_for_workers(python):
    program = """
import multiprocessing, os, subprocess, numpy, tessera
before = subprocess.check_output("env")
k = numpy.full((40, 40), 3)
tessera.upscale(k)
assert subprocess.check_output("env") == before
from mpi4py import MPI
with multiprocessing.Pool(2) as pool:
    print(MPI.COMM_WORLD.size, round(pool.map(tessera.upscale, [k, k])[1][0, 0], 6))
"""
    assert python("-c", program).split() == ["1", "3.0"]
