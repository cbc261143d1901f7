"""Study/Vary: its cases, tables and plots."""

import csv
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
