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
  const std::string forms = "an expression, pairs of the form \"material: expression\" with "
                            "semicolons between, or \"file: PATH\"";
  add_parameter(prm, "Source term", source_term, text(forms),
                "The f of s du/dt - div(rho grad u) + c (u - u_c) = f. A file is laid out as "
                "Coefficient/File is.");
  add_parameter(prm, "Reaction", reaction, text(forms),
                "The c of that equation, at least 0: the leakance of a leaky layer.");
  add_parameter(prm, "Reaction target", reaction_target, text(forms),
                "The u_c of that equation: the head behind the leaky layer.");
  add_parameter(
      prm, "Storage", storage, text(forms),
      "The s of that equation, at least 0. On a reservoir it multiplies the pore volume.");
  add_parameter(
      prm, "Initial value", initial_value, text("steady, " + forms),
      "The value of u at t = 0. With steady it is the steady solution with the wells shut.");
  add_parameter(prm, "Wells", wells,
                text("wells of the form \"P1: x=0, y=0, radius=0.1, rate=-500\" with semicolons "
                     "between, \"file: PATH\", or deck"),
                "Vertical wells with a radius, and a rate or a head. A positive rate enters the "
                "domain. A well may also have a skin, and be open only over a range such as "
                "z=2..8. With deck they are those of the reservoir's first report step, and "
                "Dirichlet and Source term are then empty and 0 unless they are given.");
  add_parameter(
      prm, "Point sources", point_sources,
      text("pairs of the form \"x, y: rate\" or \"x, y, z: rate\", with semicolons between"),
      "Sources without a radius. The rate enters the domain at the point; a sink has a negative "
      "rate.");
  add_parameter(prm, "Dirichlet", dirichlet, conditions,
                "The value of u on parts of the boundary, as in \"ymin: 1; ymax: 0\". A box has "
                "xmin, xmax, ymin, ymax, zmin and zmax; a mesh file has its physical names and "
                "numbers, which may lie inside the domain too; all is the part of the boundary "
                "that no entry names otherwise.");
  add_parameter(prm, "Neumann", neumann, conditions,
                "The outward flux of -rho grad u on parts of the boundary. A part that is named "
                "nowhere has no flow. The value 0 makes a group inside the domain a wall.");
  add_parameter(prm, "Robin", robin,
                text("items of the form \"boundary: conductance, head\", with semicolons between"),
                "The outward flux conductance * (u - head) on parts of the boundary, or on a group "
                "inside the domain, as in \"xmax: 0.5, 12\". Both are expressions.");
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
  time.declare_parameters(prm);
}

void TimeSettings::declare_parameters(dealii::ParameterHandler &prm)
{
  prm.enter_subsection("Time");
  add_parameter(prm, "End", end, nonnegative_number(),
                "The time at which the run ends; it starts at 0. With 0 the problem is steady.");
  add_parameter(prm, "Steps", steps, optional("auto", whole_number(1, 10000000)),
                "The number of time steps. With auto their lengths are chosen to meet Tolerance.");
  add_parameter(prm, "Step growth", growth, positive_number(),
                "With a number of steps, each is this many times as long as the one before.");
  add_parameter(prm, "Tolerance", tolerance,
                number("a number from 1e-8 to 0.1", [](double x) { return x >= 1e-8 && x <= 0.1; }),
                "With Steps = auto, the error in time that is aimed at, as a share of the "
                "solution's change.");
  add_parameter(
      prm, "Scheme", is_second_order, choice<bool>({{"auto", true}, {"backward-euler", false}}),
      "With auto it is the backward differentiation formula of order 2, which is L-stable.");
  add_parameter(
      prm, "Report at", report_at, list_of(nonnegative_number(), "times with commas between"),
      "Times on which a step ends, and at which the fields are written. End is always one.");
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
  prm.add_parameter(
      "File", file,
      "Cell values in the SPE10 layout, as Eclipse keywords, as a list or as a TIFF, NumPy "
      "or raw image, plain or gzipped. The field is stretched over the mesh's bounding box.",
      dealii::Patterns::FileName());
  add_parameter(prm, "File cells", file_cells,
                text("a count for each direction, such as \"60, 220, 85\""),
                "The size of the file's grid.");
  add_parameter(prm, "File layers", file_layers,
                text("all, a layer such as 85, or a range such as 81-85"),
                "The layers of the file to use, counted from 1.");
  add_parameter(prm, "Phases", phases,
                text("pairs of the form \"value: coefficient\", with semicolons between"),
                "Turns the values of the file, such as the grey levels of an image, into "
                "coefficients, as in \"0: 0; 1..255: 1\".");
  prm.leave_subsection();
}
} // namespace tessera
