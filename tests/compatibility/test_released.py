"""Each folder here holds a result directory as the released commit of its name wrote it."""

import json
import shutil
import subprocess
import sys
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.append(str(HERE.parent / "application"))

from harness import ROOT, ProgramTest  # noqa: E402

RELEASES = sorted(path.parent for path in HERE.glob("*/summary.json"))
# Those that depend on the machine or on rounding alone.
UNSTABLE = {"seconds", "choices", "relative_residual", "mass_imbalance"}


def entries(path):
    return [line.split() for line in path.read_text().splitlines() if line.strip()[:4] == "set "]


class Released(ProgramTest):
    def restore(self, release):
        results = self.directory / "results"
        shutil.rmtree(results, ignore_errors=True)
        shutil.copytree(release, results)
        return results

    def assert_same_figures(self, old, new):
        self.assertLessEqual(set(old), set(new))
        for key, value in old.items():
            if key in UNSTABLE or "memory" in key or "messages" in key:
                continue
            if isinstance(value, float) or key == "boundary_flux":
                pairs = zip(value.values(), new[key].values()) if key == "boundary_flux" else None
                for before, now in pairs or [(value, new[key])]:
                    self.assertAlmostEqual(now, before, delta=1e-5 * max(1, abs(before)), msg=key)
            else:
                self.assertEqual(new[key], value, key)

    def test_there_is_a_release(self):
        self.assertIn("8617360", [release.name for release in RELEASES])

    def test_the_parameters_repeat_the_run(self):
        for release in RELEASES:
            for ranks in 1, 3:
                with self.subTest(release=release.name, ranks=ranks):
                    results = self.restore(release)
                    self.tessera("results/parameters.prm", ranks=ranks)
                    old = json.loads((release / "summary.json").read_text())
                    new = self.summary("results")
                    self.assertEqual(new["format"], old["format"])
                    self.assertLessEqual(set(old), set(new))
                    self.assertLessEqual(set(old["files"]), set(new["files"]))
                    for before, now in zip(old["runs"], new["runs"], strict=True):
                        self.assert_same_figures(before, now)
                        # Two equal layers in series, of 1 and 1/4.
                        self.assertAlmostEqual(now["effective_coefficient"], 0.4, delta=1e-7)
                    kept = entries(results / "parameters.prm")
                    for entry in entries(release / "parameters.prm"):
                        self.assertIn(entry, kept)

    def test_a_new_run_replaces_just_the_old_results(self):
        for release in RELEASES:
            with self.subTest(release=release.name):
                results = self.restore(release)
                self.write("results/notes.txt", "mine")
                self.tessera(
                    "results/parameters.prm",
                    sets=["Study/Vary=", "Output/Format=none", "Output/Residual history=false"],
                )
                self.assertEqual(
                    {path.name for path in results.iterdir()},
                    {"notes.txt", "parameters.prm", "summary.json"},
                )

    def test_the_pictures_can_be_drawn(self):
        for release in RELEASES:
            with self.subTest(release=release.name):
                results = self.restore(release)
                subprocess.run([ROOT / "scripts/render", results, "--size", "200"], check=True)
                self.assertEqual((results / "solution.png").read_bytes()[1:4], b"PNG")


if __name__ == "__main__":
    unittest.main()
