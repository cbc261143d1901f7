#pragma once

#include "tessera/support/point.h"

#include <map>
#include <memory>
#include <string>

namespace tessera
{
/// Numbers that expressions may use by name. The names are in lower case.
using Constants = std::map<std::string, double>;

/// Reads "k = 1e-6, flux = 2 * k", in which each value may use the names before it. Throws
/// InputError.
Constants read_constants(const std::string &text, const std::string &entry);

/// A name that stands for the number at `value` whenever an expression is evaluated, unless that is
/// null. A constant of the same name comes first.
struct Variable
{
  double *value = nullptr;
  const char *name = "t";
};

/// A user's scalar expression in x, y and z, and perhaps the time t. It may be evaluated from
/// several threads at once.
class Expression
{
public:
  /// @p entry is the parameter's path, such as "Problem/Source term", for messages. Throws
  /// InputError if the text does not parse.
  Expression(const std::string &text, const std::string &entry, unsigned dimension,
             const Constants &constants = {}, Variable variable = {});

  /// Throws InputError, with the point, if the value is not finite.
  double operator()(const Point<3> &p) const;

  /// Whether the expression uses neither a coordinate nor the time.
  bool is_constant() const;
  /// Whether it uses its Variable.
  bool depends_on_time() const;
  bool depends_on_position() const;
  bool is_zero() const { return is_constant() && (*this)(Point<3>()) == 0; }

private:
  struct Implementation;
  std::shared_ptr<Implementation> implementation;
};

/// The value of an expression that may use no coordinate, such as "2^-10". Throws InputError.
double evaluate_constant(const std::string &text, const std::string &entry,
                         const Constants &constants);
} // namespace tessera
