// The part of ConstrainedProblem that applies the factor to vectors.

#include "tessera/substructuring/local/constrained_problem.h"

#include <algorithm>
#include <numeric>

namespace tessera::substructuring
{
using dense::Lanes;
using dense::padded;
using dense::vector_kernels;

template <typename Number>
void ConstrainedProblem::scale(Number *x, bool transposed) const
{
  thread_local std::vector<Number> work;
  for (std::size_t p = 0; p < boundary->parts.size(); ++p)
  {
    const PartRule &rule = (*part_rules)[p];
    const std::size_t size = boundary->parts[p].size;
    Number *values = x + boundary->parts[p].begin;
    if (rule.deluxe == nullptr)
    {
      for (std::size_t i = 0; i < size; ++i)
        values[i] = rule.weights[i] * values[i];
      continue;
    }
    const std::size_t n = padded(size);
    work.assign(2 * n, Number{});
    std::copy_n(values, size, work.data());
    vector_kernels<Number>().product(n, size, rule.deluxe, n, transposed, work.data(), &work[n]);
    for (std::size_t i = 0; i < size; ++i)
      values[i] = rule.is_complement ? values[i] - work[n + i] : work[n + i];
  }
}

template <typename Number>
Number ConstrainedProblem::times_coefficients(const ClassBasis &b, unsigned c,
                                              const Number *x) const
{
  const double *const column = &coefficients[b.offset + std::size_t{c} * b.size];
  return std::transform_reduce(column, column + b.size, x + b.begin, Number{});
}

template <typename Number>
void ConstrainedProblem::add_coefficients(double sign, const Number *primal, Number *x) const
{
  for (const ClassBasis &b : blocks)
    for (unsigned c = 0; c < b.n_primal; ++c)
    {
      const double *const column = &coefficients[b.offset + std::size_t{c} * b.size];
      const Number value = sign * primal[b.first_primal + c];
      Number *const entries = x + b.begin;
      for (std::size_t i = 0; i < b.size; ++i)
        entries[i] += column[i] * value;
    }
}

/// T^-1 adds to each pivot what T subtracts.
template <typename Number>
void ConstrainedProblem::multiply(Number *x) const
{
  const std::size_t n = order.size();
  thread_local std::vector<Number> work;
  work.resize(2 * padded(n));
  Number *const in = work.data();
  Number *const out = in + padded(n);
  for (std::size_t i = 0; i < padded(n); ++i)
    in[i] = i < n ? x[order[i]] : Number{};
  for (const ClassBasis &b : blocks)
    for (unsigned c = 0; c < b.n_primal; ++c)
      in[n_dual + b.first_primal + c] += times_coefficients(b, c, x);

  vector_kernels<Number>().factored_product(padded(n), n_dual, packed, in, out);
  for (const auto &[dual, shift] : pivot_shifts)
    out[dual] -= shift * in[dual];
  const double *entry = primal_block.data();
  for (std::size_t j = n_dual; j < n; ++j)
  {
    Number sum = *entry++ * in[j];
    for (std::size_t i = j + 1; i < n; ++i, ++entry)
    {
      sum += *entry * in[i];
      out[i] += *entry * in[j];
    }
    out[j] += sum;
  }

  for (std::size_t i = 0; i < n; ++i)
    x[order[i]] = out[i];
  add_coefficients(1, out + n_dual, x);
}

template <typename Number>
void ConstrainedProblem::change_basis(Number *x, bool transposed) const
{
  if (transposed)
  {
    thread_local std::vector<Number> primal;
    primal.clear();
    for (std::size_t i = n_dual; i < order.size(); ++i)
      primal.push_back(x[order[i]]);
    return add_coefficients(-1, primal.data(), x);
  }
  for (const ClassBasis &b : blocks)
    for (unsigned c = 0; c < b.n_primal; ++c)
      x[order[n_dual + b.first_primal + c]] -= times_coefficients(b, c, x);
}

template <typename Number>
Number *ConstrainedProblem::substitute_forward(Number *rhs) const
{
  const std::size_t n = order.size();
  thread_local std::vector<Number> ordered;
  ordered.resize(padded(n));
  change_basis(rhs, true);
  for (std::size_t i = 0; i < padded(n); ++i)
    ordered[i] = i < n ? rhs[order[i]] : Number{};
  vector_kernels<Number>().forward(padded(n), n_dual, packed, ordered.data());
  return ordered.data();
}

template <typename Number>
void ConstrainedProblem::substitute_back(Number *ordered, Number *result) const
{
  const std::size_t n = order.size();
  vector_kernels<Number>().backward(padded(n), n_dual, packed + dense::packed_size(n, n_dual),
                                    ordered);
  for (std::size_t i = 0; i < n; ++i)
    result[order[i]] = ordered[i];
  change_basis(result, false);
}

template <typename Number>
void ConstrainedProblem::solve(Number *residual, Number *coarse_rhs) const
{
  const std::size_t n = order.size();
  const std::size_t m = n - n_dual;
  if (is_prescribed)
    vector_kernels<Number>().product(padded(n), m, basis, padded(n), true, residual, coarse_rhs);
  scale(residual, true);
  Number *const ordered = substitute_forward(residual);
  if (!is_prescribed)
    std::copy_n(ordered + n_dual, m, coarse_rhs);
  std::fill_n(ordered + n_dual, m, Number{});
  substitute_back(ordered, residual);
  scale(residual, false);
}

void ConstrainedProblem::start_solve(double *x, double *coarse_rhs) const
{
  assert(!is_prescribed);
  std::copy_n(substitute_forward(x), padded(order.size()), x);
  std::copy(x + n_dual, x + order.size(), coarse_rhs);
}

void ConstrainedProblem::finish_solve(const double *coarse_solution, double *x) const
{
  thread_local std::vector<double> ordered;
  ordered.assign(x, x + padded(order.size()));
  std::copy_n(coarse_solution, order.size() - n_dual, ordered.data() + n_dual);
  substitute_back(ordered.data(), x);
}

template <typename Number>
void ConstrainedProblem::add_coarse_correction(const Number *coarse_solution, Number *result) const
{
  const std::size_t n = padded(order.size());
  thread_local std::vector<Number> correction;
  correction.resize(n);
  vector_kernels<Number>().product(n, order.size() - n_dual, basis, n, false, coarse_solution,
                                   correction.data());
  std::transform(result, result + n, correction.begin(), result, std::plus<>());
}

template void ConstrainedProblem::scale(double *, bool) const;
template void ConstrainedProblem::change_basis(double *, bool) const;
template void ConstrainedProblem::substitute_back(double *, double *) const;
template void ConstrainedProblem::multiply(double *) const;
template void ConstrainedProblem::multiply(Lanes *) const;
template void ConstrainedProblem::solve(double *, double *) const;
template void ConstrainedProblem::solve(Lanes *, Lanes *) const;
template void ConstrainedProblem::add_coarse_correction(const double *, double *) const;
template void ConstrainedProblem::add_coarse_correction(const Lanes *, Lanes *) const;
} // namespace tessera::substructuring
