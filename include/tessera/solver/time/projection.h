#pragma once

#include "tessera/algebra/block.h"
#include "tessera/solver/system.h"

#include <deque>

namespace tessera
{
/// Guesses a step's change of the solution from the changes before it: the guess is their
/// combination that has the least error in the energy of A + factor M (Fischer, 1998). Diffusion
/// leaves only a few slow modes, so after some steps the guess needs few iterations, or none.
///
/// The basis consists of what the solves have added to their guesses. Those vectors are nearly
/// orthogonal, whereas the changes themselves are nearly parallel. All functions are collective,
/// and all vectors are local ones.
class Projection
{
public:
  /// @p system must outlive this object.
  explicit Projection(const System &system)
      : system(system), offsets(local_offsets(system.subdomains))
  {
  }

  /// For the @p residual that the step has without any change. Valid until the next call.
  const std::vector<double> &guess(const std::vector<double> &residual, double factor);

  /// Takes the change that the solve has found after the last guess.
  void learn(std::vector<double> change);

private:
  /// A combination of the basis. Zeros at its end may be left out.
  using Coefficients = std::vector<double>;
  using Gram = std::vector<std::vector<double>>;

  /// Of each vector of the basis with each of @p vectors, one of those after the other.
  std::vector<double> products(const ConstBlock &vectors) const;
  /// Leaves out those that add nothing to the ones before.
  std::vector<Coefficients> orthonormal(const std::vector<Coefficients> &given) const;
  /// @p results may be the vectors of the basis.
  void combine(const std::vector<Coefficients> &combinations, const Block &results);
  /// Makes the basis one of the latest changes alone.
  void shrink();

  const System &system;
  const std::vector<std::size_t> offsets;
  std::vector<std::vector<double>> basis;
  /// The products of the basis with A, and with M.
  Gram stiffness, mass;
  /// The latest changes, the last one first.
  std::deque<Coefficients> latest;

  /// Of the last guess.
  double factor = 0;
  Coefficients guessed;
  std::vector<double> vector;
};
} // namespace tessera
