#pragma once

#include "support/dice.h"
#include "tessera/support/grid_index.h"

#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/vector.h>

namespace tessera::testing
{
/// A random reservoir of a few bricks, as plain numbers in metres and millidarcies.
struct BlockModel
{
  using Values = std::vector<double>;

  struct Link
  {
    unsigned from, to;
    double transmissibility;
  };

  explicit BlockModel(Dice &dice) : n{dice.between(2, 4), dice.between(2, 3), dice.between(2, 3)}
  {
    for (unsigned d = 0; d < 3; ++d)
    {
      for (unsigned i = 0; i < n[d]; ++i)
        widths[d].push_back(dice.between(1, 8) / (d == 2 ? 2.0 : 1.0));
      for (unsigned cell = 0; cell < size(); ++cell)
      {
        permeability[d].push_back(std::array{0.5, 3.0, 20.0, 150.0}[dice.between(0, 3)]);
        // A seal in one cell of a small grid cannot part it.
        const double factor = cell == 0 && d == 0 ? 0 : (dice.between(0, 3) == 0 ? 0.125 : 1);
        multiplier[d].push_back(is_last(cell, d) ? 1 : factor);
      }
    }
    for (unsigned cell = 0; cell < size(); ++cell)
      net_to_gross.push_back(dice.between(0, 2) == 0 ? 0.5 : 1);
    // No link joins neighbours, or touches the inactive cell.
    inactive = size() - 1;
    links.push_back({0, n[0] + 1, dice.between(1, 40) / 2.0});
    links.push_back({n[0] * n[1], dice.between(0, 1) * n[0] + 1, dice.between(1, 40) / 2.0});
  }

  unsigned size() const { return n[0] * n[1] * n[2]; }
  Index3 index(unsigned cell) const { return grid_index(cell, n); }
  unsigned stride(unsigned d) const { return std::array{1U, n[0], n[0] * n[1]}[d]; }
  bool is_last(unsigned cell, unsigned d) const { return index(cell)[d] + 1 == n[d]; }
  double width(unsigned cell, unsigned d) const { return widths[d][index(cell)[d]]; }
  double length(unsigned d) const
  {
    return std::accumulate(widths[d].begin(), widths[d].end(), 0.0);
  }

  /// From a cell's centre to a face across @p d.
  double half_transmissibility(unsigned cell, unsigned d) const
  {
    return permeability[d][cell] * (d < 2 ? net_to_gross[cell] : 1) * width(cell, (d + 1) % 3) *
           width(cell, (d + 2) % 3) * 2 / width(cell, d);
  }

  /// To the next cell along @p d.
  double transmissibility(unsigned cell, unsigned d) const
  {
    const unsigned next = cell + stride(d);
    return is_last(cell, d) || cell == inactive || next == inactive
               ? 0
               : multiplier[d][cell] /
                     (1 / half_transmissibility(cell, d) + 1 / half_transmissibility(next, d));
  }

  /// The effective permeability of the two-point scheme under fixed conditions, by a dense solve.
  double effective(unsigned axis) const
  {
    dealii::FullMatrix<double> matrix(size(), size());
    dealii::Vector<double> inlet(size()), pressure(size());
    std::vector<Link> all = links;
    for (unsigned cell = 0; cell < size(); ++cell)
    {
      for (unsigned d = 0; d < 3; ++d)
        if (!is_last(cell, d))
          all.push_back({cell, cell + stride(d), transmissibility(cell, d)});
      if (index(cell)[axis] == 0)
        inlet[cell] = half_transmissibility(cell, axis);
      matrix(cell, cell) = is_last(cell, axis) ? half_transmissibility(cell, axis) : inlet[cell];
    }
    for (const auto &[from, to, conductance] : all)
      for (const auto &[i, j] : {std::pair(from, to), {to, from}})
      {
        matrix(i, i) += conductance;
        matrix(i, j) -= conductance;
      }
    matrix.gauss_jordan();
    matrix.vmult(pressure, inlet);
    return (inlet.l1_norm() - inlet * pressure) * length(axis) / length((axis + 1) % 3) /
           length((axis + 2) % 3);
  }

  Index3 n;
  std::array<Values, 3> widths, permeability, multiplier;
  Values net_to_gross;
  /// The last cell.
  unsigned inactive;
  std::vector<Link> links;
};
} // namespace tessera::testing
