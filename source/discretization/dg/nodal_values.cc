#include "tessera/discretization/dg/nodal_values.h"

namespace tessera
{
namespace
{
/// @p rows has the functions' values at each point, and @p n_faces_at the separated faces there.
std::vector<unsigned> choose_nodes(std::vector<Vector<double>> rows,
                                   const std::vector<unsigned> &n_faces_at)
{
  std::vector<unsigned> nodes;
  for (unsigned wanted = 3; nodes.size() < rows[0].size();)
  {
    // A node that adds little would make the basis ill conditioned. Both cells of a facet repeat
    // this choice, so rounding must not decide between equals.
    double best = wanted > 0 ? 0.3 : 0;
    std::optional<unsigned> chosen;
    for (unsigned q = 0; q < rows.size(); ++q)
      if (n_faces_at[q] >= wanted && rows[q].l2_norm() > 1.0123 * best)
      {
        best = rows[q].l2_norm();
        chosen = q;
      }
    if (!chosen)
    {
      if (wanted-- == 0)
        throw std::runtime_error("A cell is too flat to carry a polynomial basis.");
      continue;
    }
    const Vector<double> direction = rows[nodes.emplace_back(*chosen)];
    for (Vector<double> &row : rows)
      row.add(-(row * direction) / (best * best), direction);
  }
  return nodes;
}

template <int dim>
void add_mass(const FEValuesBase<dim> &values, double factor, dense::Matrix &mass)
{
  for (const unsigned q : values.quadrature_point_indices())
    for (const unsigned j : values.dof_indices())
      for (const unsigned i : values.dof_indices())
        mass(i, j) += factor * values.shape_value(i, q) * values.shape_value(j, q) * values.JxW(q);
}

bool is_straight_simplex(const Geometry &cell)
{
  return cell.shape.is_simplex() && !cell.bulge;
}

double inverse_height(const Geometry &cell, unsigned face)
{
  return cell.area_vector(face).norm() / cell.volume();
}
} // namespace

template <int dim>
NodalTables<dim>::NodalTables(const MethodContext &context, const hp::FECollection<dim> &fe,
                              const hp::FECollection<dim> &gradient_fe,
                              const std::vector<std::uint8_t> &separated, bool only_those)
    : context(context), mesh(context.data.mesh), separated(separated), only_those(only_those),
      at_gauss_points(mesh, fe, gauss(2 * context.degree)),
      at_lattice(mesh, fe, lattice(context.degree), update_default),
      gradient_space(mesh, gradient_fe, gauss(2 * context.degree), update_default)
{
}

template <int dim>
std::shared_ptr<const NodalValues<dim>> NodalTables<dim>::operator()(const CellPart &part)
{
  if (is_straight_simplex(mesh.geometry(part.cell)) && !part.overlap)
    return map_model(part);
  Signature<8> signature = mesh.signature(part);
  signature.back() = separated[part.cell];
  return tables.get(signature, [&] { return make_values(part); });
}

/// No two simplices of a Gmsh mesh are congruent, but each straight one is the image of any other
/// under an affine map. That carries the values over in a fraction of the time of FEValues.
template <int dim>
std::shared_ptr<const NodalValues<dim>> NodalTables<dim>::map_model(const CellPart &part)
{
  const Tensor<2, dim> jacobian = resized<dim>(mesh.geometry(part.cell).jacobian());
  std::optional<Model> &model = models[part.face.value_or(dim + 1)];
  if (!model)
  {
    // The order of a face's points depends on the simplex. A later load must find the order that
    // the matrix was made with, on whichever thread, so all threads take the same simplex.
    unsigned first = 0;
    while (!is_straight_simplex(mesh.geometry(first)))
      ++first;
    const Tensor<2, dim> of_first = resized<dim>(mesh.geometry(first).jacobian());
    model = {make_values({first, part.face}), of_first, invert(of_first), {}};
  }
  const NodalValues<dim> &source = model->table;
  auto image = std::find_if(model->images.begin(), model->images.end(),
                            [](const auto &table) { return table.use_count() == 1; });
  if (image == model->images.end())
    image = model->images.insert(image, std::make_shared<NodalValues<dim>>(source));
  NodalValues<dim> &table = **image;

  const Tensor<2, dim> map = jacobian * model->inverse;
  const Tensor<2, dim> inverse = model->jacobian * invert(jacobian);
  table.basis = basis(part.cell);
  for (std::size_t q = 0; q < source.points.size(); ++q)
    table.points[q] = resized<3>(Point<dim>(map * resized<dim>(source.points[q])));
  for (std::size_t i = 0; i < source.gradients.size(); ++i)
    table.gradients[i] = source.gradients[i] * inverse;
  double growth = std::abs(determinant(jacobian) / determinant(model->jacobian));
  if (part.face)
  {
    // Nanson's formula.
    const Tensor<1, dim> normal = source.normals[0] * inverse;
    const double stretch = normal.norm();
    growth *= stretch;
    table.normals.assign(table.normals.size(), normal / stretch);
    table.mean_normal = resized<3>(table.normals[0]);
    table.size = source.size * (dim == 2 ? growth : std::sqrt(growth));
    table.inverse_height = source.inverse_height * stretch;
  }
  for (std::size_t q = 0; q < source.JxW.size(); ++q)
    table.JxW[q] = source.JxW[q] * growth;
  return *image;
}

/// An affine map changes neither the basis nor the trace constant.
template <int dim>
std::shared_ptr<const NodalBasis> NodalTables<dim>::basis(unsigned cell)
{
  const Geometry &geometry = mesh.geometry(cell);
  const std::int64_t kind = mesh.is_affine || geometry.is_affine()
                                ? -1 - geometry.shape
                                : std::int64_t{mesh.cells[cell].congruence_class};
  return bases.get({kind, separated[cell]}, [&] { return make_basis(cell); });
}

template <int dim>
std::vector<Point<3>> NodalTables<dim>::nodes(unsigned cell)
{
  const std::shared_ptr<const NodalBasis> nodal = basis(cell);
  at_lattice.reinit({cell});
  std::vector<Point<3>> points;
  for (const unsigned node : nodal->nodes)
    points.push_back(at_lattice.point(node));
  return points;
}

template <int dim>
NodalBasis NodalTables<dim>::make_basis(unsigned cell)
{
  const FEValuesBase<dim> &values = at_lattice.reinit({cell});
  const unsigned n = values.dofs_per_cell;
  NodalBasis result{std::vector<unsigned>(n), dense::Matrix(n, n),
                    context.penalty ? 0 : trace_constant(cell)};
  std::iota(result.nodes.begin(), result.nodes.end(), 0);
  if (values.n_quadrature_points > n)
  {
    const Quadrature<3> reference = lattice(context.degree)(mesh.geometry(cell).shape);
    std::vector<Vector<double>> rows(reference.size(), Vector<double>(n));
    std::vector<unsigned> n_faces_at(reference.size());
    for (unsigned q = 0; q < reference.size(); ++q)
    {
      for (unsigned i = 0; i < n; ++i)
        rows[q][i] = values.shape_value(i, q);
      for (unsigned face = 0; face < 2 * dim; ++face)
        if ((separated[cell] >> face) % 2 == 1 &&
            std::abs(reference.point(q)[face / 2] - face % 2) < 1e-10)
          ++n_faces_at[q];
    }
    result.nodes = choose_nodes(std::move(rows), n_faces_at);
  }
  for (unsigned i = 0; i < n; ++i)
    for (unsigned node = 0; node < n; ++node)
      result.combinations(node, i) = values.shape_value(i, result.nodes[node]);
  result.combinations = dense::inverse(std::move(result.combinations));
  return result;
}

template <int dim>
double NodalTables<dim>::trace_constant(unsigned cell)
{
  const unsigned n = gradient_space.reinit({cell}).dofs_per_cell;
  dense::Matrix inside(n, n);
  dense::Matrix around(n, n);
  add_mass(gradient_space.reinit({cell}), 1, inside);
  for (const unsigned face : mesh.geometry(cell).shape.face_indices())
    if (!only_those || (separated[cell] >> face) % 2 == 1)
      add_mass(gradient_space.reinit({cell, face}), 1 / inverse_height(mesh.geometry(cell), face),
               around);
  const dense::Matrix factor = dense::cholesky(inside);
  return dense::eigenvalues(dense::divide(dense::divide(around, factor).transposed(), factor))
      .back();
}

template <int dim>
NodalValues<dim> NodalTables<dim>::make_values(const CellPart &part)
{
  NodalValues<dim> table;
  table.basis = basis(part.cell);
  const FEValuesBase<dim> &modal = at_gauss_points.reinit(part);
  const unsigned n = table.n_dofs = modal.dofs_per_cell;
  table.JxW = modal.get_JxW_values();
  table.points.reserve(table.n_points());
  table.values.resize(table.n_points() * n);
  table.gradients.resize(table.values.size());
  for (const unsigned q : modal.quadrature_point_indices())
  {
    table.points.push_back(resized<3>(modal.quadrature_point(q)));
    for (unsigned i = 0; i < n; ++i)
    {
      const double value = modal.shape_value(i, q);
      const Tensor<1, dim> gradient = modal.shape_grad(i, q);
      for (unsigned j = 0; j < n; ++j)
      {
        table.values[q * n + j] += table.basis->combinations(i, j) * value;
        table.gradients[q * n + j] += table.basis->combinations(i, j) * gradient;
      }
    }
  }
  if (!part.face)
    return table;

  table.normals = modal.get_normal_vectors();
  for (const unsigned q : modal.quadrature_point_indices())
    table.mean_normal += resized<3>(table.JxW[q] * table.normals[q]);
  table.mean_normal /= table.mean_normal.norm();
  for (unsigned i = 0; i < n; ++i)
    for (const unsigned q : modal.quadrature_point_indices())
      if (std::abs(table.shape_value(i, q)) > 1e-9)
      {
        table.trace.push_back(i);
        break;
      }
  table.size = mesh.geometry(part.cell).face_size(*part.face);
  table.inverse_height = inverse_height(mesh.geometry(part.cell), *part.face);
  return table;
}

template class NodalTables<2>;
template class NodalTables<3>;
} // namespace tessera
