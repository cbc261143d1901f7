#include "tessera/discretization/hybrid/hybrid_method.h"

namespace tessera
{
namespace
{
/// With a diagonal inner product, a facet's pressure can be eliminated in place of the cell's,
/// which leaves the cell-centred scheme of reservoir simulators. Only facets between subdomains, on
/// a Dirichlet or Robin side or on a periodic one keep theirs.
///
/// A matrix has the cell's pressure, and then the one beyond each facet through which anything
/// flows. Two cells that are joined directly hold half of their transmissibility each.
class TwoPoint : public HybridMethod
{
public:
  explicit TwoPoint(const MethodContext &context) : HybridMethod(context, two_point_product) {}

  void local_matrix(unsigned cell, LocalMatrix &matrix) const override
  {
    const HybridCell &shape = describe(cell);
    const auto facets = mesh.facets(cell);
    matrix.reset(1 + std::count_if(facets.begin(), facets.end(),
                                   [&](const Facet &facet) { return conducts(facet); }));
    matrix.first_sparse = 0;
    matrix.n_own = 1;
    matrix.keys[0] = key_of_cell(cell);
    for (unsigned f = 0, i = 0; f < facets.size(); ++f)
    {
      const HybridCell::Face &face = shape.faces[f];
      if (!conducts(facets[f]))
        continue;
      const bool is_direct = joins_directly(cell, facets[f]);
      const double share = conductance(cell, facets[f], face) / (is_direct ? 2 : 1);
      ++i;
      matrix(0, 0) += matrix(i, i) = share;
      matrix(i, 0) = -share;
      if (is_direct)
        matrix.keys[i] = key_of_cell(facets[f].neighbor);
      else
        name_unknown(cell, facets[f], face, i, matrix);
    }
  }

  void local_load(unsigned cell, LocalLoad &load) const override
  {
    load.reset(1);
    load.rhs[0] = source(cell);
    for (unsigned f = 0; f < mesh.facets(cell).size(); ++f)
      add_boundary_data(cell, f, 0, load);
  }

  void face_values(unsigned cell, const Facet &facet, ShapeValues &values) const override
  {
    const auto has_unknown = [&](const Facet &other) { return conducts(other); };
    values_on_facet(
        cell, facet,
        conducts(facet) ? 1 + std::count_if(mesh.facets(cell).data(), &facet, has_unknown) : 0,
        values);
  }

  /// As in simulators, all that enters a cell goes to its pressure.
  void point_values(unsigned /*cell*/, const WeightedPoints &points,
                    ShapeValues &values) const override
  {
    values.reset(1);
    for (const auto &[point, weight] : points)
      *values.add_point(point, weight) = 1;
  }

  void recover(unsigned cell, const double *unknowns, double *coefficients) const override
  {
    const HybridCell &shape = describe(cell);
    Tensor<1, 3> moment;
    for (unsigned f = 0, i = 0; f < shape.faces.size(); ++f)
    {
      const Facet &facet = mesh.facets(cell)[f];
      const HybridCell::Face &face = shape.faces[f];
      moment += face.centroid *
                (conducts(facet) ? conductance(cell, facet, face) * (unknowns[0] - unknowns[++i])
                                 : outflow(cell, facet, face));
    }
    std::fill_n(coefficients, n_coefficients(), 0.0);
    coefficients[0] = unknowns[0];
    (moment / shape.volume).unroll(coefficients + 1, coefficients + 4);
  }

private:
  unsigned pressure_unknown(unsigned /*cell*/) const override { return 0; }

  bool conducts(const Facet &facet) const
  {
    const BoundaryCondition *condition = data.condition(facet);
    return !facet.at_boundary() ||
           (condition != nullptr && (condition->is_dirichlet || condition->robin));
  }

  bool joins_directly(unsigned cell, const Facet &facet) const
  {
    return !facet.at_boundary() && !data.decomposition.is_interface(cell, facet) &&
           !mesh.wraps(cell, facet) &&
           !mesh.wraps(facet.neighbor, {cell, facet.kind, facet.neighbor_face});
  }

  /// From the cell's pressure to the one beyond a facet.
  double conductance(unsigned cell, const Facet &facet, const HybridCell::Face &face) const
  {
    if (!joins_directly(cell, facet))
      return face.multiplier * face.transmissibility;
    if (facet.kind == Facet::Kind::link)
      return face.transmissibility / 2;
    // A box has equal cells. In a reservoir, blocks and cells across a gap have faces of their own.
    double other = face.shape_factor;
    if (mesh.rock)
    {
      const Geometry &beyond = mesh.geometry(facet.neighbor);
      other = half_transmissibility(beyond, facet.neighbor_face,
                                    facet.kind == Facet::Kind::matching
                                        ? beyond.area_vector(facet.neighbor_face)
                                        : face.area_vector);
    }
    other *= data.coefficient_along(facet.neighbor, facet.neighbor_face / 2);
    return face.multiplier / (1 / face.transmissibility + 1 / other);
  }
};
} // namespace

MethodInfo two_point_method()
{
  MethodInfo info{"two-point",
                  "the cell-centred scheme of reservoir simulators, on a box or a reservoir",
                  MethodInfo::Family::facet,
                  [](const MethodContext &context) { return std::make_unique<TwoPoint>(context); },
                  {0, 0, 0, 0}};
  info.takes_plain_grid = info.is_cell_centred = true;
  info.has_elements = false;
  return info;
}
} // namespace tessera
