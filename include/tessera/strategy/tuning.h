#pragma once

#include "tessera/multilevel/aggregates/rules.h"
#include "tessera/multilevel/blocks/smoothing.h"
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
/// The same for the unknowns that no other subdomain has. Elasticity on cubes has at least 190. On
/// Gmsh's tetrahedra, the size above alone made a third of all unknowns coarse ones.
constexpr double inner_unknowns_per_paired_subdomain = 160;
/// Where the solver sums the subdomains, larger ones have fewer copies of unknowns. Smaller ones
/// balance the ranks better, and their assembly stays in the cache.
constexpr double unknowns_per_merged_subdomain = 16000;
/// The most copies of each unknown, on average, with which the library still splits a rank's cells
/// among its threads as they come. Only cells in no order exceed it.
constexpr double largest_overlap = 1.5;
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

/// One rank factors the last level and all hold its vector, so it is kept small. On scalar problems
/// one more level then costs about what it saves. Elasticity in 3D has so many coarse unknowns in
/// each subdomain that, below 500 subdomains, one more level took up to two thirds longer than
/// CHOLMOD on cubes, and five times as long on Gmsh's tetrahedra.
constexpr substructuring::Coarsening coarsening{5000, 800, 6, 40, 500};

// The choice of a space.

/// Below this the full space takes about a second at most, and has the guarantees of BDDC.
constexpr double fewest_unknowns_for_cycles = 20000;

/// Microseconds for each unknown, fitted to the benchmark's cases.
struct Work
{
  /// The full space: its sparse part, and each entry of its Schur complements.
  double interior, per_schur_entry;
  /// Two factors on the cost of an entry. The second is for subdomains that are not equal boxes,
  /// since each needs its own order of elimination.
  double with_eigenproblems, without_boxes;
  /// The cell means took 2.5 to 6.5, and with aggregates up to a half less. The upper end keeps DG
  /// in 2D on the full space, which is about as fast there and takes fewer iterations. The
  /// aggregates and the continuous space took 0.8 to 2.
  double cell_means, aggregation;
};
constexpr Work work{0.2, 0.018, 1.6, 2, 6.5, 1.4};

/// What BDDC and a solve on all unknowns cost beyond the subdomains' factors, in operations of a
/// dense Cholesky factorization. Fitted to Laplace's equation, elasticity and curl-curl in 2D and
/// 3D. The first was 37,000 to 60,000, and is set lower since the exact space needs more memory.
struct Operations
{
  /// For each unknown, and for the cube of each subdomain's number of interface unknowns.
  double per_unknown, per_cube;
};
constexpr Operations bddc_operations{30000, 2};

/// The iterations in which a cycle must reduce the residual by 1e-8. Where aggregates suit a
/// problem they take 13 to 30, and at 40 the full space is about as fast. The cell means take 10 to
/// 25, but the full space would cost them several hundred.
constexpr unsigned patience_with_aggregates = 40, patience_with_cell_means = 150;

/// The steps of Lanczos's method with which the library tries a cycle. Four could not tell cycles
/// that take 30 iterations from those that take 150.
constexpr unsigned trial_steps = 6;
/// The cycle's condition number may exceed 1 by so many times as much as the adaptive threshold
/// does. With stiff inclusions in 3D elasticity it was 3 to 6, and the cycle still took half of
/// BDDC's time.
constexpr double trial_margin = 2;
/// Rounding the prolongation to single precision gives every mode an energy of about 1e-14,
/// relative to the diagonal. A cycle is trusted only with modes well above that.
constexpr double lowest_energy_for_cycles = 1e-11;
/// The shares of a cell matrix's largest eigenvalue below which one counts as small, and as zero.
/// Laplace's equation has a second eigenvalue above 0.02 on good cells of degree 1 and 2.
constexpr double small_cell_eigenvalue = 1e-3, zero_cell_eigenvalue = 1e-10;
/// The modes of the systems for which a cycle is tried: those of elasticity in 3D. In 2D, BDDC took
/// as long as the cycle, and half its iterations.
constexpr unsigned modes_for_cycles = 6;
/// The most pairs of stiff bodies that may touch in a vertex or an edge. Between single cells, each
/// cost a cycle about two iterations, of which its trial noticed little.
constexpr unsigned most_hinges = 16;

// The aggregates.

/// Found on SPE10 with two-point and raviart-thomas, and on the Gmsh meshes. The times for 2 to 4
/// entries in a row, and for one or two rings, were within about a tenth of each other.
constexpr multilevel::AggregateRule aggregates{0.25, 7, 2, 0.75, 0.1, 3, 0.8};
/// The penalty of linear DG couples two values at one vertex twice as strongly as any others. So
/// the unsmoothed aggregates of such couplings span the continuous functions. On Gmsh's tetrahedra,
/// a strength of 0.55 joined different vertices, and 0.7 left three aggregates at each.
constexpr multilevel::AggregateRule vertices{0.62, 1000, 8, 0, 1, 1, 0.8};
/// Between cells that differ by more, the couplings are too weak for an aggregate or its smoothing.
constexpr double body_contrast = 20;
/// CHOLMOD takes some milliseconds for 1,500 aggregates. Parts of under 200 have little interior
/// left to coarsen. Up to a hundred such parts are factored, since BDDC in that place would rule
/// out repeated levels. Repeating a level of up to a quarter of the entries saved up to a third of
/// the iterations, and repeating larger ones cost more than it saved. Local solves for ties weaker
/// than 0.9 doubled the iterations on Gmsh's tetrahedra. A stiff cube has at most 24 hanging
/// facets.
constexpr multilevel::AggregationRules aggregation{aggregates, {},    body_contrast, 1500, 200,
                                                   0.7,        20000, 0.25,          0.9,  24};

// The cell means.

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
