"""What a run takes from its machine, and what it reports of that."""

import os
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


if __name__ == "__main__":
    unittest.main()
