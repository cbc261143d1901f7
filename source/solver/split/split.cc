#include "tessera/discretization/dg/splitting.h"
#include "tessera/discretization/subdomain_choice.h"
#include "tessera/solver/bddc/choices.h"
#include "tessera/solver/bddc/full_space.h"
#include "tessera/solver/on_whole_system.h"
#include "tessera/substructuring/coarse/direct_solver.h"
#include "tessera/support/errors.h"

namespace tessera
{
namespace
{
/// B2 of Brenner, Park and Sung (3.14): an exact solve in the space of jumps, plus BDDC with exact
/// interior solves in the space of functions that are continuous across the interface.
class Split : public OnWholeSystem, private LocalVectorSolver
{
public:
  Split(const SetUp &from, Splitting splitting, const substructuring::Options &options)
      : OnWholeSystem(from), continuous(std::move(splitting.continuous)),
        jumps(std::move(splitting.jumps)),
        interface(system.communicator, continuous.subdomains(), system.directory),
        bddc(interface, continuous.subdomains(), options),
        jump_solver(system.communicator, jumps.subdomains()),
        continuous_part(continuous.local_size()), jump_part(jumps.local_size())
  {
  }

  void vmult(double *out, const double *in) const override { copies.apply(*this, in, out); }
  std::vector<std::uint64_t> coarse_sizes() const override { return bddc.coarse_sizes(); }

  std::optional<EigenvalueRange> inner_spectrum() const override
  {
    return extreme_eigenvalues(
        {system.communicator, interface.interface_range(),
         [this](const double *in, double *out) { bddc.multiply(in, out); },
         [this](const double *in, double *out) { bddc.precondition(in, out); }},
        interface.assembled_on_interface(seeded_rhs(continuous.subdomains()).data()));
  }

private:
  void solve(double *local) const override
  {
    continuous.restrict_rhs(local, continuous_part.data());
    jumps.restrict_rhs(local, jump_part.data());
    bddc.solve(continuous_part.data());
    jump_solver.solve(jump_part.data());
    std::fill_n(local, system.datum.size(), 0.0);
    continuous.add_correction(continuous_part.data(), local);
    jumps.add_correction(jump_part.data(), local);
  }

  Subspace continuous, jumps;
  substructuring::Interface interface;
  substructuring::Bddc bddc;
  substructuring::DirectSolver jump_solver;
  mutable std::vector<double> continuous_part, jump_part;
};

PreconditionerChoice choose_split(const SolverContext &context,
                                  const Discretization &discretization)
{
  // The paper has coefficient scaling, and constrains the subdomains' corners.
  BddcSettings settings = context.settings.bddc;
  if (settings.scaling == BddcSettings::Scaling::automatic)
    settings.scaling = BddcSettings::Scaling::coefficient;
  BddcSettings::Constraints corners;
  corners.vertices = true;
  settings.constraints = corners;
  BddcChoice choice = choose_for_full_space(settings, discretization);
  // The splitting names its corners as means over faces.
  choice.options.faces = true;
  const auto set_up = [choice, &discretization](const SetUp &from)
  {
    Splitting splitting = split_space(*discretization.method, discretization.data, from.system,
                                      discretization.model.mesh_builder.domain(),
                                      discretization.partition.grid, choice.hints.exponent);
    return std::make_unique<Split>(from, std::move(splitting), choice.options_for(from));
  };
  return {set_up, choice.hints, choice.description};
}

void check(const SolverContext &context)
{
  const Model &model = context.model;
  const ModelSettings &settings = model.settings;
  const BddcSettings &bddc = context.settings.bddc;
  require(settings.dimension == 2 && model.method.family == MethodInfo::Family::discontinuous &&
              model.degree > 0 && !model.method.has_one_sided_trace,
          "Solver/Preconditioner: bddc-split works in 2D with sipg, ip, br2 and brezzi from degree "
          "1. Otherwise use bddc.");
  require(settings.mesh.source != MeshSettings::Source::file &&
              choose_partition(model, model.mesh_builder.base_cells()).kind ==
                  DecompositionSettings::Partition::boxes,
          "Solver/Preconditioner: bddc-split works on a box or an l-shape with "
          "Decomposition/Partition = boxes. Use bddc on other meshes.");
  if (const auto &cells = settings.decomposition.cells_per_subdomain)
    require(
        (*cells)[0] % (*cells)[1] == 0 || (*cells)[1] % (*cells)[0] == 0,
        "Decomposition/Cells per subdomain: bddc-split needs one number to be a multiple of the "
        "other. Use bddc for other ratios.");
  if (const auto &c = bddc.constraints)
    require(
        c->vertices && !c->edges && !c->faces && !c->two_sided_faces && !c->master_faces,
        "Solver/BDDC/Constraints: bddc-split constrains the subdomains' corners. Set it to auto "
        "or vertices.");
  check_bddc(context);
}
} // namespace

PreconditionerInfo split_preconditioner()
{
  PreconditionerInfo info{"bddc-split",
                          "B2 of Brenner, Park and Sung",
                          "BDDC on the continuous part",
                          choose_split,
                          FullSpace::memory,
                          check};
  info.splits_space = true;
  return info;
}
} // namespace tessera
