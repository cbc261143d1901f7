#include "library/row_preconditioner.h"

#include "substructuring/parallel/failure.h"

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
        entries.push_back(subdomain.keys[i]);
        local.push_back(subdomain.matrix.diagonal(i));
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

  halo = parallel::Halo::for_entries(communicator, rows, entries);
  sum_local();
  const std::vector<double> summed = ghosted;
  std::fill(local.begin(), local.end(), 1.0);
  sum_local();
  const auto compare = [&]
  {
    for (std::size_t i = 0; i < diagonal.size(); ++i)
    {
      const bool in_cells = ghosted[i] > 0;
      if (in_cells ? !(std::abs(summed[i] - diagonal[i]) <= 1e-8 * diagonal[i])
                   : !(diagonal[i] > 0))
        throw std::invalid_argument(
            "The matrix and the sum of the cells differ on the diagonal of row " +
            std::to_string(rows.first() + i) +
            ", or are not positive there. Add every cell once, with the constraints of the "
            "assembly.");
      shares.push_back(in_cells ? 1 / ghosted[i] : 0);
      jacobi.push_back(in_cells ? 0 : 1 / diagonal[i]);
    }
  };
  parallel::collectively(communicator, compare);

  options.grid = {subdomain_count, 1, 1};
  interface.emplace(communicator, subdomains, rows);
  bddc.emplace(*interface, subdomains, options);
}

void RowPreconditioner::sum_local() const
{
  ghosted.assign(halo.size(), 0.0);
  for (std::size_t i = 0; i < entries.size(); ++i)
    ghosted[entries[i]] += local[i];
  halo.add_to_owners(ghosted.data());
}

void RowPreconditioner::apply(const double *in, double *out) const
{
  for (std::size_t i = 0; i < n_rows(); ++i)
    ghosted[i] = shares[i] * in[i];
  halo.update_copies(ghosted.data());
  for (std::size_t i = 0; i < entries.size(); ++i)
    local[i] = ghosted[entries[i]];
  bddc->solve(local.data());
  sum_local();
  for (std::size_t i = 0; i < n_rows(); ++i)
    out[i] = shares[i] * ghosted[i] + jacobi[i] * in[i];
}
} // namespace tessera
