"""Wells and time steps against what OPM Flow 2022.10 and MODFLOW 6.8.1 compute, and the rest of
`Wells = deck`."""

import csv
import sys
import unittest
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1] / "application"))
from harness import ProgramTest  # noqa: E402

WATER = Path(__file__).with_name("WATER.DATA")
DECK = """\
subsection Mesh
  set Source = reservoir
  set File = WATER.DATA
end
subsection Problem
  set Wells = deck
end
subsection Discretization
  set Method = two-point
end
"""
# From `flow WATER.DATA --tolerance-cnv=1e-7 --tolerance-wells=1e-8`, after the first report step.
FLOW = {
    "I1": {"rate": 1208.8253, "head": 3400},
    "I2": {"rate": 1500, "head": 3436.6431},
    "P1": {"rate": -1368.8591, "head": 2700},
    "P2": {"rate": -1339.9662, "head": 2850},
}

# The model of the folder modflow/. Its rows count down from the largest y.
AQUIFER = """\
set Dimension = 3
subsection Mesh
  set Size = 400, 200, 20
  set Cells = 8, 5, 2
end
subsection Problem
  set Source term = if(z > 10, 1e-3 / 10, 0)
  set Storage = if(z > 10, 4e-4, 1e-4)
  set Initial value = 30
  set Dirichlet =
  set Robin = xmin: 0.05, 31
  set Wells = W: x=125, y=60, z=0..10, radius=0.1, rate=if(t < 6, -400, -50)
  subsection Coefficient
    set Expression = if(z > 10, 2, x < 250 ? 12 : 0.5); if(z > 10, 2, x < 250 ? 12 : 0.5); 0.05
  end
end
subsection Time
  set End = 10
  set Steps = 20
  set Scheme = backward-euler
end
subsection Discretization
  set Method = two-point
end
subsection Output
  set Probes = a: 125, 60, 5; b: 375, 180, 15; c: 275, 140, 5
end
"""
MODFLOW = {
    0.5: (28.0456007652, 30.0707082130, 29.7635823159),
    6.0: (26.9588391855, 29.4279284602, 28.7190531406),
    6.5: (28.8935368453, 29.3971546115, 28.9924421471),
    10.0: (30.2209403163, 30.0923391084, 30.1893978005),
}


class Simulators(ProgramTest):
    def deck(self, *replacements):
        text = WATER.read_text()
        for old, new in replacements:
            self.assertIn(old, text)
            text = text.replace(old, new, 1)
        self.write("WATER.DATA", text)

    def compare_wells(self, run, tolerance):
        self.assertEqual(list(run["wells"]), list(FLOW))
        for name, values in FLOW.items():
            for key, value in values.items():
                self.assertAlmostEqual(run["wells"][name][key] / value, 1, delta=tolerance)

    def test_opm_flow(self):
        self.deck()
        for ranks in 1, 3:
            (run,) = self.solve(DECK, ranks=ranks)
            self.compare_wells(run, 1e-5)
            self.assertAlmostEqual(run["zone_flux"]["1"]["2"] / (1208.8253 + 1500), 1, delta=1e-5)
        self.assertRegex(self.last.stdout, "left out: .* later report steps; the wells P3")
        self.assertNotIn("Warning", self.last.stdout)
        # These methods differ on so coarse a grid, but their wells are no weaker or stronger.
        for run in self.solve(DECK, "Study/Vary=Discretization/Method: mimetic | raviart-thomas"):
            self.compare_wells(run, 0.06)

    def test_modflow(self):
        self.solve(AQUIFER)
        with open(self.output / "history.csv") as file:
            rows = {float(row["time"]): row for row in csv.DictReader(file)}
        for time, heads in MODFLOW.items():
            for name, head in zip("abc", heads):
                self.assertAlmostEqual(float(rows[time][name]), head, delta=1e-6)

    def test_storage_multiplies_the_pore_volume(self):
        self.deck(("I1 WATER OPEN BHP", "I1 WATER SHUT BHP"), ("'P*' OPEN", "'P*' SHUT"),
                  ("P2 OPEN BHP", "P2 SHUT BHP"))
        barrels = 108 * 150 * 100 * (35 + 0.7 * 45) * 0.2 * 0.3048**3 / 0.158987294928 / 1.02
        sets = ["Problem/Storage=1: 1e-5; 2: 3e-5", "Problem/Initial value=3000", "Time/End=40"]
        self.solve(DECK, *sets, "Time/Steps=20")
        with open(self.output / "history.csv") as file:
            *_, before, last = (float(row["I2 head"]) for row in csv.DictReader(file))
        self.assertAlmostEqual((last - before) / 2 * 2e-5 * barrels / 1500, 1, delta=1e-4)

    def test_limits_are_reported(self):
        self.deck(("1500 1* 9000", "1500 1* 3100"))
        self.solve(DECK)
        self.assertRegex(self.last.stdout, "Warning: the well I2 .* beyond its limits")

    def test_bad_wells(self):
        for old, new, phrase in [
            ("I2 2*  2 3", "I2 2*  2 5", "item 5 of COMPDAT"),
            ("I2 2*  2 3", "I7 2*  2 3", "a well that WELSPECS has named"),
            ("P2 OPEN BHP", "P2 OPEN GRUP", "item 3 of WCONPROD"),
            ("0.7 1* 3", "0.7 1* -30", "the well I2 is too wide"),
            ("SCHEDULE", "END", "has no open well"),
        ]:
            self.deck((old, new))
            self.rejects(DECK, phrase)

    def test_faults_in_later_sections_matter_only_to_wells(self):
        self.deck(("432*1 /\nEQUALS", "431*1 /\nINCLUDE\n lost.inc /\nEQUALS"))
        (run,) = self.solve(DECK, "Problem/Wells=", "Problem/Dirichlet=xmin: 1; xmax: 0")
        self.assertNotIn("zone_flux", run)
        self.assertIn("FIPNUM cannot be read", self.last.stdout)
        self.rejects(DECK, "lost.inc")


if __name__ == "__main__":
    unittest.main()
