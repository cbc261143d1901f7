#include "tessera/discretization/solution.h"

#include "tessera/support/parallel/failure.h"

#include <tbb/enumerable_thread_specific.h>

namespace tessera
{
void recover_with_level(const Method &method, unsigned cell,
                        const std::vector<Unknowns::Value> &values, double *coefficients)
{
  thread_local std::vector<double> differences;
  differences.clear();
  for (const Unknowns::Value &value : values)
    differences.push_back(value - values[0]);
  coefficients[0] = values[0].head;
  method.recover(cell, differences.data(), coefficients + 1);
}

std::vector<std::vector<double>> values_in_cells(const Method &method, const ProblemOnMesh &data,
                                                 const System &system, const Unknowns &with_values,
                                                 const std::vector<double> &shifts)
{
  const std::vector<std::size_t> offsets = system.offsets_with_values();
  std::vector<std::vector<double>> result(data.mesh.n_owned());
  const auto evaluate = [&](unsigned cell, const std::vector<double> &unknowns)
  {
    thread_local ShapeValues values;
    method.cell_values(cell, values);
    result[cell].assign(values.n_points(),
                        unknowns[0] - (shifts.empty() ? 0 : shifts[data.regions(cell)]));
    for (unsigned q = 0; q < values.n_points(); ++q)
      for (unsigned i = 0; i < values.n_functions; ++i)
        result[cell][q] += (unknowns[i] - unknowns[0]) * values.shape_value(i, q);
  };
  for_each_cell_vector(
      data.decomposition, system,
      [&](std::size_t s, unsigned entry)
      { return with_values.heads[offsets[s] + system.row_of(s, entry)]; },
      evaluate);
  return result;
}

Solution::Solution(const Method &method, const ProblemOnMesh &data, const System &system,
                   const Load *load, const Unknowns &unknowns)
    : method(method), data(data), shifts(data.regions.size()), width(method.n_coefficients() + 1),
      coefficients(data.mesh.cells.size() * width)
{
  for_each_cell_vector(data.decomposition, system, values_of(system, load, unknowns),
                       [&](unsigned cell, const std::vector<Unknowns::Value> &values)
                       { recover_with_level(method, cell, values, &coefficients[cell * width]); });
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
  for (unsigned region = 0; region < shifts.size(); ++region)
    shifts[region] = data.regions.floats(region) ? sums[2 * region] / sums[2 * region + 1] : 0;
  for (unsigned cell = 0; cell < of_cells.size(); ++cell)
    coefficients[cell * width] -= shifts[data.regions(cell)];
}
} // namespace tessera
