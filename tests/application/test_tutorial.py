"""Runs the commands of docs/tutorial.md as written, and holds the page to their results."""

import csv
import os
import re
import shutil
import subprocess
import unittest

import numpy as np
import vtk
from matplotlib.image import imread
from vtk.util.numpy_support import vtk_to_numpy

from harness import ROOT, ProgramTest

PAGE = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")

# Iteration counts depend on the partition, and so on the version of METIS.
ITERATION_MARGIN = 3


def blocks(language, page=PAGE):
    return re.findall(rf"^```{language}\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)


def figure(pattern, text):
    return float(re.search(pattern, text)[1])


class Tutorial(ProgramTest):
    def test_listings_are_those_of_the_files(self):
        for language in ("geo", "prm"):
            (listing,) = blocks(language)
            self.assertIn(listing, (ROOT / f"prm/tutorial/dam.{language}").read_text())

    def test_the_case_in_the_readme(self):
        readme = (ROOT / "README.md").read_text(encoding="utf-8")
        (case,) = blocks("prm", readme)
        (run,) = self.solve(case)
        self.assertAlmostEqual(run["effective_coefficient"], 2000 / 1001, places=7)
        for line in blocks("text", readme)[0].splitlines():
            self.assertIn(line, self.last.stdout)

    def test_commands(self):
        terminal = self.follow_page()
        for check in (self.check_discharge, self.check_cycles, self.check_solver_output):
            with self.subTest(check.__name__):
                check()
        with self.subTest("terminal"):
            self.check_terminal(terminal)
        with self.subTest("pictures"):
            self.check_pictures()

    def follow_page(self):
        """Returns what the commands print in a copy of the repository."""
        for folder in ("prm", "scripts"):
            shutil.copytree(ROOT / folder, self.directory / folder)
        self.output.mkdir()
        (self.directory / "build").mkdir()
        (self.directory / "build/tessera").symlink_to(os.environ["TESSERA"])
        result = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", "".join(blocks("sh"))],
            cwd=self.directory,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=600,
        )
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        self.assertNotIn("Warning", result.stderr)
        return result.stdout

    def check_discharge(self):
        for directory in ("dam", "dam-adaptive", "dam-solver"):
            for run in self.summary(f"output/{directory}")["runs"]:
                flux = run["boundary_flux"]
                self.assertGreater(flux["tailwater"], 0)
                np.testing.assert_allclose(-flux["reservoir"], flux["tailwater"], rtol=1e-6)
                np.testing.assert_allclose([flux["dam"], flux["rock"]], 0, atol=1e-9)

    def check_terminal(self, terminal):
        (quoted,) = blocks("text")
        for pattern, margin in (
            (r"Mesh: (\d+) cells", 0),
            (r"(\d+) unknowns,", 0),
            (r"Converged in (\d+)", ITERATION_MARGIN),
            (r"outflow at reservoir +(\S+)", 1e-4),
            (r"outflow at tailwater +(\S+)", 1e-4),
        ):
            self.assertAlmostEqual(
                figure(pattern, terminal), figure(pattern, quoted), delta=margin, msg=pattern
            )
        self.assertEqual(
            round(figure(r"\nTrue (\S+)", terminal), 2), figure(r"(\S+) cubic metres", PAGE)
        )

    def check_cycles(self):
        runs = self.summary("output/dam-adaptive")["runs"]
        rows = [row.split("|") for row in re.findall(r"^\| (\d.*) \|$", PAGE, re.MULTILINE)]
        self.assertEqual([int(row[0]) for row in rows], [0, len(runs) - 1])
        for cycle, unknowns, iterations, estimate, discharge in rows:
            run = runs[int(cycle)]
            np.testing.assert_allclose(run["dofs"], int(unknowns), rtol=0.01)
            self.assertAlmostEqual(run["iterations"], int(iterations), delta=ITERATION_MARGIN)
            self.assertAlmostEqual(run["error_estimate"], float(estimate), delta=0.01)
            self.assertAlmostEqual(run["boundary_flux"]["tailwater"], float(discharge), delta=0.005)
        for name in ("study.csv", "error.svg", "solution.pvd"):
            self.assertTrue((self.output / "dam-adaptive" / name).is_file(), name)

    def check_solver_output(self):
        directory = self.output / "dam-solver"
        reader = vtk.vtkXMLPUnstructuredGridReader()
        reader.SetFileName(str(directory / "solution-0000.pvtu"))
        means = vtk.vtkPointDataToCellData()
        means.SetInputConnection(reader.GetOutputPort())
        means.Update()
        subdomain, constraints, basis = (
            vtk_to_numpy(means.GetOutput().GetCellData().GetArray(name))
            for name in ("subdomain", "primal_constraints", "coarse_basis_5")
        )
        self.assertEqual(len(set(subdomain)), 12)
        self.assertEqual(np.median(constraints[constraints > 0]), 1)
        # Averaging on the interface leaves a little of the function in further neighbours.
        squares = np.bincount(subdomain.astype(int), weights=basis**2)
        self.assertGreater(np.sort(squares)[-2:].sum(), 0.8 * squares.sum())

        (run,) = self.summary("output/dam-solver")["runs"]
        history = list(csv.DictReader((directory / "residuals.csv").read_text().splitlines()))
        self.assertEqual(len(history), run["iterations"] + 1)
        self.assertLess(float(history[-1]["relative_residual"]), 1e-8)
        self.assertTrue((directory / "residuals.svg").is_file())

    def check_pictures(self):
        names = re.findall(r"\]\(images/(.*?)\)", PAGE)
        self.assertTrue(names)
        for name in names:
            made, shown = imread(self.output / name), imread(ROOT / "docs/images" / name)
            np.testing.assert_allclose(made.shape, shown.shape, rtol=0.1, err_msg=name)
            # Matplotlib's default colours are far from grey, unlike an empty scene.
            self.assertGreater(np.mean(np.ptp(made[..., :3], axis=2) > 0.1), 0.2, name)


if __name__ == "__main__":
    unittest.main()
