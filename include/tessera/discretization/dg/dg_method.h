#pragma once

#include "tessera/discretization/dg/nodal_values.h"

namespace tessera
{
/// The choices that tell the symmetric DG schemes apart (Diosady and Darmofal, Table 3.2).
struct DgScheme
{
  /// The numerical trace is u - alpha [u], where [u] is this side's value minus the other's.
  enum class Trace
  {
    /// alpha = rho_other / (rho + rho_other).
    harmonic,
    /// alpha = 1/2.
    average,
    /// alpha = 1 on one side and 0 on the other.
    one_sided
  };

  /// What the penalty parameter multiplies.
  enum class Penalty
  {
    jump,
    face_lifting
  };

  Trace trace;
  Penalty penalty;
  /// Further terms with factor 1: the square of the sum of all liftings, and the sum of their
  /// squares.
  bool cell_lifting = false, face_liftings = false;
  /// Linear or multilinear elements that are continuous but for the seams between box subdomains
  /// (Dryja, Galvis and Sarkis (3)-(6)), in place of FE_DGP.
  bool is_composite = false;
};

/// The element-wise form, with j = alpha [u] and alpha = 1 on the Dirichlet boundary,
///
///     a_K(u, u) = (rho grad u, grad u)_K - 2 <rho grad u . n, j> + sigma <[u], [u]> + liftings,
///
/// where the lifting r_F of a facet solves (rho r_F, v)_K = <rho j n, v>_F. It depends on the
/// neighbours only through their traces. With harmonic weights each side takes half of the
/// harmonic penalty, as in Dryja, Galvis and Sarkis (6): sigma = eta alpha rho / h. Splitting the
/// penalty by alpha^2 would give the same global matrix, but local ones that BDDC cannot use at
/// high contrast. The other schemes have sigma = eta alpha^2 rho / h.
///
/// The degrees of freedom are the coefficients of the NodalBasis.
template <int dim>
class DgMethod : public FiniteElementMethod<dim>
{
public:
  DgMethod(const MethodContext &context, const DgScheme &scheme);
  ~DgMethod() override;

  void local_matrix(unsigned cell, LocalMatrix &matrix) const override;
  void local_load(unsigned cell, LocalLoad &load) const override;
  void cell_values(unsigned cell, ShapeValues &values) const override;
  void face_values(unsigned cell, const Facet &facet, ShapeValues &values) const override;
  void point_values(unsigned cell, const WeightedPoints &points,
                    ShapeValues &values) const override;
  double trace_share(unsigned cell, const Facet &facet) const override;
  void recover(unsigned cell, const double *unknowns, double *coefficients) const override;
  std::vector<Point<3>> nodes(unsigned cell) const override;

private:
  class Assembler;

  void add_source(unsigned cell, LocalLoad &load) const;
  void copy_table(const CellPart &part, ShapeValues &values) const;
  void add_boundary_data(unsigned cell, const Facet &facet, LocalLoad &load) const;

  const DgScheme scheme;
  const hp::FECollection<dim> gradient_fe;
  const Dofs<dim> dofs;
  /// For each cell, the bits of the faces whose traces need unknowns of their own.
  std::vector<std::uint8_t> separated;
  mutable PerThread<std::unique_ptr<Assembler>> assemblers;
};

extern template class DgMethod<2>;
extern template class DgMethod<3>;
} // namespace tessera
