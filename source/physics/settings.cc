#include "tessera/physics/settings.h"

#include "tessera/physics/coefficients/coefficient.h"
#include "tessera/support/parameters.h"

namespace tessera
{
using namespace syntax;

void ProblemSettings::declare_parameters(dealii::ParameterHandler &prm)
{
  prm.enter_subsection("Problem");
  const auto conditions =
      text("pairs of the form \"boundary: expression\", with semicolons between");
  add_parameter(prm, "Constants", constants,
                text("pairs of the form \"name = value\", with commas between"),
                "Numbers that every expression can use by name, as in \"k = 1e-6, rate = 2 * k\".");
  add_parameter(prm, "Source term", source_term, expression(), "The f of -div(rho grad u) = f.");
  add_parameter(
      prm, "Point sources", point_sources,
      text("pairs of the form \"x, y: rate\" or \"x, y, z: rate\", with semicolons between"),
      "Wells. The rate enters the domain at the point; a sink has a negative rate.");
  add_parameter(prm, "Dirichlet", dirichlet, conditions,
                "The value of u on parts of the boundary, as in \"ymin: 1; ymax: 0\". A box has "
                "xmin, xmax, ymin, ymax, zmin and zmax; a mesh file has its physical names and "
                "numbers; all is the part of the boundary that neither this entry nor Neumann "
                "names otherwise.");
  add_parameter(prm, "Neumann", neumann, conditions,
                "The outward flux of -rho grad u on parts of the boundary. A part that is named "
                "nowhere has no flow.");
  add_parameter(prm, "Exact solution", exact_solution, expression(),
                "If given, the errors in L2 and H1 are reported.");
  std::vector<std::pair<std::string, Upscaling>> choices;
  for (const Upscaling kind : {Upscaling::fixed, Upscaling::linear, Upscaling::periodic})
    choices.emplace_back(name_of(kind), kind);
  add_parameter(prm, "Upscaling", upscaling,
                list_of(choice(choices), "any of fixed, linear and periodic, with commas between"),
                "Computes the effective tensor of a box or a reservoir under these boundary "
                "conditions. They replace the sources, Dirichlet and Neumann.");
  coefficient.declare_parameters(prm);
  prm.leave_subsection();
}

void CoefficientSettings::declare_parameters(dealii::ParameterHandler &prm)
{
  prm.enter_subsection("Coefficient");
  add_parameter(prm, "Source", source, one_of(coefficient_source_names()),
                "Where the coefficient rho comes from.");
  add_parameter(prm, "Expression", expression,
                text("one expression, a diagonal \"a; b\", or a full tensor row by row"),
                "The coefficient, for Source = expression.");
  add_parameter(
      prm, "Values", values, text("two positive numbers, or one for each box, with commas between"),
      "The values of a checkerboard over Decomposition/Subdomains. The first is at the origin.");
  add_parameter(
      prm, "Materials", materials,
      text("pairs of the form \"material: value\", with semicolons between"),
      "The coefficient by physical name or number, as in \"matrix: 1; inclusions: 1e4\".");
  prm.add_parameter("File", file,
                    "Cell values in the SPE10 layout, as Eclipse keywords or as a list, plain "
                    "or gzipped. The field is stretched over the mesh's bounding box.",
                    dealii::Patterns::FileName());
  add_parameter(prm, "File cells", file_cells,
                text("a count for each direction, such as \"60, 220, 85\""),
                "The size of the file's grid.");
  add_parameter(prm, "File layers", file_layers,
                text("all, a layer such as 85, or a range such as 81-85"),
                "The layers of the file to use, counted from 1.");
  prm.leave_subsection();
}
} // namespace tessera
