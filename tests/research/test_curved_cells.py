"""Gmsh meshes of order 2 and more, on the unit disk and the unit ball."""

import math
import subprocess
import sys
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "application"))
from harness import ProgramTest  # noqa: E402

SHAPES = {
    "triangles": 'SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1};',
    "tetrahedra": 'SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1};',
}
SHAPES["quadrilaterals"] = SHAPES["triangles"] + "Mesh.SubdivisionAlgorithm = 1;"
# This cylinder has the volume of the ball.
SHAPES["hexahedra"] = 'SetFactory("OpenCASCADE"); Cylinder(1) = {0, 0, 0, 0, 0, 4 / 3, 1};'
SHAPES["hexahedra"] += "Mesh.SubdivisionAlgorithm = 2;"
DIMENSIONS = {"triangles": 2, "quadrilaterals": 2, "tetrahedra": 3, "hexahedra": 3}
VOLUMES = {2: math.pi, 3: 4 * math.pi / 3}


def problem(dimension):
    """The solution is exp(x) (1 - r^2). It is 0 on the true boundary, and on no other."""
    rr = "(x^2 + y^2 + z^2)" if dimension == 3 else "(x^2 + y^2)"
    return f"""\
set Dimension = {dimension}
subsection Mesh
  set Source = file
  set File = a.msh
end
subsection Problem
  set Source term = exp(x) * ({2 * dimension - 1} + 4*x + {rr})
  set Exact solution = exp(x) * (1 - {rr})
  set Dirichlet = all: 0
end
subsection Discretization
  set Degree = 2
end
subsection Output
  set Format = none
end
"""


class CurvedCells(ProgramTest):
    def mesh(self, geometry, size, order=2, incomplete=0, name="a.msh"):
        geometry += f"Mesh.MeshSizeMin = {size}; Mesh.MeshSizeMax = {size};"
        geometry += f"Mesh.SecondOrderIncomplete = {incomplete};\n"
        command = ["gmsh", "-3", self.write("a.geo", geometry), "-order", str(order), "-o", name]
        subprocess.run(command, cwd=self.directory, check=True, capture_output=True)

    def assert_order(self, runs, dimension, order):
        coarse, fine = runs
        ratio = math.log(coarse["l2_error"] / fine["l2_error"])
        self.assertGreater(dimension * ratio / math.log(fine["cells"] / coarse["cells"]), order)

    def volume(self, dimension, *sets, **options):
        (run,) = self.solve(problem(dimension), "Problem/Source term=1", *sets, **options)
        return run["budget"]["sources"]

    def test_third_order_on_finer_meshes(self):
        for shape, sizes in ("triangles", (0.2, 0.05)), ("tetrahedra", (0.4, 0.2)):
            with self.subTest(shape):
                for size, name in zip(sizes, ["a.msh", "b.msh"]):
                    self.mesh(SHAPES[shape], size, name=name)
                runs = self.solve(problem(DIMENSIONS[shape]), "Study/Vary=Mesh/File: a.msh | b.msh")
                self.assertIn("curved cells", self.last.stdout)
                self.assert_order(runs, DIMENSIONS[shape], 2.8)

    def test_refinement_follows_the_curve(self):
        vary = "Study/Vary=Mesh/Global refinements: 1 | 2"
        for shape, ranks, method, degree, order in (
            ("triangles", 3, "sipg", 3, 3.7),
            ("quadrilaterals", 1, "ldg", 2, 2.8),
            ("triangles", 1, "continuous", 2, 2.8),
            ("quadrilaterals", 3, "continuous", 3, 3.7),
            ("triangles", 1, "raviart-thomas", 2, 2.8),
            ("triangles", 3, "rannacher-turek", 1, 1.8),
            ("triangles", 1, "mimetic", 0, 0.9),
        ):
            with self.subTest(shape=shape, method=method):
                self.mesh(SHAPES[shape], 0.5, order=5)
                sets = [vary, f"Discretization/Method={method}", f"Discretization/Degree={degree}"]
                runs = self.solve(problem(2), *sets, "Solver/Tolerance=1e-10", ranks=ranks)
                self.assert_order(runs, 2, order)

    def test_hanging_faces_meet(self):
        """A gap between curved cells would change the volume, or spoil a linear solution."""
        for shape in "triangles", "hexahedra":
            with self.subTest(shape):
                dimension = DIMENSIONS[shape]
                self.mesh(SHAPES[shape], 1)
                whole = self.volume(dimension)
                refined = ["Mesh/Local refinements=1", "Mesh/Refine where=x + y - 0.9"]
                self.assertAlmostEqual(self.volume(dimension, *refined, ranks=3), whole, delta=1e-9)
                linear = ["Problem/Source term=0", "Problem/Exact solution=x - 2*y"]
                linear += ["Problem/Dirichlet=all: x - 2*y", "Solver/Tolerance=1e-11"]
                (run,) = self.solve(problem(dimension), *refined, *linear)
                self.assertLess(run["l2_error"], 1e-9 if dimension == 2 else 1e-4)

    def test_every_kind_of_element(self):
        """Nodes that were taken in the wrong order would make a straight mesh curved."""
        straight = {2: "Rectangle(1) = {0, 0, 0, 2, 1}", 3: "Box(1) = {0, 0, 0, 2, 1, 1}"}
        for shape, dimension in DIMENSIONS.items():
            words = SHAPES[shape].split(";")
            for order, incomplete in (2, 0), (2, 1), (3, 0), (4, 1), (5, 0):
                with self.subTest(shape=shape, order=order, incomplete=incomplete):
                    box = ";".join([words[0], straight[dimension], *words[2:]])
                    self.mesh(box, 2, order, incomplete)
                    self.write("case.prm", problem(dimension))
                    self.assertNotIn("curve", self.tessera("case.prm", "--check").stdout)
                    self.mesh(SHAPES[shape], 1 if shape == "hexahedra" else 0.5, order, incomplete)
                    volume = self.volume(dimension, "Solver/Preconditioner=direct")
                    self.assertAlmostEqual(volume / VOLUMES[dimension], 1, delta=5e-3)

    def test_probes_and_wells_beyond_the_straight_cells(self):
        self.mesh(SHAPES["triangles"], 0.5, order=4)
        angles = [0.1 + 0.7 * i for i in range(9)]
        points = [f"p{i}: {0.99 * math.cos(a)}, {0.99 * math.sin(a)}" for i, a in enumerate(angles)]
        sets = ["Discretization/Degree=4", "Output/Probes=" + "; ".join(points)]
        for a, value in zip(angles, self.solve(problem(2), *sets)[0]["probes"].values()):
            self.assertAlmostEqual(value, math.exp(0.99 * math.cos(a)) * (1 - 0.99**2), delta=1e-4)
        self.rejects(problem(2), "Output/Probes", sets=["Output/Probes=p: 0.71, 0.71"])
        # The method of images gives the head of a well at the distance 0.6 from the centre.
        well = ["Problem/Source term=0", "Problem/Wells=P: x=0.36, y=0.48, radius=1e-3, rate=1"]
        (run,) = self.solve(problem(2), *well, "Mesh/Global refinements=2")
        head = math.log((1 - 0.6**2) / 1e-3) / (2 * math.pi)
        self.assertAlmostEqual(run["wells"]["P"]["head"] / head, 1, delta=0.01)

    def test_a_cell_that_its_curve_turns_over(self):
        nodes = ["0 0", "1 0", "0 1", "0.5 0.6", "0.5 0.5", "0 0.5"]
        lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", "6"]
        lines += [f"{number} {node} 0" for number, node in enumerate(nodes, 1)]
        lines += ["$EndNodes", "$Elements", "1", "1 9 2 0 1 1 2 3 4 5 6", "$EndElements", ""]
        self.write("a.msh", "\n".join(lines))
        # The side's parabola is halved twice, to the height 0.15.
        self.assertAlmostEqual(self.volume(2), 0.5 - 2 / 3 * 0.15, delta=1e-12)
        self.assertIn("Warning: the curves of Mesh/File turn 1 cell over", self.last.stdout)


if __name__ == "__main__":
    unittest.main()
