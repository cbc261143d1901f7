"""The files of a run in time, also of one that is stopped."""

import csv
import math
import os
import signal
import subprocess
import sys
import unittest
from pathlib import Path
from xml.etree import ElementTree

sys.path.append(str(Path(__file__).resolve().parents[1] / "application"))
from harness import ROOT, SMALL, ProgramTest  # noqa: E402

PUMPED = (
    SMALL
    + """\
subsection Problem
  set Source term = 0
  set Wells = P1: x=0.4, y=0.4, radius=0.001, rate=-1; I1: x=0.7, y=0.6, radius=0.001, head=t
end
subsection Time
  set End = 1
  set Steps = 4
  set Report at = 0.5
end
subsection Output
  set Probes = obs: 0.2, 0.3
end
"""
)


class History(ProgramTest):
    def rows(self, name="history.csv"):
        with open(self.output / name) as file:
            return list(csv.DictReader(file))

    def times(self, name="solution.pvd"):
        sets = ElementTree.parse(self.output / name).findall(".//DataSet")
        self.assertTrue(all((self.output / name).with_name(s.get("file")).is_file() for s in sets))
        return [float(one.get("timestep")) for one in sets]

    def test_files(self):
        (run,) = self.solve(PUMPED, ranks=2)
        rows = self.rows()
        columns = ["time", "iterations", "obs", "P1 rate", "P1 head", "I1 rate", "I1 head"]
        self.assertEqual(list(rows[0]), columns)
        self.assertEqual([float(row["time"]) for row in rows], [0.25, 0.5, 0.75, 1])
        self.assertEqual(float(rows[-1]["obs"]), run["probes"]["obs"])
        self.assertEqual(float(rows[-1]["I1 rate"]), run["wells"]["I1"]["rate"])
        self.assertAlmostEqual(run["wells"]["I1"]["head"], 1, 12)
        self.assertEqual((run["time"], run["steps"], run["setups"]), (1, 4, 1))
        self.assertEqual(self.times(), [0.5, 1])
        self.assertLessEqual({"obs", "P1", "I1"}, set(self.svg_texts("history.svg")))
        self.assertIn("rate", self.svg_texts("rates.svg"))
        self.assertIn("step 2: t = 0.5 of 1", self.last.stdout)
        self.assertNotIn("incomplete", self.summary())

        self.solve(PUMPED, "Time/Report at=")
        self.assertCountEqual(self.snapshot(), self.summary()["files"] + ["summary.json"])

    def test_study(self):
        self.solve(PUMPED, "Study/Vary=Time/Steps: 2 | 6")
        self.assertEqual([len(self.rows(f"history-000{run}.csv")) for run in (0, 1)], [2, 6])
        self.assertEqual((self.times(), self.times("solution-0001.pvd")), ([0, 1], [0.5, 1]))
        columns = set(self.rows("study.csv")[0])
        self.assertLessEqual({"wells/P1/head", "probes/obs", "steps"}, columns)

    def test_wells_from_a_file(self):
        (listed,) = self.solve(PUMPED)
        table = "# Two wells\nName;x;y;radius;rate;head\nP1;0.4;0.4;0.001;-1;\n"
        table += '"I1";0.7;0.6;0.001;;max(t, 0)\n'
        self.write("in/wells.csv", "\ufeff" + table.replace("\n", "\r\n"))
        case = self.write("in/case.prm", PUMPED + "subsection Problem\n"
                          "  set Wells = file: wells.csv\nend\n")
        self.tessera(case)
        self.assertEqual(self.summary()["runs"][0]["wells"], listed["wells"])
        self.tessera("output/parameters.prm")
        self.write("in/wells.csv", table.replace("0.001;-1", "-1"))
        self.fails([case], "Line 3 of", "wells.csv", "5 fields")
        self.write("in/wells.csv", table.replace(";-1;", ";(1);"))
        self.fails([case], "Line 3 of", "negative number")

    def stop(self, how):
        """Stops a long run after its first report."""
        sets = ["Time/Steps=1000000", "Time/Report at=2e-5"]
        options = [word for entry in sets for word in ("--set", entry)]
        command = [os.environ["TESSERA"], self.write("case.prm", PUMPED), *options]
        with subprocess.Popen(command, cwd=self.directory, stdout=subprocess.PIPE) as process:
            next(line for line in process.stdout if b"t = 2e-05" in line)
            process.send_signal(how)

    def test_stopped_run_keeps_its_steps(self):
        self.stop(signal.SIGKILL)
        self.assertGreaterEqual(len(self.rows()), 20)
        self.assertEqual(self.times(), [2e-5])
        self.assertTrue(self.summary()["incomplete"])

        self.solve(PUMPED)
        earlier = self.snapshot()
        self.stop(signal.SIGTERM)
        self.assertEqual({name: (self.output / name).read_bytes() for name in earlier}, earlier)
        self.assertGreaterEqual(len(self.rows("incomplete-1/history.csv")), 20)
        self.assertEqual(self.times("incomplete-1/solution.pvd"), [2e-5])

    def test_failed_run_keeps_its_steps(self):
        sets = ["Problem/Source term=sqrt(0.8 - t)"]
        self.rejects(PUMPED, "when t = 1", "its 3 finished steps", sets=sets, ranks=2)
        self.assertEqual((len(self.rows()), self.times()), (3, [0.5]))

    def test_pumping_test_of_the_manual(self):
        self.tessera(str(ROOT / "prm/tutorial/pumping-test.prm"))
        # The line of Cooper and Jacob, which Theis's curve has long joined.
        drawdown = 1000 / (4 * math.pi * 500) * math.log(2.2458 * 500 / (30**2 * 2e-4))
        self.assertAlmostEqual(float(self.rows()[-1]["at 30 m"]) / -drawdown, 1, delta=0.005)


if __name__ == "__main__":
    unittest.main()
