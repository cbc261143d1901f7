#include "tessera/papers/b2/preconditioner.h"

#include "tessera/strategy/set_up.h"
#include "tessera/substructuring/coarse/direct_solver.h"
#include "tessera/substructuring/on_whole_system.h"
#include "tessera/support/errors.h"

namespace tessera::papers
{
namespace
{
class B2 : public OnWholeSystem
{
public:
  B2(const SubdomainSystem &system, const substructuring::Interface &interface,
     SpaceDecomposition given, const strategy::Plan &plan)
      : OnWholeSystem(system, interface),
        spaces(std::move(given)), continuous{system.communicator,
                                             spaces.continuous.take_subdomains(), system.directory},
        continuous_interface(continuous),
        bddc(strategy::set_up_bddc(continuous, continuous_interface, plan)),
        jump_solver(system.communicator, spaces.jumps.take_subdomains()),
        continuous_part(spaces.continuous.local_size()), jump_part(spaces.jumps.local_size())
  {
  }

  void vmult(double *out, const double *in) const override { copies.apply(*this, {in}, {out}); }
  std::vector<std::uint64_t> coarse_sizes() const override { return bddc->coarse_sizes(); }
  std::optional<EigenvalueRange> inner_spectrum() const override { return bddc->spectrum(); }

  void solve(double *local) const override
  {
    spaces.continuous.restrict_rhs(local, continuous_part.data());
    spaces.jumps.restrict_rhs(local, jump_part.data());
    bddc->solve(continuous_part.data());
    jump_solver.solve(jump_part.data());
    std::fill_n(local, offsets.back(), 0.0);
    spaces.continuous.add_correction(continuous_part.data(), local);
    spaces.jumps.add_correction(jump_part.data(), local);
  }

private:
  SpaceDecomposition spaces;
  SubdomainSystem continuous;
  substructuring::Interface continuous_interface;
  std::unique_ptr<Preconditioner> bddc;
  substructuring::DirectSolver jump_solver;
  mutable std::vector<double> continuous_part, jump_part;
};
} // namespace

void check_b2(const Case &given)
{
  require(given.mesh.domain().dimension == 2 &&
              given.method.family == MethodInfo::Family::discontinuous && given.degree > 0 &&
              !given.method.has_one_sided_trace,
          "Solver/Preconditioner: bddc-split works in 2D with sipg, ip, br2 and brezzi from degree "
          "1. Otherwise use bddc.");
  require(given.has_boxes, "Solver/Preconditioner: bddc-split works on a box or an l-shape with "
                           "Decomposition/Partition = boxes. Use bddc on other meshes.");
  if (const auto &cells = given.decomposition.cells_per_subdomain)
    require(
        (*cells)[0] % (*cells)[1] == 0 || (*cells)[1] % (*cells)[0] == 0,
        "Decomposition/Cells per subdomain: bddc-split needs one number to be a multiple of the "
        "other. Use bddc for other ratios.");
  if (const auto &c = given.request.constraints)
    require(
        c->vertices && !c->edges && !c->faces,
        "Solver/BDDC/Constraints: bddc-split constrains the subdomains' corners. Set it to auto "
        "or vertices.");
}

strategy::Plan plan_b2(strategy::Request request, const strategy::Traits &traits)
{
  const bool has_scaling = request.scaling.has_value();
  request.scaling = request.scaling.value_or(substructuring::Scaling::weights);
  request.constraints.emplace().vertices = true;
  strategy::Plan plan = strategy::plan_bddc(request, traits);
  for (strategy::Choice &choice : plan.choices)
    if (choice.name == "constraints" || (choice.name == "scaling" && !has_scaling))
      choice.reason = "as in the paper";
  // decompose_space() names the corners as means over faces.
  plan.options.faces = true;
  return plan;
}

std::unique_ptr<Preconditioner> set_up_b2(const SubdomainSystem &system,
                                          const substructuring::Interface &interface,
                                          SpaceDecomposition spaces, const strategy::Plan &plan)
{
  return std::make_unique<B2>(system, interface, std::move(spaces), plan);
}
} // namespace tessera::papers
