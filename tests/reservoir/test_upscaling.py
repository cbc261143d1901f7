"""Effective tensors, from parameter files and from `tessera upscale`. Those of corner-point grids
are what OPM's upscale_perm 2022.10 prints."""

import os
import sys
import unittest
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1] / "application"))
from harness import ROOT, ProgramTest  # noqa: E402

FAULTED = str(ROOT / "prm/tutorial/faulted.grdecl")
DATA = os.environ.get("TESSERA_DATA_DIR")

# The fixed, the linear and the periodic tensor, by rows.
TENSORS = {
    "faulted": """
        195.292 0 0
        0 136.053 0
        0 0 4.57756
        272.715 16.3506 5.36378
        16.5065 177.209 2.06494
        1.24207 0.497918 8.50779
        185.932 -0.133395 -0.0200352
        -0.133395 125.922 0.170064
        -0.0200352 0.170064 4.48504""",
    "EightCells": """
        8.96511 0 0
        0 8.80634 0
        0 0 6.52958
        10.5 -1.125 -1.625
        -1.125 10.5 1.5
        -1.625 1.5 10.5
        8.34921 0 0
        0 8.29383 0
        0 0 6.16435""",
    "27cellsIso": """
        10064.2 0 0
        0 12907.6 0
        0 0 203.673
        7.5229e+07 -3.7408e+07 3.73528e+07
        -3.74089e+07 7.51635e+07 3.71125e+07
        3.73545e+07 3.71134e+07 7.52298e+07
        408.828 277.862 -22.9108
        277.862 694.287 -83.306
        -22.9108 -83.306 297.767""",
    "27cellsAniso": """
        8831.12 0 0
        0 10009 0
        0 0 14.9685
        5.01162e+07 -4.98516e+07 53.3926
        -4.98723e+07 5.01426e+07 25.1329
        158.862 141.892 91.8173
        230.852 173.033 -0.365783
        173.033 563.617 -2.09658
        -0.365783 -2.09658 4.84122""",
    "Hummocky": """
        146.257 0 0
        0 149.446 0
        0 0 10.063
        170.951 -12.0405 9.11503
        -14.3799 171.651 11.8823
        -5.52318 -1.48335 17.3043
        133.755 -0.0960418 -2.38165
        -0.0960418 140.541 -0.55361
        -2.38166 -0.55359 10.1719""",
}

LAYERS = """\
subsection Mesh
  set Cells = 4
  set Size = 2
end
subsection Problem
  set Upscaling = periodic, fixed
  subsection Coefficient
    set Expression = if(y < 0.5, 1e-8, 1)
  end
end
"""

CUBES = "DIMENS\n5 5 5 /\nEQUALS\nDX 1 /\nDY 1 /\nDZ 1 /\nPERMX 100 /\n{} 0 6*3 /\n/\n"


def warped_grid():
    """4 x 3 x 5 cells in a box, on skew pillars, with warped layers that pinch out."""
    j, i = np.mgrid[:4, :5]
    x, y, inside = 10.0 * i, 8.0 * j, (i % 4 > 0) * (j % 3 > 0)
    feet = x + 3 * inside * np.sin(i + 2 * j), y + 2 * inside * np.cos(3 * i + j)
    steps = [np.maximum(0, 1 + 2 * np.sin(i * k + j + k * k)) for k in range(6)]
    depths = np.clip(np.cumsum(steps, axis=0), 0, 10)
    depths[0], depths[-1] = 0, 10
    arrays = {
        "COORD": np.stack([x, y, 0 * x, *feet, 0 * x + 10], axis=-1),
        "ZCORN": depths[np.ix_(*[(np.arange(2 * n) + 1) // 2 for n in (5, 3, 4)])],
        "PERMX": np.exp(3 + 2 * np.sin(np.arange(60) ** 2)),
    }
    records = [f"{name}\n{' '.join(map(str, a.ravel().round(4)))} /" for name, a in arrays.items()]
    return "\n".join(["SPECGRID\n4 3 5 1 F /", "PORO\n60*0.2 /", *records, ""])


def tensors_in(text):
    rows = [line.split() for line in text.splitlines() if not line.startswith("#")]
    return np.array(rows, dtype=float).reshape(-1, 3, 3)


class Upscaling(ProgramTest):
    def assert_tensors(self, found, wanted, tolerance):
        self.assertEqual(len(found), len(wanted))
        for tensor, expected in zip(np.array(found), np.array(wanted)):
            scale = np.minimum.outer(np.diag(expected), np.diag(expected))
            np.testing.assert_array_less(abs(tensor - expected), tolerance * scale)

    def assert_as_opm(self, path, ranks):
        result = self.tessera("upscale", "-bc", "pfl", "-output", "k.txt", path, ranks=ranks)
        self.assertEqual((self.directory / "k.txt").read_text(), result.stdout)
        wanted = tensors_in(TENSORS[Path(path).stem].strip())
        self.assert_tensors(tensors_in(result.stdout), wanted, 1e-4)

    def test_faults(self):
        for ranks in 1, 3:
            self.assert_as_opm(FAULTED, ranks)
        self.assertFalse(self.output.exists())

    def test_warped_cells(self):
        wanted = """
            24.0266 0 0
            0 24.409 0
            0 0 15.1485
            54.6767 -2.77138 7.76022
            -1.74804 46.7779 -4.86079
            1.64557 -1.12038 22.9769"""
        result = self.tessera("upscale", "-bc", "fl", self.write("a.grdecl", warped_grid()))
        self.assert_tensors(tensors_in(result.stdout), tensors_in(wanted.strip()), 1e-5)

    def test_tutorial(self):
        self.tessera(str(ROOT / "prm/tutorial/upscaling.prm"), ranks=2)
        (run,) = self.summary()["runs"]
        self.assertEqual(list(run["effective_tensor"]), ["fixed", "linear", "periodic"])
        found = list(run["effective_tensor"].values())
        self.assert_tensors(found, tensors_in(TENSORS["faulted"].strip()), 1e-4)
        self.assertIn('Name="flux_z"', (self.output / "solution-0000.pvtu").read_text())
        self.tessera("output/parameters.prm")
        (again,) = self.summary()["runs"]
        self.assert_tensors(list(again["effective_tensor"].values()), found, 1e-5)

    def test_holes(self):
        for array, options in ("ACTNUM", []), ("PERMX", []), ("PERMX", ["-minPerm", "0"]):
            result = self.tessera("upscale", *options, self.write("a.grdecl", CUBES.format(array)))
            self.assert_tensors(tensors_in(result.stdout), [98.3792 * np.eye(3)], 1e-5)
        result = self.tessera("upscale", "-minPerm", "100", "a.grdecl")
        self.assert_tensors(tensors_in(result.stdout), [100 * np.eye(3)], 1e-5)
        self.assertIn("minPerm: 100\n", result.stdout)
        result = self.tessera("upscale", "--set", "Mesh/Minimum permeability=100", "a.grdecl")
        self.assertIn("minPerm: 100\n", result.stdout)

    def test_a_saved_tensor_says_what_it_is(self):
        self.tessera("upscale", "-output", "k.txt", FAULTED)
        for fact in "method: mimetic", " axes: x, y, z", "unit: that of PERMX", "axes: coordinates":
            self.assertRegex((self.directory / "k.txt").read_text(), f"(?m)^#.*{fact}")
        (run,) = self.solve(LAYERS, "Problem/Upscaling=fixed")
        facts = {"method": "sipg of degree 1", "axes": "x, y", "unit": "that of the coefficient"}
        self.assertEqual(run["upscaling"], facts)

    def test_layers_on_a_box(self):
        along, across = 0.75 + 0.25e-8, 1 / (0.75 + 0.25e8)
        for dimension, ranks in (2, 1), (3, 3):
            wanted = np.diag([along, across, along][:dimension])
            for method in "auto", "mimetic", "two-point":
                sets = f"Dimension={dimension}", f"Discretization/Method={method}"
                (run,) = self.solve(LAYERS, *sets, ranks=ranks)
                for tensor in run["effective_tensor"].values():
                    np.testing.assert_allclose(np.diag(tensor), np.diag(wanted), rtol=1e-5)

    def test_a_full_tensor_is_its_own_effective_one(self):
        entries = "Problem/Coefficient/Expression=2; 0.5; 0.5; 1", "Problem/Upscaling=linear"
        for method in "sipg", "rannacher-turek", "raviart-thomas", "mimetic":
            (run,) = self.solve(LAYERS, *entries, f"Discretization/Method={method}", ranks=2)
            self.assert_tensors([run["effective_tensor"]["linear"]], [[[2, 0.5], [0.5, 1]]], 1e-5)
        for cells in 1, 2:
            (run,) = self.solve(LAYERS, entries[0], f"Mesh/Cells={cells}")
            found = run["effective_tensor"]["periodic"]
            self.assert_tensors([found], [[[2, 0.5], [0.5, 1]]], 1e-5)

    def test_a_barrier_gives_zero(self):
        deck = self.write("a.grdecl", CUBES.format("ACTNUM") + "EQUALS\nMULTX 0 2 2 /\n/\n")
        for tensor in tensors_in(self.tessera("upscale", "-bc", "fp", deck).stdout):
            self.assertLess(abs(tensor[0][0]), 1e-12)
            self.assertGreater(tensor[1][1], 90)

    def test_the_least_permeability_keeps_its_digits(self):
        deck = self.write("a.grdecl", CUBES.format("ACTNUM") + "EQUALS\nPERMX 0 5 5 /\n/\n")
        for tensor in tensors_in(self.tessera("upscale", "-bc", "fp", deck).stdout):
            self.assertAlmostEqual(tensor[0][0] / 5e-9, 1, delta=1e-5)

    def test_another_python_does_no_harm(self):
        self.tessera("upscale", FAULTED, wrapper=["env", "PYTHONHOME=/nowhere"])

    def test_refusals(self):
        self.write("k.txt", "kept")
        self.fails(["upscale"], "No model")
        self.fails(["upscale", "-bc", "x", FAULTED], "-bc", "letters")
        self.fails(["upscale", "-minperm", "1", FAULTED], '"-minPerm"')
        self.fails(["upscale", "-minPerm", "-1", FAULTED], "-minPerm")
        self.fails(["upscale", "-output", "no/k.txt", FAULTED], "folder")
        self.fails(["upscale", "-output", "k.txt", "absent.grdecl"], "does not exist", ranks=3)
        self.fails(["upscale", "-linsolver_max_iterations", "1", FAULTED], "converge", status=1)
        self.assertEqual((self.directory / "k.txt").read_text(), "kept")
        flat = CUBES.format("ACTNUM") + "EQUALS\nDZ 0 1 1 /\n/\n"
        self.fails(["upscale", self.write("a.grdecl", flat)], "all six sides")
        self.rejects(LAYERS, "periodic conditions need", sets=["Discretization/Method=sipg"])
        self.rejects(LAYERS, "a box or a reservoir", sets=["Mesh/Source=l-shape"])

    @unittest.skipUnless(DATA, "needs the public data")
    def test_public_grids(self):
        for name in TENSORS.keys() - {"faulted"}:
            for ranks in 1, 3:
                self.assert_as_opm(f"{DATA}/reservoir/upscaling/{name}.grdecl", ranks)

    @unittest.skipUnless(DATA, "needs the public data")
    def test_public_decks(self):
        def run(deck, axis, *sets):
            entries = [f"Mesh/File={DATA}/reservoir/{deck}", "Mesh/Source=reservoir", *sets]
            return self.solve("", *entries, f"Problem/Dirichlet={axis}min: 1; {axis}max: 0")[0]

        for method in "mimetic", "two-point", "raviart-thomas":
            for axis, mean in ("x", 215), ("y", 215), ("z", 112.3596):
                found = run("spe1/SPE1CASE1.DATA", axis, f"Discretization/Method={method}")
                self.assertAlmostEqual(found["effective_coefficient"], mean, delta=1e-4)
        # SPE9's blocks step down by more than their thickness from one column to the next.
        spe9 = self.tessera("upscale", "-bc", "l", f"{DATA}/reservoir/spe9/SPE9.DATA")
        (tensor,) = tensors_in(spe9.stdout)
        self.assertGreater(np.linalg.eigvalsh(tensor + tensor.T)[0], 0)
        # The two decks are one model, but for the square of the cosine of its dip of 10 degrees.
        blocks = run("spe9/SPE9.DATA", "x")["boundary_flux"]["xmax"]
        corners = run("spe9/SPE9_CP.DATA", "x", "Mesh/Permeability axes=cells")["boundary_flux"]
        self.assertAlmostEqual(corners["xmax"] / blocks, 0.97, delta=0.02)


if __name__ == "__main__":
    unittest.main()
