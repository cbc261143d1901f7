#include "tessera/substructuring/local/constrained_problem.h"

#include <algorithm>
#include <cassert>
#include <numeric>

namespace tessera::substructuring
{
using dense::Matrix;
using dense::padded;

std::vector<unsigned> ConstrainedProblem::set_basis(const Interface &interface, std::size_t index,
                                                    const Subdomain &subdomain)
{
  boundary = &interface.boundary(index);
  const auto n = static_cast<unsigned>(boundary->unknowns.size());
  blocks.clear();
  coefficients.clear();
  coarse = {};
  coarse.id = subdomain.id;
  std::vector<unsigned> pivots;

  for (std::size_t p = 0; p < boundary->parts.size(); ++p)
  {
    const Interface::Part &part = boundary->parts[p];
    const Constraints &constraints = *(*part_rules)[p].constraints;
    const bool inside = constraints.outside.empty();
    const ClassBasis block{inside ? part.begin : 0, inside ? part.size : n,
                           static_cast<unsigned>(pivots.size()),
                           static_cast<unsigned>(constraints.pivots.size()), coefficients.size()};
    for (unsigned c = 0; c < block.n_primal; ++c)
    {
      pivots.push_back(part.begin + constraints.pivots[c]);
      coarse.keys.push_back(interface.classes()[part.class_index].first_number +
                            constraints.pivots[c]);
    }
    if (block.n_primal == 0 || block.n_primal == block.size)
      continue;

    blocks.push_back(block);
    coefficients.resize(block.offset + std::size_t{block.size} * block.n_primal);
    for (unsigned c = 0; c < block.n_primal; ++c)
    {
      double *column = &coefficients[block.offset + std::size_t{c} * block.size];
      std::copy_n(constraints.rows[c].begin(), part.size, column + part.begin - block.begin);
      column[pivots[block.first_primal + c] - block.begin] = 0;
      for (std::size_t o = 0; o < constraints.outside.size(); ++o)
        for (unsigned i = 0; i < n; ++i)
          if (subdomain.keys[boundary->unknowns[i]] == constraints.outside[o])
            column[i] = constraints.rows[c][part.size + o];
    }
  }
  n_dual = n - pivots.size();
  order.resize(n);
  std::iota(order.begin(), order.end(), 0U);
  std::vector<unsigned> position = order;
  std::vector<unsigned> swaps;
  for (std::size_t c = 0; c < pivots.size(); ++c)
  {
    swaps.push_back(position[pivots[c]]);
    position[order[n_dual + c]] = swaps.back();
    std::swap(order[swaps.back()], order[n_dual + c]);
  }
  return swaps;
}

/// With E the coefficients and P the pivots, T^T S T = S - Z E^T - E Z^T, where
/// Z = S(:, P) - E S(P, P) / 2.
void ConstrainedProblem::transform(Matrix &s) const
{
  const auto subtract = dense::kernels().subtract_thin;
  const std::size_t n = order.size();
  const std::size_t m = n - n_dual;
  thread_local Matrix z;
  thread_local Matrix half;
  z.reset(n, m);
  half.reset(m, m);
  for (std::size_t c = 0; c < m; ++c)
  {
    const unsigned pivot = order[n_dual + c];
    for (unsigned i = 0; i < pivot; ++i)
      z(i, c) = s(pivot, i);
    std::copy(&s(pivot, pivot), s.column(pivot) + n, &z(pivot, c));
    for (std::size_t r = 0; r < m; ++r)
      half(r, c) = z(order[n_dual + r], c) / 2;
  }
  for (const ClassBasis &b : blocks)
    subtract(b.size, m, b.n_primal, &coefficients[b.offset], b.size, &half(b.first_primal, 0), 1,
             half.stride(), &z(b.begin, 0), z.stride());
  for (const ClassBasis &b : blocks)
  {
    const double *e = &coefficients[b.offset];
    subtract(n - b.begin, b.size, b.n_primal, &z(b.begin, b.first_primal), z.stride(), e, b.size, 1,
             &s(b.begin, b.begin), s.stride());
    subtract(b.size, b.begin + b.size, b.n_primal, e, b.size, z.column(b.first_primal), z.stride(),
             1, &s(b.begin, 0), s.stride());
  }
}

std::vector<unsigned> ConstrainedProblem::factor(const Interface &interface, std::size_t index,
                                                 const Subdomain &subdomain, LocalSchur &schur,
                                                 const std::vector<PartRule> &rules,
                                                 double tolerance, bool holds_any_kernel,
                                                 dense::Arena &arena)
{
  assert(rules.size() == interface.boundary(index).parts.size());
  assert(schur.size() == interface.boundary(index).unknowns.size());
  part_rules = &rules;
  const std::vector<unsigned> swaps = set_basis(interface, index, subdomain);
  const std::size_t n = order.size();
  if (n == 0)
    return {};

  thread_local Matrix s;
  s.resize_lower(n);
  schur.restore(subdomain);
  schur.extract(0, s);
  transform(s);
  for (std::size_t c = 0; c < swaps.size(); ++c)
    s.swap_in_lower(swaps[c], n_dual + c);

  std::vector<double> by_place = schur.magnitudes();
  for (const ClassBasis &b : blocks)
    for (unsigned c = 0; c < b.n_primal; ++c)
      for (unsigned i = 0; i < b.size; ++i)
      {
        const double e = coefficients[b.offset + std::size_t{c} * b.size + i];
        by_place[b.begin + i] += e * e * schur.magnitudes()[order[n_dual + b.first_primal + c]];
      }
  std::vector<double> magnitudes(n);
  std::transform(order.begin(), order.end(), magnitudes.begin(),
                 [&](unsigned place) { return by_place[place]; });
  const std::vector<double> pivots = dense::eliminate(s, n_dual, magnitudes.data(), tolerance);

  set_coarse_problem(subdomain, s, magnitudes);
  is_prescribed = !subdomain.coarse_basis.anchors.empty();
  store_weighted(is_prescribed ? prescribed_basis(subdomain) : minimal_basis(s), arena);
  packed = schur.surrender();
  store_factor(s, pivots, magnitudes, tolerance);

  std::vector<unsigned> unheld;
  for (std::size_t d = 0; d < n_dual; ++d)
    if (!(pivots[d] > tolerance * magnitudes[d]))
    {
      const std::vector<double> z = kernel_vector(d, s(d, d));
      // After a pivot that is more than noise, the later ones may be anything.
      if (unheld.empty())
      {
        double size = 0;
        for (std::size_t i = 0; i < n; ++i)
          size += schur.magnitudes()[i] * z[i] * z[i];
        require_semidefinite(pivots[d], std::max(size, magnitudes[d]), schur.largest_magnitude());
      }
      if (holds_any_kernel || !(std::abs(pivots[d]) <= 10 * zero_pivot * magnitudes[d]) ||
          kernel_matters(z, magnitudes[d]))
        unheld.push_back(order[d]);
    }

  // Holding just the kernel could leave a cluster of subdomains that hold only each other.
  if (!unheld.empty())
    for (std::size_t p = 0; p < rules.size(); ++p)
      if (rules[p].constraints->pivots.empty())
        unheld.push_back(boundary->parts[p].begin);
  return unheld;
}

void ConstrainedProblem::store_factor(Matrix &eliminated, const std::vector<double> &pivots,
                                      const std::vector<double> &magnitudes, double tolerance)
{
  pivot_shifts.clear();
  for (unsigned d = 0; d < n_dual; ++d)
  {
    std::fill(eliminated.column(d) + d / dense::tile * dense::tile, &eliminated(d, d), 0.0);
    if (!(pivots[d] > tolerance * magnitudes[d]))
      pivot_shifts.emplace_back(d, eliminated(d, d) * eliminated(d, d) - pivots[d]);
  }
  const std::size_t n = order.size();
  dense::kernels().pack(padded(n), n_dual, eliminated.column(0), eliminated.stride(), packed);
  primal_block.clear();
  primal_block.reserve((n - n_dual) * (n - n_dual + 1) / 2);
  for (std::size_t j = n_dual; j < n; ++j)
    primal_block.insert(primal_block.end(), &eliminated(j, j), eliminated.column(j) + n);
}

std::vector<double> ConstrainedProblem::kernel_vector(std::size_t dual, double diagonal) const
{
  std::vector<double> z(padded(order.size()));
  std::vector<double> rhs(z.size());
  rhs[dual] = diagonal;
  substitute_back(rhs.data(), z.data());
  return z;
}

/// Shifting a zero pivot changes the preconditioner by (D z) (D z)^T / shift, for the
/// kernel vector z. Deluxe scaling removes z if it lies within classes, which is the usual case.
bool ConstrainedProblem::kernel_matters(std::vector<double> z, double shift) const
{
  scale(z.data(), false);
  double energy = 0;
  for (std::size_t p = 0; p < boundary->parts.size(); ++p)
    for (unsigned i = 0; i < boundary->parts[p].size; ++i)
    {
      const double value = z[boundary->parts[p].begin + i];
      energy += (*part_rules)[p].constraints->magnitudes[i] * value * value;
    }
  return !(energy < 1e-14 * shift);
}

void ConstrainedProblem::set_coarse_problem(const Subdomain &subdomain, const Matrix &eliminated,
                                            const std::vector<double> &magnitudes)
{
  const std::size_t m = coarse.keys.size();
  const auto constant = [&](unsigned place)
  { return subdomain.near_null_entry(boundary->unknowns[place]); };
  coarse.magnitudes.assign(magnitudes.data() + n_dual, magnitudes.data() + n_dual + m);
  coarse.near_null.reserve(m);
  coarse.matrix.row_start.reserve(m + 1);
  coarse.matrix.columns.reserve(m * (m + 1) / 2);
  coarse.matrix.values.reserve(m * (m + 1) / 2);
  for (unsigned i = 0; i < m; ++i)
  {
    coarse.near_null.push_back(constant(order[n_dual + i]));
    // Separate pieces couple by exact zeros, and must stay separate on the next level.
    for (unsigned j = 0; j <= i; ++j)
      if (const double value = eliminated(n_dual + i, n_dual + j); value != 0 || i == j)
      {
        coarse.matrix.columns.push_back(j);
        coarse.matrix.values.push_back(value);
      }
    coarse.matrix.row_start.push_back(static_cast<unsigned>(coarse.matrix.columns.size()));
  }
  for (const ClassBasis &b : blocks)
    for (unsigned c = 0; c < b.n_primal; ++c)
      for (unsigned i = 0; i < b.size; ++i)
        coarse.near_null[b.first_primal + c] +=
            coefficients[b.offset + std::size_t{c} * b.size + i] * constant(b.begin + i);
}

Matrix ConstrainedProblem::minimal_basis(const Matrix &eliminated) const
{
  const std::size_t m = order.size() - n_dual;
  Matrix dual = eliminated.block(n_dual, 0, m, n_dual);
  dense::kernels().divide_transposed(padded(m), n_dual, eliminated.column(0), eliminated.stride(),
                                     dual.column(0), dual.stride());
  Matrix rows(m, order.size());
  for (std::size_t d = 0; d < n_dual; ++d)
    std::transform(dual.column(d), dual.column(d) + m, rows.column(order[d]), std::negate<>());
  for (std::size_t c = 0; c < m; ++c)
    rows(c, order[n_dual + c]) = 1;
  for (const ClassBasis &b : blocks)
    for (unsigned c = 0; c < b.n_primal; ++c)
      dense::kernels().subtract_thin(padded(m), 1, b.size, rows.column(b.begin), rows.stride(),
                                     &coefficients[b.offset + std::size_t{c} * b.size], 1, 0,
                                     rows.column(order[n_dual + b.first_primal + c]), 0);
  return rows;
}

void ConstrainedProblem::store_weighted(Matrix rows, dense::Arena &arena)
{
  const std::size_t m = rows.rows();
  const std::size_t stride = padded(order.size());
  if (basis_capacity < m * stride)
    basis = arena.allocate(basis_capacity = m * stride);
  thread_local Matrix weighted;
  for (std::size_t p = 0; p < boundary->parts.size(); ++p)
  {
    const auto &[class_index, begin, size, piece] = boundary->parts[p];
    const PartRule &rule = (*part_rules)[p];
    if (rule.deluxe != nullptr)
    {
      weighted.reset(m, size);
      dense::kernels().multiply(padded(m), padded(size), size, 1, rows.column(begin), rows.stride(),
                                rule.deluxe, padded(size), 1, weighted.column(0),
                                weighted.stride());
    }
    for (std::size_t c = 0; c < m; ++c)
      for (std::size_t i = 0; i < size; ++i)
      {
        const double value = rows(c, begin + i);
        const double product = rule.deluxe != nullptr ? weighted(c, i) : rule.weights[i] * value;
        basis[c * stride + begin + i] = rule.is_complement ? value - product : product;
      }
  }
  for (std::size_t c = 0; c < m; ++c)
    std::fill(basis + c * stride + order.size(), basis + (c + 1) * stride, 0.0);
}

Matrix ConstrainedProblem::prescribed_basis(const Subdomain &subdomain)
{
  const PrescribedCoarseBasis &given = subdomain.coarse_basis;
  const auto &[unknowns, parts] = *boundary;
  const auto m = static_cast<unsigned>(parts.size());
  if (m != given.anchors.size() || m != coarse.keys.size())
    throw std::logic_error("A prescribed coarse basis needs one constraint on each face.");
  std::vector<std::size_t> function(m);
  for (std::size_t f = 0; f < m; ++f)
    for (std::size_t p = 0; p < m; ++p)
      if (std::count(&unknowns[parts[p].begin], &unknowns[parts[p].begin] + parts[p].size,
                     given.anchors[f]) > 0)
        function[p] = f;

  Matrix rows(m, unknowns.size());
  MatrixBuilder energy;
  for (unsigned p = 0; p < m; ++p)
  {
    for (std::size_t i = 0; i < unknowns.size(); ++i)
      rows(p, i) = given.values(unknowns[i], function[p]);
    for (unsigned q = 0; q <= p; ++q)
      energy.add(p, q, given.energy(function[p], function[q]));
  }
  coarse.matrix = energy.finish(m);
  coarse.magnitudes.clear();
  coarse.near_null.clear();
  return rows;
}

} // namespace tessera::substructuring
