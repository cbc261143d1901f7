#include "tessera/solver/balance.h"

#include "tessera/solver/load.h"
#include "tessera/support/parallel/threads.h"

#include <cassert>
#include <cmath>
#include <functional>
#include <limits>

namespace tessera
{
namespace
{
constexpr double epsilon = std::numeric_limits<double>::epsilon();

/// One subdomain's share of a Balance.
struct Share
{
  double energy = 0, term_sizes = 0;
  /// What the right-hand sides bring in, and what the storage does.
  SignedSums loads, released;
  /// The outward flux at each Dirichlet value.
  std::vector<double> fluxes;
};

/// An unknown or a Dirichlet value.
struct RowBalance
{
  Unknowns::Value value;
  double root_of_diagonal, residual;
};

/// Subtracts A_ij (u_j - u_i) from the residuals. @p rows has the unknowns, then the values.
void subtract_differences(const SparseMatrix &matrix, const Elimination &eliminated,
                          RowBalance *rows, Share &share)
{
  double energy = 0;
  double term_sizes = 0;
  const auto couple = [&](double entry, RowBalance &a, RowBalance &b)
  {
    const double difference = a.value - b.value;
    const double term = entry * difference;
    a.residual += term;
    b.residual -= term;
    energy -= term * difference;
    term_sizes += a.root_of_diagonal * b.root_of_diagonal * std::abs(difference);
  };
  for (unsigned i = 0; i < matrix.size(); ++i)
  {
    RowBalance own = rows[i];
    for (unsigned e = matrix.row_start[i]; e + 1 < matrix.row_start[i + 1]; ++e)
      couple(matrix.values[e], own, rows[matrix.columns[e]]);
    rows[i] = own;
  }
  RowBalance *const values = rows + matrix.size();
  for (const auto &[v, i, entry] : eliminated.to_unknowns)
    couple(entry, values[v], rows[i]);
  for (const auto &[v, w, entry] : eliminated.among_values)
    couple(entry, values[v], values[w]);
  share.energy += energy;
  share.term_sizes += term_sizes;
}

/// The subdomain's entries of the storage term start at @p first.
void subtract_storage(const SparseMatrix &mass, const StorageTerm &storage, std::size_t first,
                      RowBalance *rows, Share &share)
{
  thread_local std::vector<double> change, gain;
  change.resize(mass.size());
  gain.assign(mass.size(), 0);
  for (unsigned i = 0; i < mass.size(); ++i)
    change[i] = rows[i].value - storage.before[first + i];
  mass.multiply_add(change.data(), gain.data());
  Share sums = share;
  for (unsigned i = 0; i < mass.size(); ++i)
  {
    const double rate = storage.factor * gain[i], carried = storage.carried[first + i];
    rows[i].residual -= rate + carried;
    sums.released.add(-(rate + carried));
    sums.energy += rate * change[i];
    sums.term_sizes += std::abs(rate) + std::abs(carried);
  }
  share = sums;
}

/// The subdomain's entries of @p u and @p residual start at @p first.
Share balance_subdomain(const SparseMatrix &matrix, const Elimination &eliminated,
                        const SubdomainLoad &load, const Unknowns &u, std::vector<double> &residual,
                        std::size_t first,
                        const std::function<void(RowBalance *, Share &)> &add_storage)
{
  const std::vector<Elimination::Value> &values = eliminated.values;
  thread_local std::vector<RowBalance> storage;
  storage.resize(std::max(storage.size(), matrix.size() + values.size()));
  RowBalance *const rows = storage.data();
  SignedSums loads;
  const auto start_row = [&](std::size_t i, Unknowns::Value value, double diagonal, double rhs)
  {
    rows[i] = {value, std::sqrt(std::abs(diagonal)), rhs};
    loads.add(rhs);
  };
  for (unsigned i = 0; i < matrix.size(); ++i)
    start_row(i, u[first + i], matrix.diagonal(i), load.rhs[i]);
  for (std::size_t v = 0; v < values.size(); ++v)
    start_row(matrix.size() + v,
              (values[v].base ? u[first + *values[v].base] : Unknowns::Value()) +
                  load.dirichlet[v].value,
              values[v].diagonal, load.dirichlet[v].rhs);

  Share share;
  share.loads = loads;
  add_storage(rows, share);
  subtract_differences(matrix, eliminated, rows, share);

  for (unsigned i = 0; i < matrix.size(); ++i)
    residual[first + i] = rows[i].residual;
  for (std::size_t v = 0; v < values.size(); ++v)
  {
    share.fluxes.push_back(rows[matrix.size() + v].residual);
    if (values[v].base)
      residual[first + *values[v].base] += share.fluxes.back();
  }
  return share;
}
} // namespace

Balance balance(const System &system, const Load &load, const Unknowns &u,
                const StorageTerm *storage)
{
  const std::vector<std::size_t> offsets = local_offsets(system.subdomains);
  assert(u.heads.size() == offsets.back() && load.subdomains.size() == system.subdomains.size());
  Balance result;
  result.residual.resize(offsets.back());
  std::vector<Share> shares(system.subdomains.size());
  const std::vector<std::size_t> with_values = system.offsets_with_values();
  const auto add_subdomain = [&](std::size_t s)
  {
    const auto add_storage = [&](RowBalance *rows, Share &share)
    {
      if (storage != nullptr)
        subtract_storage(system.masses[s], *storage, with_values[s], rows, share);
    };
    shares[s] = balance_subdomain(system.plain_matrix(s), system.eliminated[s], load.subdomains[s],
                                  u, result.residual, offsets[s], add_storage);
  };
  parallel::for_each(shares.size(), add_subdomain);

  double condition = 1;
  SignedSums loads;
  SignedSums inflows;
  result.boundary_flux.resize(system.n_labels);
  for (std::size_t s = 0; s < shares.size(); ++s)
  {
    for (const auto &[label, flux] : load.subdomains[s].neumann)
    {
      result.boundary_flux[label] += flux;
      result.sources += flux;
    }
    for (std::size_t v = 0; v < shares[s].fluxes.size(); ++v)
    {
      inflows.add(-shares[s].fluxes[v]);
      const Elimination::Value &given = system.eliminated[s].values[v];
      if (given.label != Elimination::no_label)
        result.boundary_flux[given.label] += shares[s].fluxes[v];
      if (given.base)
        result.boundary_flux[given.label - 1] -= shares[s].fluxes[v];
    }
    loads.add(shares[s].loads);
    inflows.add(shares[s].released);
    result.sources += shares[s].loads.positive - shares[s].loads.negative;
    result.storage += shares[s].released.positive - shares[s].released.negative;
    result.energies.push_back(shares[s].energy);
    result.energy += shares[s].energy;
    result.rounding += epsilon * shares[s].term_sizes;
    condition = std::max(condition, system.eliminated[s].condition);
  }
  inflows.add(loads);
  result.given_flow = loads.over_ranks(system.communicator).larger();
  result.flow = inflows.over_ranks(system.communicator).larger();
  result.boundary_flux = parallel::sum(system.communicator, std::move(result.boundary_flux));
  for (double *sum : {&result.energy, &result.rounding, &result.sources, &result.storage})
    *sum = parallel::sum(system.communicator, *sum);
  result.rounding += 4 * epsilon * parallel::maximum(system.communicator, condition) * result.flow;
  // In an experiment, only the flux along its direction is wanted, and far more may pass across it.
  // If a barrier lets nothing pass, the flow of the starting guess sets the scale.
  if (const std::optional<unsigned> d = load.drop_direction)
    result.flow = std::max((result.boundary_flux[2 * *d + 1] - result.boundary_flux[2 * *d]) / 2,
                           epsilon * load.start.flow);
  return result;
}

double largest_mass_defect(const System &system, const std::vector<double> &residual,
                           unsigned n_inner)
{
  const std::vector<std::size_t> offsets = local_offsets(system.subdomains);
  double largest = 0;
  for (std::size_t s = 0; s < system.subdomains.size(); ++s)
    for (auto entry = system.cell_unknowns[s].begin(); entry != system.cell_unknowns[s].end();)
    {
      double sum = 0;
      for (unsigned left = *entry++; left > 0; --left, ++entry)
        if (*entry < System::known)
        {
          const bool is_inner =
              n_inner > 0 && system.subdomains[s].keys[*entry] % system.keys_per_cell + n_inner >=
                                 system.keys_per_cell;
          sum += residual[offsets[s] + *entry] / (is_inner ? 1 : 2);
        }
      largest = std::max(largest, std::abs(sum));
    }
  return parallel::maximum(system.communicator, largest);
}
} // namespace tessera
