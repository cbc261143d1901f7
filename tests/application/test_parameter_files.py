"""Parameter files as editors save them and as people type them."""

import codecs
import json
import re
import unittest

from harness import SMALL, ProgramTest

CLEAN = """\
# Perméabilité
set Dimension = 3
subsection Mesh
  set Source = l-shape
  set Size = 1, 2.5, 3
end
subsection Output
  set Directory = résultats du jour
end
"""

FIELD = """\
subsection Problem
  set Source term = 0
  set Dirichlet = xmin: 1; xmax: 0
  subsection Coefficient
    set Source = file
    set File cells = 2, 2, 1
    set File = {}
  end
end
"""


class ParameterFiles(ProgramTest):
    def entries(self, content, name="case.prm", **options):
        file = self.write(name, content)
        printed = self.tessera("--print-parameters", file, **options).stdout
        return re.findall(r"^ *(set .*)", printed, re.MULTILINE)

    def test_resaved_files_read_alike(self):
        expected = self.entries(CLEAN)
        self.assertIn("set Directory = résultats du jour", expected)
        windows = CLEAN.replace("\n", "\r\n")
        variants = {
            "byte-order mark": codecs.BOM_UTF8 + windows.encode(),
            "UTF-16": windows.encode("utf-16"),
            "UTF-16, big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
            "Windows-1252": windows.encode("cp1252"),
            "CR": CLEAN.replace("\n", "\r"),
            "tabs": CLEAN.replace("  set ", "\tset\t").replace(" = ", "\t=\t"),
            "no-break spaces": CLEAN.replace("set ", "set\xa0").replace(" = ", "\xa0=\xa0"),
            "no final line end": CLEAN.rstrip(),
            "comments": CLEAN.replace("\n", " # set Dimension = 2 \\\n\n"),
            "capitals": CLEAN.replace("subsection Mesh", "SUBSECTION mesh").replace("end", "End"),
            "continued": CLEAN.replace("2.5, ", "2.5, \\\n   "),
        }
        for name, content in variants.items():
            with self.subTest(name):
                self.assertEqual(self.entries(content), expected)
        self.assertEqual(self.entries(variants["UTF-16"], ranks=3), expected)

    def test_json_and_xml_read_alike(self):
        expected = self.entries(CLEAN + "subsection Problem\nset Source term = x < 1\nend")
        short = {
            "dimension": 3,
            "Mesh": {"Source": "l-shape", "Size": [1, 2.5, 3]},
            "Problem": {"Source term": "x < 1", "Coefficient": {}},
            "Output": {"Directory": "résultats du jour"},
        }
        printed = {**short, "Problem": {"Source_20term": {"value": "x < 1", "default_value": "1"}}}
        xml = """<?xml version="1.0" encoding="utf-8"?>
            <ParameterHandler>
              <!-- A comment. -->
              <Dimension>3</Dimension>
              <Mesh><Source>l-shape</Source> <Size> 1, 2.5, 3 </Size></Mesh>
              <Problem><Source_20term><value>x &lt; 1</value><pattern>4</pattern></Source_20term>
              </Problem>
              <Output><Directory>résultats du jour</Directory></Output>
            </ParameterHandler>"""
        for name, content in [
            ("case.json", json.dumps(short)),
            ("printed.txt", json.dumps(printed, ensure_ascii=False, indent=2).encode("utf-16")),
            ("case.xml", xml),
        ]:
            with self.subTest(name):
                self.assertEqual(self.entries(content, name=name), expected)
                self.assertEqual(self.entries("include " + name), expected)

    def test_errors_in_json_and_xml(self):
        for name, content, *phrases in [
            ("a.json", '{\n"Mesh": {"Cells": 4,}}', "a.json, line 2: This is not valid JSON"),
            ("a.json", '{"Mesh": {"Cels": 4}}', "a.json: ", 'Did you mean "Mesh/Cells"?'),
            ("a.json", '{"Msh": {"Cells": 4}}', "a.json: ", 'Did you mean "Mesh"?'),
            ("a.json", '{"Mesh": {"Cells": 0}}', "a.json: Mesh/Cells cannot be"),
            ("a.json", '{"Mesh": {"Cells": {"x": 4}}}', "Mesh/Cells is an entry"),
            ("a.xml", "<ParameterHandler>4</ParameterHandler>", "belongs to no entry"),
            ("a.json", '{"a":' + "[" * 10**6, "far more than parameters"),
            ("a.xml", "<ParameterHandler>\n<Mesh>", "a.xml, line 2: This is not valid XML"),
            ("a.xml", "<Mesh><Cells>4</Cells></Mesh>", "<ParameterHandler>"),
        ]:
            with self.subTest(content[:40]):
                self.fails([self.write(name, content)], *phrases)

    def test_bad_constants(self):
        for value, phrase in [
            ("k = 1,5", "Write decimals with a point"),
            ("2k = 1", "must be a letter"),
            ("x = 1", "already has a meaning"),
            ("Sin = 1", "already has a meaning"),
            ("k = 1, K = 2", "given twice"),
            ("a = b, b = 1", '"b" is not known'),
            ("a = 2 * x", "cannot depend on the position"),
            ("a = 1 / 0", "must be finite"),
        ]:
            with self.subTest(value):
                text = f"subsection Problem\nset Constants = {value}\nend"
                self.rejects(text, "case.prm, line 2: Problem/Constants", phrase)
        sets = ["Problem/Constants=head = 1", "Problem/Source term=heads"]
        self.rejects(SMALL, 'Did you mean "head"?', sets=sets)

    def test_doubtful_files_get_a_note(self):
        for content, note in [(CLEAN.encode("cp1252"), "read as Windows-1252"), ("", "is empty")]:
            self.assertIn(note, self.tessera("--check", self.write("case.prm", content)).stdout)

    def test_choices_in_any_case(self):
        (run,) = self.solve(
            SMALL,
            "Discretization/Method=SIPG",
            "Solver/BDDC/Scaling=DeLuxe",
            "Solver/BDDC/Constraints=Vertices,FACES",
            "Solver/BDDC/Levels=Auto",
            "Output/Format=NONE",
        )
        self.assertTrue(run["converged"])
        self.assertEqual(sorted(self.snapshot()), ["parameters.prm", "summary.json"])

    def test_syntax_errors_name_their_line(self):
        cases = [
            ("\nDimension = 3", 2, 'Did you mean "set Dimension = 3"?'),
            ("set Dimension 3", 1, "no equals sign"),
            ("subsecton Mesh\nend", 1, 'Did you mean "subsection"?'),
            ("subsection Solvr\nend", 1, 'Did you mean "Solver"?'),
            ("\n\nsubsection Mesh\n set Cells = 4", 3, "never closed"),
            ("subsection Mesh\nsubsection Solver\nend", 2, "Mesh of line 1 is still open"),
            ("end", 1, "closes no subsection"),
            ("subsection Solver\nset Scaling = deluxe\nend", 2, '"Solver/BDDC/Scaling"?'),
            ("subsection Output\nset Directory = out\\\nend", 2, "backslash"),
            ("include case.prm", 1, "circle"),
            ("\nset Dimension = 4", 2, "It takes 2 or 3."),
            ("subsection Problem\n\nset Source term = 1 + sinn(x)\nend", 3, "^"),
        ]
        for text, line, phrase in cases:
            with self.subTest(text):
                self.rejects(text, f"case.prm, line {line}: ", phrase)

    def test_values_out_of_range_or_ambiguous(self):
        cases = [
            ("Mesh/Cells=0", "at least 1"),
            ("Mesh/Cells=-4", "at least 1"),
            ("Mesh/Cells=1.000", "whole number"),
            ("Mesh/Cells=1,024", "whole number"),
            ("Mesh/Cells=4294967297", "The largest is"),
            ("Mesh/Cells=2, 2, 2", "Dimension is 2."),
            ("Mesh/Size=1, nan", "positive number"),
            ("Mesh/Source=lshape", 'Did you mean "l-shape"?'),
            ("Decomposition/Cells per subdomain=2", "two whole numbers"),
            ("Solver/Tolerance=1,5e-8", "Write decimals with a point."),
            ("Solver/Tolerance=", "cannot be empty"),
            ("Solver/BDDC/Constraints=faces, vertics", 'Did you mean "vertices"?'),
            ("Solver/BDDC/Adaptive threshold=1", "above 1"),
            ("Solver/BDDC/Levels=1", "from 2"),
        ]
        for assignment, phrase in cases:
            with self.subTest(assignment):
                entry = assignment.split("=")[0]
                self.rejects(SMALL, f"{entry} cannot be", phrase, sets=[assignment])

    def test_a_repeated_entry_is_reported(self):
        (run,) = self.solve(SMALL + "subsection Mesh\nset Cells = 4\nend")
        self.assertEqual(run["cells"], 16)
        self.assertIn("line 8: Mesh/Cells is set again, which overrides line 2", self.last.stdout)

    def test_included_files(self):
        self.write("common/mesh.prm", "\nset Cells = 4")
        self.assertEqual(
            self.solve("subsection Mesh\ninclude common/mesh.prm\nend")[0]["cells"], 16
        )
        self.write("common/mesh.prm", "\nset Cells = four")
        self.fails(["case.prm"], "mesh.prm, line 2: Mesh/Cells")

    def effective(self, file, **options):
        self.tessera(file, **options)
        return self.summary(options.get("cwd", ".") + "/output")["runs"][0]["effective_coefficient"]

    def test_input_paths(self):
        self.write("my cases/données #1/field.txt", "7 7 7 7")
        self.write("données #1/field.txt", "3 3 3 3")
        for path in [
            "données \\#1/field.txt",
            '"données \\#1/field.txt"',
            "données \\#1\\field.txt",
        ]:
            with self.subTest(path):
                file = self.write("my cases/a case.prm", SMALL + FIELD.format(path))
                self.assertAlmostEqual(self.effective(file), 7, 5)
        override = ["Problem/Coefficient/File=données #1/field.txt"]
        self.assertAlmostEqual(self.effective(file, sets=override, ranks=3), 3, 5)

        (self.directory / "elsewhere").mkdir()
        self.assertAlmostEqual(self.effective("../output/parameters.prm", cwd="elsewhere"), 3, 5)
        self.assertEqual(
            (self.directory / "elsewhere/output/parameters.prm").read_bytes(),
            (self.output / "parameters.prm").read_bytes(),
        )


if __name__ == "__main__":
    unittest.main()
