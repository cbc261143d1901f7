"""The examples that need public data. Without it, the whole file counts as skipped."""

import os
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import vtk
from vtk.util.numpy_support import vtk_to_numpy

from harness import ROOT, ProgramTest

DATA = os.environ.get("TESSERA_DATA_DIR")


@unittest.skipUnless(DATA, "TESSERA_DATA_DIR is not set")
class Examples(ProgramTest):
    def cell_means(self):
        """Each field's mean over the corners of each cell, with the cells' "Area"."""
        (step,) = ElementTree.parse(self.output / "solution.pvd").iter("DataSet")
        reader = vtk.vtkXMLPUnstructuredGridReader()
        reader.SetFileName(str(self.output / step.get("file")))
        sizes = vtk.vtkCellSizeFilter()
        sizes.SetInputConnection(reader.GetOutputPort())
        means = vtk.vtkPointDataToCellData()
        means.SetInputConnection(sizes.GetOutputPort())
        means.Update()
        data = means.GetOutput().GetCellData()
        return {
            data.GetArrayName(i): vtk_to_numpy(data.GetArray(i)).copy()
            for i in range(data.GetNumberOfArrays())
        }

    def test_spe10_layer(self):
        width, length, effective = 365.76, 670.56, 102.09011
        file = Path(DATA).resolve() / "spe10/spe_perm.dat.gz"
        self.tessera(
            ROOT / "prm/spe10-layer.prm", sets=[f"Problem/Coefficient/File={file}"], ranks=2
        )
        (run,) = self.summary()["runs"]
        np.testing.assert_allclose(run["effective_coefficient"], effective, rtol=1e-6)

        fields = self.cell_means()
        self.assertLessEqual({"solution", "flux", "coefficient", "subdomain", "rank"}, set(fields))
        area = fields["Area"]
        self.assertEqual(len(area), 60 * 220)
        np.testing.assert_allclose(area.sum(), width * length, rtol=1e-9)
        self.assertEqual(set(fields["rank"]), {0, 1})
        self.assertEqual(set(fields["subdomain"]), set(range(run["subdomains"])))
        coefficient = fields["coefficient"]
        np.testing.assert_allclose([coefficient.min(), coefficient.max()], [2.272e-3, 2e4], 1e-3)

        # The sides are held at 1 and 0, half a cell from the nearest centres.
        pressure = fields["solution"]
        np.testing.assert_allclose([pressure.min(), pressure.max()], [0, 1], atol=1e-3)

        # The same flow crosses every line of constant y, and the pressure drops by 1.
        mean_flux = np.average(fields["flux"][:, 1], weights=area)
        np.testing.assert_allclose(mean_flux * length, effective, rtol=1e-6)


if __name__ == "__main__":
    # Only verbose output gives the reason for a skip, which CTest looks for.
    unittest.main(verbosity=2)
