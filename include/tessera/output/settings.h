#pragma once

#include <string>
#include <vector>

namespace dealii
{
class ParameterHandler;
}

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
  /// `Export subdomains`: writes a folder that `tessera solve` reads.
  bool export_subdomains = false;
  /// As the user typed them.
  std::string probes;

  void declare_parameters(dealii::ParameterHandler &prm);
  /// Throws InputError if the entries do not go together, or with a solver that @p has_interface.
  void check(bool has_interface) const;
  /// The first entry that asks for a picture of the interface, or null.
  const char *interface_entry() const;
  /// The first entry that asks for matrices, or null.
  const char *export_entry() const;
};
} // namespace tessera
