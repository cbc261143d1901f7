// Entries that do not go together, and requests that cannot be met.

#include "support/trial.h"

using namespace tessera;
using namespace tessera::testing;

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  const std::string mixed = "Discretization/Method=raviart-thomas";
  const std::string boxes = "Decomposition/Subdomains=2, 2";
  const std::string means = "Solver/BDDC/Space=cell-means";
  const std::string split = "Solver/Preconditioner=bddc-split";
  for (const Entries &entries :
       std::vector<Entries>{{"Discretization/Degree=0"},
                            {mixed, "Discretization/Degree=3"},
                            {mixed, "Discretization/Penalty=4"},
                            {mixed, boxes, "Decomposition/Cells per subdomain=2, 3"},
                            {mixed, split},
                            {mixed, "Solver/BDDC/Constraints=two-sided faces"},
                            {"Discretization/Method=composite-dg", "Mesh/Source=l-shape"},
                            {"Discretization/Method=br2", "Discretization/Penalty=0"},
                            {"Solver/BDDC/Scaling=master-slave"},
                            {"Solver/BDDC/Constraints=master faces"},
                            {"Solver/BDDC/Coarse basis=rotated-q1"},
                            {"Solver/BDDC/Scaling exponent=2"},
                            {"Solver/Preconditioner=amg", "Solver/Stopping criterion=interface"},
                            {split, "Decomposition/Partition=metis"},
                            {split, "Decomposition/Subdomains=16, 2"},
                            {split, boxes, "Decomposition/Cells per subdomain=2, 3"},
                            {"Mesh/Local refinements=1"},
                            {"Mesh/Source=l-shape", "Mesh/Cells=5"},
                            {"Mesh/Diagonals=through cross points"},
                            {"Decomposition/Subdomains=300"},
                            {"Decomposition/Subdomains=17, 1"},
                            {"Mesh/Cells=100000"},
                            {"Output/Coarse basis functions=1000"},
                            {mixed, means},
                            {means, "Solver/BDDC/Constraints=faces"},
                            {means, "Discretization/Penalty=0.3"},
                            {"Discretization/Penalty=0.3"},
                            {"Discretization/Penalty=0.3", "Solver/Preconditioner=direct"},
                            {"Discretization/Penalty=0.3", "Solver/Preconditioner=none"}})
  {
    std::string title;
    for (const std::string &entry : entries.list)
      title += entry + "; ";
    print(title + "\n  " + refusal(entries));
  }
  const std::string message = refusal({"Dimension=3", "Mesh/Cells=300", "Discretization/Degree=5"});
  expect("1.5e9 unknowns of degree 5 are refused with an estimate of their memory",
         message.find("1.51e+09 unknowns, which need at least") != std::string::npos, message);
}
