// The part of Simulation that runs the experiments of `Problem/Upscaling`.

#include "tessera/algebra/box_order.h"
#include "tessera/application/quantities.h"
#include "tessera/application/simulation.h"
#include "tessera/discretization/assembly.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
/// Makes @p all say the worst of itself and of one more solve.
void include(Convergence &all, const Convergence &one)
{
  if (all.converged && (!one.converged || one.flux_digits < all.flux_digits))
    all.accuracy_limit = one.accuracy_limit;
  all.converged = all.converged && one.converged;
  all.iterations = std::max(all.iterations, one.iterations);
  all.relative_residual = std::max(all.relative_residual, one.relative_residual);
  all.flux_digits = std::min(all.flux_digits, one.flux_digits);
}
} // namespace

void Simulation::assemble_later_loads()
{
  Problem &problem = model->problem;
  if (problem.conditions == Upscaling::fixed)
    return;
  const Discretization &discretization = *state->discretization;
  for (unsigned d = 1; d < parameters.dimension; ++d, ++steps.loads)
  {
    problem.impose(problem.conditions, d, model->mesh_builder.domain());
    state->later.emplace_back().first =
        assemble_load(*discretization.method, discretization.data, state->system);
  }
  problem.impose(problem.conditions, 0, model->mesh_builder.domain());
}

void Simulation::run_experiment()
{
  if (!state->later.empty())
  {
    std::tie(state->load, state->result) = std::move(state->later.front());
    return state->later.pop_front();
  }
  clear_system();
  discretize();
  assemble_system();
  SolverSettings settings = parameters.solver;
  // The tensor then comes from the energy, and no picture needs the rest of the solution.
  if (model->problem.conditions == Upscaling::fixed &&
      settings.criterion == SolverSettings::Criterion::error &&
      preconditioner_info.iterates_on_interface && !parameters.output.write_vtu)
    settings.criterion = SolverSettings::Criterion::energy;
  // The rule sees only the sum over all blocks, of which a tight block is a small share.
  if (parameters.problem.coarse_blocks && report.interface_dofs > 0)
    settings.tolerance *= 1e-4;
  solve(settings);
}

/// The mesh is cut between the blocks, so one experiment is that of all blocks at once. Under a
/// drop of 1, the energy in a block is the flow through it.
void Simulation::coarsen(const ResultSink &sink)
{
  const CoarseModel &coarse = model->mesh_builder.coarse_model().value();
  const dense::Arena::Recycling recycling;
  std::array<std::vector<double>, 3> conductances;
  for (unsigned d = 0; d < 3; ++d)
  {
    log << "Upscaling: each block along "
        << "xyz"[d] << std::endl;
    model->problem.impose(Upscaling::fixed, d, model->mesh_builder.domain());
    run_experiment();
    if (d == 0)
      static_cast<Convergence &>(report) = state->result;
    include(report, state->result);
    const Index3 &boxes = state->partition.grid, &blocks = coarse.blocks;
    conductances[d].resize(std::size_t{blocks[0]} * blocks[1] * blocks[2]);
    for (std::size_t s = 0; s < state->system.subdomains.size(); ++s)
    {
      Index3 index = BoxOrder(boxes).index(state->system.subdomains[s].id);
      for (unsigned e = 0; e < 3; ++e)
        index[e] /= boxes[e] / blocks[e];
      conductances[d][lexicographic(index, blocks)] += state->result.balance.energies[s];
    }
    conductances[d] = parallel::sum(communicator, std::move(conductances[d]));
  }
  sink.text_file("coarse.grdecl",
                 parallel::this_rank(communicator) == 0 ? coarse.grdecl(conductances) : "");
  charge(report.seconds.output);
}

/// The report describes the first experiment, but for the tensors, the times and the convergence.
/// The picture has all directions of the first conditions.
void Simulation::upscale(const ResultSink &sink)
{
  const unsigned dimension = parameters.dimension;
  const dense::Arena::Recycling recycling;
  std::optional<RunReport> first;
  Picture picture;
  ResultSink collector = sink;
  collector.picture = [&](const Picture &latest)
  {
    if (!first)
      picture = latest;
    for (std::size_t i = 0; first && i < 2; ++i)
    {
      picture.point_fields.push_back(latest.point_fields[i]);
      picture.point_fields.back().name += std::string("_") + "xyz"[*model->problem.drop_direction];
    }
  };

  for (const Upscaling conditions : {Upscaling::fixed, Upscaling::linear, Upscaling::periodic})
  {
    if (!parameters.problem.asks_for(conditions))
      continue;
    if (conditions == Upscaling::periodic && first)
    {
      read_model(true);
      create_mesh(0);
    }
    const Domain &domain = model->mesh_builder.domain();
    std::vector rows(dimension, std::vector<double>(dimension));
    for (unsigned d = 0; d < dimension; ++d)
    {
      log << "Upscaling: " << name_of(conditions) << " conditions along "
          << "xyz"[d] << std::endl;
      model->problem.impose(conditions, d, domain);
      run_experiment();
      log << "  " << counted(state->result.iterations, "iteration") << std::endl;
      const Tensor<1, 3> column = effective_column(domain, conditions, d, state->result.balance);
      for (unsigned i = 0; i < dimension; ++i)
        rows[i][d] = column[i];

      if (!first)
      {
        output_results(collector);
        first = report;
        first->upscaling = describe_upscaling(*model);
      }
      else if (first->effective_tensor.empty() && parameters.output.write_vtu)
        output_solution(collector);
      include(*first, state->result);
      charge(report.seconds.output);
    }
    if (first->effective_tensor.empty() && parameters.output.write_vtu)
      sink.picture(std::exchange(picture, {}));
    first->effective_tensor.emplace_back(name_of(conditions), rows);
  }
  charge(report.seconds.output);
  first->seconds = report.seconds;
  report_pores(*model, *first);
  first->boundary_flux.clear();
  report = std::move(*first);
}
} // namespace tessera
