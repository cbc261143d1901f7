#include "tessera/api/face_corrections.h"

#include "tessera/strategy/tuning.h"

#include <cmath>

namespace tessera
{
using dense::Matrix;

std::vector<Matrix> face_corrections(const KeyedMatrix &face, const std::vector<KeyedMatrix> &cells)
{
  // Each B_i also has this share of all its cell's energy. Otherwise the face's subdomain would
  // have modes without any energy, and each of them would become a coarse unknown.
  constexpr double least_share = 1e-3;
  // Above the rounding errors of the pivot that belongs to the constants.
  constexpr double zero = 1e-12;

  const std::size_t n = face.keys.size();
  KeyMap places(n);
  for (const Key key : face.keys)
    places.insert(key);
  Matrix factor = face.matrix;
  for (const auto &[keys, matrix] : cells)
    for (std::size_t j = 0; j < keys.size(); ++j)
      for (std::size_t i = 0; i < keys.size(); ++i)
        factor(places.find(keys[i]), places.find(keys[j])) += matrix(i, j);
  std::vector<double> magnitudes(n);
  for (std::size_t i = 0; i < n; ++i)
    magnitudes[i] = std::abs(factor(i, i));
  dense::eliminate(factor, n, magnitudes.data(), zero);
  dense::keep_lower_triangle(factor);
  const Matrix upper = dense::divide(Matrix::identity(n), factor);
  const auto [values, vectors] =
      dense::eigenpairs_below(upper.transposed() * face.matrix * upper, -least_share / 100);
  const Matrix modes = upper * vectors;

  std::vector<Matrix> result;
  for (const auto &[keys, matrix] : cells)
  {
    Matrix own(keys.size(), values.size());
    for (std::size_t m = 0; m < values.size(); ++m)
      for (std::size_t i = 0; i < keys.size(); ++i)
        own(i, m) = std::sqrt(-values[m]) / (1 - values[m]) * modes(places.find(keys[i]), m);
    own = matrix * own;
    Matrix &correction = result.emplace_back(matrix);
    correction.scale(least_share);
    dense::add_outer(correction, static_cast<double>(cells.size()), own, own);
  }
  return result;
}

Matrix stiffened(Matrix cell)
{
  cell.scale(strategy::tuning::stiffening);
  auto [values, vectors] = dense::eigenpairs_below(cell, 0);
  for (std::size_t m = 0; m < values.size(); ++m)
    for (std::size_t i = 0; i < cell.rows(); ++i)
      vectors(i, m) *= std::sqrt(std::abs(values[m]));
  dense::add_outer(cell, 2, vectors, vectors);
  return cell;
}
} // namespace tessera
