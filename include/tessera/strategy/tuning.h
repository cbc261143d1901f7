#pragma once

#include "tessera/multilevel/smoothing.h"
#include "tessera/substructuring/options.h"

#include <array>
#include <limits>

/// Every measured number on which a choice of the solver depends. Times are set-up plus solve on
/// one core. benchmarks/README.md describes the cases.
namespace tessera::strategy::tuning
{
// Subdomains. Smaller ones enlarge the coarse problem, and larger ones the dense Schur complements.

/// The width of a subdomain in cells, for up to so many unknowns on a facet of the interface.
struct Width
{
  double unknowns_per_facet, cells;
};

constexpr double any_number = std::numeric_limits<double>::infinity();
/// The widths that measured fastest on squares and on cubes.
constexpr std::array<Width, 4> widths_in_2d{{{2, 20}, {4, 16}, {6, 10}, {any_number, 8}}};
constexpr std::array<Width, 3> widths_in_3d{{{1, 4.6}, {12, 4}, {any_number, 3}}};
/// The same for a method that couples across flat layers, measured on SPE10.
constexpr double width_across_layers = 5.7;
/// The least mean size of a subdomain that is made by pairing cells. On Laplace's equation and
/// elasticity in 3D, neither half nor twice this measured faster.
constexpr double unknowns_per_paired_subdomain = 400;
/// METIS takes as long as all the rest of the set-up, but below this only some hundredths of a
/// second.
constexpr double fewest_cells_for_bisection = 10000;

// Where means over faces and edges are not enough, and eigenproblems are needed.

/// The ratio of the coefficient's eigenvalues in a subdomain, and the aspect of a cell. The
/// condition number without eigenproblems grows with both.
constexpr double largest_mild_contrast = 10, largest_mild_aspect = 3;
/// In 3D, a box under three cells wide has many small classes of unknowns in cells or at nodes.
constexpr double fewest_cubes_for_means = 27;

// Adaptive thresholds.

constexpr double threshold = 4;
/// Unknowns in cells or at nodes have many modes just above 4 in 3D, which would triple the coarse
/// problem.
constexpr double threshold_in_3d = 10;
/// A method that couples across flat layers has some such modes too. On SPE10, 6 suits one solve
/// and 10 the several of upscaling.
constexpr double threshold_across_layers = 8;
/// The levels' condition numbers multiply, and eigenproblems on the small levels cost little.
constexpr double coarse_threshold = 2;
/// Where each face brings one coarse unknown, even a nearly exact level shrinks the problem fast
/// enough.
constexpr double nearly_exact_threshold = 1.1;

// Levels.

constexpr substructuring::Coarsening coarsening{5000, 800, 6, 40};

// The cell means.

/// Below this the full space takes about a second, and has the guarantees of BDDC.
constexpr double fewest_unknowns_for_cell_means = 20000;
/// A polynomial of degree k damps the eigenvalues down to about 1 / k^2 of the largest. About twice
/// that degree measured fastest, on cubes, tetrahedra and layers of SPE10. A degree below 6 saves
/// no time, and beyond 60 the iterations grow instead. Lanczos's method comes within some percent
/// of the largest eigenvalue from below.
constexpr multilevel::Smoothing smoothing{2, 6, 60, 1, 1.1};

// Matrices that are not quite definite.

/// Covers the relative error of a diagonal entry: 2 epsilon did not on layered media, and 8 did.
constexpr double diagonal_error = 100 * std::numeric_limits<double>::epsilon();
/// The share of the diagonal that makes a matrix with a large kernel definite: halfway between its
/// rounding errors and its entries.
constexpr double kernel_shift = 1e-8;
/// The factor by which cells are made stiffer against indefinite faces, and how often. On distorted
/// meshes, a factor of 2 took half as many iterations again.
constexpr double stiffening = 1.3;
constexpr unsigned most_stiffenings = 4;

// Trilinos's ML.

/// The factor on ML's estimate of the largest eigenvalue. Its default of 1.1 left the smoother
/// indefinite on 2 of 500 layered media.
constexpr double amg_eigenvalue_margin = 1.4;
/// The value that deal.II programs commonly use; it is not tuned here.
constexpr double amg_aggregation_threshold = 0.02;
} // namespace tessera::strategy::tuning
