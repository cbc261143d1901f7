#include "tessera/application/memory_runner.h"

#include "tessera/application/simulation.h"
#include "tessera/application/study_runner.h"
#include "tessera/output/history.h"
#include "tessera/output/run_plots.h"
#include "tessera/output/summary.h"
#include "tessera/output/terminal.h"
#include "tessera/physics/coefficients/field_file.h"
#include "tessera/support/errors.h"

namespace tessera
{
namespace
{
/// The results have the shape of the coefficient's array, or else that of the mesh if it has one.
std::optional<Index3> shape_of_results(const Model &model)
{
  const CoefficientSettings::Arrays &arrays = model.settings.problem.coefficient.arrays;
  if (const auto array = arrays.find("Problem/Coefficient/File"); array != arrays.end())
  {
    const FieldFile &file = *array->second;
    const FieldGrid::Counts cells =
        file.boxes(is_vertical_section(file.grid, model.settings.dimension));
    return Index3{static_cast<unsigned>(cells[0]), static_cast<unsigned>(cells[1]),
                  static_cast<unsigned>(cells[2])};
  }
  if (model.mesh_builder.has_indices() && !model.settings.decomposition.cells_per_subdomain)
    return model.mesh_builder.grid_cells();
  return {};
}

Parameters without_pictures(Parameters parameters, const CoefficientSettings::Arrays &arrays)
{
  if (const char *entry = parameters.output.interface_entry())
    throw InputError(entry +
                     std::string(" adds to ParaView's files, which only the program writes."));
  parameters.output.write_vtu = false;
  parameters.problem.coefficient.arrays = arrays;
  return parameters;
}
} // namespace

std::vector<MemoryRunner::Result>
MemoryRunner::run(const Study &study, const CoefficientSettings::Arrays &arrays, std::ostream &log)
{
  for (const std::string &note : study.entries.notes)
    log << "Note: " << note << std::endl;
  std::vector<Result> results;
  std::vector<RunRecord> records;
  const auto solve = [&](const Case &one, unsigned number)
  {
    Simulation simulation(without_pictures(one.parameters, arrays), MPI_COMM_SELF, log);
    Result next;
    ResultSink sink;
    sink.text_file = [&](const std::string &name, const std::string &text)
    { next.files[name] = text; };
    sink.folder = [&](ExportedFiles files)
    {
      next.files.merge(files.own);
      next.files.merge(files.parts);
    };
    if (one.parameters.problem.upscaling.empty())
      sink.solution = [&](const Solution &solution, std::optional<double> time)
      {
        const Model &model = simulation.last_cycle().discretization->model;
        next.fields.push_back(
            mean_arrays(solution, model.mesh_builder.domain(), shape_of_results(model)));
        next.fields.back().time = time;
      };
    sink.report = [&](const RunReport &report)
    {
      log << result_lines(report) << std::endl;
      records.push_back({report, one.varied, number, one.parameters.dimension,
                         one.parameters.output.residual_history});
      next.summary = summary_file({records.back()}, 1, {}, {});
      if (report.history)
        next.files["history.csv"] = history_csv(report);
      if (records.back().keeps_residual_history)
        next.files["residuals.csv"] = residual_csv({records.back()});
      if (report.eigenvalues)
        next.files["spectrum.csv"] = spectrum_csv({records.back()});
      results.push_back(std::exchange(next, {}));
    };
    const substructuring::TreeMemo::Use use(trees);
    simulation.run(sink, &spare_mesh);
  };
  for (unsigned number = 0; number < study.cases.size(); ++number)
  {
    const Case &one = study.cases[number];
    with_context(one.entries, one.varied, [&] { solve(one, number); });
  }
  require_convergence(records);
  return results;
}
} // namespace tessera
