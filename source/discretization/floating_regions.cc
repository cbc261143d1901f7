#include "tessera/discretization/floating_regions.h"

#include "tessera/discretization/cell_terms.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

#include <sstream>

namespace tessera
{
void anchor_regions(const Method &method, ProblemOnMesh &data)
{
  if (!data.problem.has_cell_terms() && !data.problem.has_robin_sides())
    return;
  std::vector<std::uint64_t> counts(data.regions.size());
  const auto count = [&]
  {
    CellTerms terms(method, data);
    for (unsigned cell = 0; cell < data.mesh.n_owned(); ++cell)
      counts[data.regions(cell)] += terms.anchors(cell) ? 1 : 0;
  };
  parallel::collectively(data.mesh.communicator, count);
  for (const auto &[cell, connection] : data.connections)
    counts[data.regions(cell)] += data.problem.wells[connection.well].has_head ? 1 : 0;
  data.regions.anchor(data.mesh.communicator, std::move(counts));
}

namespace
{
/// Collective. A sentence on the wells of a region, with a leading space, or nothing.
std::string advice_on_wells(const ProblemOnMesh &data, unsigned region)
{
  std::vector<int> is_there(data.problem.wells.size());
  for (const auto &[cell, connection] : data.connections)
    is_there[connection.well] |= data.regions(cell) == region ? 1 : 0;
  is_there = parallel::maximum(data.mesh.communicator, std::move(is_there));
  std::vector<std::string> names;
  for (std::size_t well = 0; well < is_there.size(); ++well)
    if (is_there[well] != 0)
      names.push_back(data.problem.wells[well].name);
  return names.empty() ? ""
                       : " The rates of Problem/Wells (" + join(names) +
                             ") count too; a head in place of one of them would do.";
}
} // namespace

std::vector<std::uint64_t> pinned_cells(const ProblemOnMesh &data)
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
    data.source_offsets.assign(n, 0);
    CellTerms terms(method, data);
    LocalLoad load;
    for (unsigned cell = 0; cell < mesh.n_owned(); ++cell)
      if (const unsigned region = data.regions(cell); data.regions.floats(region))
      {
        terms.compute(cell, nullptr, &load);
        load.rhs.insert(load.rhs.end(), load.well_rates.begin(), load.well_rates.end());
        double *sum = &sums[std::size_t{4} * region];
        for (const double term : load.rhs)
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
          << ". Balance Problem/Source term, Point sources and Neumann, or add a Dirichlet side."
          << advice_on_wells(data, r);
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
