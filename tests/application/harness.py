"""What the tests that drive the program share."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

ROOT = Path(__file__).resolve().parents[2]

SMALL = """\
subsection Mesh
  set Cells = 8
end
subsection Decomposition
  set Subdomains = 2, 2
end
"""

SINE = (
    SMALL
    + """\
subsection Problem
  set Source term = 2 * pi^2 * sin(pi * x) * sin(pi * y)
  set Exact solution = sin(pi * x) * sin(pi * y)
end
"""
)


class ProgramTest(unittest.TestCase):
    """Each test has an empty working directory, self.directory."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.directory = Path(scratch.name).resolve()
        self.output = self.directory / "output"

    def write(self, name, content):
        path = self.directory / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    def tessera(self, *arguments, sets=(), ranks=1, status=0, cwd=".", wrapper=()):
        launcher = [os.environ["MPIEXEC"], "-n", str(ranks)] if ranks > 1 else []
        options = [word for assignment in sets for word in ("--set", assignment)]
        result = subprocess.run(
            [*launcher, *wrapper, os.environ["TESSERA"], *arguments, *options],
            cwd=self.directory / cwd,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=200,
        )
        self.assertEqual(result.returncode, status, result.stdout + result.stderr)
        return result

    def solve(self, text, *sets, **options):
        """Returns the runs of the summary."""
        self.last = self.tessera(self.write("case.prm", text), sets=sets, **options)
        return self.summary()["runs"]

    def fails(self, arguments, *phrases, status=2, **options):
        """The program must print one message, which holds each of the phrases."""
        result = self.tessera(*arguments, status=status, **options)
        self.assertEqual(result.stderr.count("Error: "), 1, result.stderr)
        for phrase in phrases:
            self.assertIn(phrase, result.stderr)
        return result

    def rejects(self, text, *phrases, **options):
        return self.fails([self.write("case.prm", text)], *phrases, **options)

    def summary(self, directory="output"):
        text = (self.directory / directory / "summary.json").read_text(encoding="utf-8")
        return json.loads(text, parse_constant=lambda word: self.fail(f"JSON has no {word}."))

    def snapshot(self):
        return {path.name: path.read_bytes() for path in self.output.iterdir()}

    def svg_texts(self, name):
        root = ElementTree.parse(self.output / name).getroot()
        return [element.text for element in root.findall(".//{*}text")]
