#pragma once

#include "tessera/discretization/assembly.h"
#include "tessera/discretization/discretization.h"
#include "tessera/solver/pcg.h"
#include "tessera/solver/settings.h"
#include "tessera/substructuring/bddc.h"

namespace tessera
{
/// A preconditioner, and the system that PCG iterates on with it: the whole one, or what is left
/// after some unknowns are eliminated. All functions are collective. Pointers are to this rank's
/// entries of range().
class Preconditioner
{
public:
  /// @p system must outlive this object.
  explicit Preconditioner(const System &system) : system(system) {}
  virtual ~Preconditioner() = default;

  virtual const parallel::Ranges &range() const = 0;
  virtual void vmult(double *out, const double *in) const = 0;
  /// The product with the matrix.
  virtual void multiply(double *out, const double *in) const = 0;

  /// The entries in range() of the sum of a local right-hand side.
  virtual std::vector<double> restricted(const std::vector<double> &local) const = 0;
  /// Writes the right-hand side to iterate on, and prepares the local one in place for extend().
  /// Returns the energy of what is solved for without iteration.
  virtual double condense(std::vector<double> &local, std::vector<double> &rhs) const;
  /// Turns the result of condense() into the local solution.
  virtual void extend(const std::vector<double> &solution, std::vector<double> &local) const = 0;

  /// What the smallest eigenvalue is taken not to exceed, whatever PCG has seen.
  virtual double eigenvalue_limit() const { return 1; }
  /// The number of unknowns on each coarser level.
  virtual std::vector<std::uint64_t> coarse_sizes() const { return {}; }
  /// The extreme eigenvalues of a BDDC that is only one part of the preconditioner.
  virtual std::optional<EigenvalueRange> inner_spectrum() const { return {}; }
  /// Null unless PCG iterates on the interface.
  virtual const substructuring::Bddc *on_interface() const { return nullptr; }

  PreconditionedOperator iterated() const;
  /// The extreme eigenvalues of iterated(), from seeded_rhs().
  std::optional<EigenvalueRange> spectrum() const;

protected:
  const System &system;
};

/// A random local right-hand side that depends only on the keys, scaled so that soft and stiff
/// parts have equal energy.
std::vector<double> seeded_rhs(const std::vector<Subdomain> &subdomains);

/// What is known before there is a mesh.
struct SolverContext
{
  const Model &model;
  const SolverSettings &settings;
  /// An entry that asks for a picture of the interface, or null.
  const char *interface_output;
};

/// What a preconditioner is made from. It may keep references to the first two.
struct SetUp
{
  System &system;
  const substructuring::Interface &interface;
  unsigned threads;
  /// Told of each phase as it starts. May be empty.
  std::function<void(const std::string &)> progress;
  /// Counts the time of the set-up so far as assembly.
  std::function<void()> end_assembly;
  /// Whether the system will get other loads.
  bool is_reused = false;
};

/// Names and values of what `auto` stood for.
using Choices = std::vector<std::pair<std::string, std::string>>;

/// A preconditioner for one mesh, with `auto` resolved.
struct PreconditionerChoice
{
  /// Collective. Throws parallel::SharedFailure.
  std::function<std::unique_ptr<Preconditioner>(const SetUp &)> set_up;
  AssemblyHints hints = {};
  Choices description = {};
};

/// What the rest of the program knows of a preconditioner.
struct PreconditionerInfo
{
  /// For `Solver/Preconditioner`, for its explanation, and for the log.
  std::string name, description, title;
  /// Collective. Throws parallel::SharedFailure. The discretization must outlive the result.
  PreconditionerChoice (*choose)(const SolverContext &, const Discretization &);
  /// Null, or a low estimate of its bytes on so many cells.
  double (*memory)(const SolverContext &, double n_cells) = nullptr;
  /// Null, or throws InputError if the entries do not go together.
  void (*check)(const SolverContext &) = nullptr;
  bool iterates_on_interface = false;
  /// See Model::splits_space.
  bool splits_space = false;
};

/// All preconditioners. A new one is a folder that returns its PreconditionerInfo, and a line in
/// preconditioner.cc.
const std::vector<PreconditionerInfo> &preconditioners();
const PreconditionerInfo &find_preconditioner(const std::string &name);

/// Throws InputError if the `Solver` subsection does not go with itself or with the model.
void check_solver(const SolverContext &context);

PreconditionerInfo bddc_preconditioner();
PreconditionerInfo split_preconditioner();
PreconditionerInfo amg_preconditioner();
PreconditionerInfo direct_preconditioner();
PreconditionerInfo no_preconditioner();
} // namespace tessera
