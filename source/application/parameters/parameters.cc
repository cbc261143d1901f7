#include "tessera/application/parameters/parameters.h"

#include "tessera/support/parameters.h"

namespace tessera
{
void Parameters::declare_parameters(dealii::ParameterHandler &prm)
{
  add_parameter(prm, "Dimension", dimension, syntax::choice<unsigned>({{"2", 2}, {"3", 3}}),
                "The space dimension.");
  prm.add_parameter(
      "Folder", folder,
      "A folder of subdomain matrices, which are solved in place of a mesh and a problem. tessera "
      "solve FOLDER sets it. Dimension is then 3 unless it is given.",
      dealii::Patterns::FileName());
  mesh.declare_parameters(prm, dimension);
  problem.declare_parameters(prm);
  discretization.declare_parameters(prm);
  decomposition.declare_parameters(prm, dimension);
  solver.declare_parameters(prm);

  // A Study reads this entry: it belongs to no single simulation.
  prm.enter_subsection("Study");
  prm.declare_entry(
      "Vary", "",
      DescribedPattern(
          syntax::text("lists of the form \"entry: value | value\", with semicolons between")),
      "Runs every combination of the values, as in \"Discretization/Degree: 1 | 2 | 3; "
      "Mesh/Cells: 8 | 16\". Entries joined by & vary together, as in \"Mesh/Cells & "
      "Decomposition/Subdomains: 8 & 2, 2 | 16 & 4, 4\".");
  prm.leave_subsection();
  output.declare_parameters(prm);
}
} // namespace tessera
