#include "tessera/mesh/settings.h"

#include "tessera/support/parameters.h"

namespace tessera
{
using namespace syntax;

void MeshSettings::declare_parameters(dealii::ParameterHandler &prm, const unsigned &dimension)
{
  prm.enter_subsection("Mesh");
  constexpr unsigned deepest_level = 29;

  add_parameter(
      prm, "Source", source,
      choice<Source>({{"box", Source::box},
                      {"l-shape", Source::l_shape},
                      {"file", Source::file},
                      {"reservoir", Source::reservoir}}),
      "Where the mesh comes from. The L-shape is the box without the quarter (2D) or eighth (3D) "
      "at its upper corner. A reservoir brings its permeability too; Dimension is then 3, and if "
      "Problem/Dirichlet is given, Problem/Source term is 0 unless it is given too.");
  prm.add_parameter("File", file,
                    "A Gmsh .msh file for Source = file, or an Eclipse deck or a GRDECL file for "
                    "Source = reservoir.",
                    dealii::Patterns::FileName());
  add_parameter(
      prm, "Minimum permeability", minimum_permeability, nonnegative_number(),
      "A reservoir's permeabilities are raised to this, so that zeros let a little through.");
  add_parameter(prm, "Permeability axes", permeability_follows_cells,
                choice<bool>({{"coordinates", false}, {"cells", true}}),
                "Whether a reservoir's PERMX, PERMY and PERMZ act along x, y and z, as in OPM's "
                "upscaling, or along and across each cell's layer, as in simulators. two-point "
                "always takes them along the cells.");
  add_parameter(prm, "Origin", origin,
                per_direction(number("a number", [](double) { return true; }), dimension),
                "The lower corner of the box.");
  add_parameter(prm, "Size", size, per_direction(positive_number(), dimension),
                "The lengths of the box's sides.");
  add_parameter(prm, "Cells", cells, per_direction(whole_number(1), dimension),
                "The number of cells along each side of the box, before refinement.");
  add_parameter(
      prm, "Cell shape", simplices, choice<bool>({{"tensor", false}, {"simplex", true}}),
      "Quadrilaterals or hexahedra in a p4est forest, or triangles or tetrahedra. A file's "
      "cells are taken as they are.");
  add_parameter(prm, "Diagonals", diagonals,
                choice<Diagonals>({{"rising", Diagonals::rising},
                                   {"through cross points", Diagonals::through_cross_points},
                                   {"through corners", Diagonals::through_corners}}),
                "How squares are cut into triangles: all alike, or turned to run through each "
                "interior cross point of the box subdomains, or through every corner of each.");
  add_parameter(prm, "Global refinements", global_refinements, whole_number(0, deepest_level),
                "How often all cells are refined.");
  add_parameter(prm, "Refine where", refine_where, expression(),
                "Local refinement splits the cells whose centre makes this positive. It may use "
                "the cell's width h, as in \"hypot(x, y) < 6 * h\".");
  add_parameter(prm, "Local refinements", local_refinements, whole_number(0, deepest_level),
                "How often Refine where is applied.");
  add_parameter(prm, "Adaptive cycles", adaptive_cycles, whole_number(0, 1000),
                "How many more times to estimate the error, refine, coarsen and solve.");
  add_parameter(prm, "Refine fraction", refine_fraction,
                number("a number above 0 and at most 1", [](double x) { return x > 0 && x <= 1; }),
                "An adaptive cycle refines the worst cells that together hold this share of the "
                "squared error estimate.");
  add_parameter(
      prm, "Coarsen fraction", coarsen_fraction,
      number("a number of at least 0 and below 1", [](double x) { return x >= 0 && x < 1; }),
      "An adaptive cycle coarsens the best cells that together hold this share of the squared "
      "error estimate.");
  prm.leave_subsection();
}

void DecompositionSettings::declare_parameters(dealii::ParameterHandler &prm,
                                               const unsigned &dimension)
{
  prm.enter_subsection("Decomposition");
  using Counts = std::vector<unsigned>;
  using Pair = std::array<unsigned, 2>;

  add_parameter(
      prm, "Partition", partition,
      choice<std::optional<Partition>>({{"auto", std::nullopt},
                                        {"boxes", Partition::boxes},
                                        {"forest", Partition::forest},
                                        {"metis", Partition::metis},
                                        {"bisection", Partition::bisection},
                                        {"file", Partition::file},
                                        {"materials", Partition::materials},
                                        {"gmsh", Partition::gmsh}}),
      "How the mesh is cut into subdomains: into equal boxes, into pieces of the "
      "forest's space-filling curve, by METIS, or by recursive bisection with the planes "
      "that cut the fewest faces. With file they are read from Decomposition/File. With materials "
      "each physical group or region is one, and with gmsh each partition of the Gmsh file.");
  prm.add_parameter(
      "File", file,
      "One subdomain number for each cell, as METIS writes them. The cells of a box or a reservoir "
      "count with x fastest, and those of a Gmsh mesh in the order of their numbers.",
      dealii::Patterns::FileName());
  add_parameter(prm, "Subdomains", subdomains,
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
  add_parameter(prm, "Cells per subdomain", cells_per_subdomain, optional("", pair),
                "For nonmatching meshes: the cells along a side of the subdomains of a "
                "checkerboard's two colours, as in \"2, 3\". The first colour is at the origin. It "
                "replaces Mesh/Cells.");
  prm.leave_subsection();
}
} // namespace tessera
