#include "solver/linear_solver.h"

#include "solver/cell_means_preconditioner.h"
#include "substructuring/parallel/threads.h"

#include <cmath>
#include <limits>

namespace tessera
{
using namespace substructuring;

namespace
{
PreconditionedOperator interface_operator(const Interface &interface, const Bddc &bddc)
{
  return {interface.communicator(), interface.interface_range(),
          [&](const double *in, double *out) { bddc.multiply(in, out); },
          [&](const double *in, double *out) { bddc.precondition(in, out); }};
}

/// The spectrum from a random right-hand side, scaled so that soft and stiff parts have equal
/// energy. @p system acts on the last of each rank's entries of Interface::full_range().
std::optional<EigenvalueRange> seeded_spectrum(const PreconditionedOperator &system,
                                               const Interface &interface,
                                               const std::vector<Subdomain> &subdomains)
{
  if (system.range.size() == 0)
    return {};
  std::vector<double> local;
  for (const Subdomain &subdomain : subdomains)
    for (unsigned i = 0; i < subdomain.size(); ++i)
      local.push_back(seeded_value(subdomain.keys[i]) *
                      std::sqrt(std::abs(subdomain.matrix.diagonal(i))));
  std::vector<double> owned(interface.full_range().local_size());
  interface.assemble(local.data(), owned.data());
  const double *end = owned.data() + owned.size();
  return extreme_eigenvalues(system, {end - system.range.local_size(), end});
}
} // namespace

LinearSolver::LinearSolver(MPI_Comm communicator, const std::vector<Subdomain> &subdomains,
                           const parallel::Ranges &directory)
    : subdomains(subdomains), directory(directory),
      whole(communicator, subdomains, directory), system{communicator, {}, {}, {}}
{
}

void LinearSolver::use_bddc(const Options &options, const std::vector<double> &rhs)
{
  on_interface = std::make_unique<Bddc>(whole, subdomains, options, rhs.data());
  system = interface_operator(whole, *on_interface);
}

void LinearSolver::use_cell_means(unsigned unknowns_per_cell, const Options &options)
{
  on_whole_system =
      std::make_unique<CellMeansPreconditioner>(whole.communicator(), subdomains, directory,
                                                Aggregates(subdomains, unknowns_per_cell), options);
  iterate_on_whole_system(on_whole_system.get());
}

void LinearSolver::use_split(Subspace continuous, Subspace jumps, const Options &options)
{
  split = std::make_unique<SplitPreconditioner>(whole.communicator(), std::move(continuous),
                                                std::move(jumps), whole.offsets().back(), directory,
                                                options);
  iterate_on_whole_system(split.get());
}

void LinearSolver::use_amg(const TrilinosMatrix &matrix, bool wide_stencil)
{
  system = matrix.with_amg(wide_stencil);
}

void LinearSolver::use_direct()
{
  on_whole_system = std::make_unique<DirectSolver>(whole.communicator(), subdomains);
  iterate_on_whole_system(on_whole_system.get());
}

void LinearSolver::use_none()
{
  iterate_on_whole_system(nullptr);
}

void LinearSolver::add_product(double factor, const double *x, double *y) const
{
  parallel::for_each(subdomains.size(),
                     [&](std::size_t s) {
                       subdomains[s].matrix.multiply_add(factor, x + whole.offsets()[s],
                                                         y + whole.offsets()[s]);
                     });
}

void LinearSolver::iterate_on_whole_system(const LocalVectorSolver *preconditioner)
{
  local_in.resize(whole.offsets().back());
  local_out.resize(local_in.size());
  system.range = whole.full_range();
  system.multiply = [this](const double *in, double *out)
  {
    whole.distribute(in, local_in.data());
    parallel::for_each_item(static_cast<unsigned>(local_out.size()),
                            [this](unsigned i) { local_out[i] = 0; });
    add_product(1, local_in.data(), local_out.data());
    whole.assemble(local_out.data(), out);
  };
  if (preconditioner == nullptr)
  {
    system.precondition = [this](const double *in, double *out)
    { std::copy_n(in, system.range.local_size(), out); };
    return;
  }

  // Equal shares turn a residual into a local right-hand side, and copies into one value.
  std::vector<double> shares(system.range.local_size());
  std::fill(local_in.begin(), local_in.end(), 1.0);
  whole.assemble(local_in.data(), shares.data());
  system.precondition = [this, preconditioner, shares](const double *in, double *out)
  {
    const auto divide = [&](const double *from)
    {
      parallel::for_each_item(static_cast<unsigned>(shares.size()),
                              [&](unsigned i) { out[i] = from[i] / shares[i]; });
    };
    divide(in);
    whole.distribute(out, local_in.data());
    preconditioner->solve(local_in.data());
    whole.assemble(local_in.data(), out);
    divide(out);
  };
}

LinearSolver::Result
LinearSolver::solve(const std::vector<double> &local_rhs, const SolverSettings &settings,
                    const std::function<void(unsigned, double)> &progress) const
{
  Result result{{}, {}, whole.norm(local_rhs.data())};
  result.solution.reserve(local_rhs.size());
  dense::prefer_huge_pages(result.solution.data(), local_rhs.size() * sizeof(double));
  result.solution = local_rhs;
  std::vector<double> rhs(system.range.local_size());
  if (on_interface)
    on_interface->condense(result.solution.data(), rhs.data());
  else
    whole.assemble(local_rhs.data(), rhs.data());

  const double reference =
      settings.relative_to_interface
          ? std::sqrt(parallel::dot(whole.communicator(), rhs.size(), rhs.data(), rhs.data()))
          : result.rhs_norm;
  const double scale = reference > 0 ? 1 / reference : 1;
  result.target = settings.tolerance * reference;
  std::vector<double> x(rhs.size());
  result.pcg = solve_pcg(system, rhs.data(), x.data(), result.target, settings.maximum_iterations,
                         [&](unsigned iteration, double residual)
                         { progress(iteration, residual * scale); });
  for (double &residual : result.pcg.residuals)
    residual *= scale;

  if (on_interface)
    on_interface->extend(x.data(), result.solution.data());
  else
    whole.distribute(x.data(), result.solution.data());
  return result;
}

double LinearSolver::residual_norm(std::vector<double> local_rhs,
                                   const std::vector<double> &solution) const
{
  add_product(-1, solution.data(), local_rhs.data());
  return whole.norm(local_rhs.data());
}

double LinearSolver::rounding_level(std::vector<double> solution) const
{
  double *x = solution.data();
  for (const Subdomain &subdomain : subdomains)
    for (unsigned i = 0; i < subdomain.size(); ++i, ++x)
      *x = std::abs(*x) * subdomain.matrix.diagonal(i);
  return std::numeric_limits<double>::epsilon() * whole.norm(solution.data());
}

std::optional<EigenvalueRange> LinearSolver::spectrum() const
{
  return seeded_spectrum(system, whole, subdomains);
}

std::optional<EigenvalueRange> LinearSolver::split_interface_spectrum() const
{
  if (!split)
    return {};
  return seeded_spectrum(interface_operator(split->interface, split->bddc), split->interface,
                         split->continuous.subdomains());
}

std::vector<std::uint64_t> LinearSolver::coarse_sizes() const
{
  if (on_interface)
    return on_interface->coarse_sizes();
  if (split)
    return split->coarse_sizes();
  return on_whole_system ? on_whole_system->coarse_sizes() : std::vector<std::uint64_t>();
}
} // namespace tessera
