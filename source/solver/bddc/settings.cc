#include "tessera/solver/bddc/settings.h"

#include "tessera/support/parameters.h"

namespace tessera
{
using namespace syntax;

namespace
{
Syntax<BddcSettings::Constraints> constraint_list()
{
  using Constraints = BddcSettings::Constraints;
  using Flags = std::vector<bool Constraints::*>;
  const std::vector<std::pair<std::string, bool Constraints::*>> kinds{
      {"vertices", &Constraints::vertices},
      {"edges", &Constraints::edges},
      {"faces", &Constraints::faces},
      {"two-sided faces", &Constraints::two_sided_faces},
      {"master faces", &Constraints::master_faces}};
  const auto kind = choice(kinds);
  return converted<Constraints>(
      list_of(kind, ""), "a list of " + kind.accepts + " with commas between",
      [](const Flags &flags)
      {
        Constraints constraints;
        for (const auto flag : flags)
          constraints.*flag = true;
        return flags.empty() ? std::nullopt : std::make_optional(constraints);
      },
      [kinds](const Constraints &constraints)
      {
        Flags flags;
        for (const auto &[name, flag] : kinds)
          if (constraints.*flag)
            flags.push_back(flag);
        return flags;
      });
}
} // namespace

void BddcSettings::declare_parameters(dealii::ParameterHandler &prm)
{
  prm.enter_subsection("BDDC");
  add_parameter(
      prm, "Space", space,
      choice<Space>(
          {{"auto", Space::automatic}, {"full", Space::full}, {"cell-means", Space::cell_means}}),
      "What BDDC works on: all unknowns, or the cell means of a DG method, with a smoother for the "
      "rest. The second is much faster in 3D, but its smallest eigenvalue is below 1. auto takes "
      "it for large 3D problems, unless Decomposition/Subdomains or another entry of this "
      "subsection is given.");
  add_parameter(prm, "Scaling", scaling,
                choice<Scaling>({{"auto", Scaling::automatic},
                                 {"multiplicity", Scaling::multiplicity},
                                 {"coefficient", Scaling::coefficient},
                                 {"stiffness", Scaling::stiffness},
                                 {"deluxe", Scaling::deluxe},
                                 {"master-slave", Scaling::master_slave},
                                 {"face-coefficient", Scaling::face_coefficient},
                                 {"face-mesh-size", Scaling::face_mesh_size}}),
                "The weights with which subdomains average their interface values. The last three "
                "are those of Dryja, Galvis and Sarkis: equations (42) and (43), and the two "
                "alternatives of Remark 5.1.");
  add_parameter(prm, "Scaling exponent", scaling_exponent, nonnegative_number(),
                "The power of the coefficient in coefficient scaling.");
  add_parameter(prm, "Constraints", constraints, optional("auto", constraint_list()),
                "The primal constraints: values at vertices, and averages over edges and faces. A "
                "face is what exactly two subdomains share, in 2D too.");
  add_parameter(
      prm, "Adaptive threshold", adaptive_threshold,
      optional("auto",
               or_word("off", 0.0, number("a number above 1", [](double x) { return x > 1; }))),
      "Local eigenproblems add primal constraints until the condition number is about "
      "this. A smaller threshold gives fewer iterations and a larger coarse problem. With "
      "auto they are solved only where the coefficient or the mesh needs them, and not if "
      "Constraints is given.");
  add_parameter(
      prm, "Coarse basis", rotated_q1_coarse_basis,
      choice<bool>({{"energy-minimal", false}, {"rotated-q1", true}}),
      "The coarse basis functions: those of least energy, or those of Jiang's equation (27).");
  add_parameter(prm, "Levels", levels, optional("auto", whole_number(2, 32)),
                "The number of levels, the finest included. The last is solved directly.");
  prm.leave_subsection();
}
} // namespace tessera
