#include "tessera/output/mean_arrays.h"

#include "tessera/mesh/box_grid.h"

namespace tessera
{
MeanArrays mean_arrays(const Solution &solution, const Domain &domain,
                       const std::optional<Index3> &boxes)
{
  const Mesh &mesh = solution.data.mesh;
  struct Integrals
  {
    double volume = 0, value = 0;
    Tensor<1, 3> flux, moment;
  };
  std::vector<Integrals> of_cells(mesh.n_owned());
  solution.sample_cells(gauss(solution.method.degree() + 1),
                        [&](unsigned cell, const Solution::Samples &samples)
                        {
                          Integrals &sum = of_cells[cell];
                          for (const Sample &sample : samples)
                          {
                            sum.volume += sample.weight;
                            sum.value += sample.weight * sample.value;
                            sum.flux += sample.weight * sample.flux;
                            sum.moment += sample.weight * sample.point;
                          }
                        });

  MeanArrays means;
  means.shape = {mesh.n_owned()};
  if (boxes)
    means.shape.assign(boxes->begin(), boxes->begin() + mesh.dimension);
  const std::size_t n =
      std::accumulate(means.shape.begin(), means.shape.end(), std::size_t{1}, std::multiplies<>());
  std::vector<double> volumes(n);
  means.solution.resize(n);
  means.flux.resize(n * mesh.dimension);
  means.centres.resize(n * mesh.dimension);
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
  {
    const std::size_t i =
        !boxes ? c
               : (mesh.rock ? mesh.cells[c].order
                            : lexicographic(box_of(mesh.centre(c), domain, *boxes), *boxes));
    volumes[i] += of_cells[c].volume;
    means.solution[i] += of_cells[c].value;
    for (unsigned d = 0; d < mesh.dimension; ++d)
    {
      means.flux[d * n + i] += of_cells[c].flux[d];
      means.centres[d * n + i] += of_cells[c].moment[d];
    }
  }
  // A box without a cell gets 0 / 0.
  for (std::vector<double> *array : {&means.solution, &means.flux, &means.centres})
    for (auto first = array->begin(); first != array->end(); first += n)
      std::transform(volumes.begin(), volumes.end(), first, first,
                     [](double volume, double integral) { return integral / volume; });
  return means;
}
} // namespace tessera
