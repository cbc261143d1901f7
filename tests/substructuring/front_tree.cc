// FrontTree on a grid of squares, of which each is a subdomain.

#include "tessera/substructuring/dissection/front_tree.h"

#include "support/checks.h"
#include "tessera/application/mpi_session.h"
#include "tessera/support/thread_limit.h"

using namespace tessera;
using namespace tessera::substructuring;
using namespace tessera::testing;

namespace
{
constexpr unsigned columns = 12;
constexpr unsigned rows = 7;

Subdomain square(unsigned x, unsigned y)
{
  Subdomain subdomain;
  MatrixBuilder builder;
  for (unsigned corner = 0; corner < 4; ++corner)
  {
    subdomain.keys.push_back((y + corner / 2) * (columns + 1) + x + corner % 2);
    for (unsigned other = 0; other <= corner; ++other)
      builder.add(corner, other, other == corner ? 3 : -1);
  }
  subdomain.matrix = builder.finish(4);
  return subdomain;
}

/// The list has the squares left of the line x = @p border row by row, and then the others. So its
/// middle is a straight cut only if that line halves the grid.
void test_first_cut(unsigned border)
{
  std::vector<Subdomain> squares;
  for (const auto &[begin, end] : {std::pair(0U, border), std::pair(border, columns)})
    for (unsigned y = 0; y < rows; ++y)
      for (unsigned x = begin; x < end; ++x)
        squares.push_back(square(x, y));
  const Interface interface(MPI_COMM_SELF, numbered(MPI_COMM_SELF, std::move(squares)),
                            {MPI_COMM_SELF, std::uint64_t{columns + 1} * (rows + 1)});
  const FrontTree tree(interface);
  const FrontTree::Front &top = tree.fronts.back();
  expect(text("the first cut is the line x = ", border),
         tree.fronts[top.children[0]].last == border * rows && top.n_pivots == rows + 1);
  const auto pivots = [](const FrontTree::Front &front) { return front.n_pivots; };
  expect("the fronts eliminate all vertices but the four corners",
         tree.longest_path(pivots) == (columns + 1) * (rows + 1) - 4);
}
} // namespace

int main(int /*argc*/, char **argv)
{
  const MpiSession session(argv[0]);
  const ThreadLimit one_thread(MPI_COMM_SELF, 1);
  for (const unsigned border : {4, 6, 7})
    test_first_cut(border);
}
