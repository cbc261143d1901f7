#pragma once

#include "tessera/discretization/dg/dg_table.h"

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
  bool cell_lifting, face_liftings;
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
class DgMethod : public Method
{
public:
  /// FE_DGP on every cell.
  DgMethod(const MethodContext &context, const DgScheme &scheme);

  unsigned keys_per_cell() const override { return n_coefficients(); }
  void local_form(unsigned cell, LocalForm &form) const override;
  unsigned n_coefficients() const override { return tables.space().size(); }
  void recover(unsigned cell, const double *unknowns, double *coefficients) const override;
  Sample evaluate(unsigned cell, const double *coefficients, const Point &p) const override;
  unsigned degree() const override { return context.degree; }
  std::vector<Point> nodes(unsigned cell) const override;

protected:
  /// Another space, which is continuous inside subdomains if key() makes it so.
  DgMethod(const MethodContext &context, const DgScheme &scheme, ShapeFunctions space,
           ShapeFunctions gradient_space, bool skip_inner_facets);

  /// The key of function @p i of a cell, whose node is @p node.
  virtual Key key(unsigned cell, unsigned i, const Point &node) const;
  /// See LocalForm::Trace::on_rim.
  virtual bool on_rim(unsigned /*cell*/, const Point & /*node*/) const { return false; }

  const MethodContext context;

private:
  class Builder;

  DgScheme scheme;
  DgTables tables;
};
} // namespace tessera
