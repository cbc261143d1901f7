#include "tessera/discretization/assembly.h"

#include "tessera/algebra/box_order.h"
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
/// The forms of exported cells are larger than the matrices that they sum to, so they travel in
/// rounds of about 30 MB. A form takes about 200 bytes times the square of a cell's keys.
unsigned n_rounds(const Decomposition &decomposition, unsigned keys_per_cell)
{
  const double bytes = 200.0 * keys_per_cell * keys_per_cell * decomposition.exports().size();
  return std::min(16.0, 1 + parallel::maximum(decomposition.mesh.communicator, bytes) / 30e6);
}

/// For each floating region, the first of the cells with the largest coefficient. A spring there
/// leaves the matrix best conditioned.
std::vector<std::uint64_t> spring_cells(const ProblemOnMesh &data)
{
  const Mesh &mesh = data.mesh;
  if (data.regions.n_floating() == 0)
    return {};
  const auto size = [&](unsigned c) { return mean_diagonal(data.coefficient(c), mesh.dimension); };
  std::vector<double> largest(data.regions.size());
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
    largest[data.regions(c)] = std::max(largest[data.regions(c)], size(c));
  largest = parallel::maximum(mesh.communicator, std::move(largest));
  std::vector<std::uint64_t> cells(data.regions.size(), ~std::uint64_t{0});
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
    if (const unsigned r = data.regions(c); size(c) == largest[r])
      cells[r] = std::min(cells[r], data.decomposition.number(c));
  return parallel::minimum(mesh.communicator, std::move(cells));
}

/// What a subdomain needs to know of a cell beside its form.
struct CellFacts
{
  unsigned region;
  bool has_spring;
  double diameter;
};

/// Sums the forms of one subdomain after another, reusing its storage.
class SubdomainAssembler
{
public:
  explicit SubdomainAssembler(const AssemblyHints &hints) : hints(hints) {}

  /// `fetch(cell, form)` fills in a form and returns the cell's facts. Returns the region of each
  /// unknown and then of each Dirichlet value.
  template <typename Fetch>
  std::vector<unsigned> assemble(const Decomposition::Subdomain &part, Fetch fetch,
                                 Subdomain &subdomain, SubdomainData &given,
                                 std::vector<unsigned> &cell_unknowns)
  {
    keys.clear();
    all_unknowns.clear();
    claims.clear();
    load.clear();
    subdomain.id = part.id;
    is_master = colour(BoxOrder(hints.boxes).index(part.id)) == 0;
    std::vector<unsigned> regions;
    std::vector<unsigned> region_of_value;
    for (const unsigned cell : part.cells)
    {
      const CellFacts facts = fetch(cell, form);
      all_unknowns.push_back(form.size());
      for (const Key key : form.keys)
        all_unknowns.push_back(key == LocalForm::known ? System::known : keys.insert(key));
      unsigned *const unknowns = &all_unknowns[all_unknowns.size() - form.size()];
      if (facts.has_spring)
        add_spring(unknowns[0], given);
      given.condition = std::max(given.condition, form.condition);
      for (const LocalForm::Trace &trace : form.traces)
        add_trace(facts, trace, unknowns[trace.unknown], subdomain);
      add_boundary_data(unknowns, given);
      add_form(unknowns);
      regions.resize(keys.size(), facts.region);
      region_of_value.resize(given.dirichlet.size(), facts.region);
    }

    subdomain.keys = keys.keys();
    subdomain.matrix = builder.finish(keys.size());
    tie_jumps(given, subdomain.matrix);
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
    cell_unknowns = all_unknowns;
    regions.insert(regions.end(), region_of_value.begin(), region_of_value.end());
    return regions;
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

  void add_boundary_data(unsigned *unknowns, SubdomainData &given) const
  {
    given.neumann.insert(given.neumann.end(), form.prescribed_fluxes.begin(),
                         form.prescribed_fluxes.end());
    const auto first = static_cast<unsigned>(given.dirichlet.size());
    for (const auto &[i, label, value] : form.boundary_values)
    {
      const unsigned base = std::exchange(unknowns[i], System::known + given.dirichlet.size());
      given.dirichlet.push_back({label, value, form.rhs[i], form(i, i),
                                 base < System::known ? std::optional(base) : std::nullopt});
    }
    for (unsigned v = 0; v < form.boundary_values.size(); ++v)
    {
      const unsigned i = form.boundary_values[v].unknown;
      for (unsigned j = 0; j < form.size(); ++j)
        if (unknowns[j] < System::known && form.symmetric(i, j) != 0)
          given.to_unknowns.push_back({first + v, unknowns[j], form.symmetric(i, j)});
      for (unsigned w = 0; w < v; ++w)
        if (const double entry = form.symmetric(i, form.boundary_values[w].unknown); entry != 0)
          given.among_values.push_back({first + v, first + w, entry});
    }
  }

  /// The solver's matrix has the couplings of a jump's unknown too. balance() keeps them apart, as
  /// they would cancel against the load that the jump gives.
  void tie_jumps(SubdomainData &given, SparseMatrix &matrix)
  {
    const auto base = [&](unsigned v) { return given.dirichlet[v].base; };
    if (std::none_of(given.dirichlet.begin(), given.dirichlet.end(),
                     std::mem_fn(&SubdomainData::Value::base)))
      return;
    const auto couple = [&](std::optional<unsigned> i, std::optional<unsigned> j, double entry)
    {
      if (i && j)
        builder.add(*i, *j, i == j ? 2 * entry : entry);
    };
    matrix.for_each_entry([&](unsigned i, unsigned j, double entry) { builder.add(i, j, entry); });
    for (unsigned v = 0; v < given.dirichlet.size(); ++v)
      couple(base(v), base(v), given.dirichlet[v].diagonal / 2);
    for (const auto &[v, i, entry] : given.to_unknowns)
      couple(base(v), i, entry);
    for (const auto &[v, w, entry] : given.among_values)
      couple(base(v), base(w), entry);
    given.untied = std::exchange(matrix, builder.finish(keys.size()));
  }

  void add_form(const unsigned *unknowns)
  {
    assert(form.matrix.size() == std::size_t{form.size()} * form.size() &&
           form.rhs.size() == form.size());
    load.resize(keys.size());
    for (unsigned i = 0; i < form.size(); ++i)
    {
      const unsigned row = unknowns[i];
      if (row >= System::known)
        continue;
      load[row] += form.rhs[i];
      const double *entries = &form(i, 0);
      builder.add(row, row, entries[i]);
      for (unsigned j = 0; j < i; ++j)
        if (unknowns[j] < System::known && (j < form.first_sparse || entries[j] != 0))
          builder.add(row, unknowns[j], unknowns[j] == row ? 2 * entries[j] : entries[j]);
    }
  }

  double claim(const CellFacts &cell, const LocalForm::Trace &trace) const
  {
    using Weights = AssemblyHints::Weights;
    if (hints.weights == Weights::none)
      return 0;
    if (hints.weights == Weights::coefficient)
      return std::pow(trace.coefficient, hints.exponent);
    if (trace.on_rim)
      return trace.is_own ? 1 : 0;
    if (hints.weights == Weights::master_slave)
      return is_master ? 1 : 0;
    return hints.weights == Weights::face_coefficient ? std::sqrt(trace.coefficient)
                                                      : cell.diameter;
  }

  void add_trace(const CellFacts &cell, const LocalForm::Trace &trace, unsigned unknown,
                 Subdomain &subdomain)
  {
    using Averages = AssemblyHints::Averages;
    claims.emplace_back(unknown, claim(cell, trace));
    // The lower of two subdomains speaks for their face.
    if (hints.averages == Averages::none || trace.neighbor <= subdomain.id ||
        (hints.averages == Averages::master && trace.is_own != is_master))
      return;
    subdomain.averages.push_back(
        {trace.neighbor, hints.averages == Averages::two_sided && !trace.is_own ? 1U : 0U, unknown,
         trace.integral * (hints.averages == Averages::trace ? trace.share : 1)});
  }

  const AssemblyHints &hints;
  bool is_master = false;

  LocalForm form;
  KeyMap keys;
  MatrixBuilder builder;
  std::vector<unsigned> all_unknowns;
  std::vector<double> load;
  std::vector<std::pair<unsigned, double>> claims;
};

/// Collective. @p regions is what SubdomainAssembler gives for each subdomain.
void set_datums(System &system, const std::vector<std::vector<unsigned>> &regions,
                unsigned n_regions)
{
  std::vector<double> lowest(n_regions, std::numeric_limits<double>::infinity());
  for (std::size_t s = 0; s < regions.size(); ++s)
  {
    const unsigned *region = regions[s].data() + system.subdomains[s].size();
    for (const SubdomainData::Value &given : system.data[s].dirichlet)
    {
      if (!given.base)
        lowest[*region] = std::min(lowest[*region], given.value);
      ++region;
    }
  }
  lowest = parallel::minimum(system.communicator, std::move(lowest));
  system.datum.reserve(local_offsets(system.subdomains).back());
  for (std::size_t s = 0; s < regions.size(); ++s)
    for (unsigned i = 0; i < system.subdomains[s].size(); ++i)
      system.datum.push_back(lowest[regions[s][i]]);
}
} // namespace

System assemble(const Method &method, const ProblemOnMesh &data, const AssemblyHints &hints)
{
  const Mesh &mesh = data.mesh;
  const Decomposition &decomposition = data.decomposition;
  const std::size_t n = decomposition.subdomains().size();
  System system;
  system.communicator = mesh.communicator;
  system.subdomains.resize(n);
  system.data.resize(n);
  system.n_labels = static_cast<unsigned>(data.problem.boundary_conditions.size());
  system.drop_direction = data.problem.drop_direction;
  system.directory = {mesh.communicator, decomposition.n_held_cells() * method.keys_per_cell()};
  system.cell_unknowns.resize(n);

  const std::vector<std::uint64_t> springs = spring_cells(data);
  const auto compute = [&](unsigned cell, LocalForm &form)
  {
    method.local_form(cell, form);
    const unsigned region = data.regions(cell);
    return CellFacts{
        region, data.regions.floats(region) && springs[region] == decomposition.number(cell),
        hints.weights == AssemblyHints::Weights::face_mesh_size ? mesh.geometry(cell).diameter()
                                                                : 0};
  };
  Decomposition::Parcels parcels;
  const auto fetch = [&, n_owned = mesh.n_owned()](unsigned cell, LocalForm &form)
  {
    if (cell < n_owned)
      return compute(cell, form);
    form.read(parcels[cell - n_owned]);
    return parcels[cell - n_owned].read<CellFacts>();
  };

  std::vector<std::vector<unsigned>> regions(n);
  tbb::enumerable_thread_specific<SubdomainAssembler> assemblers(hints);
  for (unsigned round = 0, end = n_rounds(decomposition, method.keys_per_cell()); round < end;
       ++round)
  {
    const auto pack = [&](unsigned e)
    {
      thread_local LocalForm form;
      if (const unsigned cell = decomposition.exports()[e];
          decomposition.subdomain(cell) % end == round)
      {
        const CellFacts facts = compute(cell, form);
        form.write(parcels[e]);
        parcels[e].write(facts);
      }
    };
    const auto sum = [&](std::size_t s)
    {
      if (const Decomposition::Subdomain &part = decomposition.subdomains()[s];
          part.id % end == round)
        regions[s] = assemblers.local().assemble(part, fetch, system.subdomains[s], system.data[s],
                                                 system.cell_unknowns[s]);
    };
    parcels.assign(decomposition.exports().size(), {});
    parallel::collectively(mesh.communicator,
                           [&] { parallel::for_each_item(parcels.size(), pack); });
    parcels = decomposition.to_subdomains(std::move(parcels));
    parallel::collectively(mesh.communicator, [&] { parallel::for_each(n, sum); });
  }
  set_datums(system, regions, data.regions.size());
  system.start = balance(system, {system.datum, {}});
  return system;
}

double balance_loads(const Method &method, ProblemOnMesh &data)
{
  const Mesh &mesh = data.mesh;
  const std::size_t n = data.regions.size();
  if (data.regions.n_floating() == 0 || data.problem.drop_direction)
    return 0;
  // For each region in turn: the load, the sum of its terms' sizes, the volume and the cells.
  std::vector<double> sums(4 * n);
  const auto add_cells = [&]
  {
    LocalForm form;
    for (unsigned cell = 0; cell < mesh.n_owned(); ++cell)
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
  parallel::collectively(mesh.communicator, add_cells);
  sums = parallel::sum(mesh.communicator, std::move(sums));

  double largest = 0;
  for (std::size_t r = 0; r < n; ++r)
  {
    const double *sum = &sums[4 * r];
    if (std::abs(sum[0]) > 1e-3 * sum[1])
    {
      std::ostringstream message;
      message << "Problem/Dirichlet: no Dirichlet side reaches ";
      if (sum[3] == static_cast<double>(mesh.positions.size()))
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
