"""What the tests of the papers' tables share."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PAPERS = ROOT / "prm/papers"


class PapersTest(unittest.TestCase):
    """Each test has an empty working directory, self.directory."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.directory = Path(scratch.name)

    def execute(self, *command, status=0):
        result = subprocess.run(
            command, cwd=self.directory, stdin=subprocess.DEVNULL, capture_output=True, text=True
        )
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def reproduce(self, *arguments, status=0):
        """The script finds the program in $TESSERA."""
        script = ROOT / "scripts/reproduce"
        return self.execute(sys.executable, "-B", script, "--threads=1", *arguments, status=status)
