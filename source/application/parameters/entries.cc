#include "tessera/application/parameters/entries.h"

#include "tessera/problem/coefficients/coefficient.h"
#include "tessera/support/errors.h"
#include "tessera/support/value_syntax.h"

namespace tessera
{
namespace
{
using namespace syntax;

/// Adds entries to one subsection.
struct Section
{
  std::vector<Entry> &entries;
  std::string prefix;

  template <typename T>
  void add(const std::string &name, T &member, const Syntax<T> &kind,
           const std::string &explanation)
  {
    const std::string path = prefix + name;
    const auto assign = [path, kind, &member](const std::string &text)
    {
      const std::optional<T> value = kind.read(text);
      if (!value)
        throw InputError(path + " cannot be " + (text.empty() ? "empty" : in_quotes(text)) +
                         ". It takes " + kind.accepts + "." + kind.advise(text));
      member = *value;
    };
    entries.push_back({path, kind.write(member), kind.accepts, explanation, false, assign});
  }

  void add_input_file(const std::string &name, std::string &member, const std::string &explanation)
  {
    add(name, member, text("a path, relative to the parameter file"), explanation);
    entries.back().is_input_file = true;
  }
};

Syntax<double> positive_number()
{
  return number("a positive number", [](double x) { return x > 0; });
}

Syntax<double> nonnegative_number()
{
  return number("a number of at least 0", [](double x) { return x >= 0; });
}

Syntax<std::string> expression()
{
  return text("an expression in x, y and z");
}

void declare_mesh(Section section, MeshSettings &mesh, const unsigned &dimension)
{
  using Source = MeshSettings::Source;
  using Diagonals = MeshSettings::Diagonals;
  constexpr unsigned deepest_level = 29;

  section.add(
      "Source", mesh.source,
      choice<Source>({{"box", Source::box}, {"l-shape", Source::l_shape}, {"file", Source::file}}),
      "Where the mesh comes from. The L-shape is the box without the quarter (2D) or eighth (3D) "
      "at its upper corner.");
  section.add_input_file("File", mesh.file, "A Gmsh .msh file, for Source = file.");
  section.add("Origin", mesh.origin,
              per_direction(number("a number", [](double) { return true; }), dimension),
              "The lower corner of the box.");
  section.add("Size", mesh.size, per_direction(positive_number(), dimension),
              "The lengths of the box's sides.");
  section.add("Cells", mesh.cells, per_direction(whole_number(1), dimension),
              "The number of cells along each side of the box, before refinement.");
  section.add("Cell shape", mesh.simplices, choice<bool>({{"tensor", false}, {"simplex", true}}),
              "Quadrilaterals or hexahedra in a p4est forest, or triangles or tetrahedra. A file's "
              "cells are taken as they are.");
  section.add("Diagonals", mesh.diagonals,
              choice<Diagonals>({{"rising", Diagonals::rising},
                                 {"through cross points", Diagonals::through_cross_points},
                                 {"through corners", Diagonals::through_corners}}),
              "How squares are cut into triangles: all alike, or turned to run through each "
              "interior cross point of the box subdomains, or through every corner of each.");
  section.add("Global refinements", mesh.global_refinements, whole_number(0, deepest_level),
              "How often all cells are refined.");
  section.add("Refine where", mesh.refine_where, expression(),
              "Local refinement splits the cells whose centre makes this positive.");
  section.add("Local refinements", mesh.local_refinements, whole_number(0, deepest_level),
              "How often Refine where is applied.");
  section.add("Adaptive cycles", mesh.adaptive_cycles, whole_number(0, 1000),
              "How many more times to estimate the error, refine, coarsen and solve.");
  section.add("Refine fraction", mesh.refine_fraction,
              number("a number above 0 and at most 1", [](double x) { return x > 0 && x <= 1; }),
              "An adaptive cycle refines the worst cells that together hold this share of the "
              "squared error estimate.");
  section.add(
      "Coarsen fraction", mesh.coarsen_fraction,
      number("a number of at least 0 and below 1", [](double x) { return x >= 0 && x < 1; }),
      "An adaptive cycle coarsens the best cells that together hold this share of the squared "
      "error estimate.");
}

void declare_problem(Section section, ProblemSettings &problem)
{
  const auto conditions =
      text("pairs of the form \"boundary: expression\", with semicolons between");
  section.add("Source term", problem.source_term, expression(), "The f of -div(rho grad u) = f.");
  section.add(
      "Point sources", problem.point_sources,
      text("pairs of the form \"x, y: rate\" or \"x, y, z: rate\", with semicolons between"),
      "Wells. The rate enters the domain at the point; a sink has a negative rate.");
  section.add("Dirichlet", problem.dirichlet, conditions,
              "The value of u on parts of the boundary, as in \"ymin: 1; ymax: 0\". A box has "
              "xmin, xmax, ymin, ymax, zmin and zmax; a mesh file has its physical names and "
              "numbers; all is the whole boundary.");
  section.add("Neumann", problem.neumann, conditions,
              "The outward flux of -rho grad u on parts of the boundary. A part that is named "
              "nowhere has no flow.");
  section.add("Exact solution", problem.exact_solution, expression(),
              "If given, the errors in L2 and H1 are reported.");
}

void declare_coefficient(Section section, CoefficientSettings &coefficient)
{
  section.add("Source", coefficient.source, one_of(coefficient_source_names()),
              "Where the coefficient rho comes from.");
  section.add("Expression", coefficient.expression,
              text("one expression, a diagonal \"a; b\", or a full tensor row by row"),
              "The coefficient, for Source = expression.");
  section.add(
      "Values", coefficient.values,
      text("two positive numbers, or one for each box, with commas between"),
      "The values of a checkerboard over Decomposition/Subdomains. The first is at the origin.");
  section.add("Materials", coefficient.materials,
              text("pairs of the form \"material: value\", with semicolons between"),
              "The coefficient by physical name or number, as in \"matrix: 1; inclusions: 1e4\".");
  section.add_input_file("File", coefficient.file,
                         "Cell values in the SPE10 layout, as Eclipse keywords or as a list, plain "
                         "or gzipped. The field is stretched over the mesh's bounding box.");
  section.add("File cells", coefficient.file_cells,
              text("a count for each direction, such as \"60, 220, 85\""),
              "The size of the file's grid.");
  section.add("File layers", coefficient.file_layers,
              text("all, a layer such as 85, or a range such as 81-85"),
              "The layers of the file to use, counted from 1.");
}

void declare_discretization(Section section, DiscretizationSettings &discretization)
{
  std::vector<std::string> names;
  std::string explanation = "The finite element method.";
  for (const MethodDescription &method : method_descriptions())
  {
    names.push_back(method.name);
    explanation += "\n" + method.name + ": " + method.description;
  }
  section.add("Method", discretization.method, one_of(names), explanation);
  section.add(
      "Degree", discretization.degree, optional("auto", whole_number(0)),
      "The polynomial degree. With auto it is 1 for the DG methods and the lowest for the others.");
  section.add("Penalty", discretization.penalty, optional("auto", nonnegative_number()),
              "The penalty eta of the DG methods; for sipg in 2D the term is eta * rho_e / |e|. "
              "With auto it is safe for the degree and the cell's shape.");
}

void declare_decomposition(Section section, DecompositionSettings &decomposition,
                           const unsigned &dimension)
{
  using Partition = DecompositionSettings::Partition;
  using Counts = std::vector<unsigned>;
  using Pair = std::array<unsigned, 2>;

  section.add("Partition", decomposition.partition,
              choice<Partition>({{"auto", Partition::automatic},
                                 {"boxes", Partition::boxes},
                                 {"forest", Partition::forest},
                                 {"metis", Partition::metis}}),
              "How the mesh is cut into subdomains: into equal boxes, into pieces of the forest's "
              "space-filling curve, or by METIS.");
  section.add("Subdomains", decomposition.subdomains,
              or_word("auto", Counts(), one_or_each(whole_number(1), dimension)),
              "The number of subdomains, or of boxes along each side. It is unrelated to the "
              "number of ranks.");
  const auto pair = converted<Pair>(
      list_of(whole_number(1), ""), "two whole numbers of at least 1 with a comma between",
      [](const Counts &n) {
        return n.size() == 2 ? std::make_optional(Pair{n[0], n[1]}) : std::nullopt;
      },
      [](const Pair &n) {
        return Counts{n[0], n[1]};
      });
  section.add("Cells per subdomain", decomposition.cells_per_subdomain, optional("", pair),
              "For nonmatching meshes: the cells along a side of the subdomains of a "
              "checkerboard's two colours, as in \"2, 3\". The first colour is at the origin. It "
              "replaces Mesh/Cells.");
}

void declare_solver(Section section, SolverSettings &solver)
{
  using Kind = SolverSettings::Preconditioner;
  using Criterion = SolverSettings::Criterion;
  section.add("Preconditioner", solver.preconditioner,
              choice<Kind>({{"bddc", Kind::bddc},
                            {"bddc-split", Kind::bddc_split},
                            {"amg", Kind::amg},
                            {"direct", Kind::direct},
                            {"none", Kind::none}}),
              "The preconditioner of the conjugate gradient method. The choice bddc-split is B2 of "
              "Brenner, Park and Sung, amg is algebraic multigrid from Trilinos, and direct is a "
              "sparse factorization.");
  section.add("Tolerance", solver.tolerance,
              number("a number above 0 and below 1", [](double x) { return x > 0 && x < 1; }),
              "The relative residual at which the iteration stops.");
  section.add("Stopping criterion", solver.criterion,
              choice<Criterion>({{"error", Criterion::error},
                                 {"full", Criterion::full},
                                 {"interface", Criterion::interface}}),
              "With full and interface, the residual is relative to the right-hand side of the "
              "full system or of the interface problem, with the lowest Dirichlet value taken as "
              "zero. error goes on from full until the errors of the fluxes and of the solution "
              "are at most 1000 times the tolerance, or as small as rounding allows.");
  section.add("Maximum iterations", solver.maximum_iterations, whole_number(1),
              "A solve that needs more has failed.");
  section.add("Spectrum", solver.converged_spectrum,
              choice<bool>({{"estimate", false}, {"converged", true}}),
              "The extreme eigenvalues of the preconditioned operator: estimated from the solve's "
              "coefficients, or converged to 4 digits from a seeded random start.");
  section.add("Threads", solver.threads, optional("auto", whole_number(1, 1024)),
              "The most threads on each rank. With auto, the cores that the job may use on a "
              "machine are shared among its ranks.");
}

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

void declare_bddc(Section section, BddcSettings &bddc)
{
  using Scaling = BddcSettings::Scaling;
  using Space = BddcSettings::Space;
  section.add(
      "Space", bddc.space,
      choice<Space>(
          {{"auto", Space::automatic}, {"full", Space::full}, {"cell-means", Space::cell_means}}),
      "What BDDC works on: all unknowns, or the cell means of a DG method, with a smoother for the "
      "rest. The second is much faster in 3D, but its smallest eigenvalue is below 1, and it slows "
      "down on stretched cells and anisotropic coefficients. auto takes it for large 3D problems "
      "that have neither, unless Decomposition/Subdomains or another entry of this subsection is "
      "given.");
  section.add("Scaling", bddc.scaling,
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
  section.add("Scaling exponent", bddc.scaling_exponent, nonnegative_number(),
              "The power of the coefficient in coefficient scaling.");
  section.add("Constraints", bddc.constraints, optional("auto", constraint_list()),
              "The primal constraints: values at vertices, and averages over edges and faces. A "
              "face is what exactly two subdomains share, in 2D too.");
  section.add("Adaptive threshold", bddc.adaptive_threshold,
              optional("auto", or_word("off", 0.0,
                                       number("a number above 1", [](double x) { return x > 1; }))),
              "Local eigenproblems add primal constraints until the condition number is about "
              "this. A smaller threshold gives fewer iterations and a larger coarse problem. With "
              "auto they are solved only where the coefficient or the mesh needs them, and not if "
              "Constraints is given.");
  section.add(
      "Coarse basis", bddc.rotated_q1_coarse_basis,
      choice<bool>({{"energy-minimal", false}, {"rotated-q1", true}}),
      "The coarse basis functions: those of least energy, or those of Jiang's equation (27).");
  section.add("Levels", bddc.levels, optional("auto", whole_number(2, 32)),
              "The number of levels, the finest included. The last is solved directly.");
}

void declare_study(Section section)
{
  section.entries.push_back(
      {section.prefix + "Vary", "",
       "lists of the form \"entry: value | value\", with semicolons between",
       "Runs every combination of the values, as in \"Discretization/Degree: 1 | 2 | 3; "
       "Mesh/Cells: 8 | 16\". Entries joined by & vary together, as in \"Mesh/Cells & "
       "Decomposition/Subdomains: 8 & 2, 2 | 16 & 4, 4\".",
       false,
       [](const std::string &) { /* A Study reads it: it belongs to no single simulation. */ }});
}

void declare_output(Section section, OutputSettings &output)
{
  const auto directory = converted<std::string>(
      text(""), "a path, relative to the working directory",
      [](const std::string &path)
      { return unquoted(path).empty() ? std::nullopt : std::make_optional(unquoted(path)); },
      [](const std::string &path) { return path; });
  section.add("Directory", output.directory, directory,
              "Results go straight into it, and replace those of an earlier run.");
  section.add("Format", output.write_vtu, choice<bool>({{"vtu", true}, {"none", false}}),
              "Whether the solution is written for ParaView.");
  section.add(
      "Interface fields", output.interface_fields, boolean(),
      "Adds the interface classes and their numbers of primal constraints to the ParaView files.");
  section.add("Coarse basis functions", output.coarse_basis_functions,
              list_of(whole_number(0), "whole numbers with commas between"),
              "The coarse unknowns, counted from 0, whose basis functions are added to the "
              "ParaView files.");
  section.add("Residual history", output.residual_history, boolean(),
              "Writes the residual of each iteration, with a plot.");
  section.add("Export system", output.export_system, boolean(),
              "Writes the matrix and the right-hand side in Matrix Market format.");
}
} // namespace

std::vector<Entry> bind_entries(Parameters &parameters)
{
  std::vector<Entry> entries;
  Section{entries, ""}.add("Dimension", parameters.dimension,
                           choice<unsigned>({{"2", 2}, {"3", 3}}), "The space dimension.");
  declare_mesh({entries, "Mesh/"}, parameters.mesh, parameters.dimension);
  declare_problem({entries, "Problem/"}, parameters.problem);
  declare_coefficient({entries, "Problem/Coefficient/"}, parameters.problem.coefficient);
  declare_discretization({entries, "Discretization/"}, parameters.discretization);
  declare_decomposition({entries, "Decomposition/"}, parameters.decomposition,
                        parameters.dimension);
  declare_solver({entries, "Solver/"}, parameters.solver);
  declare_bddc({entries, "Solver/BDDC/"}, parameters.solver.bddc);
  declare_study({entries, "Study/"});
  declare_output({entries, "Output/"}, parameters.output);
  return entries;
}
} // namespace tessera
