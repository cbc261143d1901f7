#pragma once

#include <optional>

namespace dealii
{
class ParameterHandler;
}

namespace tessera
{
/// The `Solver/BDDC` subsection. An empty optional stands for auto.
struct BddcSettings
{
  enum class Scaling
  {
    automatic,
    multiplicity,
    coefficient,
    stiffness,
    deluxe,
    /// Dryja, Galvis and Sarkis, (42) and (43).
    master_slave,
    /// Their Remark 5.1 (1): square roots of the coefficients inside faces.
    face_coefficient,
    /// Their Remark 5.1 (2): mesh sizes inside faces.
    face_mesh_size
  };

  /// The functions that BDDC works on.
  enum class Space
  {
    automatic,
    full,
    cell_means
  };

  struct Constraints
  {
    bool vertices = false;
    bool edges = false;
    bool faces = false;
    bool two_sided_faces = false;
    bool master_faces = false;
  };

  Space space = Space::automatic;
  Scaling scaling = Scaling::automatic;
  double scaling_exponent = 1;
  std::optional<Constraints> constraints;
  /// Above 1, or 0 for off.
  std::optional<double> adaptive_threshold;
  bool rotated_q1_coarse_basis = false;
  /// At least 2.
  std::optional<unsigned> levels;

  void declare_parameters(dealii::ParameterHandler &prm);
};
} // namespace tessera
