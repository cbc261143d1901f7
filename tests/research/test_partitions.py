"""Subdomains that the user gives: in a file, or as the groups or the partitions of a Gmsh mesh."""

import subprocess
import sys
import unittest
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1] / "application"))
from harness import ROOT, ProgramTest  # noqa: E402

FROM_FILE = ["Decomposition/Partition=file", "Decomposition/File=parts.txt", "Output/Format=none"]
FLOW = ["Problem/Source term=0", "Problem/Dirichlet=xmin: 1; xmax: 0"]
LENSES = "Problem/Coefficient/Expression=if(sin(17*x)*sin(13*y + 5*x) > 0.3, 1e4, 1)"
METHODS = "sipg | ldg | raviart-thomas | rannacher-turek | continuous | two-point"
# Four squares in a row. The first and the third are sand.
SQUARES = """\
SetFactory("OpenCASCADE");
For i In {1:4}
  Rectangle(i) = {i - 1, 0, 0, 1, 1};
EndFor
Coherence;
Mesh.MeshSizeMax = 0.25;
Physical Surface("sand") = {1, 3};
Physical Surface("clay") = {2};
Physical Surface("silt") = {4};
"""
GMSH = ["Mesh/Source=file", "Mesh/File=a.msh", "Discretization/Method=raviart-thomas"]


class Partitions(ProgramTest):
    def write_parts(self, numbers):
        self.write("parts.txt", "".join(f"{n}\n" for n in np.ravel(numbers)))

    def mesh(self, *options):
        command = ["gmsh", "-2", self.write("a.geo", SQUARES), "-o", "a.msh", *options]
        subprocess.run(command, cwd=self.directory, check=True, capture_output=True)

    def sizes(self, *sets, **options):
        """The unknowns of each subdomain."""
        (run,) = self.solve("", "Output/Export subdomains=true", *sets, **options)
        files = [self.output / f"subdomains/dofs-{n}.txt" for n in range(run["subdomains"])]
        return [len(file.read_text().split()) for file in files]

    def test_any_shapes_give_the_direct_solution(self):
        random = np.random.default_rng(0)
        vary = f"Study/Vary=Discretization/Method: {METHODS}; "
        vary += "Solver/Preconditioner: direct | bddc | feti-dp"
        for dimension, n, ranks in (2, 10, 3), (3, 4, 1):
            cells = n**dimension
            shapes = {
                "scattered": random.integers(5, size=cells),
                "single cells": random.permutation(cells) + 1,
                "a checkerboard": np.indices([n] * dimension).sum(axis=0) % 2 * 7,
            }
            for name, numbers in shapes.items():
                with self.subTest(name, dimension=dimension):
                    self.write_parts(numbers)
                    sets = [f"Dimension={dimension}", f"Mesh/Cells={n}", *FLOW, LENSES, vary]
                    runs = self.solve("", *FROM_FILE, *sets, ranks=ranks)
                    for number, run in enumerate(runs):
                        direct = runs[number - number % 3]["effective_coefficient"]
                        self.assertAlmostEqual(run["effective_coefficient"] / direct, 1, delta=1e-6)
                        self.assertEqual(run["subdomains"], len(np.unique(numbers)))
                        self.assertLessEqual(run["iterations"], 40)

    def test_the_order_of_cells(self):
        """With DG of degree 0, a subdomain has its own cells and their neighbours."""
        cells = [*FROM_FILE, "Mesh/Cells=4, 2", "Discretization/Method=br2"]
        cells += ["Discretization/Degree=0"]
        self.write_parts([[0, 0, 0, 0], [1, 1, 1, 1]])
        self.assertEqual(self.sizes(*cells), [8, 8])
        self.write_parts([[0, 1, 1, 1], [0, 1, 1, 1]])
        self.assertEqual(self.sizes(*cells, ranks=3), [4, 8])
        self.assertEqual(self.sizes(*cells, "Mesh/Global refinements=1"), [12, 28])
        # The first triangle of a square is the lower one.
        self.write_parts([0] + [1] * 15)
        self.assertEqual(self.sizes(*cells, "Mesh/Cell shape=simplex"), [3, 16])
        # The cells in a notch may be left out.
        self.write_parts([0, 0, 0, 0, 1, 0])
        self.assertEqual(self.sizes(*cells, "Mesh/Source=l-shape"), [6, 3])

    def test_a_reservoir(self):
        deck = ROOT / "prm/tutorial/faulted.grdecl"
        sets = ["Mesh/Source=reservoir", f"Mesh/File={deck}", *FLOW]
        (plain,) = self.solve("", *sets)
        self.write_parts(np.arange(plain["cells"]) % 3)
        (run,) = self.solve("", *sets, *FROM_FILE, ranks=3)
        self.assertEqual(run["subdomains"], 3)
        ratio = run["boundary_flux"]["xmax"] / plain["boundary_flux"]["xmax"]
        self.assertAlmostEqual(ratio, 1, delta=1e-6)

    def test_groups_and_partitions_of_gmsh(self):
        self.mesh("-format", "msh2", "-part", "5")
        text = (self.directory / "a.msh").read_text()
        elements = [line.split() for line in text.split("$Elements")[1].splitlines()[2:-1]]
        triangles = sorted((int(e[0]), e[3], e[6]) for e in elements if e[1] == "2")
        for kind, column, count in ("materials", 1, 3), ("gmsh", 2, 5):
            self.write_parts([triangle[column] for triangle in triangles])
            for more in "Mesh/Global refinements=0", "Mesh/Global refinements=1":
                sizes = self.sizes(*GMSH, more, f"Decomposition/Partition={kind}")
                self.assertEqual(len(sizes), count)
                self.assertEqual(self.sizes(*GMSH, more, *FROM_FILE, ranks=3), sizes)
        self.mesh("-bin", "-part", "5", "-part_ghosts")
        runs = self.solve("", *GMSH, "Decomposition/Partition=gmsh", "Mesh/Adaptive cycles=1")
        self.assertEqual([run["subdomains"] for run in runs], [5, 5])

    def test_bad_partitions(self):
        sets = [*FROM_FILE, "Mesh/Cells=3"]
        for ranks, numbers, *phrases in (
            (3, [0] * 8, "parts.txt, line 8", "8 numbers", "9 cells"),
            (1, [0] * 10, "parts.txt, line 10", "10 numbers"),
            (3, [0, 1, -1], "parts.txt, line 3", "from 0 to 9"),
            (1, [0, 10], "parts.txt, line 2", "from 0 to 9"),
            (1, [0, 1.5], "parts.txt, line 2", "whole number"),
        ):
            self.write_parts(numbers)
            self.rejects("", *phrases, sets=sets, ranks=ranks)
        for kind in "file", "materials", "gmsh":
            self.rejects("", f"Partition = {kind} needs", sets=[f"Decomposition/Partition={kind}"])


if __name__ == "__main__":
    unittest.main()
