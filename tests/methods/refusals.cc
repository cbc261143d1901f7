// Entries that do not go together, and requests that cannot be met.

#include "support/trial.h"
#include "tessera/support/text.h"

using namespace tessera;
using namespace tessera::testing;

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  const std::string mixed = "Discretization/Method=raviart-thomas";
  const std::string composite = "Discretization/Method=composite-dg";
  const std::string boxes = "Decomposition/Subdomains=2, 2";
  const std::string means = "Solver/BDDC/Space=cell-means";
  const std::string exact = "Solver/BDDC/Space=exact";
  const std::string split = "Solver/Preconditioner=bddc-split";
  // With each case, the entry that its message must blame, and words of the cause or the remedy.
  const std::vector<std::tuple<Entries, std::string, std::string>> cases{
      {{"Discretization/Degree=0"}, "Discretization/Degree", "degrees 1 to 5"},
      {{mixed, "Discretization/Degree=3"}, "Discretization/Degree", "degrees 0 to 2"},
      {{mixed, "Discretization/Penalty=4"}, "Discretization/Penalty", "has no penalty"},
      {{mixed, boxes, "Decomposition/Cells per subdomain=2, 3"},
       "Decomposition/Cells per subdomain",
       "cannot join"},
      {{mixed, split}, "Solver/Preconditioner", "works in 2D with sipg"},
      {{mixed, "Solver/BDDC/Constraints=two-sided faces"},
       "Solver/BDDC/Constraints",
       "one trace on a face"},
      {{composite, "Mesh/Source=l-shape"}, "Discretization/Method", "works on a box"},
      {{composite, "Mesh/Refine where=x", "Mesh/Local refinements=1"},
       "Discretization/Method",
       "no local refinement"},
      {{"Discretization/Method=br2", "Discretization/Penalty=0"},
       "Discretization/Penalty",
       "must be positive"},
      {{"Solver/BDDC/Scaling=master-slave"}, "Solver/BDDC/Scaling", "with composite-dg"},
      {{"Solver/BDDC/Constraints=master faces"}, "Solver/BDDC/Constraints", "with composite-dg"},
      {{"Solver/BDDC/Coarse basis=rotated-q1"}, "Solver/BDDC/Coarse basis", "use energy-minimal"},
      {{"Solver/BDDC/Scaling exponent=2"}, "Solver/BDDC/Scaling exponent", "applies only to"},
      {{"Solver/Preconditioner=amg", "Solver/Stopping criterion=interface"},
       "Solver/Stopping criterion",
       "works with bddc"},
      {{split, "Decomposition/Partition=metis"}, "Solver/Preconditioner", "Partition = boxes"},
      {{split, "Decomposition/Subdomains=16, 2"},
       "Solver/Preconditioner",
       "two quadrilaterals wide"},
      {{split, boxes, "Decomposition/Cells per subdomain=2, 3"},
       "Decomposition/Cells per subdomain",
       "a multiple"},
      {{"Mesh/Local refinements=1"}, "Mesh/Local refinements", "needs Mesh/Refine where"},
      {{"Mesh/Source=l-shape", "Mesh/Cells=5"}, "Mesh/Cells", "must be even"},
      {{"Mesh/Diagonals=through cross points"}, "Mesh/Diagonals", "Cell shape = simplex"},
      {{"Mesh/Origin=1e18"}, "Mesh/Origin", "no width at all"},
      {{"Decomposition/Subdomains=300"}, "Decomposition/Subdomains", "only 256 cells"},
      {{"Decomposition/Subdomains=17, 1"}, "Decomposition/Subdomains", "only 16 cells"},
      {{"Mesh/Cells=100000"}, "Mesh/Cells", "32-bit indices"},
      {{"Output/Coarse basis functions=1000"}, "Output/Coarse basis functions", "only 8"},
      {{mixed, means}, "Solver/BDDC/Space", "a DG method"},
      {{means, "Solver/BDDC/Constraints=faces"}, "Solver/BDDC/Space", "does not work with"},
      {{"Solver/BDDC/Space=aggregates"}, "Solver/BDDC/Space", "not DG"},
      {{"Solver/BDDC/Space=continuous"}, "Solver/BDDC/Space", "on triangles"},
      {{mixed, "Solver/BDDC/Space=aggregates", "Solver/BDDC/Levels=3"},
       "Solver/BDDC/Space",
       "Levels"},
      {{mixed, "Solver/BDDC/Space=cell-aggregates"}, "Solver/BDDC/Space", "a DG method"},
      {{exact, "Solver/BDDC/Adaptive threshold=2"}, "Solver/BDDC/Space", "does not work with"},
      {{exact, "Solver/Preconditioner=feti-dp"}, "Solver/BDDC/Space", "Preconditioner = bddc"},
      {{exact, "Discretization/Penalty=0.3"}, "Discretization/Penalty", "too small"},
      {{means, "Discretization/Penalty=0.3"}, "Discretization/Penalty", "too small"},
      {{"Discretization/Penalty=0.3"}, "Discretization/Penalty", "too small"},
      {{"Discretization/Penalty=0.3", "Solver/Preconditioner=direct"},
       "Discretization/Penalty",
       "too small"},
      {{"Discretization/Penalty=0.3", "Solver/Preconditioner=none"},
       "Discretization/Penalty",
       "too small"}};
  for (const auto &[entries, blamed, words] : cases)
  {
    const std::string message = refusal(entries);
    expect(join(entries.list, "; ") + " is refused for " + blamed,
           message.rfind(blamed, 0) == 0 && message.find(words) != std::string::npos, message);
    print("  " + message);
  }
  const std::string message = refusal({"Dimension=3", "Mesh/Cells=300", "Discretization/Degree=5"});
  expect("1.5e9 unknowns of degree 5 are refused with an estimate of their memory",
         message.find("1.51e+09 unknowns, which need at least") != std::string::npos, message);
}
