#pragma once

#include "tessera/mesh/quadrature.h"
#include "tessera/mesh/triangulation.h"

#include <deal.II/fe/fe_values.h>
#include <deal.II/hp/fe_collection.h>

namespace tessera
{
using namespace dealii;

/// The entry of a cell's element in a collection that follows Mesh::shapes.
inline unsigned fe_index(const Mesh &mesh, ReferenceCell shape)
{
  return shape == mesh.shapes[0] ? 0 : 1;
}

inline unsigned fe_index(const Mesh &mesh, unsigned cell)
{
  return fe_index(mesh, mesh.geometry(cell).shape);
}

/// The FEValues, FEFaceValues and FESubfaceValues of one thread, made when they are first needed.
template <int dim>
class ElementValues
{
public:
  /// Values, points and weights are always there, and normals on faces.
  ElementValues(const Mesh &mesh, const hp::FECollection<dim> &fe, Rule rule,
                UpdateFlags flags = update_gradients)
      : mesh(mesh), fe(fe), rule(std::move(rule)),
        flags(flags | update_values | update_quadrature_points | update_JxW_values)
  {
  }

  /// Does nothing if the last part was congruent. Quadrature points are those of local_mapping().
  const FEValuesBase<dim> &reinit(const CellPart &part);

  /// A quadrature point of the last part, in the domain.
  Point<3> point(unsigned q) const { return origin + resized<3>(present->quadrature_point(q)); }

private:
  Quadrature<dim - 1> on_overlap(const CellPart &part) const;

  const Mesh &mesh;
  const hp::FECollection<dim> &fe;
  Rule rule;
  UpdateFlags flags;
  /// By the mapping, which tells the kind of cell too.
  std::map<const Mapping<dim> *, std::unique_ptr<FEValues<dim>>> on_cells;
  std::map<const Mapping<dim> *, std::unique_ptr<FEFaceValues<dim>>> on_faces;
  std::map<const Mapping<dim> *, std::unique_ptr<FESubfaceValues<dim>>> on_subfaces;
  std::unique_ptr<FEFaceValues<dim>> on_overlaps;
  const FEValuesBase<dim> *present = nullptr;
  Signature<8> signature{};
  Point<3> origin;
};
} // namespace tessera
