"""What a run takes from its machine, and what it reports of that."""

import os
import subprocess
import unittest

from harness import SMALL, ProgramTest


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


if __name__ == "__main__":
    unittest.main()
