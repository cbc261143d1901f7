// A mass term gives the matrix positive row sums. Every preconditioner must then find the solution
// that a factorization of the matrix gives, which knows nothing of row sums.

#include "support/direct.h"
#include "support/trial.h"
#include "tessera/discretization/assembly.h"
#include "tessera/support/parallel/failure.h"

using namespace tessera;
using namespace tessera::testing;

namespace
{
/// Adds to each cell of a method a mass matrix that is neither diagonal nor the same in all cells.
class WithMass : public Method
{
public:
  WithMass(const Discretization &plain, double reaction)
      : inner(*plain.method), mesh(plain.mesh), reaction(reaction)
  {
  }

  void local_matrix(unsigned cell, LocalMatrix &matrix) const override
  {
    inner.local_matrix(cell, matrix);
    const double mass =
        reaction * (1 + mesh.centre(cell)[0]) * mesh.geometry(cell).volume() / matrix.size();
    for (unsigned i = 0; i < matrix.size(); ++i)
      matrix.add_zero_order(i, i, mass);
    matrix.add_zero_order(1, 0, mass / 2);
  }

  void local_load(unsigned cell, LocalLoad &load) const override { inner.local_load(cell, load); }
  unsigned keys_per_cell() const override { return inner.keys_per_cell(); }
  unsigned n_coefficients() const override { return inner.n_coefficients(); }
  void recover(unsigned cell, const double *unknowns, double *coefficients) const override
  {
    inner.recover(cell, unknowns, coefficients);
  }
  Sampler sampler(const Rule &rule) const override { return inner.sampler(rule); }
  unsigned degree() const override { return inner.degree(); }

private:
  const Method &inner;
  const Mesh &mesh;
  double reaction;
};

/// The largest error of Subdomain::row_sums, over the diagonal entry.
double error_of_row_sums(const System &system)
{
  double error = 0;
  for (const Subdomain &subdomain : system.subdomains)
  {
    std::vector<double> sums(subdomain.size());
    subdomain.matrix.multiply_add(std::vector(sums.size(), 1.0).data(), sums.data());
    for (unsigned i = 0; i < sums.size(); ++i)
      error = std::max(error, std::abs(sums[i] - subdomain.row_sum(i)) / subdomain.diagonal(i));
  }
  return parallel::maximum(system.communicator, error);
}

const Entries flow{"Mesh/Cells=12", "Decomposition/Subdomains=3, 3", "Problem/Source term=5",
                   "Problem/Dirichlet=xmin: 2 + y; xmax: 1",
                   "Problem/Coefficient/Expression=if(x + y < 0.9, 100, 1)"};

void compare(const std::string &name, const Entries &entries, unsigned most_iterations)
{
  std::ostream nowhere(nullptr);
  Simulation simulation(parameters_of(flow + entries), MPI_COMM_WORLD, nowhere);
  simulation.check();
  const Discretization &plain = *simulation.last_cycle().discretization;
  const PreconditionerChoice &choice = simulation.last_cycle().choice;
  const auto [massless, its_load] = assemble(*plain.method, plain.data, choice.hints);

  for (const double reaction : {30.0, 1e6})
  {
    const auto [system, load] = assemble(WithMass(plain, reaction), plain.data, choice.hints);
    const substructuring::Interface interface(system);
    const auto preconditioner = choice.set_up({system, interface, nullptr, 1, {}, [] {}});
    const SolveResult result =
        solve(system, {&load}, interface, *preconditioner,
              {1e-11, StoppingRule::Criterion::error, most_iterations}, [](unsigned, double) {})
            .at(0);
    const std::vector<double> direct = solve_directly(system, load);
    const double distance = relative_distance(result.solution.heads, direct);
    const double effect = relative_distance(direct, solve_directly(massless, its_load));
    const double error = error_of_row_sums(system);
    expect(text(name, " with the reaction ", reaction, " agrees with a direct solve within ",
                most_iterations, " iterations"),
           result.converged && distance < 1e-8 && effect > 0.1 && error < 1e-12,
           text(result.iterations, " iterations, distance ", distance, ", effect of the mass ",
                effect, ", error of the row sums ", error));
  }
}

void test_floating_region()
{
  std::ostream nowhere(nullptr);
  Simulation simulation(parameters_of({"Problem/Dirichlet=", "Problem/Source term=0"}),
                        MPI_COMM_WORLD, nowhere);
  simulation.check();
  const Discretization &plain = *simulation.last_cycle().discretization;
  bool is_refused = false;
  try
  {
    assemble(WithMass(plain, 1), plain.data, {});
  }
  catch (const parallel::SharedFailure &)
  {
    is_refused = true;
  }
  expect("a region with a mass term is not pinned as if it floated", is_refused);
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  for (const PreconditionerInfo &info : preconditioners())
    compare(info.name, Entries().with("Solver/Preconditioner", info.name),
            info.name == "none" ? 3000 : 150);
  compare("bddc on the cell means", {"Solver/BDDC/Space=cell-means"}, 40);
  compare("four levels with the cell means",
          {"Solver/BDDC/Space=cell-means", "Solver/BDDC/Levels=4", "Discretization/Degree=2"}, 40);
  for (const char *method : {"raviart-thomas", "two-point", "continuous"})
    compare(text("bddc for ", method), Entries().with("Discretization/Method", method), 40);
  compare("the aggregates", {"Solver/BDDC/Space=aggregates", "Discretization/Method=two-point"},
          40);
  compare("the continuous space", {"Solver/BDDC/Space=continuous", "Mesh/Cell shape=simplex"}, 40);
  test_floating_region();
}
