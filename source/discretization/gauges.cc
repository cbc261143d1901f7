#include "tessera/discretization/gauges.h"

#include <mutex>

namespace tessera
{
Gauges::Gauges(const Method &method, const ProblemOnMesh &data) : method(method), data(data)
{
  const Mesh &mesh = data.mesh;
  const std::vector<Probe> &probes = data.problem.probes;
  std::vector<unsigned> ids;
  for (unsigned p = 0; p < probes.size(); ++p)
    if (const auto cell =
            data.cell_at(probes[p].position, "Output/Probes (" + probes[p].name + ")"))
    {
      const Point<3> place =
          mesh.geometry(*cell).reference_point(probes[p].position - mesh.cells[*cell].origin);
      const auto rule = [place](ReferenceCell shape) {
        return dealii::Quadrature<3>({place, lattice(0)(shape).point(0)}, {1, 1});
      };
      sites.insert({*cell, {p, method.sampler(rule)}});
      ids.push_back(data.decomposition.subdomain(*cell));
    }
  for (const auto &[cell, connection] : data.connections)
    ids.push_back(data.decomposition.subdomain(cell));
  for (const unsigned id : parallel::gather_on_all(mesh.communicator, ids))
    subdomains.insert(id);
}

/// A pressure that is constant in the cell is continued from its middle along its gradient, which
/// makes it exact for a linear solution.
double Gauges::probe_value(unsigned cell, const Site &site,
                           const std::vector<Unknowns::Value> &values) const
{
  std::vector<double> coefficients(1 + method.n_coefficients());
  recover_with_level(method, cell, values, coefficients.data());
  std::vector<Sample> samples;
  site.sampler({cell}, &coefficients[1], samples);
  const Sample &here = samples[0], &middle = samples[1];
  return coefficients[0] + (method.degree() > 0
                                ? here.value
                                : middle.value + (here.gradient + middle.gradient) *
                                                     (here.offset - middle.offset) / 2);
}

std::vector<double> Gauges::read(const System &system, const Load &load,
                                 const Unknowns &unknowns) const
{
  const Problem &problem = data.problem;
  if (subdomains.empty())
    return {};
  const std::vector<double> shifts = shifts_of(method, data, system, load, unknowns);
  std::vector<double> readings(problem.probes.size() + problem.wells.size(),
                               std::numeric_limits<double>::lowest());
  std::mutex mutex;
  const auto visit = [&](unsigned cell, const std::vector<Unknowns::Value> &values)
  {
    const double shift = shifts[data.regions(cell)];
    for (auto [site, end] = sites.equal_range(cell); site != end; ++site)
      readings[site->second.probe] = probe_value(cell, site->second, values) - shift;
    // The unknown heads are the last values; see LocalLoad::well_rates.
    auto head = values.rbegin();
    for (auto [first, entry] = data.connections.equal_range(cell); entry != first;)
    {
      const unsigned well = (--entry)->second.well;
      const std::lock_guard lock(mutex);
      readings[problem.probes.size() + well] =
          problem.wells[well].has_head ? problem.wells[well].value({}) : (head++)->head - shift;
    }
  };
  for_each_cell_vector(data.decomposition, system, values_of(system, &load, unknowns), visit,
                       &subdomains);
  return parallel::maximum(data.mesh.communicator, std::move(readings));
}
} // namespace tessera
