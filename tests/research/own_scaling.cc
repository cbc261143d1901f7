// The manual's new scaling registers itself, and is then a value of Solver/BDDC/Scaling.

#include "../../examples/variants/root_scaling.cc" // NOLINT(bugprone-suspicious-include)
#include "support/trial.h"
#include "tessera/support/text.h"

#include <filesystem>

using namespace tessera;
using namespace tessera::testing;

namespace
{
double largest_eigenvalue(const Entries &scaling)
{
  const Entries checkerboard{"Decomposition/Subdomains=4, 4",
                             "Problem/Coefficient/Source=checkerboard",
                             "Problem/Coefficient/Values=1, 100",
                             "Solver/BDDC/Adaptive threshold=off",
                             "Solver/Spectrum=full",
                             "Output/Format=none"};
  std::ostream nowhere(nullptr);
  Simulation simulation(parameters_of(checkerboard + scaling), MPI_COMM_WORLD, nowhere);
  simulation.run({{}, {}, [](const RunReport &) {}});
  return simulation.last_report().spectrum.value().lambda_max;
}
} // namespace

int main(int /*argc*/, char **argv)
{
  const MpiSession session(argv[0]);
  const double own = largest_eigenvalue({"Solver/BDDC/Scaling=root"});
  expect_near("its largest eigenvalue over that of the exponent 0.5",
              own / largest_eigenvalue(
                        {"Solver/BDDC/Scaling=coefficient", "Solver/BDDC/Scaling exponent=0.5"}),
              1, 1e-10);
  expect_at_least("its relative distance from that of the exponent 1",
                  std::abs(own / largest_eigenvalue({"Solver/BDDC/Scaling=coefficient"}) - 1),
                  0.05);

  const std::filesystem::path root = std::filesystem::path(SOURCE_DIR) / "../..";
  expect("the manual shows this file",
         read_text_file(root / "docs/research.md", "")
                 .find(read_text_file(root / "examples/variants/root_scaling.cc", "")) !=
             std::string::npos);
}
