"""Meshes as Gmsh itself writes them: mixed cells, partitions, other planes, lost groups."""

import subprocess
import unittest

from harness import ProgramTest

CASE = """\
subsection Mesh
  set Source = file
  set File = a.msh
end
subsection Problem
  set Source term = 0
  set Dirichlet = left: 1; right: 0
end
"""

# Two strips of 2 x 1, one above the other.
STRIPS = """\
Point(1) = {0, 0, 0, 0.4};
Extrude {2, 0, 0} { Point{1}; }
a[] = Extrude {0, 1, 0} { Curve{1}; };
b[] = Extrude {0, 1, 0} { Curve{a[0]}; };
"""
GROUPS = """\
Physical Surface("sand") = {a[1]};
Physical Surface("clay") = {b[1]};
Physical Curve("left") = {a[3], b[3]};
Physical Curve("right") = {a[2], b[2]};
"""
# Hexahedra and prisms, under pyramids and tetrahedra.
MIXED = """\
Transfinite Surface{a[1]};
Recombine Surface{a[1]};
c[] = Extrude {0, 0, 1} { Surface{a[1], b[1]}; Layers{2}; Recombine; };
Extrude {0, 0, 1} { Surface{c[0], c[6]}; }
"""


class Gmsh(ProgramTest):
    def mesh(self, geometry, *options):
        self.write("a.geo", geometry)
        command = ["gmsh", "-3", "a.geo", "-o", "a.msh", *options]
        subprocess.run(command, cwd=self.directory, check=True, capture_output=True)

    def assert_flow(self, flow, *sets, **options):
        (run,) = self.solve(CASE, *sets, **options)
        self.assertAlmostEqual(run["boundary_flux"]["right"], flow, delta=1e-6)

    def test_prisms_and_pyramids(self):
        self.mesh(STRIPS + MIXED, "-format", "msh2")
        elements = (self.directory / "a.msh").read_text().split("$Elements")[1].splitlines()[2:-1]
        self.assertLessEqual({"4", "5", "6", "7"}, {line.split()[1] for line in elements})
        u = "1 + x - 2*y + 3*z"
        sets = ["Dimension=3", f"Problem/Dirichlet=all: {u}", f"Problem/Exact solution={u}"]
        self.rejects(CASE, "Method = mimetic", sets=sets)
        sets += ["Discretization/Method=mimetic", "Solver/Tolerance=1e-12"]
        sets += ["Problem/Coefficient/Expression=2; 0.5; 0; 0.5; 1; 0.25; 0; 0.25; 1.5"]
        for ranks in 1, 3:
            self.assertLess(self.solve(CASE, *sets, ranks=ranks)[0]["l2_error"], 1e-9)
        (run,) = self.solve(CASE, *sets, "Problem/Source term=1")
        self.assertAlmostEqual(sum(run["boundary_flux"].values()), 8, delta=1e-8)

    def test_partitions(self):
        for options in [], ["-bin", "-part_ghosts"]:
            self.mesh(STRIPS + GROUPS, "-part", "3", *options)
            self.assert_flow(1)
        self.mesh(STRIPS + GROUPS, "-part", "3", "-part_split")
        self.rejects(CASE, "one of 3 partitions", sets=["Mesh/File=a_1.msh"])

    def test_other_planes(self):
        for along, across in ("2, 0, 0", "0, 0, 1"), ("0, 2, 0", "0, 0, 1"):
            self.mesh(STRIPS.replace("2, 0, 0", along).replace("0, 1, 0", across) + GROUPS)
            self.assert_flow(3, "Problem/Coefficient/Expression=3; 5")
            self.assertIn("are called x and y", self.last.stdout)

    def test_save_all(self):
        self.mesh(STRIPS + GROUPS, "-format", "msh2", "-save_all")
        self.rejects(CASE, "-save_all")

    def test_impermeable_materials(self):
        source = "Problem/Coefficient/Source=materials"
        for recombine in "", "Mesh.RecombineAll = 1;\nTransfinite Surface{:};\n":
            self.mesh(STRIPS + GROUPS + recombine)
            for method in "sipg", "raviart-thomas", "mimetic":
                materials = "Problem/Coefficient/Materials=sand: 4; clay: 0"
                self.assert_flow(2, source, materials, f"Discretization/Method={method}", ranks=2)
                self.assertIn('leave the mesh: "clay"', self.last.stdout)
        self.assert_flow(2, source, "Problem/Coefficient/Materials=sand: 4; clay: (0; 1)")
        self.rejects(CASE, "impermeable", sets=[source, "Problem/Coefficient/Materials=all: 0"])


if __name__ == "__main__":
    unittest.main()
