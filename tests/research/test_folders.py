"""Subdomain matrices go out with Output/Export subdomains, and come in with tessera solve."""

import shutil
import sys
import unittest
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sparse
from scipy.sparse.linalg import spsolve

sys.path.append(str(Path(__file__).resolve().parents[1] / "application"))
from harness import SMALL, ProgramTest  # noqa: E402

EXPORT = ["Output/Export subdomains=true", "Output/Format=none"]
LENSES = "Problem/Coefficient/Expression=if(sin(17*x)*sin(13*y + 5*x) > 0.3, 1e5, 1)"
HEADS = ["Problem/Source term=0", "Problem/Dirichlet=xmin: 1801; xmax: 1800"]
CASES = {
    "sipg": ["Mesh/Cells=24", "Discretization/Degree=2"],
    "hybrid": ["Mesh/Cells=48", "Discretization/Method=raviart-thomas"],
    "large heads": ["Mesh/Cells=48", "Discretization/Method=raviart-thomas", LENSES, *HEADS],
    "3D": ["Dimension=3", "Mesh/Cells=8", "Discretization/Method=continuous", LENSES],
    "a well": ["Mesh/Cells=24", "Problem/Wells=P: x=0.4, y=0.6, radius=0.001, rate=-1", *HEADS],
    "a paper's rules": [
        "Discretization/Method=composite-dg",
        "Decomposition/Subdomains=3, 3",
        "Decomposition/Cells per subdomain=3, 4",
        "Solver/BDDC/Scaling=master-slave",
        "Solver/BDDC/Constraints=two-sided faces",
    ],
}


def vector(path):
    return scipy.io.mmread(path).ravel()


def assembled(matrices, dofs, size):
    picks = [sparse.identity(size, format="csr")[rows] for rows in dofs]
    return sum(pick.T @ matrix @ pick for pick, matrix in zip(picks, matrices)).tocsc()


class Folders(ProgramTest):
    def solve_folder(self, folder, *sets, **options):
        self.tessera("solve", folder, sets=["Output/Directory=again", *sets], **options)
        return self.summary("again")["runs"]

    def write_truss(self, first=0):
        """Bars on a grid of 9 x 9 joints, in four subdomains. Springs hold the left side."""
        random = np.random.default_rng(1)
        matrices, dofs = [], []
        for corner in (0, 0), (4, 0), (0, 4), (4, 4):
            matrix = np.zeros((5, 5, 2, 5, 5, 2))
            for a in np.ndindex(5, 5):
                for step in (1, 0), (0, 1), (1, 1), (1, -1):
                    if 0 <= min(b := (a[0] + step[0], a[1] + step[1])) and max(b) < 5:
                        bar = np.outer(step, step) * 10 ** random.uniform(0, 3)
                        for p, q, sign in (a, a, 1), (b, b, 1), (a, b, -1), (b, a, -1):
                            matrix[p][:, q[0], q[1]] += sign * bar
                matrix[a][:, a[0], a[1]] += np.eye(2) * (a[0] + corner[0] == 0)
            matrices.append(sparse.coo_matrix(matrix.reshape(50, 50)))
            joints = np.arange(162).reshape(9, 9, 2)[corner[0] :, corner[1] :][:5, :5]
            dofs.append(joints.ravel())
        folder = self.directory / "truss"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for n, (matrix, rows) in enumerate(zip(matrices, dofs), first):
            kind = "general" if n % 2 else "symmetric"
            given = matrix.toarray() if n > 1 else matrix
            scipy.io.mmwrite(folder / f"matrix-{n}.mtx", given, symmetry=kind, precision=17)
            np.savetxt(folder / f"dofs-{n}.txt", rows)
        rhs = random.normal(size=162)
        scipy.io.mmwrite(folder / "rhs.mtx", rhs[:, None])
        return spsolve(assembled(matrices, dofs, 162), rhs)

    def assert_solution(self, expected, name="solution.mtx"):
        found = vector(self.directory / "again" / name)
        np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6 * np.ptp(expected))

    def test_an_export_solves_as_its_run_did(self):
        for ranks, (name, sets) in zip([1, 3, 3, 1, 3, 1], CASES.items()):
            with self.subTest(name):
                (run,) = self.solve("", *EXPORT, *sets, ranks=ranks)
                (again,) = self.solve_folder("output", ranks=4 - ranks)
                self.assertAlmostEqual(again["iterations"], run["iterations"], delta=2)
                for key in "dofs", "subdomains", "interface_dofs", "coarse_dofs":
                    self.assertEqual(again[key], run[key])
                self.assert_solution(vector(self.output / "solution.mtx"))

    def test_the_subdomains_sum_to_the_exported_system(self):
        (run,) = self.solve(SMALL, *EXPORT, "Output/Export system=true", ranks=3)
        folder = self.output / "subdomains"
        matrices = [scipy.io.mmread(folder / f"matrix-{n}.mtx") for n in range(4)]
        dofs = [np.loadtxt(folder / f"dofs-{n}.txt", dtype=int) for n in range(4)]
        whole = assembled(matrices, dofs, run["dofs"])
        self.assertLess(abs(whole - scipy.io.mmread(self.output / "matrix.mtx")).max(), 1e-12)
        solution = spsolve(whole, vector(self.output / "rhs.mtx"))
        np.testing.assert_allclose(vector(self.output / "solution.mtx"), solution, atol=1e-8)

    def test_every_solver_takes_the_matrices_of_another_program(self):
        solution = self.write_truss(first=1)
        names = "bddc", "feti-dp", "amg", "direct", "none"
        vary = "Study/Vary=Solver/Preconditioner: " + " | ".join(names)
        sets = [vary, "Solver/Spectrum=full", "Solver/Maximum iterations=5000"]
        bddc, feti, *_ = self.solve_folder("truss", *sets, ranks=3)
        for run in range(len(names)):
            self.assert_solution(solution, f"solution-{run:04}.mtx")
        self.assertLess(bddc["iterations"], 25)
        self.assertAlmostEqual(feti["lambda_max"], bddc["lambda_max"], delta=1e-8)
        # The run's record repeats it.
        self.tessera("again/parameters.prm", sets=["Study/Vary=", "Solver/Spectrum=estimate"])
        self.assert_solution(solution)

    def test_the_exact_space_takes_them_too(self):
        solution = self.write_truss()
        (run,) = self.solve_folder("truss", "Solver/BDDC/Space=exact", ranks=2)
        self.assertEqual(run["iterations"], 1)
        self.assert_solution(solution)

    def test_results_do_not_replace_their_input(self):
        self.solve(SMALL, *EXPORT, "Decomposition/Subdomains=3, 3")
        self.solve(SMALL, *EXPORT)
        self.assertEqual(len(list(self.output.glob("subdomains/matrix-*"))), 4)
        self.fails(["solve", "output"], "Output/Directory", sets=["Output/Directory=output"])
        self.tessera("solve", "output/subdomains")
        self.assertEqual(self.summary("output/solved")["runs"][0]["subdomains"], 4)
        self.solve(SMALL, *EXPORT, "Study/Vary=Mesh/Cells: 4 | 6")
        self.assertFalse((self.output / "subdomains").exists())
        self.assertEqual(self.solve_folder("output/export-0001")[0]["dofs"], 108)

    def test_entries_that_need_a_mesh(self):
        self.write_truss()
        for entry in (
            "Mesh/Cells=4",
            "Solver/Preconditioner=bddc-split",
            "Solver/BDDC/Space=cell-means",
            "Solver/BDDC/Scaling=coefficient",
            "Solver/BDDC/Constraints=master faces",
        ):
            self.fails(["solve", "truss"], entry.split("=")[0], sets=[entry])

    def test_damaged_files(self):
        def replace(line, text):
            return lambda lines: lines[: line - 1] + [text] + lines[line:]

        for ranks, name, change, *phrases in (
            (3, "matrix-1.mtx", lambda lines: lines[:20], "matrix-1.mtx, line 20", "ends after"),
            (1, "matrix-0.mtx", replace(5, "51 1 2.0"), "matrix-0.mtx, line 5", "from 1 to 50"),
            (3, "matrix-1.mtx", replace(5, "1 2 7.5"), "matrix-1.mtx, line", "not symmetric"),
            (1, "matrix-3.mtx", replace(6, "nan"), "matrix-3.mtx, line 6", "finite"),
            (1, "matrix-0.mtx", replace(4, "1 1 -1e6"), "positive semidefinite"),
            (1, "matrix-2.mtx", replace(1, "1 2 3"), "matrix-2.mtx, line 1", "MatrixMarket"),
            (3, "dofs-3.txt", replace(7, "162"), "dofs-3.txt, line 7", "from 0 to 161"),
            (1, "dofs-0.txt", replace(7, "0"), "dofs-0.txt, line 7", "twice"),
            (1, "dofs-2.txt", lambda lines: lines[:-1], "dofs-2.txt ends in line 49", "50 x 50"),
            (1, "dofs-0.txt", replace(1, "161"), "no subdomain lists the unknown 0"),
            (1, "rhs.mtx", lambda lines: lines[:30], "rhs.mtx, line 30", "ends after"),
        ):
            with self.subTest(phrases):
                self.write_truss()
                lines = (self.directory / "truss" / name).read_text().splitlines()
                self.write(f"truss/{name}", "\n".join(change(lines)) + "\n")
                self.fails(["solve", "truss"], *phrases, ranks=ranks)
        (self.directory / "truss/dofs-2.txt").unlink()
        self.fails(["solve", "truss"], "dofs-2.txt is missing")
        self.fails(["solve", "nowhere"], "nowhere is no folder")


if __name__ == "__main__":
    unittest.main()
