#pragma once

#include "tessera/discretization/assembly.h"

namespace tessera
{
/// The discrete solution as a function on the cells of the mesh's patches.
class Solution
{
public:
  /// Collective. Each floating region is shifted to
  /// mean zero. With @p homogeneous, the function has no Dirichlet data and is not shifted, as
  /// befits a basis function.
  Solution(const Method &method, const CellData &data, const System &system,
           const Unknowns &unknowns, bool homogeneous = false);

  const Method &method;
  const CellData &data;

  Sample operator()(unsigned cell, const Point &p) const
  {
    const double *level = &coefficients[cell * width];
    Sample sample = method.evaluate(cell, level + 1, p);
    sample.value += *level;
    return sample;
  }

  /// Collective. Makes the solution available on the neighbours of the patches' cells.
  void import_neighbors();

private:
  void remove_means();

  /// Each cell has a level, and then the method's coefficients of the function less that level. So
  /// gradients keep their digits where the function is far from zero.
  std::size_t width;
  std::vector<double> coefficients;
};

/// Calls `visit(cell, its unknowns in the subdomain)` for each cell of one patch, with
/// @p form filled in.
template <typename Visitor>
void for_each_form(const Method &method, const Mesh &mesh, const System &system, std::size_t patch,
                   LocalForm &form, Visitor visit)
{
  const unsigned *unknowns = system.cell_unknowns[patch].data();
  for (const unsigned cell : mesh.patches()[patch].cells)
  {
    method.local_form(cell, form);
    visit(cell, unknowns);
    unknowns += form.size();
  }
}
} // namespace tessera
