// Writes each of some random models as many decks that differ in their arrays, boxes, operations,
// sections, units, files and remarks. All must give one tensor, and with two-point that of a dense
// solve. With no arguments it runs a quick sample; `equivalent_decks FIRST COUNT` runs any range of
// seeds.

#include "deck_writer.h"
#include "support/trial.h"
#include "tessera/support/parallel/failure.h"

using namespace tessera;
using namespace tessera::testing;

namespace
{
using Rows = std::vector<std::vector<double>>;

/// The largest difference of two entries, relative to the diagonal.
double distance_of(const Rows &a, const Rows &b)
{
  double largest = 0;
  for (unsigned i = 0; i < 3; ++i)
    for (unsigned j = 0; j < 3; ++j)
      largest = std::max(largest, std::abs(a[i][j] - b[i][j]) / std::max(b[i][i], b[j][j]));
  return largest;
}

/// What is wrong with the decks of one model, or nothing.
std::string fault_of_decks(Dice &dice, MPI_Comm communicator)
try
{
  constexpr unsigned n_decks = 8;
  const BlockModel model(dice);
  const Rows exact{
      {model.effective(0), 0, 0}, {0, model.effective(1), 0}, {0, 0, model.effective(2)}};
  const std::string method = dice.among({"mimetic", "raviart-thomas"});
  Rows first;
  for (unsigned deck = 0; deck < n_decks; ++deck)
  {
    const std::string stem = text("rank", parallel::this_rank(MPI_COMM_WORLD), '_');
    const Entries entries =
        Entries{"Mesh/Source=reservoir", "Solver/Tolerance=1e-11", "Output/Format=none"}
            .with("Mesh/File", DeckWriter(model, dice, stem).write())
            .with("Decomposition/Subdomains", dice.among({"1", "2, 1, 2", "2, 2, 1", "3"}));
    const Trial cells(entries +
                          Entries{"Problem/Upscaling=fixed", "Discretization/Method=two-point"},
                      communicator);
    if (!(distance_of(cells.last().effective_tensor[0].second, exact) < 1e-7))
      return text("deck ", deck, " differs from the dense solve");
    if (cells.logged("Warning"))
      return text("deck ", deck, " gets a warning: ", cells.log);

    const Trial faces(
        entries.with("Problem/Upscaling", "linear").with("Discretization/Method", method),
        communicator);
    const Rows &tensor = faces.last().effective_tensor[0].second;
    first = first.empty() ? tensor : first;
    if (!(distance_of(tensor, first) < 1e-7))
      return text("deck ", deck, " differs from the first with ", method);
  }
  return "";
}
catch (const parallel::SharedFailure &failure)
{
  return failure.what();
}
} // namespace

int main(int argc, char **argv)
{
  const MpiSession session(argv[0]);
  std::string faults;
  for_each_seed(argc, argv, 25,
                [&](unsigned seed, Dice &dice, MPI_Comm communicator)
                {
                  if (const std::string fault = fault_of_decks(dice, communicator); !fault.empty())
                    faults += text(" seed ", seed, ": ", fault, ";");
                });
  expect("all decks of a model give one tensor, which with two-point is that of a dense solve",
         faults.empty(), faults);
}
