#pragma once

#include "tessera/support/grid_index.h"

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace dealii
{
class ParameterHandler;
}

namespace tessera
{
struct FieldFile;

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
  std::string phases;
  /// What a caller gives in place of the files that entries name, by the entry's path.
  using Arrays = std::map<std::string, std::shared_ptr<const FieldFile>>;
  Arrays arrays;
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

/// The `Time` subsection.
struct TimeSettings
{
  /// 0 for a steady problem.
  double end = 0;
  /// Empty for auto.
  std::optional<unsigned> steps;
  double growth = 1;
  double tolerance = 1e-3;
  bool is_second_order = true;
  std::vector<double> report_at;

  void declare_parameters(dealii::ParameterHandler &prm);
};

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
  std::string robin;
  std::string reaction = "0", reaction_target = "0", storage = "1", initial_value = "0";
  std::string wells;
  std::string exact_solution;
  std::vector<Upscaling> upscaling;
  CoefficientSettings coefficient;
  TimeSettings time;
  /// `Output/Probes`.
  std::string probes;
  /// The blocks along each direction of `tessera upscale -coarse`; no entry names them.
  std::optional<Index3> coarse_blocks;

  bool asks_for(Upscaling conditions) const
  {
    return std::count(upscaling.begin(), upscaling.end(), conditions) > 0;
  }

  void declare_parameters(dealii::ParameterHandler &prm);
};
} // namespace tessera
