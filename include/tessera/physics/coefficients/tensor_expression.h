#pragma once

#include "tessera/physics/expression.h"

#include <optional>
#include <string>
#include <vector>

namespace tessera
{
/// A symmetric positive definite tensor given as expressions between semicolons: one for a multiple
/// of the identity, one for each direction for a diagonal, or all entries row by row.
class TensorExpression
{
public:
  /// Where it @p may_be_zero, a constant diagonal may have zeros; see without_zeros().
  TensorExpression(const std::string &text, std::string entry, unsigned dimension,
                   const Constants &constants, bool may_be_zero = false);

  /// Throws InputError, with the point, unless the value is symmetric and positive definite.
  Tensor<2, 3> operator()(const Point<3> &p) const { return constant ? *constant : evaluate(p); }

  bool is_constant() const { return constant.has_value(); }
  /// The directions in which zero was given. If that is all, the value is the identity.
  unsigned n_zeros = 0;

private:
  Tensor<2, 3> evaluate(const Point<3> &p) const;
  [[noreturn]] void refuse(const Point<3> &p, const std::string &requirement) const;

  std::string entry;
  unsigned dimension;
  std::vector<Expression> components;
  bool varies = false;
  std::optional<Tensor<2, 3>> constant;
};
} // namespace tessera
