#include "tessera/solver/time/projection.h"

#include "tessera/support/parallel/threads.h"

#include <cmath>
#include <numeric>
#include <utility>

namespace tessera
{
namespace
{
/// The basis grows to the first size, and then shrinks to the second.
constexpr std::size_t largest_basis = 16, kept_changes = 8;

/// So many entries of all vectors fit into the cache together.
constexpr std::size_t stripe = 1024;

double product(const std::vector<std::vector<double>> &gram, const std::vector<double> &a,
               const std::vector<double> &b)
{
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    sum += a[i] * std::inner_product(b.begin(), b.end(), gram[i].begin(), 0.0);
  return sum;
}

void add_multiple(std::vector<double> &sum, double factor, const std::vector<double> &term)
{
  sum.resize(std::max(sum.size(), term.size()));
  for (std::size_t i = 0; i < term.size(); ++i)
    sum[i] += factor * term[i];
}
} // namespace

const std::vector<double> &Projection::guess(const std::vector<double> &residual,
                                             double next_factor)
{
  factor = next_factor;
  if (basis.size() >= largest_basis)
    shrink();
  std::vector<Coefficients> units(basis.size(), Coefficients(basis.size()));
  for (std::size_t j = 0; j < units.size(); ++j)
    units[j][j] = 1;
  const std::vector<double> loads = products({residual.data()});
  guessed.assign(basis.size(), 0);
  for (const Coefficients &unit : orthonormal(units))
    add_multiple(guessed, std::inner_product(unit.begin(), unit.end(), loads.begin(), 0.0), unit);
  vector.resize(offsets.back());
  combine({guessed}, {vector.data()});
  return vector;
}

void Projection::learn(std::vector<double> change)
{
  add_multiple(change, -1, vector);
  std::vector<double> stiff(change.size()), stored(change.size());
  parallel::for_each(system.subdomains.size(),
                     [&](std::size_t s)
                     {
                       system.plain_matrix(s).multiply_add(&change[offsets[s]], &stiff[offsets[s]]);
                       system.multiply_by_mass(s, 1, &change[offsets[s]], &stored[offsets[s]]);
                     });
  basis.push_back(std::move(change));
  const std::vector<double> rows = products({stiff.data(), stored.data()});
  const double *row = rows.data();
  for (Gram *gram : {&stiffness, &mass})
  {
    for (std::size_t j = 0; j < gram->size(); ++j)
      (*gram)[j].push_back(row[j]);
    gram->emplace_back(row, row + basis.size());
    row += basis.size();
  }
  latest.push_front(guessed);
  latest.front().push_back(1);
  latest.resize(std::min(latest.size(), kept_changes));
}

std::vector<double> Projection::products(const ConstBlock &vectors) const
{
  const std::size_t n = offsets.back(), width = vectors.size() * basis.size(),
                    n_stripes = (n + stripe - 1) / stripe;
  std::vector<double> parts(n_stripes * width), sums(width);
  parallel::for_each(n_stripes,
                     [&](std::size_t s)
                     {
                       for (std::size_t k = 0, first = s * stripe; k < width; ++k)
                         parts[s * width + k] = parallel::dot(
                             MPI_COMM_SELF, std::min(stripe, n - first),
                             vectors[k / basis.size()] + first, &basis[k % basis.size()][first]);
                     });
  for (std::size_t i = 0; i < parts.size(); ++i)
    sums[i % width] += parts[i];
  return parallel::sum(system.communicator, std::move(sums));
}

/// The method of Gram and Schmidt, with each projection done twice.
std::vector<Projection::Coefficients>
Projection::orthonormal(const std::vector<Coefficients> &given) const
{
  Gram energy = stiffness;
  for (std::size_t i = 0; i < energy.size(); ++i)
    add_multiple(energy[i], factor, mass[i]);
  std::vector<Coefficients> result;
  for (Coefficients next : given)
  {
    const double before = product(energy, next, next);
    for (std::size_t k = 0; k < 2 * result.size(); ++k)
      add_multiple(next, -product(energy, next, result[k % result.size()]),
                   result[k % result.size()]);
    if (const double left = product(energy, next, next);
        left > 1e-24 * std::abs(before) && std::isnormal(left))
      add_multiple(result.emplace_back(), 1 / std::sqrt(left), next);
  }
  return result;
}

void Projection::combine(const std::vector<Coefficients> &combinations, const Block &results)
{
  const std::size_t n = offsets.back();
  parallel::for_each((n + stripe - 1) / stripe,
                     [&](std::size_t s)
                     {
                       const std::size_t first = s * stripe, size = std::min(stripe, n - first);
                       thread_local std::vector<double> sums;
                       sums.assign(results.size() * stripe, 0);
                       for (std::size_t k = 0; k < results.size(); ++k)
                         for (std::size_t j = 0; j < combinations[k].size(); ++j)
                           std::transform(&basis[j][first], &basis[j][first] + size,
                                          &sums[k * stripe], &sums[k * stripe],
                                          [c = combinations[k][j]](double x, double sum)
                                          { return sum + c * x; });
                       for (std::size_t k = 0; k < results.size(); ++k)
                         std::copy_n(&sums[k * stripe], size, results[k] + first);
                     });
}

void Projection::shrink()
{
  const std::vector<Coefficients> kept = orthonormal({latest.begin(), latest.end()});
  Block results;
  for (std::size_t k = 0; k < kept.size(); ++k)
    results.push_back(basis[k].data());
  combine(kept, results);
  basis.resize(kept.size());
  for (Coefficients &change : latest)
  {
    const Coefficients old = std::exchange(change, {});
    for (const Coefficients &unit : kept)
      change.push_back(product(stiffness, unit, old) + factor * product(mass, unit, old));
  }
  for (Gram *gram : {&stiffness, &mass})
  {
    const Gram old = std::exchange(*gram, Gram(kept.size()));
    for (std::size_t i = 0; i < kept.size(); ++i)
      for (const Coefficients &unit : kept)
        (*gram)[i].push_back(product(old, kept[i], unit));
  }
}
} // namespace tessera
