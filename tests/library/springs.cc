// The public PreconditionBDDC on a chain of springs, whose exact solution is known: reuse for
// several right-hand sides, constraints across ranks, and the refusal of wrong use.

#include "support/checks.h"
#include "tessera/application/mpi_session.h"
#include "tessera/substructuring/coarse/direct_solver.h"

#include <tessera/precondition_bddc.h>

#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/trilinos_sparsity_pattern.h>

using namespace dealii;
using namespace tessera::testing;

namespace
{
constexpr unsigned n = 600;

double stiffness(unsigned spring)
{
  return spring % 7 < 3 ? 1e4 : 1;
}

/// Node 0 is fixed, and the two ends of every 50th spring are tied together.
bool is_rigid(unsigned spring)
{
  return spring % 50 == 49;
}

struct Chain
{
  Chain() : owned(Utilities::MPI::create_evenly_distributed_partitioning(MPI_COMM_WORLD, n + 1))
  {
    constraints.add_line(0);
    for (unsigned spring = 0; spring < n; ++spring)
      if (is_rigid(spring))
      {
        constraints.add_line(spring);
        constraints.add_entry(spring, spring + 1, 1);
      }
    constraints.close();
    TrilinosWrappers::SparsityPattern pattern(owned, MPI_COMM_WORLD);
    for_each_cell([&](const auto &, const auto &indices)
                  { constraints.add_entries_local_to_global(indices, pattern); });
    pattern.compress();
    matrix.reinit(pattern);
    for_each_cell([&](const auto &cell, const auto &indices)
                  { constraints.distribute_local_to_global(cell, indices, matrix); });
    matrix.compress(VectorOperation::add);
  }

  template <typename Visitor>
  void for_each_cell(Visitor visit) const
  {
    for (unsigned spring = 0; spring < n; ++spring)
      if (owned.is_element(spring))
      {
        const double k = stiffness(spring);
        const std::array<double, 4> entries{k, -k, -k, k};
        visit(FullMatrix<double>(2, 2, entries.data()),
              std::vector<types::global_dof_index>{spring, spring + 1});
      }
  }

  void add_to(tessera::PreconditionBDDC &bddc, double factor = 1) const
  {
    for_each_cell([&](FullMatrix<double> cell, const auto &indices)
                  { bddc.add_cell(cell *= factor, indices, constraints); });
  }

  IndexSet owned;
  AffineConstraints<double> constraints;
  TrilinosWrappers::SparseMatrix matrix;
};

template <typename Work>
void print_error(Work work)
{
  try
  {
    work();
    print("accepted");
  }
  catch (const std::exception &error)
  {
    print(error.what());
  }
}

/// Whether rand() goes on after @p work as it does without it.
template <typename Work>
bool keeps_random_numbers(Work work)
{
  std::srand(7);
  const std::array<int, 3> expected{std::rand(), std::rand(), std::rand()};
  std::srand(7);
  const int first = std::rand();
  work();
  return std::array<int, 3>{first, std::rand(), std::rand()} == expected;
}

/// Minimum degree leaves so much fill on a large cube that CHOLMOD tries METIS.
void factorize_cube()
{
  constexpr unsigned side = 28;
  constexpr unsigned size = side * side * side;
  tessera::MatrixBuilder laplacian;
  std::vector<tessera::Subdomain> cube(1);
  for (unsigned i = 0; i < size; ++i)
  {
    cube[0].keys.push_back(i);
    laplacian.add(i, i, 6);
    for (const unsigned step : {1U, side, side * side})
      if (i / step % side > 0)
        laplacian.add(i, i - step, -1);
  }
  cube[0].matrix = laplacian.finish(size);
  const tessera::substructuring::DirectSolver solver(MPI_COMM_SELF, cube);
}
} // namespace

int main(int, char **argv)
{
  const tessera::MpiSession session(argv[0]);
  const Chain chain;
  tessera::PreconditionBDDC bddc;
  TrilinosWrappers::MPI::Vector force(chain.owned, MPI_COMM_WORLD);
  TrilinosWrappers::MPI::Vector shift(force);
  print_error([&] { bddc.vmult(shift, force); });
  print_error([&] { bddc.initialize(chain.matrix); });
  chain.add_to(bddc, 2);
  print_error([&] { bddc.initialize(chain.matrix); });
  bddc.add_cell(FullMatrix<double>(3, 3), {0, 1}, chain.constraints);
  print_error([&] { bddc.initialize(chain.matrix); });

  chain.add_to(bddc);
  tessera::PreconditionBDDC::AdditionalData data;
  data.cells_per_subdomain = 10;
  data.levels = 3;
  expect("initialize() leaves rand() alone",
         keeps_random_numbers([&] { bddc.initialize(chain.matrix, data); }));
  expect("so does the direct solver", keeps_random_numbers(factorize_cube));
  expect_near("the number of subdomains", static_cast<double>(bddc.n_subdomains()), 60, 0.02);
  expect_near("the number of coarse levels", static_cast<double>(bddc.coarse_sizes().size()), 2, 0);
  for (const unsigned node : {n, n / 2 + 1})
  {
    force = 0;
    if (chain.owned.is_element(node))
      force(node) = 1;
    force.compress(VectorOperation::insert);
    shift = 0;
    // Every interface of a chain is one unknown, and primal, so BDDC is exact.
    SolverControl control(2, 1e-6);
    SolverCG<TrilinosWrappers::MPI::Vector>(control).solve(chain.matrix, shift, force, bddc);
    double compliance = 0;
    for (unsigned spring = 0; spring < node; ++spring)
      compliance += is_rigid(spring) ? 0 : 1 / stiffness(spring);
    expect_near(text("the shift of node ", node, " under a unit force"), shift * force, compliance,
                1e-7);
  }
}
