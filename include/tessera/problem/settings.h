#pragma once

#include <string>
#include <vector>

namespace dealii
{
class ParameterHandler;
}

namespace tessera
{
/// The `Problem/Coefficient` subsection, as the user typed it.
struct CoefficientSettings
{
  std::string source = "expression";
  std::string expression = "1";
  std::string values = "1, 1000";
  std::string materials;
  std::string file;
  std::string file_cells;
  std::string file_layers = "all";
  /// `Decomposition/Subdomains`, over which a checkerboard is laid; empty for auto.
  std::vector<unsigned> boxes;

  void declare_parameters(dealii::ParameterHandler &prm);
};

/// The `Problem` subsection, as the user typed it.
struct ProblemSettings
{
  /// "name = value, name = value".
  std::string constants;
  std::string source_term = "1";
  /// "x, y: rate; x, y: rate".
  std::string point_sources;
  std::string dirichlet = "all: 0";
  std::string neumann;
  std::string exact_solution;
  CoefficientSettings coefficient;

  void declare_parameters(dealii::ParameterHandler &prm);
};
} // namespace tessera
