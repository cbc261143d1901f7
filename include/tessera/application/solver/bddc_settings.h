#pragma once

#include "tessera/strategy/plan.h"

namespace dealii
{
class ParameterHandler;
}

namespace tessera
{
namespace papers
{
struct Variant;
}

/// The `Solver/BDDC` subsection. An empty optional stands for auto.
struct BddcSettings
{
  std::optional<strategy::Space> space;
  /// These three may name a papers::Variant.
  std::string scaling = "auto";
  std::optional<std::vector<std::string>> constraints;
  std::string coarse_basis = "energy-minimal";
  double scaling_exponent = 1;
  /// Above 1, or 0 for off.
  std::optional<double> adaptive_threshold;
  /// At least 2.
  std::optional<unsigned> levels;

  void declare_parameters(dealii::ParameterHandler &prm);
  /// Throws InputError if the entries do not go together.
  void check() const;

  /// The variants that the entries name.
  std::vector<const papers::Variant *> variants() const;
  bool has_constraint(const std::string &name) const;
  strategy::Request request() const;
};
} // namespace tessera
