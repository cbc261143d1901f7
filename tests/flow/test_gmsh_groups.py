"""Wells, inner conditions and zones on meshes that Gmsh makes."""

import math
import subprocess
import sys
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "application"))
from harness import ProgramTest  # noqa: E402

CASE = """\
subsection Mesh
  set Source = file
  set File = a.msh
end
subsection Problem
  set Source term = 0
end
subsection Solver
  set Tolerance = 1e-11
end
subsection Output
  set Format = none
end
"""
METHODS = "sipg | ldg | continuous | rannacher-turek | raviart-thomas | mimetic"
ALL_METHODS = f"Study/Vary=Discretization/Method: {METHODS}"

SQUARE = """\
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1000, 1000};
MeshSize{:} = 1000 / 21;
"""

# A dam on 4 < x < 6, with a sheet pile under its middle.
DAM = """\
x[] = {0, 10, 10, 6, 5, 4, 0};
For i In {1:7}
  Point(i) = {x[i - 1], i < 3 ? 0 : 4, 0, 0.5};
EndFor
For i In {1:7}
  Line(i) = {i, i % 7 + 1};
EndFor
Point(8) = {5, 1.5, 0, 0.5};
Line(8) = {5, 8};
Curve Loop(1) = {1:7};
Plane Surface(1) = {1};
Curve{8} In Surface{1};
Physical Surface("sand") = {1};
Physical Curve("up") = {6};
Physical Curve("down") = {3};
Physical Curve("pile", 20) = {8};
Physical Point("top", 30) = {5};
"""
QUADRILATERALS = "Mesh.SubdivisionAlgorithm = 1;\n"
CRACK = """\
Mesh 2;
Plugin(Crack).Dimension = 1;
Plugin(Crack).PhysicalGroup = 20;
Plugin(Crack).OpenBoundaryPhysicalGroup = 30;
Plugin(Crack).Run;
Save "a.msh";
"""

# Three strips of the width 1 along x. The river lies between the first two.
STRIPS = """\
Point(1) = {0, 0, 0, 0.4};
Extrude {0, 1, 0} { Point{1}; }
a[] = Extrude {1, 0, 0} { Curve{1}; };
b[] = Extrude {1, 0, 0} { Curve{a[0]}; };
c[] = Extrude {1, 0, 0} { Curve{b[0]}; };
Physical Surface("sand") = {a[1]};
Physical Surface("clay") = {b[1]};
Physical Surface("silt") = {c[1]};
Physical Curve("left") = {1};
Physical Curve("river") = {a[0]};
Physical Curve("right") = {c[0]};
"""

# A cube with a surface half way up.
CUBE = """\
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Rectangle(10) = {0, 0, 0.5, 1, 1};
BooleanFragments{ Volume{1}; Delete; }{ Surface{10}; Delete; }
MeshSize{:} = 0.4;
Physical Volume("rock") = Volume{:};
Physical Surface("low") = Surface In BoundingBox{-1, -1, -0.1, 2, 2, 0.1};
Physical Surface("middle") = Surface In BoundingBox{-1, -1, 0.4, 2, 2, 0.6};
Physical Surface("high") = Surface In BoundingBox{-1, -1, 0.9, 2, 2, 1.1};
"""


class GmshGroups(ProgramTest):
    def mesh(self, geometry, options=("-3", "-o", "a.msh")):
        self.write("a.geo", geometry)
        command = ["gmsh", "a.geo", *options]
        subprocess.run(command, cwd=self.directory, check=True, capture_output=True)

    def test_thiem_on_triangles(self):
        self.mesh(SQUARE)
        for x, y in (500, 500), (517, 491), (333, 650):
            well = f"Problem/Wells=P: x={x}, y={y}, radius=0.1, rate=-2*pi"
            sides = f"Problem/Dirichlet=all: log(hypot(x - {x}, y - {y}) / 500)"
            for run in self.solve(CASE, well, sides, ALL_METHODS):
                self.assertAlmostEqual(run["wells"]["P"]["head"] / math.log(2e-4), 1, delta=0.003)

    def discharges(self, *sets, **options):
        runs = self.solve(CASE, "Problem/Dirichlet=up: 1; down: 0", *sets, **options)
        return [run["boundary_flux"]["down"] for run in runs]

    def test_sheet_pile(self):
        refined = ["Mesh/Refine where=abs(x - 4.7) < 0.3", "Mesh/Local refinements=1"]
        for cells, sets in ("", []), (QUADRILATERALS, []), (QUADRILATERALS, refined):
            self.mesh(DAM + cells + CRACK, ["-"])
            cracked = self.discharges(ALL_METHODS, *sets)
            self.mesh(DAM + cells)
            walled = self.discharges(ALL_METHODS, "Problem/Neumann=pile: 0", *sets, ranks=2)
            # A forest balances its levels across a wall, but not across a crack.
            for own, other in zip(walled, cracked, strict=True):
                self.assertAlmostEqual(own / other, 1, delta=0.01 if sets else 1e-8)
        self.assertGreater(self.discharges()[0], 1.5 * walled[0])
        self.assertIn('no condition names them: "pile"', self.last.stdout)
        self.assertNotIn("pile", self.summary()["runs"][0]["boundary_flux"])
        sets = ["Problem/Dirichlet=up: 1", "Problem/Neumann=pile: 2"]
        self.rejects(CASE, "Problem/Neumann (pile)", "can only be 0", sets=sets)

    def test_river_and_zones(self):
        sides = "left: 1800; right: 1800"
        materials = ["Source=materials", "Materials=sand: 4; clay: 1; silt: 1"]
        sets = [f"Problem/Coefficient/{entry}" for entry in materials] + [ALL_METHODS]
        hanging = ["Mesh/Refine where=x < 1", "Mesh/Local refinements=1"]
        # The river's head drives 4 to the left and 1/2 to the right. A bed of the conductance
        # 4.5 takes half of that head.
        conditions = [
            ([f"Problem/Dirichlet={sides}; river: 1801"], 1),
            ([f"Problem/Dirichlet={sides}", "Problem/Robin=river: 4.5, 1801"], 0.5),
        ]
        for cells, more in ("", []), (QUADRILATERALS, hanging):
            self.mesh(STRIPS + cells)
            for entries, rise in conditions:
                for run in self.solve(CASE, *sets, *entries, *more, ranks=3 if more else 1):
                    flux, zones = run["boundary_flux"], run["zone_flux"]
                    self.assertAlmostEqual(flux["left"], 4 * rise, 8)
                    self.assertAlmostEqual(flux["river"], -4.5 * rise, 8)
                    self.assertAlmostEqual(zones["clay"]["silt"], rise / 2, 8)
                    self.assertAlmostEqual(zones["silt"]["clay"], -rise / 2, 8)

    def test_recharge_by_material(self):
        self.mesh(STRIPS)
        sets = ["Problem/Source term=sand: 2; clay: 1", "Problem/Dirichlet=right: 0", ALL_METHODS]
        for run in self.solve(CASE, *sets):
            self.assertAlmostEqual(run["budget"]["sources"], 3)
            self.assertAlmostEqual(run["zone_flux"]["sand"]["clay"], 2, 8)
            self.assertAlmostEqual(run["zone_flux"]["clay"]["silt"], 3, 8)
            self.assertEqual(list(run["zone_flux"]["sand"]), ["clay"])
        self.assertIn('Problem/Source term is 0 in "silt"', self.last.stdout)
        self.rejects(CASE, 'gives no value to "silt"', sets=["Problem/Storage=sand, clay: 1"])

    def test_surface_in_a_volume(self):
        self.mesh(CUBE)
        common = ["Dimension=3", ALL_METHODS]
        for run in self.solve(CASE, "Problem/Dirichlet=low: 0; high: 0; middle: 1", *common):
            self.assertAlmostEqual(run["boundary_flux"]["middle"], -4, 8)
        sets = ["Problem/Dirichlet=low: 0; high: 1", "Problem/Neumann=middle: 0", *common]
        for run in self.solve(CASE, *sets):
            self.assertAlmostEqual(run["boundary_flux"]["low"], 0, 8)


if __name__ == "__main__":
    unittest.main()
