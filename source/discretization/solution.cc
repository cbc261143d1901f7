#include "tessera/discretization/solution.h"

#include "tessera/mesh/quadrature.h"
#include "tessera/support/parallel/threads.h"

namespace tessera
{
Solution::Solution(const Method &method, const CellData &data, const System &system,
                   const Unknowns &unknowns, bool homogeneous)
    : method(method), data(data), width(method.n_coefficients() + 1),
      coefficients(data.mesh.n_local() * width)
{
  const std::vector<std::size_t> offsets = substructuring::local_offsets(system.subdomains);
  const auto recover_patch = [&](std::size_t s)
  {
    LocalForm form;
    std::vector<Unknowns::Value> values;
    std::vector<double> differences;
    const auto recover_cell = [&](unsigned cell, const unsigned *indices)
    {
      values.assign(form.size(), {});
      for (unsigned i = 0; i < form.size(); ++i)
        if (indices[i] != System::known)
          values[i] = unknowns[offsets[s] + indices[i]];
      for (const LocalForm::BoundaryValue &given : form.boundary_values)
        values[given.unknown].head = homogeneous ? 0 : given.value;
      differences.clear();
      for (const Unknowns::Value &value : values)
        differences.push_back(value - values[0]);
      coefficients[cell * width] = values[0].head;
      method.recover(cell, differences.data(), &coefficients[cell * width + 1]);
    };
    for_each_form(method, data.mesh, system, s, form, recover_cell);
  };
  parallel::for_each(system.subdomains.size(), recover_patch);
  if (data.regions.n_floating() > 0 && !homogeneous)
    remove_means();
}

void Solution::remove_means()
{
  const Mesh &mesh = data.mesh;
  const auto for_each_floating_cell = [&](auto visit)
  {
    for (const Mesh::Patch &patch : mesh.patches())
      for (const unsigned cell : patch.cells)
        if (const unsigned region = data.regions(cell); data.regions.floats(region))
          visit(cell, region);
  };
  std::vector<double> integrals(data.regions.size());
  std::vector<double> volumes(data.regions.size());
  for_each_floating_cell(
      [&](unsigned cell, unsigned region)
      {
        for (const auto &[point, weight] :
             cell_quadrature(mesh.geometry(cell), method.degree() + 2))
        {
          integrals[region] += weight * (*this)(cell, point).value;
          volumes[region] += weight;
        }
      });
  integrals = parallel::sum(mesh.communicator(), std::move(integrals));
  volumes = parallel::sum(mesh.communicator(), std::move(volumes));
  for_each_floating_cell([&](unsigned cell, unsigned region)
                         { coefficients[cell * width] -= integrals[region] / volumes[region]; });
}

void Solution::import_neighbors()
{
  data.mesh.send_home(coefficients, width);
  data.mesh.complete(coefficients, width);
}
} // namespace tessera
