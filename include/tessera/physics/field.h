#pragma once

#include "tessera/mesh/domain.h"
#include "tessera/physics/coefficients/sources.h"
#include "tessera/physics/expression.h"
#include "tessera/physics/settings.h"

namespace tessera
{
/// What the entries of a problem may refer to.
struct Scope
{
  const Domain &domain;
  const Constants &constants;
  /// Null where there is no time.
  double *time;

  Expression expression(const std::string &text, const std::string &entry) const
  {
    return {text, entry, domain.dimension, constants, {time}};
  }
  /// The same for a value that does not depend on the position.
  Expression schedule(const std::string &text, const std::string &entry) const
  {
    return {text, entry, 0, constants, {time}};
  }
  Scope without_time() const { return {domain, constants, nullptr}; }
};

/// A number for each point of the domain, given as an expression, as "clay: 1e-3; sand: 0" by
/// material, or as "file: PATH". It may be evaluated from several threads at once.
class Field
{
public:
  struct Rules
  {
    bool is_nonnegative = false;
    /// Whether a material that a list leaves out has the value 0. If not, that is an error.
    bool is_zero_elsewhere = false;
  };

  /// A file is laid out as @p layout says of the coefficient's. Throws InputError.
  Field(const std::string &text, std::string entry, const Scope &scope,
        const CoefficientSettings &layout, Rules rules);

  /// @p material is a label of Domain::materials. A reservoir's cell finds its value in a file by
  /// its @p number. Throws InputError if there is no valid value.
  double operator()(const Point<3> &p, unsigned material = 0,
                    std::optional<std::uint64_t> number = {}) const
  {
    return constant ? *constant : evaluate(p, material, number);
  }

  bool is_constant() const { return constant.has_value(); }
  bool is_zero() const { return constant == 0.0; }

  /// The parameter's path.
  std::string entry;
  /// One for all cells, one for each material, or none for a file.
  std::vector<Expression> expressions;
  /// The sides of a file's cells, which a mesh should not exceed; 0 for any.
  Tensor<1, 3> resolution;
  /// What the user should be told, in full sentences.
  std::vector<std::string> notes, warnings;

private:
  void read_list(const std::string &text, const Scope &scope);
  void read_file(const std::string &path, const Domain &domain, const CoefficientSettings &layout);
  double evaluate(const Point<3> &p, unsigned material, std::optional<std::uint64_t> number) const;

  Rules rules;
  unsigned dimension;
  std::optional<double> constant;
  std::optional<StretchedGrid> boxes;
  std::vector<double> values;
};
} // namespace tessera
