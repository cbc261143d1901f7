"""scripts/reproduce notices wrong figures, and outlives failures and entries that are too large."""

import json
import shutil
import unittest

from harness import PAPERS, PapersTest

HEADER = "H/h,paper.condition,reference.max,known\n"


class Script(PapersTest):
    def setUp(self):
        """A data directory with one table: Tu's second, cut down to H/h = 4 and 8."""
        super().setUp()
        self.data = self.directory / "data"
        self.data.mkdir()
        shutil.copy(PAPERS / "papers.toml", self.data)
        self.study("Mesh/Cells: 32 | 64")
        self.figures("4,,2.2841,\n8,,3.0984,\n")

    def study(self, vary):
        text = (PAPERS / "tu-2.prm").read_text()
        (self.data / "tu-2.prm").write_text(f"{text}subsection Study\nset Vary = {vary}\nend\n")

    def figures(self, rows, header=HEADER):
        (self.data / "tu-2.csv").write_text(header + rows)

    def compare(self, *arguments, status=0):
        return self.reproduce("--data=data", *arguments, status=status)

    def test_verdicts(self):
        self.assertIn("agrees: 2", self.compare().stdout)

        self.figures("4,,2.2841,\n8,,3.12,\n")
        self.assertIn("differs from the reference", self.compare("--report", status=1).stdout)

        self.figures("4,,2.2841,\n8,3.01,3.0984,\n")
        self.assertIn("differs from the paper", self.compare("--report", status=1).stdout)

        # A known difference excuses the paper's figure, but not the reference's.
        self.figures("4,,2.2841,\n8,3.01,3.0984,tu-constant\n")
        self.assertIn("agrees: 1, differs: 1", self.compare("--report", "--markdown=t.md").stdout)
        self.assertRegex((self.directory / "t.md").read_text(), r"\| 8 \| 3\.01 / \*\*3\.09\d+\*\*")
        self.figures("4,,2.2841,\n8,3.01,3.12,tu-constant\n")
        self.assertIn("MISSES: 1", self.compare("--report", status=1).stdout)

    def test_resume_runs_only_what_is_missing(self):
        self.compare()
        damaged, kept = sorted((self.directory / "output/papers").iterdir())
        damaged.write_text("{")
        kept.write_text(json.dumps(json.loads(kept.read_text()) | {"lambda_min": 0.99999}))
        report = self.compare("--resume", status=1).stdout
        self.assertIn("the smallest eigenvalue of BDDC is 0.99999, below 1", report)
        self.assertIn("agrees: 1, MISSES: 1", report)

    def test_a_refused_entry_spares_the_others(self):
        self.study("Mesh/Cells & Discretization/Method: 32 & nonsense | 64 & raviart-thomas")
        report = self.compare(status=1).stdout
        self.assertRegex(report, "FAILED: exit status 2.*nonsense")
        self.assertIn("agrees: 1, FAILED: 1", report)

    def test_an_unconverged_entry_fails(self):
        self.study("Mesh/Cells & Solver/Maximum iterations: 32 & 2 | 64 & 100")
        report = self.compare(status=1).stdout
        self.assertIn("did not converge", report)
        self.assertIn("agrees: 1, FAILED: 1", report)

    def test_the_memory_limit_stops_a_solve(self):
        report = self.compare("--memory-limit=0.001").stdout
        self.assertIn("not run: stopped at the memory limit of 0.001 GB", report)
        self.assertIn("not run: 2", report)
        self.compare("--memory-limit=0.001", "--quick", status=1)

    def test_an_entry_beyond_the_memory_limit_is_not_started(self):
        self.study(
            "Decomposition/Subdomains & Mesh/Cells: 2, 2 & 128 | 4, 4 & 256 | 999, 999 & 63936"
        )
        self.figures("2\n4\n999\n", header="M\n")
        result = self.compare("--memory-limit=2")
        self.assertRegex(result.stdout, r"999 .* not run: needs about .* memory limit of 2 GB")
        self.assertNotIn("999", result.stderr)

    def test_wrong_input(self):
        self.assertIn("The tables are tu-2", self.compare("tu-9", status=2).stderr)
        self.assertIn("no program", self.compare("--program=./absent", status=2).stderr)
        self.figures("4,,2.2841,\n16,,4.0652,\n")
        self.assertIn("do not match: 16; 8", self.compare(status=2).stderr)


if __name__ == "__main__":
    unittest.main()
