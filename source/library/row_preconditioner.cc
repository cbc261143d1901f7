#include "tessera/library/row_preconditioner.h"

#include "tessera/support/parallel/failure.h"

#include <cmath>

namespace tessera
{
using namespace substructuring;

RowPreconditioner::RowPreconditioner(MPI_Comm communicator, const CellStore &cells,
                                     const std::vector<double> &diagonal,
                                     unsigned cells_per_subdomain, Options options)
{
  const parallel::Ranges rows(communicator, diagonal.size());
  std::vector<Subdomain> subdomains;
  std::vector<double> local_diagonal;
  const auto make_subdomains = [&]
  {
    subdomains = cells.make_subdomains(cells_per_subdomain);
    for (const Subdomain &subdomain : subdomains)
      for (unsigned i = 0; i < subdomain.size(); ++i)
      {
        if (subdomain.keys[i] >= rows.size())
          throw std::invalid_argument("A cell has the index " + std::to_string(subdomain.keys[i]) +
                                      ", but the matrix has " + std::to_string(rows.size()) +
                                      " rows.");
        local_diagonal.push_back(subdomain.matrix.diagonal(i));
      }
  };
  parallel::collectively(communicator, make_subdomains);
  const parallel::Ranges ids(communicator, subdomains.size());
  for (Subdomain &subdomain : subdomains)
    subdomain.id += ids.first();
  subdomain_count = ids.size();
  if (subdomain_count == 0)
    throw parallel::SharedFailure(parallel::SharedFailure::Cause::input,
                                  "No cells were added before the preconditioner was initialized.");

  on_rows.emplace(communicator, rows, substructuring::local_keys(subdomains));
  std::vector<double> summed(diagonal.size());
  on_rows->scatter().gather(local_diagonal.data(), summed.data());
  const auto compare = [&]
  {
    for (std::size_t i = 0; i < diagonal.size(); ++i)
    {
      const bool in_cells = on_rows->holds(i);
      if (in_cells ? !(std::abs(summed[i] - diagonal[i]) <= 1e-8 * diagonal[i])
                   : !(diagonal[i] > 0))
        throw std::invalid_argument(
            "The matrix and the sum of the cells differ on the diagonal of row " +
            std::to_string(rows.first() + i) +
            ", or are not positive there. Add every cell once, with the constraints of the "
            "assembly.");

      jacobi.push_back(in_cells ? 0 : 1 / diagonal[i]);
    }
  };
  parallel::collectively(communicator, compare);

  from_cells.resize(n_rows());
  options.grid = {static_cast<unsigned>(subdomain_count), 1, 1};
  interface.emplace(communicator, subdomains, rows);
  bddc.emplace(*interface, subdomains, options);
}

void RowPreconditioner::apply(const double *in, double *out) const
{

  on_rows->apply(*bddc, in, from_cells.data());
  for (std::size_t i = 0; i < n_rows(); ++i)
    out[i] = from_cells[i] + jacobi[i] * in[i];
}
} // namespace tessera
