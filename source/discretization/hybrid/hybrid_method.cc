#include "tessera/discretization/hybrid/hybrid_method.h"

#include "tessera/support/parallel/failure.h"

namespace tessera
{
HybridMethod::HybridMethod(const MethodContext &context, const InnerProduct &product)
    : data(context.data), mesh(data.mesh), product(product), first_link_key(2 * mesh.dimension),
      keeps_pressure(product.is_two_point || data.problem.has_cell_terms())
{
  if (mesh.rock && parallel::any(mesh.communicator, !mesh.rock->parts.empty()))
    first_link_key += 2 * mesh.grid_cells[2];
  n_keys = first_link_key + (mesh.rock ? mesh.rock->most_links : 0) + (keeps_pressure ? 1 : 0);
  for (const PointSource &source : data.problem.point_sources)
    if (const auto cell = data.cell_at(source.position, "Problem/Point sources"))
      point_rates.emplace(*cell, source.rate);
}

const Rock::Link &HybridMethod::link_of(const Facet &facet) const
{
  return mesh.rock->links.at(&facet - mesh.facet_list.data());
}

const Polyhedron &HybridMethod::shape_of(unsigned cell) const
{
  Scratch &own = scratch.local();
  const unsigned congruence_class = mesh.cells[cell].congruence_class;
  if (std::exchange(own.congruence_class, congruence_class) != congruence_class)
    own.shape = Polyhedron(mesh.geometry(cell));
  return own.shape;
}

const HybridCell &HybridMethod::describe(unsigned cell) const
{
  Scratch &own = scratch.local();
  HybridCell &result = own.cell;
  if (std::exchange(own.described, cell) == cell)
    return result;
  // Without hanging faces or a reservoir's, congruent cells have the same faces.
  const auto facets = mesh.facets(cell);
  const auto hangs = [](const Facet &facet) { return facet.kind == Facet::Kind::to_finer; };
  const bool is_plain = !mesh.rock && std::none_of(facets.begin(), facets.end(), hangs);
  const unsigned plain_class = is_plain ? mesh.cells[cell].congruence_class : ~0U;
  if (std::exchange(own.plain_class, plain_class) != plain_class || !is_plain)
    measure(cell, result);
  result.coefficient = data.coefficient(cell);
  if (product.is_two_point || has_multipliers())
    for (std::size_t f = 0; f < result.n_proper; ++f)
      result.faces[f].transmissibility =
          data.coefficient_along(cell, facets[f].face / 2) * result.faces[f].shape_factor;
  return result;
}

void HybridMethod::measure(unsigned cell, HybridCell &result) const
{
  const Polyhedron &shape = shape_of(cell);
  result.dimension = mesh.dimension;
  result.faces.clear();
  bool has_parts = false;
  const auto facets = mesh.facets(cell);
  for (const Facet &facet : facets)
  {
    if (facet.kind == Facet::Kind::link)
      break;
    HybridCell::Face &face = result.faces.emplace_back(HybridCell::Face{shape.faces[facet.face]});
    Polygon &polygon = face;
    const auto place = static_cast<unsigned>(&facet - mesh.facet_list.data());
    if (facet.kind == Facet::Kind::to_finer)
    {
      polygon = Polygon(mesh.geometry(facet.neighbor), facet.neighbor_face);
      face.area_vector *= -1;
      face.centroid += mesh.centre(facet.neighbor) - mesh.centre(cell);
    }
    else if (mesh.rock && facet.kind != Facet::Kind::matching)
      if (const auto part = mesh.rock->parts.find(place); part != mesh.rock->parts.end())
      {
        polygon = part->second;
        has_parts = true;
      }
    if (has_multipliers())
      face.multiplier = mesh.rock->multipliers[place];
    if (product.is_two_point || has_multipliers())
      face.shape_factor = half_transmissibility(mesh.geometry(cell), facet.face, face.area_vector);
  }
  std::optional<Polyhedron> remeasured;
  if (has_parts)
  {
    Tensor<1, 3> sum;
    for (const HybridCell::Face &face : result.faces)
      sum += face.centroid;
    remeasured.emplace(shape).measure(mesh.geometry(cell),
                                      sum / static_cast<double>(result.faces.size()));
  }
  result.volume = (remeasured ? *remeasured : shape).volume;
  result.centroid = (remeasured ? *remeasured : shape).centroid;
  for (HybridCell::Face &face : result.faces)
    face.centroid -= result.centroid;
  // Each end of a link has half of its resistance.
  result.n_proper = result.faces.size();
  for (std::size_t i = result.n_proper; i < facets.size(); ++i)
    result.faces.push_back({{}, data.is_uniform ? 0 : 2 * link_of(facets[i]).transmissibility});
}

const HybridMethod::Scratch &HybridMethod::prepare(unsigned cell) const
{
  const HybridCell &shape = describe(cell);
  Scratch &own = scratch.local();
  if (std::exchange(own.prepared, cell) == cell)
    return own;
  const std::size_t n = shape.faces.size();
  compute_inner_product(product, shape, own.w);
  own.row_sums.resize(n);
  for (std::size_t i = 0; i < n; ++i)
    own.row_sums[i] = std::accumulate(&own.w(i, 0), &own.w(i, 0) + n, 0.0);
  return own;
}

double HybridMethod::source(unsigned cell) const
{
  double sum = 0;
  for (auto [point, end] = point_rates.equal_range(cell); point != end; ++point)
    sum += point->second({});
  if (!data.has_source(cell))
    return sum;
  MappedRule &rule = scratch.local().for_source;
  rule.reinit(mesh.geometry(cell));
  for (const Sample &sample : rule.samples)
    sum += sample.weight * data.source(cell, mesh.cells[cell].origin + sample.offset);
  return sum;
}

Key HybridMethod::key_of(unsigned cell, const Facet &facet) const
{
  const auto key = [&](unsigned c, unsigned slot)
  { return data.decomposition.number(c) * n_keys + slot; };
  if (facet.kind == Facet::Kind::overlap)
  {
    const auto [before, beyond] =
        facet.face % 2 == 1 ? std::pair(cell, facet.neighbor) : std::pair(facet.neighbor, cell);
    return key(before, 6 + 2 * mesh.index(beyond)[2] + facet.face / 2);
  }
  if (facet.kind == Facet::Kind::link)
    return key(mesh.cells[cell].order < mesh.cells[facet.neighbor].order ? cell : facet.neighbor,
               first_link_key + link_of(facet).slot);
  if (facet.kind == Facet::Kind::matching)
    return std::min(key(cell, facet.face), key(facet.neighbor, facet.neighbor_face));
  const auto [finer, face] = mesh.finer_side(cell, facet);
  return key(finer, face);
}

/// A rule for cubic data on a parallelogram or on the face of a tetrahedron. On other faces, the
/// parallelogram's is moved to be exact for linear data.
double HybridMethod::boundary_mean(unsigned cell, const Facet &facet, const Polygon &face) const
{
  const Expression &value = data.condition(facet)->value;
  const auto c = mesh.geometry(cell).face_corners(facet.face);
  if (mesh.geometry(cell).shape == ReferenceCells::Tetrahedron)
  {
    static const dealii::Quadrature<3> rule = gauss(3)(ReferenceCells::Triangle);
    // Taking one value out keeps a constant exact.
    const double level = value(mesh.centre(cell) + face.centroid);
    double mean = level;
    for (unsigned q = 0; q < rule.size(); ++q)
    {
      const Tensor<1, 3> x =
          c[0] + rule.point(q)[0] * (c[1] - c[0]) + rule.point(q)[1] * (c[2] - c[0]);
      mean += 2 * rule.weight(q) * (value(mesh.centre(cell) + x) - level);
    }
    return mean;
  }
  const Point<3> centroid = mesh.centre(cell) + (scratch.local().cell.centroid + face.centroid);
  const double step = 1 / std::sqrt(48.0);
  const Tensor<1, 3> a = step * (c[1] - c[0] + (c[3] - c[2]));
  const Tensor<1, 3> b = step * (mesh.dimension - 2) * (c[2] - c[0] + (c[3] - c[1]));
  return (value(centroid + a + b) + value(centroid - a - b) +
          (value(centroid + a - b) + value(centroid - a + b))) /
         4;
}

double HybridMethod::outflow(unsigned cell, const Facet &facet, const Polygon &face) const
{
  const BoundaryCondition *condition = data.condition(facet);
  return condition == nullptr || condition->value.is_zero()
             ? 0
             : face.area * boundary_mean(cell, facet, face);
}

void HybridMethod::add_boundary_data(unsigned cell, unsigned f, unsigned unknown,
                                     LocalLoad &load) const
{
  const Facet &facet = mesh.facets(cell)[f];
  if (is_periodic(cell, facet))
    load.boundary_values.push_back(facet.face / 2U == data.problem.drop_direction ? -1 : 0);
  if (data.condition(facet) == nullptr)
    return;
  const Polygon &face = describe(cell).faces[f];
  if (data.is_dirichlet(facet))
    load.boundary_values.push_back(boundary_mean(cell, facet, face));
  else if (const double flux = outflow(cell, facet, face); flux != 0)
  {
    load.rhs[unknown] -= flux;
    load.prescribed_fluxes.push_back({facet.label(), flux});
  }
}

void HybridMethod::name_unknown(unsigned cell, const Facet &facet, const Polygon &face,
                                unsigned unknown, LocalMatrix &matrix) const
{
  matrix.keys[unknown] = key_of(cell, facet);
  if (data.is_dirichlet(facet))
    return matrix.set_known(unknown, facet.label());
  if (is_periodic(cell, facet))
    matrix.set_periodic(unknown, facet.face);
  if (!data.decomposition.is_interface(cell, facet))
    return;
  const unsigned beyond = data.decomposition.subdomain(facet.neighbor);
  if (facet.kind == Facet::Kind::link)
  {
    // The preconditioner weighs it as the face of a cube of the cell's size that conducts as well.
    const double width = std::cbrt(scratch.local().cell.volume);
    matrix.traces.push_back(
        {unknown, link_of(facet).transmissibility / width, beyond, width * width});
  }
  else
  {
    const Tensor<1, 3> &n = face.area_vector;
    matrix.traces.push_back(
        {unknown, n * data.coefficient(cell) * n / n.norm_square(), beyond, face.area});
  }
}

/// (p - lambda) . W (p - lambda). If p is eliminated, W - W 1 (W 1)^T / (1 . W 1) is left.
void HybridMethod::local_matrix(unsigned cell, LocalMatrix &matrix) const
{
  const Scratch &own = prepare(cell);
  const std::vector<double> &sums = own.row_sums;
  const double total = std::accumulate(sums.begin(), sums.end(), 0.0);
  const auto n = static_cast<unsigned>(sums.size());
  matrix.reset(keeps_pressure ? n + 1 : n);
  for (unsigned i = 0; i < n; ++i)
  {
    const double share = keeps_pressure ? 0 : sums[i] / total;
    for (unsigned j = 0; j <= i; ++j)
      matrix(i, j) = own.w(i, j) - share * sums[j];
    name_unknown(cell, mesh.facets(cell)[i], own.cell.faces[i], i, matrix);
  }
  if (!keeps_pressure)
    return;
  matrix.keys[n] = key_of_cell(cell);
  std::transform(sums.begin(), sums.end(), &matrix(n, 0), std::negate<>());
  matrix(n, n) = total;
}

/// If p is eliminated, the source leaves through the facets in proportion to W 1.
void HybridMethod::local_load(unsigned cell, LocalLoad &load) const
{
  const unsigned n = mesh.facets(cell).size();
  load.reset(n);
  if (const double rate = source(cell); keeps_pressure)
    load.rhs.push_back(rate);
  else if (rate != 0)
  {
    const std::vector<double> &sums = prepare(cell).row_sums;
    const double total = std::accumulate(sums.begin(), sums.end(), 0.0);
    for (unsigned i = 0; i < n; ++i)
      load.rhs[i] = sums[i] / total * rate;
  }
  for (unsigned i = 0; i < n; ++i)
    add_boundary_data(cell, i, i, load);
}

void HybridMethod::cell_values(unsigned cell, ShapeValues &values) const
{
  assert(keeps_pressure);
  MappedRule &rule = scratch.local().for_source;
  rule.reinit(mesh.geometry(cell));
  const unsigned pressure = pressure_unknown(cell);
  values.reset(pressure + 1);
  for (const Sample &sample : rule.samples)
    values.add_point(mesh.cells[cell].origin + sample.offset, sample.weight)[pressure] = 1;
}

void HybridMethod::values_on_facet(unsigned cell, const Facet &facet, unsigned unknown,
                                   ShapeValues &values) const
{
  const HybridCell &shape = describe(cell);
  const Polygon &face = shape.faces[&facet - mesh.facets(cell).data()];
  values.reset(unknown + 1);
  values.add_point(mesh.centre(cell) + (shape.centroid + face.centroid), face.area)[unknown] = 1;
}

void HybridMethod::face_values(unsigned cell, const Facet &facet, ShapeValues &values) const
{
  values_on_facet(cell, facet, &facet - mesh.facets(cell).data(), values);
}

/// The gradient is -K^-1 times the mean flux. The facets' own pressures would not do, since they
/// may lie behind a multiplier's resistance.
void HybridMethod::point_values(unsigned cell, const WeightedPoints &points,
                                ShapeValues &values) const
{
  const Scratch &own = prepare(cell);
  const std::size_t n = own.row_sums.size();
  values.reset(n + 1);
  for (const auto &[point, weight] : points)
  {
    const Tensor<1, 3> arm = invert(own.cell.coefficient) *
                             (point - mesh.centre(cell) - own.cell.centroid) / own.cell.volume;
    double *const row = values.add_point(point, weight);
    for (std::size_t i = 0; i < own.cell.n_proper; ++i)
      for (std::size_t j = 0; j < n; ++j)
        row[j] += arm * own.cell.faces[i].centroid * own.w(i, j);
    row[n] = 1 - std::accumulate(row, row + n, 0.0);
  }
}

void HybridMethod::recover(unsigned cell, const double *unknowns, double *coefficients) const
{
  const Scratch &own = prepare(cell);
  const std::vector<double> &sums = own.row_sums;
  const double pressure =
      keeps_pressure ? unknowns[sums.size()]
                     : std::inner_product(sums.begin(), sums.end(), unknowns, source(cell)) /
                           std::accumulate(sums.begin(), sums.end(), 0.0);
  Tensor<1, 3> mean_flux;
  Tensor<1, 3> slope;
  for (unsigned i = 0; i < own.cell.n_proper; ++i)
  {
    const HybridCell::Face &face = own.cell.faces[i];
    double flux = 0;
    for (unsigned j = 0; j < sums.size(); ++j)
      flux += own.w(i, j) * (pressure - unknowns[j]);
    mean_flux += flux * face.centroid;
    // The pressure before a multiplier's resistance.
    const double inner =
        unknowns[i] +
        (face.multiplier == 1 ? 0 : flux * (1 / face.multiplier - 1) / face.transmissibility);
    if (product.linear == InnerProduct::Linear::pressure)
      slope += (inner - pressure) * face.area_vector;
    else
      slope[i / 2] += flux;
  }
  coefficients[0] = pressure;
  for (unsigned d = 0; d < 3; ++d)
  {
    coefficients[1 + d] = mean_flux[d] / own.cell.volume;
    coefficients[4 + d] = slope[d] / own.cell.volume;
  }
}

Sampler HybridMethod::sampler(const Rule &rule) const
{
  return [this, own = std::make_shared<MappedRule>(rule)](
             const CellPart &part, const double *coefficients, std::vector<Sample> &samples)
  {
    assert(!part.face);
    const Geometry &geometry = mesh.geometry(part.cell);
    own->reinit(geometry);
    samples = own->samples;
    const Point<3> mean_flux(coefficients[1], coefficients[2], coefficients[3]);
    const Tensor<1, 3> slope({coefficients[4], coefficients[5], coefficients[6]});
    const Tensor<2, 3> resistance = invert(data.coefficient(part.cell));
    const bool has_slope = product.linear == InnerProduct::Linear::pressure;
    const Tensor<1, 3> centroid =
        has_slope ? geometry.to_centre + shape_of(part.cell).centroid : Tensor<1, 3>();
    for (unsigned q = 0; q < samples.size(); ++q)
    {
      Sample &sample = samples[q];
      sample.point = mesh.cells[part.cell].origin + sample.offset;
      sample.value = coefficients[0] + (has_slope ? slope * (sample.offset - centroid) : 0);
      sample.flux = mean_flux;
      if (product.linear == InnerProduct::Linear::flux && geometry.shape.is_simplex())
        sample.flux +=
            (slope[0] + slope[1]) / mesh.dimension * (sample.offset - geometry.to_centre);
      else if (product.linear == InnerProduct::Linear::flux)
        for (unsigned d = 0; d < mesh.dimension; ++d)
          sample.flux += slope[d] * (own->reference.point(q)[d] - 0.5) *
                         (geometry.vertices[1U << d] - geometry.vertices[0]);
      sample.gradient = has_slope ? slope : -(resistance * sample.flux);
    }
  };
}

std::unique_ptr<Method> create_raviart_thomas_on_grid(const MethodContext &context)
{
  const Mesh &mesh = context.data.mesh;
  const auto is_brick = std::mem_fn(&Geometry::is_affine);
  if (mesh.rock &&
      parallel::any(mesh.communicator,
                    !std::all_of(mesh.geometries.begin(), mesh.geometries.end(), is_brick) ||
                        !mesh.rock->parts.empty() ||
                        mesh.facet_list.size() - mesh.rock->links.size() != 6UL * mesh.n_owned()))
    throw parallel::SharedFailure(parallel::SharedFailure::Cause::input,
                                  "Discretization/Method: raviart-thomas needs a reservoir of "
                                  "bricks that meet face to face. Use mimetic or two-point.");
  return std::make_unique<HybridMethod>(context, raviart_thomas_product);
}

MethodInfo mimetic_method()
{
  MethodInfo info{"mimetic",
                  "the hybrid method of OPM's upscaling, for reservoirs, prisms and pyramids too",
                  MethodInfo::Family::facet,
                  [](const MethodContext &context)
                  { return std::make_unique<HybridMethod>(context, mimetic_product); },
                  {0, 0, 0, 0}};
  info.is_conservative = info.takes_plain_grid = true;
  info.has_elements = false;
  info.has_isotropic_stabilization = true;
  return info;
}
} // namespace tessera
