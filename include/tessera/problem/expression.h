#pragma once

#include "tessera/support/point.h"

#include <memory>
#include <string>

namespace tessera
{
/// A user's scalar expression in x, y and z. It may be evaluated from several threads at once.
class Expression
{
public:
  /// @p entry is the parameter's path, such as "Problem/Source term", for messages. Throws
  /// InputError if the text does not parse.
  Expression(const std::string &text, const std::string &entry, unsigned dimension);

  /// Throws InputError, with the point, if the value is not finite.
  double operator()(const Point &p) const;

  /// Whether the expression uses no coordinate.
  bool is_constant() const;

private:
  struct Implementation;
  std::shared_ptr<Implementation> implementation;
};

/// The value of an expression that may use no coordinate, such as "2^-10". Throws InputError.
double evaluate_constant(const std::string &text, const std::string &entry);
} // namespace tessera
