#pragma once

#include <algorithm>
#include <array>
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

/// The boundary conditions of the experiments that give an effective tensor.
enum class Upscaling
{
  /// A drop between two opposite sides, and no flow through the others.
  fixed,
  /// A linear pressure on all sides.
  linear,
  /// Opposite sides are joined, with a drop across one pair.
  periodic
};

inline std::string name_of(Upscaling conditions)
{
  return std::array{"fixed", "linear", "periodic"}[static_cast<int>(conditions)];
}

/// The `Problem` subsection, as the user typed it.
struct ProblemSettings
{
  /// "name = value, name = value".
  std::string constants;
  std::string source_term = "1";
  /// Whether the user wrote that entry.
  bool source_term_is_given = false;
  /// "x, y: rate; x, y: rate".
  std::string point_sources;
  std::string dirichlet = "all: 0";
  std::string neumann;
  std::string exact_solution;
  std::vector<Upscaling> upscaling;
  CoefficientSettings coefficient;

  bool asks_for(Upscaling conditions) const
  {
    return std::count(upscaling.begin(), upscaling.end(), conditions) > 0;
  }

  void declare_parameters(dealii::ParameterHandler &prm);
};
} // namespace tessera
