"""FETI-DP, the full spectrum, and the eigenvalues of the faces."""

import csv
import os
import sys
import unittest
from pathlib import Path

import numpy as np
import scipy.io

sys.path.append(str(Path(__file__).resolve().parents[1] / "application"))
from harness import ROOT, SMALL, ProgramTest  # noqa: E402

BOTH = "Study/Vary=Solver/Preconditioner: bddc | feti-dp"
FULL = ["Solver/Spectrum=full", "Output/Format=none"]
LENSES = "Problem/Coefficient/Expression=if(sin(17*x)*sin(13*y + 5*x) > 0.3, 1e3, 1)"
METHODS = {
    "DG": ["Discretization/Method=sipg"],
    "hybrid": ["Discretization/Method=raviart-thomas"],
    "nonmatching": ["Discretization/Method=composite-dg", "Decomposition/Cells per subdomain=2, 3"],
}
BOXES = {
    2: ["Dimension=2", "Mesh/Cells=12", "Decomposition/Subdomains=3, 3"],
    3: ["Dimension=3", "Mesh/Cells=6", "Decomposition/Subdomains=2, 2, 2"],
}


class Spectra(ProgramTest):
    def rows(self, name):
        with (self.output / name).open() as file:
            return list(csv.DictReader(file))

    def spectrum(self, run=0):
        rows = self.rows("spectrum.csv")
        values = np.array([float(row["eigenvalue"]) for row in rows if int(row["run"]) == run])
        self.assertTrue(np.all(np.diff(values) >= 0))
        return values

    def assert_same_eigenvalues(self, *sets, **options):
        """The shorter list is the end of the longer, whose other eigenvalues are 1."""
        bddc, feti = self.solve("", BOTH, *FULL, *sets, **options)
        primal, dual = self.spectrum(0), self.spectrum(1)
        self.assertEqual((len(primal), len(dual)), (bddc["interface_dofs"], feti["multipliers"]))
        self.assertEqual(bddc["coarse_dofs"], feti["coarse_dofs"])
        n = max(len(primal), len(dual))
        padded = [np.r_[np.ones(n - len(values)), values] for values in (primal, dual)]
        np.testing.assert_allclose(*padded, rtol=1e-8)
        self.assertGreater(primal[-1], 1.05)
        for side, flux in bddc["boundary_flux"].items():
            self.assertAlmostEqual(feti["boundary_flux"][side], flux, delta=1e-6)

    def test_feti_dp_has_the_eigenvalues_of_bddc(self):
        for dimension, boxes in BOXES.items():
            for name, method in METHODS.items():
                for rule in "Adaptive threshold=2", "Scaling=coefficient", "Constraints=faces":
                    with self.subTest(dimension=dimension, method=name, rule=rule):
                        self.assert_same_eigenvalues(*boxes, *method, LENSES, f"Solver/BDDC/{rule}")

    def test_the_same_on_ragged_subdomains_and_three_ranks(self):
        forest = ["Mesh/Cells=6", "Mesh/Local refinements=2", "Mesh/Refine where=x - y - 0.3"]
        forest += ["Decomposition/Partition=metis", "Decomposition/Subdomains=7", LENSES]
        for method in "continuous", "rannacher-turek", "br2":
            with self.subTest(method):
                self.assert_same_eigenvalues(*forest, f"Discretization/Method={method}", ranks=3)

    def test_means_that_reach_the_ends_of_a_face(self):
        rule = ["Solver/BDDC/Constraints=two-sided faces", "Solver/BDDC/Scaling=master-slave"]
        self.assert_same_eigenvalues(*BOXES[2], *METHODS["nonmatching"], *rule)

    def test_feti_dp_on_spe10(self):
        data = Path(os.environ.get("TESSERA_DATA_DIR", ""), "spe10")
        if not (files := sorted(data.glob("spe_perm.dat*"))):
            self.skipTest("It needs TESSERA_DATA_DIR.")
        sets = [BOTH, f"Problem/Coefficient/File={files[0]}", "Output/Directory=output"]
        for ranks in 1, 3:
            self.tessera(str(ROOT / "prm/spe10-layer.prm"), sets=sets, ranks=ranks)
            bddc, feti = self.summary()["runs"]
            self.assertAlmostEqual(feti["effective_coefficient"], 102.090110, delta=1e-5)
            for side in "ymin", "ymax":
                ratio = feti["boundary_flux"][side] / bddc["boundary_flux"][side]
                self.assertAlmostEqual(ratio, 1, delta=1e-7)

    def test_feti_dp_in_time_and_in_upscaling(self):
        time = ["Time/End=0.1", "Time/Steps=4", "Time/Step growth=1.2", "Output/Probes=p: 0.3, 0.4"]
        bddc, feti = self.solve(SMALL, BOTH, LENSES, *time)
        self.assertEqual(feti["setups"], 4)
        self.assertAlmostEqual(feti["probes"]["p"] / bddc["probes"]["p"], 1, delta=1e-6)
        upscaling = ["Problem/Upscaling=fixed, linear, periodic", "Output/Format=none"]
        bddc, feti = self.solve(SMALL, BOTH, LENSES, *upscaling)
        for name, tensor in bddc["effective_tensor"].items():
            np.testing.assert_allclose(feti["effective_tensor"][name], tensor, atol=1e-4)

    def test_what_feti_dp_refuses(self):
        for entry in "Levels=3", "Space=cell-means", "Coarse basis=rotated-q1":
            sets = ["Solver/Preconditioner=feti-dp", f"Solver/BDDC/{entry}"]
            self.rejects(SMALL, "Solver/BDDC/" + entry.split("=")[0], sets=sets)

    def assert_ends(self, file, vary, ends, *sets, tolerance):
        sets = [*FULL, f"Study/Vary={vary}", "Output/Directory=output", *sets]
        self.tessera(str(ROOT / "prm/papers" / file), sets=sets)
        for run, expected in enumerate(ends):
            np.testing.assert_allclose(self.spectrum(run)[[0, -1]], expected, rtol=tolerance)

    def test_the_ends_for_tu(self):
        """The ends here and below are those of a separate dense implementation."""
        vary = "Decomposition/Subdomains & Mesh/Cells: 4, 4 & 32 | 8, 8 & 32 | 8, 8 & 64"
        ends = [(1, 2.8176), (1, 2.2841), (1, 3.0984)]
        self.assert_ends("tu-1.prm", vary, ends, tolerance=1e-4)
        sets = ["Problem/Coefficient/Source=checkerboard", "Problem/Coefficient/Values=1, 100"]
        ends = [(1, 2.0718), (1, 1.9785), (1, 2.4146)]
        self.assert_ends("tu-1.prm", vary, ends, *sets, tolerance=1e-4)

    def test_the_ends_for_brenner_park_and_sung(self):
        vary = "Decomposition/Subdomains & Mesh/Cells & Problem/Coefficient/Values: "
        vary += "2, 2 & 6 & 1, 1 | 4, 4 & 12 & 1, 1 | 4, 4 & 12 & 1e5, 1 | 3, 3 & 9 & 1, 10"
        ends = [(0.29748, 1.7029), (0.29734, 1.9415), (0.29070, 2.2884), (0.29601, 1.7044)]
        split = "Solver/Preconditioner=bddc-split"
        self.assert_ends("brenner-6.1.prm", vary, ends, split, tolerance=1e-4)

    def test_without_a_preconditioner_it_is_that_of_the_matrix(self):
        sets = ["Solver/Preconditioner=none", "Output/Export system=true"]
        self.solve(SMALL, *FULL, *sets, ranks=3)
        matrix = scipy.io.mmread(self.output / "matrix.mtx").toarray()
        np.testing.assert_allclose(self.spectrum(), np.linalg.eigvalsh(matrix), rtol=1e-10)
        self.assertIn("eigenvalue", self.svg_texts("spectrum.svg"))

    def test_a_spectrum_that_is_too_large(self):
        sets = [*FULL, "Solver/Preconditioner=none", "Mesh/Cells=50"]
        self.rejects(SMALL, "Solver/Spectrum", "5000", "7500", sets=sets, ranks=3)

    def test_the_eigenvalues_of_faces(self):
        sets = [*FULL, *BOXES[2], *METHODS["hybrid"], LENSES, "Solver/BDDC/Adaptive threshold=2"]
        tables = []
        for ranks in 1, 3:
            (run,) = self.solve("", *sets, ranks=ranks)
            rows = self.rows("faces.csv")
            tables.append([(row["class"], row["subdomains"], row["is_constraint"]) for row in rows])
            self.assertEqual(len(rows), run["interface_dofs"])
            self.assertEqual(sum(int(row["is_constraint"]) for row in rows), run["coarse_dofs"][0])
            left = max(float(row["eigenvalue"]) for row in rows if row["is_constraint"] == "0")
            self.assertLessEqual(left, 2)
            # Each subdomain has at most four faces.
            self.assertLessEqual(run["lambda_max"], 16 * left)
        self.assertEqual(*tables)
        around_centre = {row[1] for row in tables[0] if "4" in row[1]}
        self.assertEqual(around_centre, {"1 4", "3 4", "4 5", "4 7"})


if __name__ == "__main__":
    unittest.main()
