"""Options, exit statuses, and one message however many ranks."""

import unittest

from harness import SMALL, ProgramTest


class CommandLine(ProgramTest):
    def test_help_and_version_are_printed_once(self):
        for ranks in (1, 3):
            self.assertEqual(self.tessera("--help", ranks=ranks).stdout.count("Usage:"), 1)
            self.assertRegex(self.tessera("--version", ranks=ranks).stdout, r"^tessera [\d.]+\n\Z")

    def test_wrong_usage(self):
        self.fails([], "No parameter file")
        self.fails(["--chek", "a.prm"], 'Did you mean "--check"?')
        self.fails(["my", "case.prm"], "only one parameter file", "quotes")
        self.fails(["a.prm", "--set"], "must be followed by")
        self.rejects(SMALL, "an entry and its value", sets=["Mesh/Cells"])

    def test_printed_parameters_are_a_valid_file_in_2d_and_3d(self):
        text = self.tessera("--print-parameters").stdout
        self.write("all.prm", text)
        self.assertEqual(self.tessera("--print-parameters", "all.prm").stdout, text)
        self.assertEqual(self.solve(text)[0]["cells"], 16**2)
        self.assertEqual(self.solve(text, "Dimension=3", "Mesh/Cells=4")[0]["cells"], 4**3)

    def test_the_last_set_holds(self):
        self.assertEqual(self.solve(SMALL, "Mesh/Cells=2", "mesh/cells = 4")[0]["cells"], 16)

    def test_check_validates_and_writes_nothing(self):
        arguments = ["--check", self.write("case.prm", SMALL)]
        for ranks in (1, 3):
            self.assertIn("The input is valid.", self.tessera(*arguments, ranks=ranks).stdout)
            self.fails(arguments, "Source term", sets=["Problem/Source term=sin("], ranks=ranks)
        self.fails(arguments, "Output/Directory", sets=["Output/Directory=case.prm/results"])
        self.assertFalse(self.output.exists())

    def test_wrong_input_exits_with_2(self):
        coefficient = "subsection Problem\n subsection Coefficient\n{}\n end\nend\n"
        for ranks in (1, 3):
            self.rejects(
                SMALL.replace("Cells", "Cels"),
                "case.prm, line 2",
                '"Mesh/Cels"',
                'Did you mean "Mesh/Cells"?',
                ranks=ranks,
            )
            self.rejects(
                coefficient.format("set Expression = -1"),
                "case.prm, line 3",
                "Problem/Coefficient/Expression",
                "positive",
                ranks=ranks,
            )
            self.rejects(
                coefficient.format("set Source = file\nset File = absent.dat"),
                "case.prm, line 4",
                "absent.dat",
                ranks=ranks,
            )
            self.fails(["absent.prm"], "absent.prm", ranks=ranks)
        self.assertFalse(self.output.exists())

    def test_an_error_on_the_last_rank_alone_ends_all(self):
        self.rejects(
            SMALL,
            "Problem/Coefficient/Expression",
            ranks=3,
            sets=["Problem/Coefficient/Expression=x > 0.8 && y > 0.8 ? -1 : 1"],
        )

    def test_ranks_that_read_different_files(self):
        self.write("0/case.prm", SMALL)
        self.write("1/case.prm", "set Dimension = 3")
        in_own_folder = ["sh", "-c", 'cd "$OMPI_COMM_WORLD_RANK" && exec "$@"', "sh"]
        self.fails(["case.prm"], "different parameters", ranks=2, wrapper=in_own_folder)

    def test_no_convergence_exits_with_1_and_is_in_the_summary(self):
        for ranks in (1, 3):
            self.rejects(
                SMALL,
                "did not converge",
                "2 iterations",
                status=1,
                ranks=ranks,
                sets=["Solver/Maximum iterations=2", "Solver/Preconditioner=none"],
            )
            self.assertEqual(self.summary()["ranks"], ranks)
            self.assertIs(self.summary()["runs"][0]["converged"], False)


if __name__ == "__main__":
    unittest.main()
