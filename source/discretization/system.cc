#include "tessera/discretization/system.h"

#include "tessera/support/parallel/threads.h"

#include <cassert>
#include <cmath>
#include <limits>

namespace tessera
{
namespace
{
constexpr double epsilon = std::numeric_limits<double>::epsilon();
/// Covers the relative error of a diagonal entry: 2 epsilon did not on layered media, and 8 did.
constexpr double diagonal_error = 100 * epsilon;

/// One subdomain's share of a Balance.
struct Share
{
  double energy = 0, term_sizes = 0;
  SignedSums loads;
  /// The outward flux at each Dirichlet value.
  std::vector<double> fluxes;
};

/// An unknown or a Dirichlet value.
struct RowBalance
{
  Unknowns::Value value;
  double root_of_diagonal, residual;
};

/// The subdomain's entries of @p u and @p residual start at @p first.
Share balance_subdomain(const SparseMatrix &matrix, const SubdomainData &data, const Unknowns &u,
                        std::vector<double> &residual, std::size_t first)
{
  thread_local std::vector<RowBalance> storage;
  storage.clear();
  for (unsigned i = 0; i < matrix.size(); ++i)
    storage.push_back({u[first + i], std::sqrt(std::abs(matrix.diagonal(i))), data.load[i]});
  for (const SubdomainData::Value &given : data.dirichlet)
    storage.push_back(
        {given.base ? u[first + *given.base] + given.value : Unknowns::Value{given.value},
         std::sqrt(std::abs(given.diagonal)), given.load});
  SignedSums loads;
  for (const RowBalance &node : storage)
    loads.add(node.residual);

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
  RowBalance *const unknowns = storage.data();
  RowBalance *const values = unknowns + matrix.size();
  for (unsigned i = 0; i < matrix.size(); ++i)
  {
    RowBalance own = unknowns[i];
    for (unsigned e = matrix.row_start[i]; e + 1 < matrix.row_start[i + 1]; ++e)
      couple(matrix.values[e], own, unknowns[matrix.columns[e]]);
    unknowns[i] = own;
  }
  for (const auto &[v, i, entry] : data.to_unknowns)
    couple(entry, values[v], unknowns[i]);
  for (const auto &[v, w, entry] : data.among_values)
    couple(entry, values[v], values[w]);

  Share share{energy, term_sizes, loads, {}};
  for (unsigned i = 0; i < matrix.size(); ++i)
    residual[first + i] = unknowns[i].residual;
  for (std::size_t v = 0; v < data.dirichlet.size(); ++v)
  {
    share.fluxes.push_back(values[v].residual);
    if (const std::optional<unsigned> base = data.dirichlet[v].base)
      residual[first + *base] += values[v].residual;
  }
  return share;
}
} // namespace

/// Knuth's sum of two doubles with its exact error, to which the tail is then added.
Unknowns::Value Unknowns::Value::operator+(double term) const
{
  const auto two_sum = [](double a, double b)
  {
    const double sum = a + b;
    const double part = sum - a;
    return Value{sum, (a - (sum - part)) + (b - part)};
  };
  const Value sum = two_sum(head, term);
  return two_sum(sum.head, sum.tail + tail);
}

void Unknowns::add(std::vector<double> correction)
{
  assert(correction.size() == heads.size());
  parallel::for_each_item(static_cast<unsigned>(heads.size()),
                          [&](unsigned i)
                          {
                            const Value value = (*this)[i] + correction[i];
                            heads[i] = value.head;
                            correction[i] = value.tail;
                          });
  tails = std::move(correction);
}

void System::stiffen()
{
  for (Subdomain &subdomain : subdomains)
    for (unsigned i = 0; i < subdomain.size(); ++i)
      subdomain.matrix.values[subdomain.matrix.row_start[i + 1] - 1] *= 1 + diagonal_error;
}

Balance balance(const System &system, const Unknowns &u)
{
  const std::vector<std::size_t> offsets = local_offsets(system.subdomains);
  assert(u.heads.size() == offsets.back() && system.data.size() == system.subdomains.size());
  Balance result;
  result.residual.resize(offsets.back());
  std::vector<Share> shares(system.subdomains.size());
  parallel::for_each(shares.size(),
                     [&](std::size_t s)
                     {
                       const SubdomainData &data = system.data[s];
                       shares[s] = balance_subdomain(data.untied ? *data.untied
                                                                 : system.subdomains[s].matrix,
                                                     data, u, result.residual, offsets[s]);
                     });

  double condition = 1;
  SignedSums loads;
  SignedSums inflows;
  result.boundary_flux.resize(system.n_labels);
  for (std::size_t s = 0; s < shares.size(); ++s)
  {
    for (const auto &[label, flux] : system.data[s].neumann)
      result.boundary_flux[label] += flux;
    for (std::size_t v = 0; v < shares[s].fluxes.size(); ++v)
    {
      inflows.add(-shares[s].fluxes[v]);
      const SubdomainData::Value &given = system.data[s].dirichlet[v];
      if (given.label != SubdomainData::no_label)
        result.boundary_flux[given.label] += shares[s].fluxes[v];
      if (given.base)
        result.boundary_flux[given.label - 1] -= shares[s].fluxes[v];
    }
    loads.add(shares[s].loads);
    result.energy += shares[s].energy;
    result.rounding += epsilon * shares[s].term_sizes;
    condition = std::max(condition, system.data[s].condition);
  }
  inflows.add(loads);
  result.given_flow = loads.over_ranks(system.communicator).larger();
  result.flow = inflows.over_ranks(system.communicator).larger();
  result.boundary_flux = parallel::sum(system.communicator, std::move(result.boundary_flux));
  for (double *sum : {&result.energy, &result.rounding})
    *sum = parallel::sum(system.communicator, *sum);
  result.rounding += 4 * epsilon * parallel::maximum(system.communicator, condition) * result.flow;
  // Far more may pass across the direction than along it. If nothing passes, the first guess sets
  // the scale.
  if (const std::optional<unsigned> d = system.drop_direction)
    result.flow = std::max((result.boundary_flux[2 * *d + 1] - result.boundary_flux[2 * *d]) / 2,
                           epsilon * system.start.flow);
  return result;
}

double largest_mass_defect(const System &system, const std::vector<double> &residual)
{
  const std::vector<std::size_t> offsets = local_offsets(system.subdomains);
  double largest = 0;
  for (std::size_t s = 0; s < system.subdomains.size(); ++s)
    for (auto entry = system.cell_unknowns[s].begin(); entry != system.cell_unknowns[s].end();)
    {
      double sum = 0;
      for (unsigned left = *entry++; left > 0; --left, ++entry)
        sum += *entry < System::known ? residual[offsets[s] + *entry] : 0;
      largest = std::max(largest, std::abs(sum) / 2);
    }
  return parallel::maximum(system.communicator, largest);
}
} // namespace tessera
