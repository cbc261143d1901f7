#include "tessera/discretization/cell_terms.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <numeric>

namespace tessera
{
CellTerms::CellTerms(const Method &method, const ProblemOnMesh &data)
    : method(method), data(data), problem(data.problem), has_robin_sides(problem.has_robin_sides())
{
}

void CellTerms::compute(unsigned next_cell, LocalMatrix *next_matrix, LocalLoad *next_load)
{
  cell = next_cell;
  matrix = next_matrix;
  load = next_load;
  if (matrix != nullptr)
    method.local_matrix(cell, *matrix);
  if (load != nullptr)
    method.local_load(cell, *load);
  if (!problem.reaction.is_zero())
    add_reaction();
  if (has_robin_sides)
    for (const Facet &facet : data.mesh.facets(cell))
      add_robin_side(facet);
  // The unknown heads come last; see LocalLoad::well_rates.
  if (data.connections.count(cell) > 0)
    for (const bool with_heads : {true, false})
      add_wells(with_heads);
}

/// (c (u - u_c), v).
void CellTerms::add_reaction()
{
  if (weigh_cell(problem.reaction) > 0)
    add_leakage(problem.reaction_label(),
                [&](const Point<3> &p) { return data.value(problem.reaction_target, cell, p); });
}

/// <conductance (u - head), v>.
void CellTerms::add_robin_side(const Facet &facet)
{
  if (const auto robin = data.robin(facet); robin && weigh_face(facet, *robin) > 0)
    add_leakage(robin->label, robin->condition.head);
}

/// The sum over the points of w (u - g) v, with the `weights` w and the @p target g. The mean m of
/// g becomes a known value, so the form is w (u - m)^2. What is left of the load, w (g - m) v, sums
/// to zero.
template <typename Target>
void CellTerms::add_leakage(unsigned label, Target target)
{
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (matrix != nullptr)
  {
    const unsigned m = matrix->append(LocalMatrix::known);
    matrix->set_known(m, label);
    add_products(*matrix);
    for (unsigned q = 0; q < values.n_points(); ++q)
      for (unsigned i = 0; i < values.n_functions; ++i)
        (*matrix)(m, i) -= weights[q] * values.shape_value(i, q);
    (*matrix)(m, m) = total;
  }
  if (load == nullptr)
    return;
  // Taking one value out keeps a constant exact.
  targets.clear();
  double mean = 0;
  for (unsigned q = 0; q < values.n_points(); ++q)
  {
    targets.push_back(target(values.points[q]));
    mean += weights[q] / total * (targets[q] - targets[0]);
  }
  load->boundary_values.push_back(targets[0] + mean);
  load->rhs.resize(std::max<std::size_t>(load->rhs.size(), values.n_functions));
  for (unsigned q = 0; q < values.n_points(); ++q)
    for (unsigned i = 0; i < values.n_functions; ++i)
      load->rhs[i] += weights[q] * (targets[q] - targets[0] - mean) * values.shape_value(i, q);
}

/// conductance (head - l(u))^2 for each connection, where l(u) is the mean of u at the well.
void CellTerms::add_wells(bool with_heads)
{
  for (auto [entry, end] = data.connections.equal_range(cell); entry != end; ++entry)
  {
    const auto &[number, conductance, l, share] = entry->second;
    const Well &well = problem.wells[number];
    if (well.has_head != with_heads)
      continue;
    if (load != nullptr && well.has_head)
      load->boundary_values.push_back(well.value({}));
    else if (load != nullptr)
    {
      load->well_rates.push_back(share * well.value({}));
      load->prescribed_fluxes.push_back({problem.well_label(number), -load->well_rates.back()});
    }
    if (matrix == nullptr)
      continue;
    const unsigned head = matrix->append(key_of_well(method, data, number));
    if (well.has_head)
      matrix->set_known(head, problem.well_label(number));
    else
      matrix->traces.push_back({head, mean_diagonal(data.coefficient(cell), data.mesh.dimension)});
    (*matrix)(head, head) = conductance;
    for (unsigned i = 0; i < l.size(); ++i)
    {
      (*matrix)(head, i) = -conductance * l[i];
      for (unsigned j = 0; j <= i; ++j)
        (*matrix)(i, j) += conductance * l[i] * l[j];
    }
  }
}

void CellTerms::storage_matrix(unsigned next_cell, LocalMatrix &mass)
{
  cell = next_cell;
  weigh_storage();
  mass.reset(values.n_functions);
  add_products(mass);
}

void CellTerms::storage_load(unsigned next_cell, const std::vector<double> &g, LocalLoad &stored)
{
  cell = next_cell;
  weigh_storage();
  stored.reset(values.n_functions);
  for (unsigned q = 0; q < values.n_points(); ++q)
    for (unsigned i = 0; i < values.n_functions; ++i)
      stored.rhs[i] += weights[q] * g[q] * values.shape_value(i, q);
}

bool CellTerms::anchors(unsigned next_cell)
{
  cell = next_cell;
  double sum = problem.reaction.is_zero() ? 0 : weigh_cell(problem.reaction);
  if (problem.has_storage())
    sum += problem.storage.is_constant() ? problem.storage({}) : weigh_storage();
  if (has_robin_sides)
    for (const Facet &facet : data.mesh.facets(cell))
      if (const auto robin = data.robin(facet))
        sum += weigh_face(facet, *robin);
  return sum > 0;
}

double CellTerms::weigh_cell(const Field &field)
{
  method.cell_values(cell, values);
  weights = values.JxW;
  for (unsigned q = 0; q < values.n_points(); ++q)
    weights[q] *= data.value(field, cell, values.points[q]);
  return std::accumulate(weights.begin(), weights.end(), 0.0);
}

double CellTerms::weigh_storage()
{
  const double total = weigh_cell(problem.storage);
  if (!data.mesh.rock)
    return total;
  const double porosity = data.mesh.rock->pore_volumes[cell] /
                          std::accumulate(values.JxW.begin(), values.JxW.end(), 0.0);
  for (double &weight : weights)
    weight *= porosity;
  return porosity * total;
}

double CellTerms::weigh_face(const Facet &facet, const ProblemOnMesh::RobinFace &robin)
{
  method.face_values(cell, facet, values);
  const double share = method.trace_share(cell, facet);
  weights = values.JxW;
  for (unsigned q = 0; q < values.n_points(); ++q)
  {
    const double conductance = robin.condition.conductance(values.points[q]);
    if (conductance < 0)
      throw InputError("Problem/Robin has the conductance " + to_text(conductance) + " at " +
                       to_text(values.points[q], data.mesh.dimension) + ". It must be at least 0.");
    weights[q] *= share * conductance;
  }
  return std::accumulate(weights.begin(), weights.end(), 0.0);
}

/// The sum over the points of w u v.
void CellTerms::add_products(LocalMatrix &to) const
{
  for (unsigned q = 0; q < values.n_points(); ++q)
    for (unsigned i = 0; i < values.n_functions; ++i)
      if (const double weighted = weights[q] * values.shape_value(i, q); weighted != 0)
        for (unsigned j = 0; j <= i; ++j)
          to(i, j) += weighted * values.shape_value(j, q);
}
} // namespace tessera
