#include "tessera/application/solver/reports.h"

#include "tessera/algebra/full_spectrum.h"
#include "tessera/output/terminal.h"
#include "tessera/substructuring/feti_dp.h"
#include "tessera/support/machine.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
std::optional<Spectrum> to_spectrum(const std::optional<EigenvalueRange> &range)
{
  return range ? std::optional(Spectrum{range->first, range->second}) : std::nullopt;
}

void check_spectrum_size(const Preconditioner &preconditioner)
{
  if (const std::uint64_t n = preconditioner.applied().range.size();
      n > SolverSettings::most_eigenvalues)
    throw parallel::SharedFailure(
        parallel::SharedFailure::Cause::input,
        "Solver/Spectrum = full gives at most " + std::to_string(SolverSettings::most_eigenvalues) +
            " eigenvalues, but the preconditioned operator has " + std::to_string(n) +
            ". Use a smaller problem, or converged for the two extreme ones.");
}
} // namespace

std::string report_set_up(const SolverSettings &settings, const PreconditionerChoice &choice,
                          const Preconditioner &preconditioner, unsigned threads, RunReport &report)
{
  if (settings.spectrum == SolverSettings::Eigenvalues::full)
    check_spectrum_size(preconditioner);
  report.coarse_dofs = preconditioner.coarse_sizes();
  std::vector<strategy::Choice> choices = choice.choices;
  if (!report.coarse_dofs.empty())
    choices.push_back(
        {"levels", std::to_string(report.coarse_dofs.size() + 1), choice.reason_for_levels});
  choices.push_back({"threads", std::to_string(threads)});
  report.choices.resize(1);
  for (const strategy::Choice &one : choices)
    report.choices.emplace_back(one.name, one.value);

  std::vector<std::string> sizes;
  for (const std::uint64_t size : report.coarse_dofs)
    sizes.push_back(std::to_string(size));
  if (!sizes.empty())
    choices.push_back({"coarse unknowns", join(sizes)});
  if (const substructuring::FetiDp *dual = preconditioner.dual())
    choices.push_back(
        {"multipliers", std::to_string(report.multipliers.emplace(dual->range().size()))});
  return "Preconditioner: " + find_preconditioner(settings.preconditioner).title + '\n' +
         choice_lines(choices);
}

void report_spectra(const SolverSettings &settings, const Preconditioner &preconditioner,
                    const std::optional<EigenvalueRange> &estimate, unsigned threads,
                    RunReport &report)
{
  if (settings.spectrum == SolverSettings::Eigenvalues::full)
  {
    const std::vector<double> &all =
        report.eigenvalues.emplace(all_eigenvalues(preconditioner.applied(), threads));
    if (!all.empty())
      report.spectrum = {all.front(), all.back()};
  }
  else
    report.spectrum = to_spectrum(settings.spectrum == SolverSettings::Eigenvalues::converged
                                      ? preconditioner.spectrum()
                                      : estimate);
  report.interface_spectrum = to_spectrum(preconditioner.inner_spectrum());
}

void report_memory(MPI_Comm communicator, RunReport &report)
{
  report.peak_memory_mb = parallel::sum(communicator, peak_memory_mb());
  report.largest_rank_memory_mb = parallel::maximum(communicator, peak_memory_mb());
}
} // namespace tessera
