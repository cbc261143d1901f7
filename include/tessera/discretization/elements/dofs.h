#pragma once

#include "tessera/discretization/elements/element_values.h"
#include "tessera/discretization/local_terms.h"
#include "tessera/mesh/decomposition.h"

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/la_parallel_vector.h>

namespace tessera
{
/// A DoFHandler with its constraints, and the keys of its degrees of freedom. DoFHandler's own
/// numbers depend on the number of ranks. The key of function i of a cell is n times the cell's
/// Decomposition::number() plus i, with n the most functions of a cell; if cells share the
/// function, it is the lowest of these.
template <int dim>
class Dofs
{
public:
  using Indices = std::vector<types::global_dof_index>;

  /// Collective. Each cell has @p n_inner more functions after those of @p fe. They are its own, so
  /// DoFHandler need not know of them.
  Dofs(const Decomposition &decomposition, const hp::FECollection<dim> &fe, unsigned n_inner = 0);

  /// Of an owned or a ghost cell. Valid until this thread's next call of any member.
  const Indices &indices(unsigned cell) const;
  Key key(types::global_dof_index dof) const { return static_cast<Key>(keys(dof)); }

  /// That which function @p i of a cell has if no other cell shares it.
  Key own_key(unsigned cell, unsigned i) const
  {
    return decomposition.number(cell) * keys_per_cell + i;
  }

  /// The unconstrained functions that the cell's own are made of. Valid as long as indices() is.
  const Indices &unknowns(unsigned cell) const { return expand(cell).unknowns; }
  /// Turns a matrix on the cell's functions into that on its unknowns(), and sets its keys.
  void condense(unsigned cell, LocalMatrix &matrix) const;
  /// The same for a load, and for the values of the functions.
  void condense(unsigned cell, LocalLoad &load) const;
  void condense(unsigned cell, ShapeValues &values) const;
  /// The coefficients of the cell's functions, from the values of its unknowns().
  void distribute(unsigned cell, const double *unknowns, double *coefficients) const;

  /// Zeros, with ghost entries for the functions of the ghost cells.
  LinearAlgebra::distributed::Vector<double> create_vector() const
  {
    return {keys.get_partitioner()};
  }

  DoFHandler<dim> dof_handler;
  /// Empty at first; close them after filling.
  AffineConstraints<double> constraints;

private:
  /// The cell's function i has a multiple of one of its unknowns().
  struct Term
  {
    unsigned i, unknown;
    double factor;
  };
  struct Expansion
  {
    Indices unknowns;
    std::vector<Term> terms;
  };
  const Expansion &expand(unsigned cell) const;
  /// Appends to @p result what the numbers @p given for the cell's functions are for its unknowns.
  void append_condensed(const Expansion &expansion, const double *given,
                        std::vector<double> &result) const;
  typename DoFHandler<dim>::active_cell_iterator iterator(unsigned cell) const;

  const Decomposition &decomposition;
  const Mesh &mesh;
  const unsigned n_inner, keys_per_cell;
  LinearAlgebra::distributed::Vector<double> keys;
};
} // namespace tessera
