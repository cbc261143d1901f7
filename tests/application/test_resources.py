"""What a run takes from its machine, and what it reports of that."""

import os
import subprocess
import unittest

from harness import SMALL, ProgramTest

# A refusal comes before the mesh is large. Refining up to the machine's memory would break this.
LITTLE_MEMORY = ["prlimit", f"--data={2**31}", "env", "OPENBLAS_NUM_THREADS=1"]


class Resources(ProgramTest):
    def threads(self, *sets, **options):
        (run,) = self.solve(SMALL, *sets, **options)
        self.assertRegex(self.last.stdout, rf"threads +{run['choices']['threads']}\n")
        return int(run["choices"]["threads"])

    def test_the_printed_threads_are_those_that_work(self):
        one_core = ["taskset", "-c", str(min(os.sched_getaffinity(0)))]
        for asked in ("auto", "4"):
            for wrapper in (one_core, ["env", "DEAL_II_NUM_THREADS=1"]):
                self.assertEqual(self.threads(f"Solver/Threads={asked}", wrapper=wrapper), 1)

    def test_peak_memory_is_not_that_of_the_parent(self):
        ballast = b"x" * (600 * 2**20)
        (run,) = self.solve(SMALL)
        self.assertGreater(run["peak_memory_mb"], 10)
        self.assertLess(run["peak_memory_mb"], len(ballast) / 2**20)

    def test_a_serial_run_has_no_temporary_directory_to_share(self):
        temporary = self.directory / "temporary"
        temporary.mkdir()
        os.mkfifo(self.directory / "case.prm")
        with subprocess.Popen(
            [os.environ["TESSERA"], "case.prm"],
            cwd=self.directory,
            env=os.environ | {"TMPDIR": str(temporary)},
            stdout=subprocess.DEVNULL,
        ) as process:
            # The pipe opens once the program reads it, which is after MPI has started.
            with open(self.directory / "case.prm", "w") as pipe:
                while_running = list(temporary.iterdir())
                pipe.write(SMALL)
        self.assertEqual(process.returncode, 0)
        self.assertEqual(while_running + list(temporary.iterdir()), [])

    def test_a_hopeless_refinement_is_refused_with_its_final_size(self):
        self.write("case.prm", "subsection Mesh\nset Local refinements = 25\nend")
        everywhere = "Mesh/Refine where=1"
        for options, sets, ranks, cells in [
            ([], [everywhere], 1, 16**2 * 4**25),
            (["--check"], [everywhere], 3, 16**2 * 4**25),
            ([], [everywhere, "Dimension=3", "Mesh/Local refinements=12"], 2, 16**3 * 8**12),
            ([], ["Mesh/Refine where=0.5 - x"], 1, 16**2 * 4**25 / 2),
            ([], ["Mesh/Refine where=1/16 - abs(y - 0.5)"], 3, 16**2 * 4**25 / 8),
            # One cell of 65536.
            ([], ["Mesh/Cells=256", "Mesh/Refine where=1/256 - max(x, y)"], 1, 4**25),
        ]:
            with self.subTest(sets):
                result = self.fails(
                    [*options, "case.prm"],
                    "Mesh/Local refinements",
                    sets=[*sets, "Solver/Threads=1"],
                    ranks=ranks,
                    wrapper=LITTLE_MEMORY,
                )
                estimate = float(result.stderr.split("ask for about ")[1].split()[0])
                self.assertAlmostEqual(estimate / cells, 1, delta=0.2)

    def test_deep_refinement_towards_a_point_is_not_refused(self):
        # Only the cell at the origin has a centre (h/2, h/2) with h a power of 2. The 2:1 balance
        # adds nothing, so each level adds 3 cells.
        corner = "x == y && abs(log2(x) - round(log2(x))) < 1e-9"
        for ranks in (1, 3):
            (run,) = self.solve(
                SMALL, f"Mesh/Refine where={corner}", "Mesh/Local refinements=25", ranks=ranks
            )
            self.assertEqual(run["cells"], 64 + 3 * 25)


if __name__ == "__main__":
    unittest.main()
