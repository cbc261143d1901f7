#include "tessera/discretization/settings.h"

#include "tessera/discretization/method.h"
#include "tessera/support/parameters.h"

namespace tessera
{
using namespace syntax;

void DiscretizationSettings::declare_parameters(dealii::ParameterHandler &prm)
{
  prm.enter_subsection("Discretization");
  std::vector<MethodInfo> choices = methods();
  MethodInfo &automatic = *choices.insert(choices.begin(), choices.front());
  automatic.name = "auto";
  automatic.description =
      "mimetic on a reservoir, raviart-thomas for the periodic upscaling of a box, and else sipg";
  add_choice_of(prm, "Method", method, choices, "The discretization.");
  add_parameter(
      prm, "Degree", degree, optional("auto", whole_number(0)),
      "The polynomial degree. With auto it is 1 for the DG methods and the lowest for the others.");
  add_parameter(prm, "Penalty", penalty, optional("auto", nonnegative_number()),
                "The penalty eta of the DG methods; for sipg in 2D the term is eta * rho_e / |e|. "
                "With auto it is safe for the degree and the cell's shape.");
  prm.leave_subsection();
}
} // namespace tessera
