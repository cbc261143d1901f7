#pragma once

#include "discretization/assembly.h"

namespace tessera
{
/// The discrete solution as a function on the cells of the mesh's patches.
class Solution
{
public:
  /// Collective. @p unknowns is a local vector of @p system. Each floating region is shifted to
  /// mean zero. With @p homogeneous, the function has no Dirichlet data and is not shifted, as
  /// befits a basis function.
  Solution(const Method &method, const CellData &data, const System &system,
           std::vector<double> unknowns, bool homogeneous = false);

  const Method &method;
  const CellData &data;

  Sample operator()(unsigned cell, const Point &p) const
  {
    return method.evaluate(cell, &coefficients[std::size_t{cell} * method.n_coefficients()], p);
  }

  /// Collective. Makes the solution available on the neighbours of the patches' cells.
  void import_neighbors();

  /// The outward numerical flux through each label of the boundary, over all ranks. It is the flux
  /// that the discrete equations conserve.
  const std::vector<double> &boundary_flux() const { return fluxes; }

private:
  void recover(const System &system, const std::vector<double> &unknowns, bool homogeneous);
  void remove_means(const System &system, std::vector<double> &unknowns) const;

  std::vector<double> coefficients;
  std::vector<double> fluxes;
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
