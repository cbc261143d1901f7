"""`tessera upscale` on voxel images that NumPy and tifffile have written."""

import gzip
import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sparse
import tifffile
from numpy.testing import assert_allclose
from scipy.ndimage import gaussian_filter
from scipy.sparse.linalg import spsolve

PHASES = "-phases", "0: 0; 1: 2.5"


def tessera(*arguments, status=0, ranks=1):
    launcher = [os.environ["MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
    command = [*launcher, os.environ["TESSERA"], *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=True, errors="replace", timeout=200)
    assert result.returncode == status, result.stderr
    return result


def upscale(*arguments, **options):
    """The tensor's diagonal, and the numbers of the lines that are comments."""
    lines = tessera("upscale", *arguments, **options).stdout.splitlines()
    pairs = [line[2:].split(" : ") for line in lines if " : " in line]
    return np.loadtxt(lines).diagonal(), {name: np.loadtxt([text]) for name, text in pairs}


def pores(seed, shape=(21, 18, 7), porosity=0.45):
    field = gaussian_filter(np.random.default_rng(seed).standard_normal(shape), 0.8)
    return (field < np.quantile(field, porosity)).astype(np.uint8)


def reference(k):
    """Two-point fluxes by a direct solve. A tiny leak fixes the pores that reach no side."""
    index = np.arange(k.size).reshape(k.shape)
    A = 1e-13 * sparse.identity(k.size)
    for d in range(k.ndim):
        i, j = np.delete(index, -1, d).ravel(), np.delete(index, 0, d).ravel()
        a, b = k.ravel()[i], k.ravel()[j]
        jumps = sparse.identity(k.size, format="csr")[i] - sparse.identity(k.size, format="csr")[j]
        A = A + jumps.T @ sparse.diags(2 * a * b / np.maximum(a + b, 1e-300)) @ jumps
    for d, n in enumerate(k.shape):
        inlet, outlet = (2 * k.ravel() * np.isin(index, index.take(i, d)).ravel() for i in (0, -1))
        yield outlet @ spsolve((A + sparse.diags(inlet + outlet)).tocsc(), inlet) * n**2 / k.size


IMAGE = pores(0)
EXPECTED = np.array(list(reference(2.5 * IMAGE)))


def tiff(image=IMAGE, **options):
    return lambda name: tifffile.imwrite(name, image.T, **{"photometric": "minisblack", **options})


WRITERS = {
    "plain.tif": tiff(),
    "bits.tif": tiff(IMAGE > 0),
    "packed.TIFF": tiff(IMAGE.astype(np.int16), compression="zlib", predictor=True, rowsperstrip=5),
    "tiles.tif": tiff(IMAGE.astype(np.float32), tile=(16, 16), bigtiff=True),
    "imagej.tif": tiff(IMAGE.astype(">u2"), imagej=True, metadata={"axes": "ZYX"}),
    "palette.tif": tiff(photometric="palette", colormap=np.ones((3, 256), np.uint16)),
    "rows.npy": lambda name: np.save(name, IMAGE > 0),
    "columns.npy": lambda name: np.save(name, np.asfortranarray(IMAGE, ">f8")),
    "long.npy": lambda name: np.save(name, IMAGE.astype(np.int64)),
    "bytes.raw.gz": lambda name: Path(name).write_bytes(gzip.compress(IMAGE.T.tobytes())),
    "words.raw": IMAGE.T.astype("<u2").tofile,
    "whole.raw": IMAGE.T.astype("<i4").tofile,
    "real.raw": IMAGE.T.astype("<f4").tofile,
}


@pytest.mark.parametrize("name", WRITERS)
def test_each_format(name):
    WRITERS[name](name)
    diagonal, facts = upscale(*PHASES, *(["-cells", "21,18,7"] if "raw" in name else []), name)
    assert_allclose(diagonal, EXPECTED, 1e-5)
    assert_allclose(facts["Porosity"], IMAGE.mean(), 1e-5)
    assert_allclose(facts["Formation factor"], 2.5 / EXPECTED, 1e-5)
    assert_allclose(facts["Tortuosity"], 2.5 * IMAGE.mean() / EXPECTED, 1e-5)


@pytest.mark.parametrize("seed", range(8))
def test_random_pores_of_which_many_reach_no_side(seed):
    image = pores(seed, (150, 140) if seed % 2 else (20, 16, 18), 0.15 + seed / 14)
    np.save("a.npy", image)
    diagonal, facts = upscale("a.npy", ranks=1 + seed % 3)
    expected = np.array(list(reference(1.0 * image)))
    assert_allclose(diagonal, expected, 2e-5, atol=1e-8)
    assert np.array_equal(np.isinf(facts["Formation factor"]), expected < 1e-8)


@pytest.mark.parametrize("method", ["two-point", "raviart-thomas", "sipg"])
def test_straight_tubes_in_a_parameter_file(method):
    image = np.zeros((4, 6, 6), np.uint8)
    image[:, 1:3, 1:4], image[:, 4, 4], image[2, 0, 5] = 255, 100, 200
    np.save("a.npy", image)
    Path("a.prm").write_text(
        "set Dimension = 3\nsubsection Mesh\nset Cells = 4, 6, 6\nend\nsubsection Problem\n"
        "set Upscaling = fixed\nsubsection Coefficient\nset Source = file\nset File = a.npy\n"
        "set Phases = 0: 0; 1..199: 1 / 4; 200..255: 1\nend\nend\n"
    )
    log = tessera("a.prm", "--set", f"Discretization/Method={method}").stdout
    (run,) = json.loads(Path("output/summary.json").read_text())["runs"]
    assert run["porosity"] == 25 / 144 and "formation factor" in log
    assert run["formation_factor"]["fixed"] == [pytest.approx(36 / 6.25), None, None]
    assert run["tortuosity"]["fixed"][0] == pytest.approx(26 / 25)


def test_an_array_with_a_value_for_each_direction():
    np.save("k.npy", np.broadcast_to([1.0, 20, 300], (3, 4, 5, 3)))
    diagonal, facts = upscale("-bc", "p", "k.npy")
    assert_allclose(diagonal, [1, 20, 300], 1e-5)
    assert not facts


def test_voxels_that_are_no_cubes():
    tiff(imagej=True, resolution=(2, 2), metadata={"axes": "ZYX", "spacing": 2})("a.tif")
    assert "no cubes" in tessera("upscale", "a.tif").stderr


def cut(writer, n_bytes):
    return lambda name: (writer(name), os.truncate(name, os.path.getsize(name) - n_bytes))


def two_sizes(name):
    tifffile.imwrite(name, IMAGE[:, :, 0])
    tifffile.imwrite(name, IMAGE[1:, :, 1], append=True)


WRONG = [
    ("a.tif", cut(tiff(), 300), [], "damaged or cut short"),
    ("a.tif", tiff(IMAGE[:3], photometric="rgb"), [], "colours"),
    ("a.tif", tiff(IMAGE.astype(np.float16)), [], "16 bits"),
    ("a.tif", tiff(imagej=True), [], "no plain stack"),
    ("a.tif", two_sizes, [], "page 2"),
    ("a.tif", IMAGE.tofile, [], "does not begin as a TIFF"),
    ("a.tif", tiff(), ["-phases", "0: 0; 255: 1"], "no coefficient to the value 1"),
    ("a.tif", tiff(), ["-phases", "0: 0, 1: 1"], "semicolons"),
    ("a.tif", tiff(), ["-phases", "0..1: 0; 1: 1"], "overlaps"),
    ("a.tif", tiff(), ["-phases", "0: -1; 1: 1"], "negative"),
    ("a.tif", tiff(), ["-phases", "0..1: 0"], "no active and permeable"),
    ("a.tif", tiff(), ["-cells", "7,18,21"], "21 x 18 x 7"),
    ("a.tif", tiff(), ["-coarse", "2,2,2"], "not on an image"),
    ("a.tif", tiff(), ["-minPerm", "1"], "only to Mesh/Source = reservoir"),
    ("a.npy", cut(WRITERS["rows.npy"], 1), [], "its shape needs"),
    ("a.npy", lambda name: np.save(name, IMAGE + 0j), [], "neither booleans"),
    ("a.npy", lambda name: np.save(name, IMAGE.ravel()), [], "(X, Y, Z)"),
    ("a.npy", lambda name: np.save(name, -IMAGE.astype(np.int8)), [], "is -1 in cell"),
    ("a.npy", lambda name: np.save(name, np.where(IMAGE, 1, np.inf)), [], "infinite"),
    ("a.raw", IMAGE.tofile, [], "-cells"),
    ("a.raw", IMAGE.tofile, ["-cells", "21,18,8"], "2646 bytes"),
]


@pytest.mark.parametrize("name, write, options, phrase", WRONG)
def test_wrong_input(name, write, options, phrase):
    write(name)
    errors = tessera("upscale", *options, name, status=2).stderr
    assert errors.count("Error: ") == 1 and phrase in errors
