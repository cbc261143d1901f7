#pragma once

#include <string>
#include <vector>

namespace tessera
{
/// The `Output` subsection.
struct OutputSettings
{
  std::string directory = "output";
  /// `Format = vtu`.
  bool write_vtu = true;
  /// `Interface fields`: adds the interface classes and their numbers of primal constraints.
  bool interface_fields = false;
  /// `Coarse basis functions`: the numbers of the coarse unknowns whose functions are added.
  std::vector<unsigned> coarse_basis_functions;
  /// `Residual history`: writes the residual of each iteration, with a plot.
  bool residual_history = false;
  /// `Export system`: writes the matrix and the right-hand side in Matrix Market format.
  bool export_system = false;
};
} // namespace tessera
