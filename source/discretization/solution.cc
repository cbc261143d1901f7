#include "tessera/discretization/solution.h"

#include "tessera/support/parallel/failure.h"

#include <tbb/enumerable_thread_specific.h>

namespace tessera
{
Solution::Solution(const Method &method, const ProblemOnMesh &data, const System &system,
                   const Load *load, const Unknowns &unknowns)
    : method(method), data(data), width(method.n_coefficients() + 1),
      coefficients(data.mesh.cells.size() * width)
{
  const std::vector<std::size_t> offsets = local_offsets(system.subdomains);
  const auto value_of = [&](std::size_t s, unsigned entry)
  {
    if (entry < System::known)
      return unknowns[offsets[s] + entry];
    const unsigned v = entry - System::known;
    const std::optional<unsigned> base = system.eliminated[s].values[v].base;
    return (base ? unknowns[offsets[s] + *base] : Unknowns::Value()) +
           (load != nullptr ? load->subdomains[s].dirichlet[v].value : 0);
  };
  const auto recover = [&](unsigned cell, const std::vector<Unknowns::Value> &values)
  {
    thread_local std::vector<double> differences;
    differences.clear();
    for (const Unknowns::Value &value : values)
      differences.push_back(value - values[0]);
    coefficients[cell * width] = values[0].head;
    method.recover(cell, differences.data(), &coefficients[cell * width + 1]);
  };
  for_each_cell_vector(data.decomposition, system, value_of, recover);
  if (data.regions.n_floating() > 0 && load != nullptr)
    remove_means();
}

void Solution::for_each_cell(const Rule &rule,
                             const std::function<void(unsigned, const Evaluator &)> &work) const
{
  const auto make_evaluator = [&]() -> Evaluator
  {
    return [this, sampler = method.sampler(rule)](const CellPart &part, Samples &samples)
    {
      const double *level = &coefficients[part.cell * width];
      sampler(part, level + 1, samples);
      for (Sample &sample : samples)
        sample.value += *level;
    };
  };
  tbb::enumerable_thread_specific<Evaluator> evaluators(make_evaluator);
  parallel::collectively(data.mesh.communicator,
                         [&]
                         {
                           parallel::for_each_item(data.mesh.n_owned(), [&](unsigned cell)
                                                   { work(cell, evaluators.local()); });
                         });
}

void Solution::sample_cells(const Rule &rule,
                            const std::function<void(unsigned, const Samples &)> &visit) const
{
  for_each_cell(rule,
                [&](unsigned cell, const Evaluator &evaluate)
                {
                  thread_local Samples samples;
                  evaluate({cell}, samples);
                  visit(cell, samples);
                });
}

void Solution::sample_facets(const Rule &rule,
                             const std::function<void(unsigned, const Facet &, const Samples &,
                                                      const Samples &)> &visit) const
{
  const Mesh &mesh = data.mesh;
  mesh.update_ghosts(coefficients, width);
  for_each_cell(
      rule,
      [&](unsigned cell, const Evaluator &evaluate)
      {
        thread_local Samples own, unordered, other;
        for (const Facet &facet : mesh.facets(cell))
        {
          evaluate(mesh.own_side(cell, facet), own);
          other = own;
          if (!facet.at_boundary())
          {
            evaluate(mesh.other_side(cell, facet), unordered);
            for (Sample &sample : other)
              sample = unordered[nearest(unordered, sample.point, std::mem_fn(&Sample::point))];
          }
          visit(cell, facet, own, other);
        }
      });
}

void Solution::remove_means()
{
  std::vector<std::array<double, 2>> of_cells(data.mesh.n_owned());
  sample_cells(gauss(method.degree() + 2),
               [&](unsigned cell, const Samples &samples)
               {
                 for (const Sample &sample : samples)
                   of_cells[cell] = {of_cells[cell][0] + sample.weight * sample.value,
                                     of_cells[cell][1] + sample.weight};
               });
  // For each region in turn, the integral and the volume.
  std::vector<double> sums(std::size_t{2} * data.regions.size());
  for (unsigned cell = 0; cell < of_cells.size(); ++cell)
    for (const unsigned i : {0, 1})
      sums[2 * data.regions(cell) + i] += of_cells[cell][i];
  sums = parallel::sum(data.mesh.communicator, std::move(sums));
  for (unsigned cell = 0; cell < of_cells.size(); ++cell)
    if (const unsigned region = data.regions(cell); data.regions.floats(region))
      coefficients[cell * width] -= sums[2 * region] / sums[2 * region + 1];
}
} // namespace tessera
