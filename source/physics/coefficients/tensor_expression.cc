#include "tessera/physics/coefficients/tensor_expression.h"

#include "tessera/support/errors.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
/// Sylvester's criterion after scaling to a unit diagonal, which keeps it from overflowing.
bool is_positive_definite(const Tensor<2, 3> &t)
{
  Tensor<2, 3> scaled;
  for (unsigned i = 0; i < 3; ++i)
    for (unsigned j = 0; j < 3; ++j)
      scaled[i][j] = t[i][j] / (std::sqrt(t[i][i]) * std::sqrt(t[j][j]));
  constexpr double round_off = 1e-14;
  return 1 - scaled[0][1] * scaled[1][0] > round_off && determinant(scaled) > round_off;
}
} // namespace

TensorExpression::TensorExpression(const std::string &text, std::string entry, unsigned dimension,
                                   const Constants &constants, bool may_be_zero)
    : entry(std::move(entry)), dimension(dimension)
{
  std::vector<std::string> parts = split(text, ';');
  if (parts.size() == 1 && parts[0].front() == '(' && parts[0].back() == ')' &&
      parts[0].find(';') != std::string::npos)
    parts = split(parts[0].substr(1, parts[0].size() - 2), ';');
  if (!parts.empty() && parts.back().empty())
    parts.pop_back();
  for (const std::string &part : parts)
  {
    components.emplace_back(part, this->entry, dimension, constants);
    varies = varies || !components.back().is_constant();
  }
  const unsigned full = dimension * dimension;
  if (parts.size() != 1 && parts.size() != dimension && parts.size() != full)
    throw InputError(this->entry + " has " + std::to_string(parts.size()) +
                     " expressions. Give 1, or " + std::to_string(dimension) +
                     " for a diagonal, or " + std::to_string(full) +
                     " for a full tensor row by row, with semicolons between them.");
  if (varies)
    return;
  Point<3> k;
  for (unsigned d = 0; d < 3 && may_be_zero && parts.size() != full; ++d)
  {
    k[d] = components[d % parts.size()](Point<3>());
    n_zeros += d < dimension && k[d] == 0 ? 1 : 0;
  }
  if (n_zeros == 0 || std::min({k[0], k[1], k[2]}) < 0)
    constant = evaluate(Point<3>());
  else
  {
    k = n_zeros == dimension ? Point<3>(1, 1, 1) : without_zeros(k);
    constant = diagonal_tensor(k[0], k[1], k[2]);
  }
}

Tensor<2, 3> TensorExpression::evaluate(const Point<3> &p) const
{
  const bool full = components.size() > dimension;
  Tensor<2, 3> t;
  for (unsigned i = 0; i < dimension; ++i)
    if (full)
      for (unsigned j = 0; j < dimension; ++j)
        t[i][j] = components[i * dimension + j](p);
    else
      t[i][i] = i < components.size() ? components[i](p) : t[0][0];
  if (dimension == 2)
    t[2][2] = t[0][0];

  if (t[0][0] <= 0 || t[1][1] <= 0 || t[2][2] <= 0)
    refuse(p, components.size() == 1 ? "positive" : "positive definite");
  if (!full)
    return t;
  for (unsigned i = 0; i < dimension; ++i)
    for (unsigned j = 0; j < i; ++j)
    {
      if (std::abs(t[i][j] - t[j][i]) > 1e-10 * std::sqrt(t[i][i]) * std::sqrt(t[j][j]))
        refuse(p, "symmetric");
      t[i][j] = t[j][i];
    }
  if (!is_positive_definite(t))
    refuse(p, "positive definite");
  return t;
}

void TensorExpression::refuse(const Point<3> &p, const std::string &requirement) const
{
  std::vector<std::string> values;
  values.reserve(components.size());
  for (const Expression &component : components)
    values.push_back(to_text(component(p)));
  throw InputError(entry + " is " + join(values, "; ") +
                   (varies ? " at " + to_text(p, dimension) : "") + ". A coefficient must be " +
                   requirement + ".");
}
} // namespace tessera
