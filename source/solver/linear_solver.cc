#include "tessera/solver/linear_solver.h"

#include "tessera/solver/bddc/cell_means.h"
#include "tessera/substructuring/interface/scatter.h"
#include "tessera/support/parallel/threads.h"

#include <cassert>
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

void LinearSolver::use_amg(const TrilinosMatrix &matrix, bool wide_stencil, unsigned keys_per_cell)
{
  const parallel::Ranges &rows = whole.full_range();
  const std::vector<std::uint64_t> numbers = whole.global_numbers();
  const std::vector<Key> keys = local_keys(subdomains);
  std::vector<int> blocks(rows.local_size());
  KeyMap cells;
  for (std::size_t i = 0; i < keys.size(); ++i)
    if (rows.is_local(numbers[i]))
      blocks[numbers[i] - rows.first()] = static_cast<int>(cells.insert(keys[i] / keys_per_cell));
  system = matrix.with_amg(std::move(blocks), wide_stencil);
}

void LinearSolver::use_direct()
{
  on_whole_system = std::make_unique<DirectSolver>(whole.communicator(), subdomains);
  iterate_on_whole_system(on_whole_system.get());
}

void LinearSolver::use_none()
{
  iterate_on_whole_system(nullptr);
  // PCG may not see the eigenvalues of soft parts until long after those of stiff ones.
  double *entry = local_in.data();
  for (const Subdomain &subdomain : subdomains)
    for (unsigned i = 0; i < subdomain.size(); ++i)
      *entry++ = subdomain.matrix.diagonal(i);
  double smallest = std::numeric_limits<double>::infinity();
  for (const double diagonal : assembled(local_in))
    smallest = std::min(smallest, diagonal);
  system.eigenvalue_limit = parallel::minimum(whole.communicator(), smallest);
}

void LinearSolver::iterate_on_whole_system(const LocalVectorSolver *preconditioner)
{
  local_in.resize(whole.offsets().back());
  local_out.resize(local_in.size());
  system.range = whole.full_range();
  system.multiply = [this](const double *in, double *out)
  {
    whole.distribute(in, local_in.data());
    parallel::for_each(subdomains.size(),
                       [this](std::size_t s)
                       {
                         double *product = local_out.data() + whole.offsets()[s];
                         std::fill_n(product, subdomains[s].size(), 0.0);
                         subdomains[s].matrix.multiply_add(1, local_in.data() + whole.offsets()[s],
                                                           product);
                       });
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

double LinearSolver::condense(std::vector<double> &local, std::vector<double> &rhs) const
{
  assert(local.size() == whole.offsets().back());
  rhs.resize(system.range.local_size());
  if (on_interface)
    return parallel::sum(whole.communicator(), on_interface->condense(local.data(), rhs.data()));
  whole.assemble(local.data(), rhs.data());
  return 0;
}

void LinearSolver::extend(const std::vector<double> &solution, std::vector<double> &local) const
{
  assert(local.size() == whole.offsets().back() && solution.size() == system.range.local_size());
  if (on_interface)
    on_interface->extend(solution.data(), local.data());
  else
    whole.distribute(solution.data(), local.data());
}

std::vector<double> LinearSolver::assembled(const std::vector<double> &local) const
{
  assert(local.size() == whole.offsets().back());
  std::vector<double> owned(whole.full_range().local_size());
  whole.assemble(local.data(), owned.data());
  return owned;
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
