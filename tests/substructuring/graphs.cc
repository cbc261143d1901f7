// BDDC on the Laplacians of small weighted graphs, with no finite elements. The whole
// preconditioned matrix is formed, so its spectrum is exact.

#include "support/checks.h"
#include "tessera/application/mpi_session.h"
#include "tessera/substructuring/bddc.h"

#include <cmath>
#include <functional>

using namespace tessera;
using namespace tessera::substructuring;
using namespace tessera::testing;
using dense::Matrix;

namespace
{
constexpr unsigned width = 12;
constexpr unsigned n_nodes = (width + 1) * (width + 1);
using Assignment = std::function<unsigned(unsigned, unsigned)>;

/// A grid graph whose squares are dealt out to subdomains, with node 0 tied to the ground.
struct Grid
{
  Grid(const Assignment &subdomain_of, unsigned n_subdomains, double contrast)
      : whole(n_nodes, n_nodes)
  {
    const int rank = parallel::this_rank(MPI_COMM_WORLD);
    for (unsigned s = 0; s < n_subdomains; ++s)
    {
      KeyMap keys;
      MatrixBuilder builder;
      const auto add = [&](unsigned a, unsigned b, double value)
      {
        builder.add(keys.insert(a), keys.insert(b), value);
        whole(b, a) = whole(a, b) += value;
      };
      for (unsigned square = 0; square < width * width; ++square)
      {
        if (subdomain_of(square % width, square / width) != s)
          continue;
        const double weight =
            std::pow(contrast, static_cast<double>(scramble(square + 1) % 100) / 99);
        const unsigned first = square + square / width;
        const std::array<unsigned, 4> corners{first, first + 1, first + width + 2,
                                              first + width + 1};
        for (unsigned c = 0; c < 4; ++c)
        {
          add(corners[c], corners[c], (corners[c] == 0 ? 3 : 2) * weight);
          add(corners[c], corners[(c + 1) % 4], -weight);
        }
      }
      if (parallel::block_owner(s, n_subdomains, parallel::n_ranks(MPI_COMM_WORLD)) != rank)
        continue;
      Subdomain &subdomain = subdomains.emplace_back();
      subdomain.id = s;
      subdomain.keys = keys.keys();
      subdomain.matrix = builder.finish(keys.size());
    }
  }

  std::vector<Subdomain> subdomains;
  Matrix whole;
};

struct Outcome
{
  Outcome(const Grid &grid, const Options &options)
  {
    const parallel::Ranges directory(MPI_COMM_WORLD,
                                     n_nodes / parallel::n_ranks(MPI_COMM_WORLD) + 1);
    const Interface interface(MPI_COMM_WORLD, grid.subdomains, directory);
    const Bddc bddc(interface, grid.subdomains, options);
    interface_size = static_cast<double>(interface.interface_range().size());
    coarse_sizes = bddc.coarse_sizes();

    std::vector<Key> keys;
    for (const Subdomain &subdomain : grid.subdomains)
      keys.insert(keys.end(), subdomain.keys.begin(), subdomain.keys.end());
    std::vector<double> copies(n_nodes);
    for (const Key key : keys)
      ++copies[key];
    copies = parallel::sum(MPI_COMM_WORLD, copies);

    Matrix inverse(n_nodes, n_nodes);
    for (unsigned j = 0; j < n_nodes; ++j)
    {
      std::vector<double> local;
      for (const Key key : keys)
        local.push_back(key == j ? 1 / copies[j] : 0);
      bddc.solve(local.data());
      for (std::size_t i = 0; i < keys.size(); ++i)
        inverse(keys[i], j) += local[i] / copies[keys[i]];
      MPI_Allreduce(MPI_IN_PLACE, inverse.column(j), n_nodes, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
    }
    const Matrix factor = dense::cholesky(grid.whole);
    spectrum = dense::eigenvalues(factor.transposed() * inverse * factor);
  }

  double interface_size;
  std::vector<std::uint64_t> coarse_sizes;
  std::vector<double> spectrum;
};

unsigned boxes(unsigned x, unsigned y)
{
  return x / 3 + 4 * (y / 3);
}
/// Each subdomain is in four or more pieces.
unsigned scattered(unsigned x, unsigned y)
{
  return (x / 2 + 2 * (y / 3)) % 5;
}
unsigned single_squares(unsigned x, unsigned y)
{
  return x + width * y;
}

void test_classical()
{
  const Grid grid(boxes, 16, 1);
  Options options;
  for (const Scaling scaling :
       {Scaling::multiplicity, Scaling::weights, Scaling::stiffness, Scaling::deluxe})
  {
    options.scaling = scaling;
    const Outcome outcome(grid, options);
    expect_near(text("scaling ", static_cast<int>(scaling), ": the smallest eigenvalue"),
                outcome.spectrum.front(), 1, 1e-9);
    expect_at_most("the largest", outcome.spectrum.back(), std::pow(1 + std::log(3), 2));
  }
  const Outcome outcome(grid, options);
  expect_near("the interface of 4 x 4 boxes, in unknowns,", outcome.interface_size, 6 * 13 - 9, 0);
  expect_near("the coarse problem of 24 faces and 9 vertices",
              static_cast<double>(outcome.coarse_sizes[0]), 33, 0);

  options.vertices = options.edges = options.faces = false;
  const Outcome unheld(grid, options);
  expect_near("with no constraints asked for, the smallest eigenvalue", unheld.spectrum.front(), 1,
              1e-8);
  expect_near("with one subdomain, the largest eigenvalue",
              Outcome(Grid([](unsigned, unsigned) { return 0; }, 1, 1e4), options).spectrum.back(),
              1, 1e-9);
}

void test_adaptive(const std::string &name, const Assignment &assignment, unsigned count,
                   unsigned levels)
{
  Options options;
  options.edges = options.faces = false;
  options.threshold = options.coarse_threshold = 2;
  options.levels = levels;
  options.grid = {count, 1, 1};
  const Outcome outcome(Grid(assignment, count, 1e6), options);
  expect_near(name + " at contrast 1e6: the number of levels",
              static_cast<double>(outcome.coarse_sizes.size() + 1), levels, 0);
  expect_near("the smallest eigenvalue", outcome.spectrum.front(), 1, 1e-6);
  // The theory allows a further factor for the number of a subdomain's faces.
  expect_at_most("the largest", outcome.spectrum.back(),
                 2 * std::pow(options.threshold, levels - 1));
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  test_classical();
  test_adaptive("boxes", boxes, 16, 2);
  test_adaptive("boxes", boxes, 16, 3);
  test_adaptive("subdomains in pieces", scattered, 5, 2);
  test_adaptive("single squares", single_squares, width * width, 4);
}
