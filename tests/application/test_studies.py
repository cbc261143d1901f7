"""Study/Vary: its cases, tables and plots."""

import csv
import shutil
import unittest

from harness import SINE, SMALL, ProgramTest


class Studies(ProgramTest):
    def table(self):
        return list(csv.DictReader((self.output / "study.csv").read_text().splitlines()))

    def test_every_combination_with_table_and_plots(self):
        for ranks in (1, 3):
            runs = self.solve(
                SINE,
                "Study/Vary=Discretization/Degree: 1 | 2; mesh/cells: 16, 16 | 32",
                ranks=ranks,
            )
            self.assertEqual([run["dofs"] for run in runs], [768, 3072, 1536, 6144])
            self.assertEqual(
                runs[2]["varied"], {"Discretization/Degree": "2", "Mesh/Cells": "16, 16"}
            )
            self.assertEqual(self.last.stdout.count("Case 4 of 4"), 1)
            self.assertRegex(self.last.stdout, r"\n +2 +32 +6144 ")

            rows = self.table()
            self.assertEqual(
                [float(row["l2_error"]) for row in rows], [run["l2_error"] for run in runs]
            )
            self.assertEqual(rows[2]["l2_order"], "")
            self.assertAlmostEqual(float(rows[1]["l2_order"]), 2, delta=0.2)
            self.assertAlmostEqual(float(rows[3]["l2_order"]), 3, delta=0.2)
            self.assertIn("\n2 & 32 & 6144 & ", (self.output / "study.tex").read_text())
            self.assertLessEqual(
                {"unknowns", "L2; Degree = 1", "H1; Degree = 2"}, set(self.svg_texts("error.svg"))
            )
            self.assertLessEqual({"H/h", "Degree = 2"}, set(self.svg_texts("condition.svg")))

    def test_fluxes_and_effective_values(self):
        """Two layers of 1 and k in series have the effective coefficient 2 k / (1 + k)."""
        layers = "Problem/Coefficient/Expression=if(x < 0.5, 1, k)", "Problem/Source term=0"
        vary = "Study/Vary=Problem/Constants: k = 3 | k = 7"
        self.solve(SMALL, *layers, vary, "Problem/Dirichlet=xmin: 2; xmax: 0", ranks=3)
        for row, mean in zip(self.table(), (1.5, 1.75), strict=True):
            self.assertAlmostEqual(float(row["effective_coefficient"]), mean, places=6)
            self.assertAlmostEqual(float(row["boundary_flux/xmin"]), -2 * mean, places=6)
            self.assertEqual(row["boundary_flux/ymin"], "0")
        self.assertRegex(self.last.stdout, r"out xmin +out xmax\n.* -3 +3\n")
        self.assertIn("& -3.5 & 3.5 \\", (self.output / "study.tex").read_text())
        labels = {"Constants", "k = 7", "inflow at xmin", "outflow at xmax"}
        self.assertLessEqual(labels, set(self.svg_texts("flux.svg")))
        self.assertIn("effective", self.svg_texts("effective.svg"))

        self.solve(SMALL, *layers, vary, "Problem/Upscaling=fixed, linear")
        for row, across, along in zip(self.table(), (1.5, 1.75), (2, 4), strict=True):
            self.assertAlmostEqual(float(row["effective_tensor/fixed/xx"]), across, places=6)
            self.assertAlmostEqual(float(row["effective_tensor/linear/yy"]), along, places=6)
            self.assertAlmostEqual(float(row["effective_tensor/linear/xy"]), 0, places=6)
        self.assertRegex(self.last.stdout, "fixed xx +fixed yy +linear xx +linear yy\n")
        self.assertIn("fixed yy", self.svg_texts("effective.svg"))
        self.assertFalse((self.output / "flux.svg").exists())

    def test_entries_that_vary_together(self):
        runs = self.solve(
            SMALL, "Study/Vary=Mesh/Cells & Decomposition/Subdomains: 8, 8 & 2, 2 | 16, 16 & 4, 4"
        )
        self.assertEqual([(run["cells"], run["subdomains"]) for run in runs], [(64, 4), (256, 16)])

    def test_values_that_hold_separators(self):
        sides = ["xmin: 1; xmax: 0", "ymin: 1; ymax: 0"]
        coefficients = ["2; 5", "x < 0 || x > 1 && y > 0 ? 1 : 3"]
        runs = self.solve(
            SMALL,
            "Problem/Source term=0",
            f"Study/Vary=Problem/Dirichlet: {' | '.join(sides)}; "
            f"Problem/Coefficient/Expression: {' | '.join(coefficients)}",
        )
        self.assertEqual(
            [list(run["varied"].values()) for run in runs],
            [[s, c] for s in sides for c in coefficients],
        )
        self.assertEqual([round(run["effective_coefficient"], 4) for run in runs], [2, 3, 5, 3])

    def test_varied_files_are_relative_to_the_parameter_file_and_repeatable(self):
        self.write("cases/a & b.txt", "2 2 2 2")
        self.write("cases/c.txt", "5 5 5 5")
        self.write(
            "cases/study.prm",
            SMALL
            + 'subsection Study\nset Vary = Problem/Coefficient/File: "a & b.txt" | c.txt\nend',
        )
        self.tessera(
            "cases/study.prm",
            sets=[
                "Problem/Source term=0",
                "Problem/Dirichlet=xmin: 1; xmax: 0",
                "Problem/Coefficient/Source=file",
                "Problem/Coefficient/File cells=2, 2, 1",
            ],
        )
        self.tessera("output/parameters.prm", sets=["Output/Directory=again"])
        for directory in ("output", "again"):
            values = [run["effective_coefficient"] for run in self.summary(directory)["runs"]]
            self.assertEqual([round(value, 4) for value in values], [2, 5])

    def test_all_cases_are_checked_before_the_first_solve(self):
        cases = [
            ("Mesh/Cells: 8 | many", 'Mesh/Cells cannot be "many"'),
            ("Problem/Source term: 1 | sin(", "case Problem/Source term = sin("),
            ("Mesh/Cells: 8; Solver/Tolerence: 1e-3", 'Did you mean "Solver/Tolerance"?'),
            ("Problem/Source term: 1; Degree: 1 | 2", 'Did you mean "Discretization/Degree"?'),
            ("Mesh/Cells & Mesh/Size: 8 & 1 | 16", "as many values"),
            ("Mesh/Cells: 8; Mesh/Cells: 16", "twice"),
            ("Mesh/Cells = 8 | 16", "a colon"),
            ("Output/Directory: a | b", "cannot vary"),
            (
                "; ".join(
                    f"Mesh/{name}: " + "1 | " * 30 + "2" for name in ("Cells", "Size", "Origin")
                ),
                "more than 10000 cases",
            ),
        ]
        for index, (vary, phrase) in enumerate(cases):
            with self.subTest(vary):
                result = self.rejects(
                    f"subsection Study\nset Vary = {vary}\nend",
                    "case.prm, line 2",
                    phrase,
                    ranks=3 if index < 2 else 1,
                )
                self.assertNotIn("Case 1", result.stdout)
        self.assertFalse(self.output.exists())

    def test_a_study_goes_on_after_no_convergence(self):
        for ranks in (1, 3):
            runs = self.solve(
                SMALL,
                "Solver/Preconditioner=none",
                "Study/Vary=Solver/Maximum iterations: 2 | 1000",
                status=1,
                ranks=ranks,
            )
            self.assertEqual([run["converged"] for run in runs], [False, True])
            self.assertEqual(self.last.stderr.count("did not converge in 1 of 2 solves"), 1)
            self.assertIn(" >2 ", self.last.stdout)

    def fail_in_third_case(self, folder, ranks):
        result = self.rejects(
            SMALL,
            "Discretization/Penalty: 0.3 is too small",
            "The run is incomplete",
            f"2 finished solves are in {folder}.",
            sets=["Study/Vary=Discretization/Penalty: 10 | 20 | 0.3 | 30"],
            ranks=ranks,
        )
        summary = self.summary(folder)
        self.assertIs(summary["incomplete"], True)
        self.assertIn(summary["failure"], result.stderr)
        self.assertEqual(
            [run["varied"]["Discretization/Penalty"] for run in summary["runs"]], ["10", "20"]
        )
        self.assertLessEqual(
            {"parameters.prm", "study.csv", "study.tex", "solution.pvd", "solution-0001.pvtu"},
            set(summary["files"]),
        )
        self.assertEqual(
            {*summary["files"], "summary.json"},
            {path.name for path in (self.directory / folder).iterdir()},
        )

    def test_a_failed_study_saves_its_finished_solves_and_replaces_nothing(self):
        for ranks in (1, 3):
            self.fail_in_third_case("output", ranks)
            self.solve(SMALL)
            self.assertFalse({"incomplete", "failure"} & self.summary().keys())
            before = self.snapshot()
            self.assertNotIn("study.csv", before)
            for folder in ("output/incomplete-1", "output/incomplete-2"):
                self.fail_in_third_case(folder, ranks)
            for folder in ("output/incomplete-1", "output/incomplete-2"):
                shutil.rmtree(self.directory / folder)
            self.assertEqual(self.snapshot(), before)
            shutil.rmtree(self.output)

    def test_files_of_the_half_finished_solve_are_not_kept(self):
        # The second picture fits into 100 kB, and the matrix that follows it does not.
        self.rejects(
            SMALL,
            "matrix-0001.mtx cannot be written",
            "1 finished solve are in output.",
            status=1,
            sets=["Study/Vary=Mesh/Cells: 4 | 20", "Output/Export system=true"],
            wrapper=["prlimit", "--fsize=100000"],
        )
        self.assertEqual({*self.summary()["files"], "summary.json"}, self.snapshot().keys())
        self.assertEqual([name for name in self.snapshot() if "0001" in name], [])
        self.assertNotIn(b"0001", self.snapshot()["solution.pvd"])

    def test_finished_adaptive_cycles_are_saved(self):
        # The source has no value in a strip along x = 0, which only small cells sample.
        runs = self.solve(
            SMALL, "Mesh/Adaptive cycles=12", "Problem/Source term=1/sqrt(x - 0.004)", status=2
        )
        self.assertIs(self.summary()["incomplete"], True)
        self.assertEqual([row["cycle"] for row in self.table()], [str(r["cycle"]) for r in runs])
        self.assertEqual(runs[0]["cells"], 64)

    def test_the_latex_table_has_only_characters_that_pdflatex_knows(self):
        names = {"ρΩ": r"$\rho$$\Omega$", "岩😀": "{[}U+5CA9]{[}U+1F600]", "éð": "é{[}U+00F0]"}
        self.solve(SMALL, "Study/Vary=Mesh/File: " + " | ".join(f"/{name}" for name in names))
        table = (self.output / "study.tex").read_text(encoding="utf-8")
        for written in names.values():
            self.assertIn(f"\n/{written} & ", table)

    def test_adaptive_cycles_make_a_table_and_a_plot(self):
        self.solve(SINE, "Mesh/Adaptive cycles=2")
        self.assertEqual([row["cycle"] for row in self.table()], ["0", "1", "2"])
        self.assertIn("L2", self.svg_texts("error.svg"))


if __name__ == "__main__":
    unittest.main()
