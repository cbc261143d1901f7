#include "tessera/discretization/assembly.h"

#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

#include <tbb/enumerable_thread_specific.h>

#include <cassert>
#include <limits>
#include <sstream>

namespace tessera
{
namespace
{
using substructuring::Subdomain;

/// For each floating region, the lowest of the cells with the largest coefficient. A spring there
/// leaves the matrix best conditioned.
std::vector<CellId> spring_cells(const CellData &data)
{
  const Mesh &mesh = data.mesh;
  if (data.regions.n_floating() == 0)
    return {};
  const auto size = [&](unsigned c)
  { return mean_diagonal(data.coefficient(c), mesh.dimension()); };
  std::vector<double> largest(data.regions.size());
  for (unsigned c = 0; c < mesh.n_home(); ++c)
    largest[data.regions(c)] = std::max(largest[data.regions(c)], size(c));
  largest = parallel::maximum(mesh.communicator(), std::move(largest));
  std::vector<CellId> cells(data.regions.size(), ~CellId{0});
  for (unsigned c = 0; c < mesh.n_home(); ++c)
    if (const unsigned r = data.regions(c); size(c) == largest[r])
      cells[r] = std::min(cells[r], mesh.cell(c).id);
  return parallel::minimum(mesh.communicator(), std::move(cells));
}

/// Sums the forms of one patch after another, reusing its storage.
class PatchAssembler
{
public:
  PatchAssembler(const Method &method, const CellData &data, const AssemblyHints &hints,
                 const std::vector<CellId> &springs)
      : method(method), data(data), mesh(data.mesh), hints(hints), springs(springs)
  {
  }

  /// Also gives the region of each unknown and then of each Dirichlet value.
  void assemble(const Mesh::Patch &patch, Subdomain &subdomain, SubdomainData &given,
                std::vector<unsigned> &regions, std::vector<unsigned> &cell_unknowns)
  {
    keys.clear();
    all_unknowns.clear();
    claims.clear();
    region_of_unknown.clear();
    load.clear();
    subdomain.id = patch.id;
    std::vector<unsigned> region_of_value;
    for (const unsigned cell : patch.cells)
    {
      method.local_form(cell, form);
      const unsigned region = data.regions(cell);
      const std::size_t first = all_unknowns.size();
      for (const Key key : form.keys)
        all_unknowns.push_back(key == LocalForm::known ? System::known : keys.insert(key));
      if (data.regions.floats(region) && springs[region] == mesh.cell(cell).id)
        add_spring(all_unknowns[first], given);
      given.condition = std::max(given.condition, form.condition);
      add_form(&all_unknowns[first]);
      add_boundary_data(&all_unknowns[first], given);
      for (const LocalForm::Trace &trace : form.traces)
        add_trace(cell, trace, all_unknowns[first + trace.unknown], subdomain);
      region_of_unknown.resize(keys.size(), region);
      region_of_value.resize(given.dirichlet.size(), region);
    }

    subdomain.keys = keys.keys();
    subdomain.matrix = builder.finish(keys.size());
    subdomain.is_private.assign(keys.size(), true);
    if (hints.weights != AssemblyHints::Weights::none)
      subdomain.weights.resize(keys.size());
    for (const auto &[unknown, claim] : claims)
    {
      subdomain.is_private[unknown] = false;
      if (!subdomain.weights.empty())
        subdomain.weights[unknown] = std::max(subdomain.weights[unknown], claim);
    }
    given.load = load;
    regions = region_of_unknown;
    regions.insert(regions.end(), region_of_value.begin(), region_of_value.end());
    cell_unknowns = all_unknowns;
  }

private:
  void add_spring(unsigned unknown, SubdomainData &given)
  {
    double largest = 0;
    for (unsigned i = 0; i < form.size(); ++i)
      largest = std::max(largest, form(i, i));
    // The form of an isolated cell with one unknown is zero.
    const double stiffness = largest > 0 ? largest : 1;
    form(0, 0) += stiffness;
    given.to_unknowns.push_back(
        {static_cast<unsigned>(given.dirichlet.size()), unknown, -stiffness});
    given.dirichlet.push_back({SubdomainData::no_label, 0, 0, stiffness});
  }

  void add_boundary_data(const unsigned *unknowns, SubdomainData &given) const
  {
    for (const auto &[label, flux] : form.prescribed_fluxes)
      given.neumann.emplace_back(label, flux);
    const auto first = static_cast<unsigned>(given.dirichlet.size());
    for (unsigned v = 0; v < form.boundary_values.size(); ++v)
    {
      const auto &[i, label, value] = form.boundary_values[v];
      given.dirichlet.push_back({label, value, form.rhs[i], form(i, i)});
      for (unsigned j = 0; j < form.size(); ++j)
        if (unknowns[j] != System::known && form.symmetric(i, j) != 0)
          given.to_unknowns.push_back({first + v, unknowns[j], form.symmetric(i, j)});
      for (unsigned w = 0; w < v; ++w)
        if (const double entry = form.symmetric(i, form.boundary_values[w].unknown); entry != 0)
          given.among_values.push_back({first + v, first + w, entry});
    }
  }

  void add_form(const unsigned *unknowns)
  {
    assert(form.matrix.size() == std::size_t{form.size()} * form.size() &&
           form.rhs.size() == form.size());
    load.resize(keys.size());
    for (unsigned i = 0; i < form.size(); ++i)
    {
      const unsigned row = unknowns[i];
      if (row == System::known)
        continue;
      load[row] += form.rhs[i];
      const double *entries = &form(i, 0);
      builder.add(row, row, entries[i]);
      for (unsigned j = 0; j < i; ++j)
        if (unknowns[j] != System::known && (j < form.first_sparse || entries[j] != 0))
          builder.add(row, unknowns[j], unknowns[j] == row ? 2 * entries[j] : entries[j]);
    }
  }

  bool is_master(unsigned cell) const { return hints.grid->colour(mesh.cell(cell).subdomain) == 0; }

  double claim(unsigned cell, const LocalForm::Trace &trace) const
  {
    using Weights = AssemblyHints::Weights;
    if (hints.weights == Weights::none)
      return 0;
    if (hints.weights == Weights::coefficient)
      return std::pow(trace.coefficient, hints.exponent);
    if (trace.on_rim)
      return trace.is_own ? 1 : 0;
    if (hints.weights == Weights::master_slave)
      return is_master(cell) ? 1 : 0;
    return hints.weights == Weights::face_coefficient ? std::sqrt(trace.coefficient)
                                                      : mesh.geometry(cell).diameter();
  }

  void add_trace(unsigned cell, const LocalForm::Trace &trace, unsigned unknown,
                 Subdomain &subdomain)
  {
    using Averages = AssemblyHints::Averages;
    claims.emplace_back(unknown, claim(cell, trace));
    // The lower of two subdomains speaks for their face.
    const unsigned neighbor = mesh.cell(trace.neighbor).subdomain;
    if (hints.averages == Averages::none || neighbor < subdomain.id ||
        (hints.averages == Averages::master && trace.is_own != is_master(cell)))
      return;
    subdomain.averages.push_back(
        {neighbor, hints.averages == Averages::two_sided && !trace.is_own ? 1U : 0U, unknown,
         trace.integral * (hints.averages == Averages::trace ? trace.share : 1)});
  }

  const Method &method;
  const CellData &data;
  const Mesh &mesh;
  const AssemblyHints &hints;
  const std::vector<CellId> &springs;

  LocalForm form;
  substructuring::KeyMap keys;
  substructuring::MatrixBuilder builder;
  std::vector<unsigned> all_unknowns, region_of_unknown;
  std::vector<double> load;
  std::vector<std::pair<unsigned, double>> claims;
};

/// Collective. @p regions is what PatchAssembler gives for each subdomain.
void set_datums(System &system, const std::vector<std::vector<unsigned>> &regions,
                unsigned n_regions)
{
  std::vector<double> lowest(n_regions, std::numeric_limits<double>::infinity());
  for (std::size_t s = 0; s < regions.size(); ++s)
  {
    const unsigned *region = regions[s].data() + system.subdomains[s].size();
    for (const SubdomainData::Value &given : system.data[s].dirichlet)
    {
      lowest[*region] = std::min(lowest[*region], given.value);
      ++region;
    }
  }
  lowest = parallel::minimum(system.communicator, std::move(lowest));
  system.datum.reserve(substructuring::local_offsets(system.subdomains).back());
  for (std::size_t s = 0; s < regions.size(); ++s)
    for (unsigned i = 0; i < system.subdomains[s].size(); ++i)
      system.datum.push_back(lowest[regions[s][i]]);
}
} // namespace

System assemble(const Method &method, const CellData &data, const AssemblyHints &hints)
{
  const Mesh &mesh = data.mesh;
  const std::size_t n = mesh.patches().size();
  const std::vector<CellId> springs = spring_cells(data);
  System system;
  system.communicator = mesh.communicator();
  system.subdomains.resize(n);
  system.data.resize(n);
  system.n_labels = static_cast<unsigned>(data.problem.boundary_conditions.size());
  system.directory = {mesh.communicator(), std::uint64_t{mesh.n_home()} * method.keys_per_cell()};
  system.cell_unknowns.resize(n);
  std::vector<std::vector<unsigned>> regions(n);
  tbb::enumerable_thread_specific<PatchAssembler> assemblers(
      [&] { return PatchAssembler(method, data, hints, springs); });
  const auto assemble_patch = [&](std::size_t s)
  {
    assemblers.local().assemble(mesh.patches()[s], system.subdomains[s], system.data[s], regions[s],
                                system.cell_unknowns[s]);
  };
  parallel::collectively(mesh.communicator(), [&] { parallel::for_each(n, assemble_patch); });

  set_datums(system, regions, data.regions.size());
  system.start = balance(system, {system.datum, {}});
  return system;
}

double balance_loads(const Method &method, CellData &data)
{
  const Mesh &mesh = data.mesh;
  const std::size_t n = data.regions.size();
  if (data.regions.n_floating() == 0)
    return 0;
  // For each region in turn: the load, the sum of its terms' sizes, the volume and the cells.
  std::vector<double> sums(4 * n);
  const auto add_cells = [&]
  {
    LocalForm form;
    for (const Mesh::Patch &patch : mesh.patches())
      for (const unsigned cell : patch.cells)
        if (const unsigned region = data.regions(cell); data.regions.floats(region))
        {
          method.local_form(cell, form);
          double *sum = &sums[std::size_t{4} * region];
          for (const double term : form.rhs)
          {
            sum[0] += term;
            sum[1] += std::abs(term);
          }
          sum[2] += mesh.geometry(cell).volume();
          sum[3] += 1;
        }
  };
  parallel::collectively(mesh.communicator(), add_cells);
  sums = parallel::sum(mesh.communicator(), std::move(sums));

  double largest = 0;
  for (std::size_t r = 0; r < n; ++r)
  {
    const double *sum = &sums[4 * r];
    if (std::abs(sum[0]) > 1e-3 * sum[1])
    {
      std::ostringstream message;
      message << "Problem/Dirichlet: no Dirichlet side reaches ";
      if (sum[3] == static_cast<double>(mesh.ids().size()))
        message << "the domain";
      else
        message << "a region of " << sum[3] << (sum[3] == 1 ? " cell" : " cells");
      message
          << ", so its sources and boundary fluxes must balance, but the sources exceed the "
             "outflow by "
          << sum[0]
          << ". Balance Problem/Source term, Point sources and Neumann, or add a Dirichlet side.";
      throw parallel::SharedFailure(parallel::SharedFailure::Cause::input, message.str());
    }
    if (sum[1] > 0)
    {
      data.source_offsets[r] = sum[0] / sum[2];
      largest = std::max(largest, std::abs(sum[0]) / sum[1]);
    }
  }
  return largest;
}
} // namespace tessera
