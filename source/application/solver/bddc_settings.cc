#include "tessera/application/solver/bddc_settings.h"

#include "tessera/papers/variants.h"
#include "tessera/support/errors.h"
#include "tessera/support/parameters.h"

namespace tessera
{
using namespace syntax;

namespace
{
using Kind = papers::Variant::Kind;

/// @p names, followed by those of the variants of this kind.
std::vector<std::string> with_variants(std::vector<std::string> names, Kind kind)
{
  for (const papers::Variant &variant : papers::variants())
    if (variant.kind == kind)
      names.push_back(variant.name);
  return names;
}

/// A sentence on each variant of this kind, each after a space.
std::string descriptions(Kind kind)
{
  std::string text;
  for (const papers::Variant &variant : papers::variants())
    if (variant.kind == kind)
      text += " " + variant.name + " is " + variant.description + ".";
  return text;
}

Syntax<std::vector<std::string>> constraint_list()
{
  using Names = std::vector<std::string>;
  const Names all = with_variants({"vertices", "edges", "faces"}, Kind::face_constraint);
  const auto in_order = [all](const Names &given)
  {
    Names names;
    std::copy_if(all.begin(), all.end(), std::back_inserter(names),
                 [&](const std::string &name)
                 { return std::count(given.begin(), given.end(), name) > 0; });
    return names.empty() ? std::nullopt : std::make_optional(names);
  };
  return converted<Names>(list_of(one_of(all), ""),
                          "a list of " + alternatives(all) + " with commas between", in_order,
                          [](const Names &names) { return names; });
}
} // namespace

bool BddcSettings::has_constraint(const std::string &name) const
{
  return constraints && std::count(constraints->begin(), constraints->end(), name) > 0;
}

std::vector<const papers::Variant *> BddcSettings::variants() const
{
  std::vector<const papers::Variant *> named;
  for (const papers::Variant &variant : papers::variants())
    if (variant.name == scaling || variant.name == coarse_basis || has_constraint(variant.name))
      named.push_back(&variant);
  return named;
}

void BddcSettings::check() const
{
  require(scaling_exponent == 1 || scaling == "coefficient",
          "Solver/BDDC/Scaling exponent applies only to Solver/BDDC/Scaling = coefficient.");
  const std::vector<std::string> means = with_variants({"faces"}, Kind::face_constraint);
  require(std::count_if(means.begin(), means.end(),
                        [&](const std::string &name) { return has_constraint(name); }) <= 1,
          "Solver/BDDC/Constraints can have only one of " + alternatives(means) + ".");
}

strategy::Request BddcSettings::request() const
{
  strategy::Request request;
  request.space = space;
  request.threshold = request.coarse_threshold = adaptive_threshold;
  request.levels = levels;
  if (scaling != "auto")
  {
    // Any other name is that of a set of weights.
    const auto &names = strategy::scaling_names;
    const auto *const found = std::find(names.begin(), names.end(), scaling);
    request.scaling = found == names.end()
                          ? substructuring::Scaling::weights
                          : static_cast<substructuring::Scaling>(found - names.begin());
    request.scaling_name = scaling;
  }
  if (constraints)
    request.constraints = {has_constraint("vertices"), has_constraint("edges"),
                           has_constraint("faces")};
  for (const papers::Variant *variant : variants())
  {
    request.has_coarse_basis = request.has_coarse_basis || variant->kind == Kind::coarse_basis;
    if (variant->kind == Kind::face_constraint)
    {
      request.constraints->faces = true;
      request.faces_name = variant->name;
    }
  }
  return request;
}

void BddcSettings::declare_parameters(dealii::ParameterHandler &prm)
{
  prm.enter_subsection("BDDC");
  add_parameter(
      prm, "Space", space,
      choice<std::optional<strategy::Space>>({{"auto", std::nullopt},
                                              {"full", strategy::Space::full},
                                              {"cell-means", strategy::Space::cell_means},
                                              {"continuous", strategy::Space::continuous},
                                              {"aggregates", strategy::Space::aggregates},
                                              {"cell-aggregates", strategy::Space::cell_aggregates},
                                              {"exact", strategy::Space::exact}}),
      "full is BDDC on all unknowns. The next four smooth the error and solve only in a smaller "
      "space: the cell means of a DG method, the continuous functions of linear DG on simplices, "
      "aggregates of strongly coupled unknowns, or aggregates of the cell means. They are often "
      "faster, but have no bound on the condition number. auto takes the one of these five that it "
      "expects to be fastest, and moves on if that converges slowly. It takes full if "
      "Decomposition/Subdomains or another entry of this subsection is given. exact factors the "
      "whole matrix, so that a solve needs one iteration.");
  std::vector<std::string> scalings{"auto"};
  scalings.insert(scalings.end(), strategy::scaling_names.begin(), strategy::scaling_names.end());
  add_parameter(prm, "Scaling", scaling, one_of(with_variants(scalings, Kind::scaling)),
                "The weights with which subdomains average their interface values." +
                    descriptions(Kind::scaling));
  add_parameter(prm, "Scaling exponent", scaling_exponent, nonnegative_number(),
                "The power of the coefficient in coefficient scaling.");
  add_parameter(prm, "Constraints", constraints, optional("auto", constraint_list()),
                "The primal constraints: values at vertices, and averages over edges and faces. A "
                "face is what exactly two subdomains share, in 2D too." +
                    descriptions(Kind::face_constraint));
  add_parameter(
      prm, "Adaptive threshold", adaptive_threshold,
      optional("auto",
               or_word("off", 0.0, number("a number above 1", [](double x) { return x > 1; }))),
      "Local eigenproblems add primal constraints until the condition number is about "
      "this. A smaller threshold gives fewer iterations and a larger coarse problem. With "
      "auto they are solved only where the coefficient or the mesh needs them, and not if "
      "Constraints is given.");
  add_parameter(prm, "Coarse basis", coarse_basis,
                one_of(with_variants({"energy-minimal"}, Kind::coarse_basis)),
                "The coarse basis functions, by default those of least energy." +
                    descriptions(Kind::coarse_basis));
  add_parameter(prm, "Levels", levels, optional("auto", whole_number(2, 32)),
                "The number of levels, the finest included. The last is solved directly.");
  prm.leave_subsection();
}
} // namespace tessera
