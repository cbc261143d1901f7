#pragma once

#include "tessera/application/model/discretization.h"
#include "tessera/application/solver/settings.h"
#include "tessera/discretization/hints.h"
#include "tessera/output/settings.h"
#include "tessera/substructuring/interface.h"
#include "tessera/substructuring/preconditioner.h"

namespace tessera
{
/// What is known before there is a mesh.
struct SolverContext
{
  const Model &model;
  const SolverSettings &settings;
  const OutputSettings &output;
  /// See strategy::Request::too_slow.
  const std::vector<strategy::Space> &too_slow;
};

/// What a preconditioner is made from. It may keep references to the first three.
struct SetUp
{
  const SubdomainSystem &system;
  const substructuring::Interface &interface;
  /// Null, or the only local right-hand side that will be solved for.
  const double *only_load;
  unsigned threads;
  /// Told of each phase as it starts. May be empty.
  std::function<void(const std::string &)> progress;
  /// Counts the time of the set-up so far as assembly.
  std::function<void()> end_assembly;
};

/// A preconditioner for one mesh, with `auto` resolved.
struct PreconditionerChoice
{
  /// Collective. Throws parallel::SharedFailure.
  std::function<std::unique_ptr<Preconditioner>(const SetUp &)> set_up;
  AssemblyHints hints = {};
  std::vector<strategy::Choice> choices = {};
  std::string reason_for_levels = {};
  /// If not 0, a solve that strategy::is_lagging() should start again, with this space among
  /// SolverContext::too_slow.
  unsigned patience = 0;
  strategy::Space space = strategy::Space::full;
};

/// A value of `Solver/Preconditioner`.
struct PreconditionerInfo
{
  /// For the entry, for its explanation, and for the log.
  std::string name, description, title;
  /// Collective. Throws parallel::SharedFailure. The discretization must outlive the result.
  PreconditionerChoice (*choose)(const SolverContext &, const Discretization &);
  /// The same for subdomain matrices that come without a mesh; null if it needs one.
  PreconditionerChoice (*choose_for_matrices)(const SolverSettings &, const strategy::Traits &);
  /// Null, or a low estimate of its bytes on so many cells.
  double (*memory)(const SolverContext &, double n_cells) = nullptr;
  /// Null, or throws InputError if the entries do not go together.
  void (*check)(const SolverContext &) = nullptr;
  /// Null, or whether it will sum the subdomains on so many cells.
  bool (*merges_subdomains)(const SolverContext &, double n_cells) = nullptr;
  bool iterates_on_interface = false;
  /// Whether one set-up can precondition time steps of other lengths too.
  bool serves_other_steps = true;
  SolverNeeds needs = {};
};

/// All preconditioners. A new one needs a line in preconditioners.cc.
const std::vector<PreconditionerInfo> &preconditioners();
const PreconditionerInfo &find_preconditioner(const std::string &name);

/// Throws InputError if the `Solver` subsection does not go with itself, or with the model too.
void check_solver(const SolverSettings &settings);
void check_solver(const SolverContext &context);
} // namespace tessera
