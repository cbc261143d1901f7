"""The small entries of all tables match the papers and the independent dense implementation."""

import csv
import re
import unittest

from harness import PAPERS, PapersTest


class Quick(PapersTest):
    def test_every_reference_figure_is_met(self):
        # The exit status says that no entry missed, failed or was skipped.
        report = self.reproduce("--quick").stdout

        sections = dict(re.findall(r"^[^\n]*, Table \S+ \((\S+)\)\n(.*?)\n\n", report, re.M | re.S))
        files = sorted(PAPERS.glob("*.csv"))
        self.assertEqual(len(files), 22)
        for file in files:
            for row in csv.DictReader(file.read_text().splitlines()):
                for column, value in row.items():
                    if column.startswith("reference.") and value:
                        figure = column.removeprefix("reference.")
                        line = rf" {figure} +\S+ +{re.escape(value)} +\d"
                        self.assertRegex(sections[file.stem], line, file.name)


if __name__ == "__main__":
    unittest.main()
