#include "discretization/solution.h"

#include "mesh/quadrature.h"
#include "substructuring/parallel/threads.h"

namespace tessera
{
Solution::Solution(const Method &method, const CellData &data, const System &system,
                   std::vector<double> unknowns, bool homogeneous)
    : method(method), data(data),
      coefficients(std::size_t{data.mesh.n_local()} * method.n_coefficients())
{
  recover(system, unknowns, homogeneous);
  if (data.regions.count > 0 && !homogeneous)
  {
    remove_means(system, unknowns);
    recover(system, unknowns, homogeneous);
  }
}

void Solution::recover(const System &system, const std::vector<double> &unknowns, bool homogeneous)
{
  const std::vector<std::size_t> offsets = substructuring::local_offsets(system.subdomains);
  std::vector<std::vector<LocalForm::PrescribedFlux>> outflow(system.subdomains.size());
  const auto recover_patch = [&](std::size_t s)
  {
    LocalForm form;
    std::vector<double> values;
    const auto recover_cell = [&](unsigned cell, const unsigned *indices)
    {
      values.resize(form.size());
      for (unsigned i = 0; i < form.size(); ++i)
        values[i] = indices[i] == System::known ? 0 : unknowns[offsets[s] + indices[i]];
      for (const LocalForm::BoundaryValue &given : form.boundary_values)
        values[given.unknown] = homogeneous ? 0 : given.value;
      method.recover(cell, values.data(),
                     &coefficients[std::size_t{cell} * method.n_coefficients()]);

      outflow[s].insert(outflow[s].end(), form.prescribed_fluxes.begin(),
                        form.prescribed_fluxes.end());
      // The flux through a Dirichlet facet is the residual of the equation that it has not.
      for (const LocalForm::BoundaryValue &given : form.boundary_values)
      {
        double flux = form.rhs[given.unknown];
        for (unsigned j = 0; j < form.size(); ++j)
          flux -= form.symmetric(given.unknown, j) * (values[j] - values[given.unknown]);
        outflow[s].push_back({given.label, flux});
      }
    };
    for_each_form(method, data.mesh, system, s, form, recover_cell);
  };
  parallel::for_each(system.subdomains.size(), recover_patch);

  fluxes.assign(data.problem.boundary_conditions.size(), 0.0);
  for (const auto &list : outflow)
    for (const auto &[label, flux] : list)
      fluxes[label] += flux;
  fluxes = parallel::sum(data.mesh.communicator(), std::move(fluxes));
}

void Solution::remove_means(const System &system, std::vector<double> &unknowns) const
{
  const Mesh &mesh = data.mesh;
  std::vector<double> integrals(data.regions.count);
  std::vector<double> volumes(data.regions.count);
  for (const Mesh::Patch &patch : mesh.patches())
    for (const unsigned cell : patch.cells)
      if (const unsigned region = data.regions(cell); region != FloatingRegions::anchored)
        for (const auto &[point, weight] :
             cell_quadrature(mesh.geometry(cell), method.degree() + 2))
        {
          integrals[region] += weight * (*this)(cell, point).value;
          volumes[region] += weight;
        }
  integrals = parallel::sum(mesh.communicator(), std::move(integrals));
  volumes = parallel::sum(mesh.communicator(), std::move(volumes));

  const std::vector<std::size_t> offsets = substructuring::local_offsets(system.subdomains);
  const std::vector<double> before = unknowns;
  const auto shift_patch = [&](std::size_t s)
  {
    LocalForm form;
    for_each_form(method, mesh, system, s, form,
                  [&](unsigned cell, const unsigned *indices)
                  {
                    const unsigned r = data.regions(cell);
                    for (unsigned i = 0; i < form.size() && r != FloatingRegions::anchored; ++i)
                      unknowns[offsets[s] + indices[i]] =
                          before[offsets[s] + indices[i]] - integrals[r] / volumes[r];
                  });
  };
  parallel::for_each(system.subdomains.size(), shift_patch);
}

void Solution::import_neighbors()
{
  data.mesh.send_home(coefficients, method.n_coefficients());
  data.mesh.complete(coefficients, method.n_coefficients());
}
} // namespace tessera
