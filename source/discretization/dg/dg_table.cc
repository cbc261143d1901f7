#include "tessera/discretization/dg/dg_table.h"

namespace tessera
{
namespace
{
/// The functions that do not vanish at all points, given their values there.
std::vector<unsigned> nonzero_functions(const std::vector<double> &values, unsigned n)
{
  std::vector<unsigned> functions;
  for (unsigned i = 0; i < n; ++i)
    for (std::size_t at = i; at < values.size(); at += n)
      if (std::abs(values[at]) > 1e-9)
      {
        functions.push_back(i);
        break;
      }
  return functions;
}
} // namespace

DgTables::DgTables(const MethodContext &context, ShapeFunctions space,
                   ShapeFunctions gradient_space, bool skip_inner_facets)
    : context(context), functions(std::move(space)), gradient_functions(std::move(gradient_space)),
      skip_inner_facets(skip_inner_facets)
{
}

bool DgTables::is_skipped(unsigned cell, const Facet &facet) const
{
  return skip_inner_facets && !facet.at_boundary() &&
         (context.data.mesh.cell(cell).interface_faces >> facet.face) % 2 == 0;
}

unsigned DgTables::separated_faces(unsigned cell) const
{
  const Mesh &mesh = context.data.mesh;
  if (is_simplex(mesh.cell(cell).shape))
    return 0;
  unsigned faces = mesh.cell(cell).interface_faces;
  if (context.separate_boundary_traces)
    for (const Facet &facet : mesh.facets(cell))
      if (context.data.is_dirichlet(facet))
        faces |= 1U << facet.face;
  return faces;
}

std::vector<Point> DgTables::reference_nodes(unsigned cell) const
{
  const Geometry geometry = context.data.mesh.geometry(cell);
  if (is_simplex(geometry.shape))
    return reference_lattice(geometry.shape, context.degree);
  // All parallelograms get the nodes of the unit cell.
  ShiftedCell model(geometry, geometry.vertices[0]);
  if (geometry.is_affine())
    for (unsigned v = 0; v < n_vertices(model.shape); ++v)
      model.vertices[v] = reference_vertex(model.shape, v);
  const unsigned faces = separated_faces(cell);
  Signature signature(model.geometry());
  signature.add(faces);
  return node_sets.get(
      signature, [&] { return choose_nodes(functions, context.degree, model.geometry(), faces); });
}

const DgTable &DgTables::of(unsigned cell) const
{
  const Mesh &mesh = context.data.mesh;
  Signature signature(mesh.geometry(cell));
  signature.add(separated_faces(cell));
  for (const Facet &facet : mesh.facets(cell))
  {
    const bool skipped = is_skipped(cell, facet);
    signature.add(facet.face + 8 * static_cast<unsigned>(facet.kind) + (skipped ? 64 : 0));
    if (skipped || facet.at_boundary())
      continue;
    const unsigned neighbor = mesh.local(facet.neighbor);
    const Geometry geometry = mesh.geometry(neighbor);
    signature.add(geometry.vertices, n_vertices(geometry.shape));
    signature.add(separated_faces(neighbor));
  }
  return tables.get(signature, [&] { return make(cell); });
}

DgTable DgTables::make(unsigned cell) const
{
  const Mesh &mesh = context.data.mesh;
  const Point origin = mesh.geometry(cell).vertices[0];
  const ShiftedCell moved(mesh.geometry(cell), origin);
  const Geometry geometry = moved.geometry();
  const unsigned order = 2 * context.degree + (is_simplex(geometry.shape) ? 0 : 1);
  const std::vector<Point> nodes = reference_nodes(cell);

  DgTable table{
      nodal_basis(functions, geometry, nodes), {}, cell_quadrature(geometry, order), {}, {}, {}};
  for (const Point &node : nodes)
    table.nodes.push_back(geometry.map(node));
  for (const QuadraturePoint &q : table.points)
    table.basis.append(q.point, table.values, &table.gradients);

  const double volume = geometry.volume();
  for (const Facet &facet : mesh.facets(cell))
  {
    DgTable::OnFacet &on = table.facets.emplace_back();
    if (is_skipped(cell, facet))
      continue;
    on.points = facet_quadrature(shifted(mesh.facet_geometry(cell, facet), origin),
                                 geometry.centre(), order);
    for (const FacetPoint &q : on.points)
    {
      table.basis.append(q.point, on.values, &on.gradients);
      on.normal += q.weight * q.normal;
    }
    on.normal = (1 / norm(on.normal)) * on.normal;
    on.own_trace = nonzero_functions(on.values, table.basis.size());
    on.size = face_geometry(geometry, facet.face).size();
    on.inverse_height = std::pow(on.size, geometry.dimension() - 1) / volume;
    if (!facet.at_boundary())
      add_ghost(on, facet, origin);
  }
  if (!context.penalty)
    table.trace_constant = trace_constant(table, geometry);
  return table;
}

void DgTables::add_ghost(DgTable::OnFacet &table, const Facet &facet, const Point &origin) const
{
  const unsigned neighbor = context.data.mesh.local(facet.neighbor);
  const ShiftedCell moved(context.data.mesh.geometry(neighbor), origin);
  const std::vector<Point> nodes = reference_nodes(neighbor);
  const FrameBasis basis = nodal_basis(functions, moved.geometry(), nodes);
  std::vector<double> values;
  for (const FacetPoint &q : table.points)
    basis.append(q.point, values);
  table.ghost_trace = nonzero_functions(values, basis.size());
  for (const unsigned i : table.ghost_trace)
    table.ghost_nodes.push_back(moved.geometry().map(nodes[i]));
  for (std::size_t q = 0; q < table.points.size(); ++q)
    for (const unsigned i : table.ghost_trace)
      table.ghost_values.push_back(values[q * basis.size() + i]);
  table.size =
      2 / (1 / table.size + 1 / face_geometry(moved.geometry(), facet.neighbor_face).size());
}

double DgTables::trace_constant(const DgTable &table, const Geometry &geometry) const
{
  const AffineFrame frame(geometry);
  const unsigned n = gradient_functions.size();
  std::vector<double> v(n);
  const auto add = [&](dense::Matrix &mass, const Point &p, double weight)
  {
    gradient_functions.evaluate(frame.coordinates(p), v.data());
    for (unsigned j = 0; j < n; ++j)
      for (unsigned i = 0; i < n; ++i)
        mass(i, j) += weight * v[i] * v[j];
  };
  dense::Matrix inside(n, n);
  dense::Matrix around(n, n);
  for (const auto &[point, weight] : table.points)
    add(inside, point, weight);
  for (const DgTable::OnFacet &facet : table.facets)
    for (const FacetPoint &q : facet.points)
      add(around, q.point, q.weight / facet.inverse_height);
  const dense::Matrix factor = dense::cholesky(inside);
  return dense::eigenvalues(dense::divide(dense::divide(around, factor).transposed(), factor))
      .back();
}
} // namespace tessera
