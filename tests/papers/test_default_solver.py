"""The default solver copes where the preconditioner of a paper does not."""

import json
import os
import unittest

from harness import PapersTest

# Dryja, Galvis and Sarkis, Table 3, mu = 1000 and Lr = 5, for which they report 310 iterations.
# There is no Solver section.
CASE = """\
subsection Mesh
  set Cell shape = simplex
end
subsection Problem
  subsection Coefficient
    set Source = checkerboard
    set Values = 1, 1000
  end
end
subsection Discretization
  set Method = composite-dg
  set Penalty = 4
end
subsection Decomposition
  set Subdomains = 4, 4
  set Cells per subdomain = 2, 96
end
subsection Output
  set Format = none
end
"""


class DefaultSolver(PapersTest):
    def test_large_coefficient_on_the_fine_side(self):
        (self.directory / "case.prm").write_text(CASE)
        self.execute(os.environ["TESSERA"], "case.prm")
        (run,) = json.loads((self.directory / "output/summary.json").read_text())["runs"]
        self.assertEqual(run["dofs"], 8 * 3**2 + 8 * 97**2)
        self.assertLessEqual(run["relative_residual"], 1e-8)
        self.assertLessEqual(run["iterations"], 25)


if __name__ == "__main__":
    unittest.main()
