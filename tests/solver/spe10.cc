// The Tenth SPE Comparative Solution Project. Effective coefficients and coarse sizes are those of
// an independent implementation. With the argument `all`, every layer of model 2 is solved, not a
// sample.

#include "data_directory.h"
#include "support/trial.h"

using namespace tessera;
using namespace tessera::testing;

int main(int argc, char **argv)
{
  const std::string data = data_directory() + "/spe10/";
  const MpiSession session(argv[0]);
  const auto model_2 = [&](const Entries &entries)
  {
    return Trial(entries.with("Problem/Coefficient/File", data + "spe_perm.dat.gz")
                     .with("Output/Format", "none"),
                 MPI_COMM_WORLD, example("spe10-layer.prm"));
  };
  const auto expect_effective = [](const std::string &name, const Trial &trial, double value)
  {
    expect_near(name + ": the effective coefficient", trial.last().effective_coefficient.value(),
                value, 1e-6);
  };

  const Entries along_x{"Problem/Dirichlet=xmin: 1; xmax: 0"};
  expect_effective("layer 1 along x", model_2(along_x.with("Problem/Coefficient/File layers", 1)),
                   23.0223228);
  expect_effective("layer 1 along y", model_2({"Problem/Coefficient/File layers=1"}), 1.41010146);
  expect_effective("layer 85 along x", model_2(along_x), 84.7669002);
  expect_effective("layer 85 refined twice", model_2({"Mesh/Global refinements=2"}), 107.15470);
  const Trial in_pascals =
      model_2({"Discretization/Method=sipg", "Problem/Dirichlet=ymin: 100001; ymax: 100000"});
  expect_near("layer 85 with sipg and a datum: the outflow", in_pascals.flux("ymax"),
              113.577 * 365.76 / 670.56, 1e-5);
  const Entries layers{"Dimension=3", "Mesh/Size=365.76, 670.56, 3.048", "Mesh/Cells=60, 220, 5",
                       "Problem/Coefficient/File layers=81-85"};
  expect_effective("layer 85 with two-point", model_2({"Discretization/Method=two-point"}),
                   96.824444);
  expect_effective("layers 81-85 with two-point",
                   model_2(layers.with("Discretization/Method", "two-point")), 103.363382);
  const Trial slab = model_2(layers);
  expect_effective("layers 81-85", slab, 111.69196);
  expect_at_most("the number of iterations", slab.iterations(), 30);
  expect_effective(
      "model 1 along x",
      Trial((along_x + Entries{"Dimension=3", "Mesh/Size=2500, 25, 50", "Mesh/Cells=100, 1, 20",
                               "Problem/Source term=0", "Discretization/Method=raviart-thomas",
                               "Problem/Coefficient/Source=file",
                               "Problem/Coefficient/File cells=100, 1, 20"})
                .with("Problem/Coefficient/File", data + "PERM_SPE10MODEL1.INC")),
      123.478208);

  const Entries boxes{"Decomposition/Subdomains=6, 22", "Solver/Stopping criterion=interface",
                      "Solver/BDDC/Scaling=deluxe", "Solver/BDDC/Levels=2"};
  for (const auto &[threshold, size, iterations] :
       {std::array<double, 3>{10, 261, 18}, {4, 307, 14}, {2, 416, 10}})
  {
    const Trial trial = model_2(boxes.with("Solver/BDDC/Adaptive threshold", threshold));
    expect_near(text("layer 85, threshold ", threshold, ": the coarse size"),
                static_cast<double>(trial.last().coarse_dofs[0]), size, 0);
    expect_at_most("the number of iterations", trial.iterations(), iterations + 2);
    expect_at_least("the smallest eigenvalue", trial.lambda_min(), 1 - 1e-6);
  }
  const Trial with_means =
      model_2(boxes + Entries{"Solver/BDDC/Adaptive threshold=4", "Solver/BDDC/Constraints=faces"});
  expect_at_most("with separate means, the coarse size",
                 static_cast<double>(with_means.last().coarse_dofs[0]), 560);
  expect_at_most("the number of iterations", with_means.iterations(), 16);
  expect_near(
      "with means alone, the condition number",
      model_2(boxes.with("Solver/BDDC/Constraints", "faces")).last().spectrum.value().lambda_max,
      2.7e4, 0.02);

  const Trial wells(
      Entries{"Output/Format=none"}.with("Problem/Coefficient/File", data + "spe_perm.dat.gz"),
      MPI_COMM_WORLD, example("spe10-five-spot.prm"));
  expect_at_most("the five-spot pattern: the mass defect", wells.last().mass_imbalance.value(),
                 1e-8);
  expect_at_most("the number of iterations", wells.iterations(), 20);

  for (const std::string method : {"raviart-thomas", "rannacher-turek", "sipg"})
  {
    double most = 0;
    for (unsigned layer = 1; layer <= 85; layer += argc > 1 ? 1 : 21)
      most = std::max(most,
                      model_2(Entries()
                                  .with("Problem/Coefficient/File layers", layer)
                                  .with("Discretization/Method", method)
                                  .with("Discretization/Degree", method == "sipg" ? "2" : "auto"))
                          .iterations());
    expect_at_most(method + ": the number of iterations on a layer", most,
                   method == "sipg" ? 30 : 20);
  }
}
