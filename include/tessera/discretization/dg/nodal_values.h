#pragma once

#include "tessera/discretization/elements/finite_element_method.h"
#include "tessera/support/dense/matrix.h"

namespace tessera
{
/// FE_DGP is modal, so every function has a trace on every face. This is the Lagrange basis of its
/// space for nodes from the cell's lattice. A rank-revealing Gram-Schmidt process picks them, first
/// where most of the *separated* faces meet. The trace on each of those then depends only on the
/// nodes in it, unless two are opposite. So a neighbouring subdomain can share the trace and leave
/// the rest of the cell alone.
struct NodalBasis
{
  /// Points of lattice().
  std::vector<unsigned> nodes;
  /// Column j holds the element's coefficients of function j.
  dense::Matrix combinations;
  /// The least C with sum_F |v|^2_F / inverse_height_F <= C |v|^2_K for all components v of
  /// gradients, summed over the faces that can have a penalty.
  double trace_constant = 0;
};

/// A copy of FEValues in the nodal basis, which serves all congruent parts of cells.
template <int dim>
struct NodalValues
{
  double shape_value(unsigned i, unsigned q) const { return values[q * n_dofs + i]; }
  const Tensor<1, dim> &shape_grad(unsigned i, unsigned q) const
  {
    return gradients[q * n_dofs + i];
  }
  unsigned n_points() const { return static_cast<unsigned>(JxW.size()); }

  std::shared_ptr<const NodalBasis> basis;
  unsigned n_dofs = 0;
  std::vector<double> values, JxW;
  std::vector<Tensor<1, dim>> gradients;
  /// Relative to the cell's first vertex.
  std::vector<Point<3>> points;

  /// On a facet: the unit normals and their mean, and the functions that do not vanish.
  std::vector<Tensor<1, dim>> normals;
  Tensor<1, 3> mean_normal;
  std::vector<unsigned> trace;
  /// Geometry::face_size() of the whole face, and its area over the cell's volume.
  double size = 0, inverse_height = 0;
};

/// Makes and keeps the nodal values of one thread.
template <int dim>
class NodalTables
{
public:
  /// @p gradient_fe holds the components of the gradients of @p fe. @p separated has the bits of
  /// the separated faces of each cell. If @p only_those, no other face has a penalty.
  NodalTables(const MethodContext &context, const hp::FECollection<dim> &fe,
              const hp::FECollection<dim> &gradient_fe, const std::vector<std::uint8_t> &separated,
              bool only_those);

  std::shared_ptr<const NodalValues<dim>> operator()(const CellPart &part);
  std::shared_ptr<const NodalBasis> basis(unsigned cell);
  /// The nodes in the domain.
  std::vector<Point<3>> nodes(unsigned cell);

private:
  /// The values on the first straight simplex of the mesh, or on one of its faces.
  struct Model
  {
    NodalValues<dim> table;
    Tensor<2, dim> jacobian, inverse;
    /// The values on other simplices. Those that no caller holds any more are overwritten.
    std::vector<std::shared_ptr<NodalValues<dim>>> images;
  };

  NodalValues<dim> make_values(const CellPart &part);
  std::shared_ptr<const NodalValues<dim>> map_model(const CellPart &part);
  NodalBasis make_basis(unsigned cell);
  double trace_constant(unsigned cell);

  const MethodContext &context;
  const Mesh &mesh;
  const std::vector<std::uint8_t> &separated;
  bool only_those;
  ElementValues<dim> at_gauss_points, at_lattice, gradient_space;
  CongruenceCache<const NodalValues<dim>> tables;
  CongruenceCache<const NodalBasis, 2> bases;
  /// For each face, and then for the cell.
  std::array<std::optional<Model>, dim + 2> models;
};
} // namespace tessera
