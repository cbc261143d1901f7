#include "tessera/multilevel/aggregates/modes.h"

#include "tessera/multilevel/aggregates/nodes.h"
#include "tessera/multilevel/aggregates/prolongation.h"

#include <cmath>

namespace tessera::multilevel
{
namespace
{
using dense::Matrix;

/// Calls `visit(unknown, place in the row, aggregate, weight)` for the weights that are not zero.
template <typename Visitor>
void for_each_weight(const Interpolation &rows, const std::vector<unsigned> &node_of, Visitor visit)
{
  for (unsigned i = 0; i < node_of.size(); ++i)
    for (unsigned w = 0; w < rows.width; ++w)
      if (const auto [aggregate, weight] = rows.row(node_of[i])[w]; weight != 0)
        visit(i, w, aggregate, double{weight});
}

/// Replaces the lower triangle of the Gram matrix of an aggregate's @p n functions by its Cholesky
/// factor L. A function that depends on those before it gets a column of zeros.
void factor_gram_matrix(double *gram, unsigned n, std::size_t stride)
{
  const auto l = [&](unsigned i, unsigned j) -> double & { return gram[j * stride + i]; };
  for (unsigned j = 0; j < n; ++j)
  {
    const double given = l(j, j);
    for (unsigned k = 0; k < j; ++k)
      for (unsigned i = j; i < n; ++i)
        l(i, j) -= l(i, k) * l(j, k);
    const double scale = l(j, j) > 1e-12 * given ? 1 / std::sqrt(l(j, j)) : 0;
    for (unsigned i = j; i < n; ++i)
      l(i, j) *= scale;
  }
}

/// The rows of P. The functions of an aggregate are multiplied by its L^-1, which makes them
/// orthonormal, so that a point smoother suits the next level.
Interpolation products(const Interpolation &weights, const std::vector<unsigned> &node_of,
                       const Matrix &modes, const Matrix &factors)
{
  const auto n = static_cast<unsigned>(modes.rows());
  Interpolation result{weights.width * n, {}, n};
  result.entries.resize(node_of.size() * result.width);
  std::vector<double> x(n);
  for_each_weight(weights, node_of,
                  [&](unsigned i, unsigned w, unsigned aggregate, double weight)
                  {
                    for (unsigned m = 0, first = aggregate * n; m < n; ++m)
                    {
                      double sum = weight * modes(m, i);
                      for (unsigned k = 0; k < m; ++k)
                        sum -= factors(m, first + k) * x[k];
                      x[m] = factors(m, first + m) > 0 ? sum / factors(m, first + m) : 0;
                      result.row(i)[w * n + m] = {first + m, static_cast<float>(x[m])};
                    }
                  });
  return result;
}

/// The largest among the members of each aggregate.
std::vector<double> self_couplings(const Part &fine, const Interpolation &weights,
                                   unsigned n_aggregates)
{
  std::vector<double> largest(n_aggregates);
  for (unsigned i = 0; i < fine.size() && weights.width > 0; ++i)
    if (const auto [aggregate, weight] = *weights.row(i); weight != 0)
      largest[aggregate] = std::max(largest[aggregate], fine.self_couplings[i]);
  return largest;
}

/// A part with @p n unknowns in place of each.
Part widened(const Part &part, unsigned n)
{
  Part wide{part.n_interior * n, part.n_owned * n};
  for (const std::uint64_t number : part.copies)
    for (unsigned m = 0; m < n; ++m)
      wide.copies.push_back(number * n + m);
  return wide;
}
} // namespace

Modes::Modes(Level &level, double body_contrast)
    : n_modes(count(level)), node_of(name_nodes(level)),
      nodes(level_of_nodes(level, node_of, body_contrast))
{
  for (Part &part : level.parts)
    modes.push_back(std::exchange(part.near_null_space, {}).modes);
}

unsigned Modes::count(const Level &level)
{
  return parallel::maximum<unsigned>(
      level.layout->communicator(),
      level.parts.empty() ? 0 : level.parts[0].near_null_space.modes.rows());
}

std::vector<Matrix> Modes::gram_matrices(const Aggregates &scalar, const Layout &coarse) const
{
  std::vector<Matrix> grams(modes.size());
  const auto sum = [&](std::size_t p)
  {
    grams[p].reset(n_modes, std::size_t{coarse.parts()[p].size} * n_modes);
    const auto add = [&](unsigned i, unsigned, unsigned aggregate, double weight)
    {
      if (node_of[p][i] < nodes.parts[p].n_owned)
        for (unsigned b = 0; b < n_modes; ++b)
          for (unsigned a = b; a < n_modes; ++a)
            grams[p](a, aggregate * n_modes + b) +=
                weight * weight * modes[p](a, i) * modes[p](b, i);
    };
    for_each_weight(scalar.interpolations[p], node_of[p], add);
  };
  parallel::for_each(modes.size(), sum);

  std::vector<std::vector<double>> entries = coarse.part_vectors<double>();
  for (unsigned b = 0; b < n_modes; ++b)
    for (unsigned a = b; a < n_modes; ++a)
    {
      const auto exchange = [&]
      {
        for (std::size_t p = 0; p < grams.size(); ++p)
          for (std::size_t c = 0; c < entries[p].size(); ++c)
            std::swap(entries[p][c], grams[p](a, c * n_modes + b));
      };
      exchange();
      coarse.sum_copies(entries);
      exchange();
    }
  return grams;
}

Aggregates Modes::coarsen(const AggregateRule &rule)
{
  Aggregates scalar = find_aggregates(nodes, rule);
  Level coarse = galerkin_level(nodes, scalar);
  std::vector<Matrix> factors = gram_matrices(scalar, *coarse.layout);
  Aggregates result{std::vector<Interpolation>(modes.size()), std::vector<Part>(modes.size())};
  const auto multiply = [&](std::size_t p)
  {
    const unsigned n_aggregates = coarse.parts[p].size();
    for (unsigned c = 0; c < n_aggregates; ++c)
      factor_gram_matrix(factors[p].column(std::size_t{c} * n_modes), n_modes, factors[p].stride());
    result.interpolations[p] = products(scalar.interpolations[p], node_of[p], modes[p], factors[p]);
    coarse.parts[p].self_couplings =
        self_couplings(nodes.parts[p], scalar.interpolations[p], n_aggregates);
    result.parts[p] = widened(coarse.parts[p], n_modes);
    // The coefficients of the modes in the new basis are the factors.
    modes[p] = std::move(factors[p]);
    node_of[p].resize(std::size_t{n_aggregates} * n_modes);
    for (unsigned i = 0; i < node_of[p].size(); ++i)
      node_of[p][i] = i / n_modes;
  };
  parallel::for_each(modes.size(), multiply);
  nodes = std::move(coarse);
  return result;
}

void fill_empty_rows(Level &level)
{
  const std::vector<std::vector<double>> diagonal = level.diagonal();
  double largest = 0;
  for (const std::vector<double> &entries : diagonal)
    for (const double entry : entries)
      largest = std::max(largest, entry);
  for (std::size_t p = 0; p < diagonal.size(); ++p)
    for (std::size_t i = 0; i < diagonal[p].size(); ++i)
      if (diagonal[p][i] == 0)
        level.parts[p].diagonal[i] = largest;
}
} // namespace tessera::multilevel
