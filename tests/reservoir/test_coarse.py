"""`tessera upscale -coarse`."""

import re
import sys
import unittest
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1] / "application"))
from harness import ROOT, ProgramTest  # noqa: E402

FAULTED = str(ROOT / "prm/tutorial/faulted.grdecl")


def model(k, active=None):
    """Blocks of 10 x 20 x 2 feet. The arrays are indexed [k, j, i]."""
    n = k.size
    text = f"SPECGRID\n{' '.join(map(str, k.shape[::-1]))} /\nGRIDUNIT\nFEET /\n"
    text += f"DX\n{n}*10 /\nDY\n{n}*20 /\nDZ\n{n}*2 /\nTOPS\n{n // len(k)}*900 /\n"
    arrays = {"PERMX": k, "PORO": k * 0 + 0.25, "ACTNUM": k * 0 + 1 if active is None else active}
    for name, values in arrays.items():
        text += f"{name}\n{' '.join(f'{value:.17g}' for value in values.ravel())} /\n"
    return text


class Coarse(ProgramTest):
    def coarse(self, file, blocks, *options, ranks=1):
        self.tessera("upscale", "-coarse", blocks, "-output", "coarse.grdecl", file, *options,
                     ranks=ranks)
        found = re.findall(r"^([A-Z]+)\n([^/]*)/", self.text(), re.MULTILINE)[2:]
        return {name: np.array(values.split(), float) for name, values in found}

    def text(self):
        return (self.directory / "coarse.grdecl").read_text()

    def diagonal(self, file, *options):
        rows = self.tessera("upscale", file, *options).stdout.splitlines()[-3:]
        return [float(row.split()[i]) for i, row in enumerate(rows)]

    def test_each_block_is_upscaled_alone(self):
        k = 10 ** np.random.default_rng(1).uniform(-2, 4, (4, 5, 6))
        arrays = self.coarse(self.write("fine.grdecl", model(k)), "2,2,2", ranks=3)
        for number, part in (0, k[:2, :2, :3]), (7, k[2:, 2:, 3:]):
            expected = self.diagonal(self.write("part.grdecl", model(part)))
            own = [arrays["PERM" + axis][number] for axis in "XYZ"]
            np.testing.assert_allclose(own, expected, rtol=1e-5)
        np.testing.assert_allclose(arrays["PORO"], 0.25)
        self.assertEqual(set(arrays["ZCORN"]), {900, 904, 908})
        self.assertIn("'FEET'", self.text())

    def test_layers_keep_their_means(self):
        layers = np.array([1, 100, 5, 20, 7, 7.0])
        fine = self.write("fine.grdecl", model(layers[:, None, None] * np.ones((6, 40, 50))))
        arrays = self.coarse(fine, "1,2,3")
        np.testing.assert_allclose(arrays["PERMX"], np.repeat([50.5, 12.5, 7], 2), rtol=1e-6)
        np.testing.assert_allclose(arrays["PERMZ"], np.repeat([200 / 101, 8, 7], 2), rtol=1e-6)
        means = [layers.mean(), layers.mean(), 1 / (1 / layers).mean()]
        np.testing.assert_allclose(self.diagonal("coarse.grdecl"), means, rtol=1e-5)

    def test_inactive_cells(self):
        active = np.ones((2, 2, 4))
        active[:, :, :2] = active[0, 0, 2:] = 0
        arrays = self.coarse(self.write("fine.grdecl", model(active * 0 + 8, active)), "2,1,1")
        np.testing.assert_allclose(arrays["ACTNUM"], [0, 1])
        np.testing.assert_allclose([arrays["PERMX"][1], arrays["PORO"][1]], [6, 0.1875], rtol=1e-6)

    def test_faulted_grid(self):
        whole = self.coarse(FAULTED, "1,1,1")
        diagonal = [whole["PERM" + axis][0] for axis in "XYZ"]
        np.testing.assert_allclose(diagonal, [195.292, 136.053, 4.57756], rtol=0.02)
        self.coarse(FAULTED, "3,2,2")
        np.testing.assert_allclose(self.diagonal("coarse.grdecl"), diagonal, rtol=0.3)

    def test_bad_options(self):
        self.fails(["upscale", "-coarse", "3,2", FAULTED], "three positive counts")
        self.fails(["upscale", "-coarse", "3,2,99", FAULTED], "99 blocks along z")
        self.fails(["upscale", "-coarse", "3,2,1", "-bc", "l", FAULTED], "fixed conditions alone")


if __name__ == "__main__":
    unittest.main()
