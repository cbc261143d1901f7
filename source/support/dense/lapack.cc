#include "tessera/support/dense/matrix.h"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <limits>
#include <stdexcept>
#include <string>

// NOLINTBEGIN(readability-identifier-naming)
extern "C"
{
  void dgesv_(const int *n, const int *nrhs, double *a, const int *lda, int *ipiv, double *b,
              const int *ldb, int *info);
  void dsytd2_(const char *uplo, const int *n, double *a, const int *lda, double *d, double *e,
               double *tau, int *info, std::size_t);
  void dsygv_(const int *itype, const char *jobz, const char *uplo, const int *n, double *a,
              const int *lda, double *b, const int *ldb, double *w, double *work, const int *lwork,
              int *info, std::size_t, std::size_t);
  void dsterf_(const int *n, double *d, double *e, int *info);
  void dstebz_(const char *range, const char *order, const int *n, const double *vl,
               const double *vu, const int *il, const int *iu, const double *abstol,
               const double *d, const double *e, int *m, int *nsplit, double *w, int *iblock,
               int *isplit, double *work, int *iwork, int *info, std::size_t, std::size_t);
  void dstein_(const int *n, const double *d, const double *e, const int *m, const double *w,
               const int *iblock, const int *isplit, double *z, const int *ldz, double *work,
               int *iwork, int *ifail, int *info);
  void dorm2r_(const char *side, const char *trans, const int *m, const int *n, const int *k,
               double *a, const int *lda, const double *tau, double *c, const int *ldc,
               double *work, int *info, std::size_t, std::size_t);
}
// NOLINTEND(readability-identifier-naming)

namespace tessera::dense
{
namespace
{
void expect_success(int info, const std::string &routine)
{
  if (info != 0)
    throw std::runtime_error("LAPACK's " + routine + " failed with code " + std::to_string(info) +
                             ". The matrix is singular or has entries that are not finite.");
}

struct Tridiagonal
{
  /// Leaves the Householder vectors in @p a.
  explicit Tridiagonal(Matrix &a) : diagonal(a.rows()), off_diagonal(a.rows()), tau(a.rows())
  {
    const int n = static_cast<int>(a.rows());
    const int lda = std::max(1, static_cast<int>(a.stride()));
    int info = 0;
    dsytd2_("L", &n, a.column(0), &lda, diagonal.data(), off_diagonal.data(), tau.data(), &info, 1);
    expect_success(info, "dsytd2");
  }

  std::vector<double> diagonal, off_diagonal, tau;
};
} // namespace

Matrix inverse(Matrix a)
{
  assert(a.rows() == a.columns());
  const int n = static_cast<int>(a.rows());
  const int lda = static_cast<int>(a.stride());
  Matrix result = Matrix::identity(n);
  std::vector<int> pivots(n);
  int info = 0;
  dgesv_(&n, &n, a.column(0), &lda, pivots.data(), result.column(0), &lda, &info);
  expect_success(info, "dgesv");
  return result;
}

std::vector<double> eigenvalues(std::vector<double> diagonal, std::vector<double> off_diagonal)
{
  assert(diagonal.empty() || off_diagonal.size() + 1 >= diagonal.size());
  const int n = static_cast<int>(diagonal.size());
  int info = 0;
  dsterf_(&n, diagonal.data(), off_diagonal.data(), &info);
  expect_success(info, "dsterf");
  return diagonal;
}

std::vector<double> eigenvalues(Matrix a)
{
  const Tridiagonal t(a);
  return eigenvalues(t.diagonal, t.off_diagonal);
}

std::vector<double> eigenvalues_of_product(Matrix a, Matrix b)
{
  assert(a.rows() == b.rows());
  const int n = static_cast<int>(a.rows());
  const int ld = std::max(1, static_cast<int>(a.stride()));
  // The second kind of problem is A B x = lambda x. The work has room for blocks of 64 columns.
  const int kind = 2;
  const int n_work = 66 * n + 1;
  std::vector<double> values(a.rows());
  std::vector<double> work(n_work);
  int info = 0;
  dsygv_(&kind, "N", "L", &n, a.column(0), &ld, b.column(0), &ld, values.data(), work.data(),
         &n_work, &info, 1, 1);
  expect_success(info, "dsygv");
  return values;
}

Eigenpairs eigenpairs_below(Matrix a, double bound, std::size_t at_least)
{
  const Tridiagonal t(a);
  const int n = static_cast<int>(a.rows());
  Eigenpairs result;
  result.values.resize(a.rows());
  std::vector<int> block(a.rows());
  std::vector<int> split(a.rows());
  std::vector<int> integers(3 * a.rows());
  std::vector<double> work(5 * a.rows());
  int m = 0;
  int info = 0;
  // Few eigenvalues are wanted, and bisection finds just those.
  const auto bisect = [&](const char *range, int last)
  {
    const double lowest = std::numeric_limits<double>::lowest();
    const double tolerance = 1e-12 * std::abs(bound);
    const int first = 1;
    int n_blocks = 0;
    dstebz_(range, "B", &n, &lowest, &bound, &first, &last, &tolerance, t.diagonal.data(),
            t.off_diagonal.data(), &m, &n_blocks, result.values.data(), block.data(), split.data(),
            work.data(), integers.data(), &info, 1, 1);
    expect_success(info, "dstebz");
  };
  bisect("V", n);
  if (const int least = std::min(n, static_cast<int>(at_least)); m < least)
    bisect("I", least);
  result.values.resize(m);
  result.vectors.reset(a.rows(), m);
  if (m == 0)
    return result;

  const int ld = static_cast<int>(a.stride());
  // A vector that has not converged is still a valid constraint, so dstein's status is not needed.
  dstein_(&n, t.diagonal.data(), t.off_diagonal.data(), &m, result.values.data(), block.data(),
          split.data(), result.vectors.column(0), &ld, work.data(), integers.data(),
          integers.data() + n, &info);
  const int reflectors = n - 1;
  dorm2r_("L", "N", &reflectors, &m, &reflectors, a.column(0) + 1, &ld, t.tau.data(),
          result.vectors.column(0) + 1, &ld, work.data(), &info, 1, 1);
  expect_success(info, "dorm2r");
  return result;
}
} // namespace tessera::dense
