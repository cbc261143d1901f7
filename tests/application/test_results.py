"""The files of a run: VTK reads them back, and no failure damages them."""

import csv
import subprocess
import unittest
from xml.etree import ElementTree

import numpy as np
import vtk
from matplotlib.image import imread
from vtk.util.numpy_support import vtk_to_numpy

from harness import ROOT, SINE, SMALL, ProgramTest


class Results(ProgramTest):
    def steps(self):
        return [
            e.get("file") for e in ElementTree.parse(self.output / "solution.pvd").iter("DataSet")
        ]

    def grid(self):
        reader = vtk.vtkXMLPUnstructuredGridReader()
        reader.SetFileName(str(self.output / self.steps()[-1]))
        sizes = vtk.vtkCellSizeFilter()
        sizes.SetInputConnection(reader.GetOutputPort())
        sizes.Update()
        return sizes.GetOutput()

    def assert_measure(self, name, expected):
        sizes = vtk_to_numpy(self.grid().GetCellData().GetArray(name))
        self.assertGreater(sizes.min(), 0)
        self.assertAlmostEqual(sizes.sum(), expected, 10)

    def test_fields_of_a_linear_solution(self):
        for ranks in (1, 3):
            self.solve(
                SMALL,
                "Problem/Source term=0",
                "Problem/Dirichlet=all: x + 2 * y",
                "Mesh/Size=1, 0.3",
                "Problem/Coefficient/Expression=3",
                "Solver/Tolerance=1e-13",
                ranks=ranks,
            )
            grid = self.grid()

            def field(name):
                data = (
                    grid.GetPointData()
                    if grid.GetPointData().HasArray(name)
                    else grid.GetCellData()
                )
                return vtk_to_numpy(data.GetArray(name))

            points = vtk_to_numpy(grid.GetPoints().GetData())
            np.testing.assert_allclose(field("solution"), points @ [1, 2, 0], atol=1e-9)
            np.testing.assert_allclose(field("flux") - [-3, -6, 0], 0, atol=1e-7)
            np.testing.assert_allclose(field("coefficient").max(), 3)
            self.assertEqual(set(field("subdomain")), {0, 1, 2, 3})
            self.assertEqual(set(field("rank")), set(range(ranks)))
            self.assert_measure("Area", 0.3)

    def test_degree_2_in_3d_from_2_ranks(self):
        self.solve(
            "",
            "Dimension=3",
            "Mesh/Cells=4",
            "Mesh/Size=1, 2, 3",
            "Discretization/Degree=2",
            ranks=2,
        )
        self.assert_measure("Volume", 6)

    def test_one_cell_from_4_ranks(self):
        self.solve("", "Dimension=3", "Mesh/Cells=1", "Mesh/Size=2", ranks=4)
        self.assert_measure("Volume", 8)

    def test_summary(self):
        (run,) = self.solve(SMALL)
        self.assertEqual(self.summary()["format"], 1)
        self.assertEqual((run["cells"], run["dofs"], run["subdomains"]), (64, 192, 4))
        self.assertAlmostEqual(run["condition_number"], run["lambda_max"] / run["lambda_min"])
        self.assertEqual(
            list(run["seconds"]), ["mesh", "assembly", "setup", "solve", "output", "total"]
        )
        self.assertFalse({"l2_error", "varied", "effective_coefficient"} & run.keys())
        self.assertEqual({*self.summary()["files"], "summary.json"}, self.snapshot().keys())

    def test_residual_history(self):
        (run,) = self.solve(SINE, "Output/Residual history=true", ranks=3)
        rows = list(csv.DictReader((self.output / "residuals.csv").read_text().splitlines()))
        self.assertEqual(
            [int(row["iteration"]) for row in rows], list(range(run["iterations"] + 1))
        )
        self.assertLessEqual(float(rows[-1]["relative_residual"]), 1e-8)
        self.assertIn("relative residual", self.svg_texts("residuals.svg"))

    def test_stale_files_go_and_the_users_stay(self):
        self.solve(SINE, "Mesh/Adaptive cycles=2", "Output/Export system=true", ranks=3)
        self.assertEqual(len(self.steps()), 3)
        self.write("output/notes.txt", "mine")
        self.write("output/.tessera-unfinished-abcdef/solution-0000.0.vtu", "of a killed run")
        self.solve(SMALL)
        self.assertEqual(
            sorted(self.snapshot()),
            [
                "notes.txt",
                "parameters.prm",
                "solution-0000.0.vtu",
                "solution-0000.pvtu",
                "solution.pvd",
                "summary.json",
            ],
        )

    def test_an_unwritable_directory_is_found_before_the_solve(self):
        for ranks in (1, 3):
            result = self.rejects(
                SMALL,
                "Output/Directory",
                "cannot be written",
                ranks=ranks,
                sets=["Output/Directory=case.prm/results"],
            )
            self.assertNotIn("iteration", result.stdout)

    def test_a_failed_run_leaves_earlier_results_whole(self):
        self.solve(SMALL)
        before = self.snapshot()
        for ranks in (1, 3):
            self.rejects(SMALL, sets=["Problem/Source term=sqrt(x - 0.5)"], ranks=ranks)
            self.assertEqual(self.snapshot(), before)

    def test_a_full_disk_leaves_earlier_results_whole(self):
        self.solve(SMALL)
        before = self.snapshot()
        self.rejects(
            SMALL,
            "cannot be written",
            status=1,
            sets=["Mesh/Cells=128"],
            wrapper=["prlimit", "--fsize=20000"],
        )
        self.assertEqual(self.snapshot(), before)

    def test_the_users_own_parameters_prm_is_not_replaced(self):
        self.write("output/parameters.prm", SMALL)
        self.fails(["output/parameters.prm"], "Rename the file")
        self.solve(SMALL)
        self.tessera("output/parameters.prm")

    def render(self, *arguments):
        return subprocess.run(
            [ROOT / "scripts/render", self.output, "--size", "200", *arguments],
            capture_output=True,
            text=True,
            timeout=200,
        )

    def test_render(self):
        for dimension in (2, 3):
            self.solve(
                "",
                f"Dimension={dimension}",
                "Mesh/Cells=8",
                "Decomposition/Subdomains=4",
                "Problem/Coefficient/Expression=x < 0.5 ? 1 : 100",
                ranks=3,
            )
            result = self.render(
                "--field", "coefficient", "--log", "--edges", "--subdomains", "--colormap", "bwr"
            )
            self.assertEqual(result.returncode, 0, result.stderr)
            red, green, blue, _ = imread(self.output / "coefficient.png").transpose(2, 0, 1)
            is_red, is_blue = (red > 0.5) & (green < 0.1), (blue > 0.5) & (green < 0.1)
            self.assertGreater(min(is_red.sum(), is_blue.sum()), 3000)
            self.assertLess(np.nonzero(is_blue)[1].mean(), np.nonzero(is_red)[1].mean())
        result = self.render("--field", "pressure")
        self.assertEqual(result.returncode, 2)
        self.assertIn("The fields are: solution", result.stderr)


if __name__ == "__main__":
    unittest.main()
