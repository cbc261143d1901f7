// Runs in time against exact solutions.

#include "support/trial.h"

#include <cmath>

using namespace tessera;
using namespace tessera::testing;

namespace
{
const std::vector<std::string> some_methods{"sipg", "continuous", "rannacher-turek",
                                            "raviart-thomas", "mimetic"};

/// Hantush's well function, which is Theis's if there is no leakage: the integral from u on of
/// exp(-y - b / y) / y, with b = r^2 c / (4 T).
double well_function(double u, double b)
{
  constexpr unsigned n = 2000;
  const double step = (std::log(50.0) - std::log(u)) / n;
  double sum = 0;
  for (unsigned i = 0; i < n; ++i)
  {
    const double y = u * std::exp((i + 0.5) * step);
    sum += step * std::exp(-y - b / y);
  }
  return sum;
}

void test_pumping(const std::string &method, double leakance)
{
  const RunReport report = Trial(Entries()
                                     .with("Discretization/Method", method)
                                     .with("Problem/Reaction", leakance)
                                     .with("Output/Format", "none"),
                                 MPI_COMM_WORLD, example("tutorial/pumping-test.prm"))
                               .last();
  const double transmissivity = 500, storage = 2e-4, scale = -1000 / (4 * M_PI * transmissivity);
  double worst = 0;
  for (const StepReport &step : *report.history)
    for (const auto &[column, r] : {std::pair(0, 30.0), {1, 100.0}, {3, 0.1}})
      if (const double quarter = r * r / 4 / transmissivity; step.time > 0.003)
        worst = std::max(
            worst, std::abs(step.readings[column] / scale /
                                well_function(quarter * storage / step.time, quarter * leakance) -
                            1));
  expect_at_most(text(method, ": the error of ", leakance > 0 ? "Hantush's" : "Theis's",
                      " curves at two probes and in the well"),
                 worst, 0.01);
  expect("the run takes under 200 steps and 6 set-ups",
         report.history->size() < 200 && report.setups < 6);
}

/// u = sin(3 t + 1) (1 + x + y), which every method has exactly in space.
const Entries wave{"Mesh/Cells=8",
                   "Time/End=1",
                   "Output/Probes=a: 0.3, 0.6",
                   "Problem/Storage=2",
                   "Problem/Reaction=5",
                   "Problem/Reaction target=t",
                   "Problem/Initial value=sin(1) * (1 + x + y)",
                   "Problem/Source term=(6*cos(3*t + 1) + 5*sin(3*t + 1)) * (1 + x + y) - 5*t",
                   "Problem/Dirichlet=xmin, ymin: sin(3*t + 1) * (1 + x + y)",
                   "Problem/Neumann=ymax: -sin(3*t + 1)",
                   "Problem/Robin=xmax: 2, sin(3*t + 1) * (2.5 + y)"};

double error_of_wave(const Entries &more)
{
  return std::abs(Trial(wave + more).last().probes.at(0).second - 1.9 * std::sin(4));
}

void test_order(const std::string &method)
{
  const auto order = [&](const Entries &entries)
  {
    const Entries all = entries.with("Discretization/Method", method);
    return std::log2(error_of_wave(all.with("Time/Steps", 20)) /
                     error_of_wave(all.with("Time/Steps", 40)));
  };
  expect_near(method + ": the order in time", order({}), 2, 0.1);
  expect_near("that of backward-euler", order({"Time/Scheme=backward-euler"}), 1, 0.1);
}

void test_automatic_steps()
{
  const Entries decay{
      "Mesh/Cells=4",          "Discretization/Degree=4",
      "Problem/Source term=0", "Problem/Initial value=sin(pi*x) * sin(pi*y)",
      "Time/End=0.1",          "Problem/Exact solution=exp(-2*pi^2*t) * sin(pi*x) * sin(pi*y)"};
  for (const double tolerance : {1e-2, 1e-3, 1e-4})
    expect_at_most(
        text("with the tolerance ", tolerance, ", the error of a decaying sine of norm 1/2"),
        Trial(decay.with("Time/Tolerance", tolerance)).last().l2_error.value(), tolerance / 2);
  expect_at_most("the same with backward-euler and 0.01",
                 Trial(decay + Entries{"Time/Tolerance=0.01", "Time/Scheme=backward-euler"})
                     .last()
                     .l2_error.value(),
                 0.005);
  expect("a solution that is too fast for the shortest step gives a warning",
         Trial({"Mesh/Cells=2", "Time/End=1", "Time/Tolerance=0.01",
                "Problem/Source term=if(t < 0.03, sin(2e4*t), 0)"})
             .logged("too fast for the shortest step"));
}

/// In a closed model the mean rises by what has been pumped in, over the storage.
void test_schedule(const std::string &steps)
{
  const RunReport report =
      Trial(Entries{"Mesh/Cells=6", "Problem/Dirichlet=", "Problem/Source term=0",
                    "Problem/Storage=0.5", "Problem/Initial value=1800 + (x < 1/3)", "Time/End=10",
                    "Output/Probes=a: 0.9, 0.9",
                    "Problem/Wells=P: x=0.3, y=0.4, radius=0.001, rate=if(t > 1 && t <= 1.5, 2, 0)",
                    "Problem/Point sources=0.7, 0.2: if(t < 2, -0.125, 0)"}
                .with("Time/Steps", steps))
          .last();
  expect_near("with " + steps + " steps, the level after a schedule of rates",
              report.probes.at(0).second - 1800, 1.0 / 3 + (1 - 0.25) / 0.5, 1e-6);
}

void test_reports()
{
  std::vector<double> times;
  std::ostream nowhere(nullptr);
  RunReport report;
  double first_value = 0;
  const auto take_picture = [&](const Picture &picture)
  {
    for (std::size_t p = 0; p < picture.points.size() && times.empty(); ++p)
      first_value = std::max(
          first_value, std::abs(picture.point_fields[0].values[p] -
                                std::sin(1) * (1 + picture.points[p][0] + picture.points[p][1])));
    times.push_back(picture.time.value());
  };
  Simulation(parameters_of(wave + Entries{"Time/Steps=4", "Time/Step growth=2",
                                          "Time/Report at=0.5, 0, 0.2"}),
             MPI_COMM_WORLD, nowhere)
      .run({take_picture, {}, [&](const RunReport &last) { report = last; }});
  expect("pictures are taken at the times of the reports and at the end",
         times == std::vector{0.0, 0.2, 0.5, 1.0});
  expect_at_most("the first one's distance from the initial value", first_value, 1e-6);
  double error = std::abs(static_cast<double>(report.history->size()) - 5);
  for (std::size_t i = 0; i < 5 && error < 1; ++i)
    error += std::abs(report.history->at(i).time - std::array{1.0, 3.0, 7.0, 7.5, 15.0}[i] / 15);
  expect_at_most("steps grow, and are split only where a report falls inside one: their error",
                 error, 1e-14);
  expect("equal steps take one set-up", Trial(wave.with("Time/Steps", 30)).last().setups == 1);
}

/// A run that starts at rest stays there until its well starts, and then is the sum of the two.
void test_steady_start(const std::string &method)
{
  const Entries model =
      Entries{"Mesh/Cells=9", "Problem/Source term=3", "Problem/Dirichlet=xmin: 1800; xmax: 1801",
              "Output/Probes=a: 0.3, 0.6"}
          .with("Discretization/Method", method);
  const Entries pumped{"Time/End=1", "Time/Steps=10",
                       "Problem/Wells=P: x=0.6, y=0.5, radius=0.001, rate=-(t > 0.5)"};
  const double rest = Trial(model).last().probes.at(0).second - 1800;
  const RunReport report = Trial(model + pumped + Entries{"Problem/Initial value=steady"}).last();
  const double drawdown =
      Trial(model + pumped + Entries{"Problem/Source term=0", "Problem/Dirichlet=xmin, xmax: 0"})
          .last()
          .probes.at(0)
          .second;
  expect_near(method + ": from the steady state, the value before the well starts",
              report.history->at(4).readings[0] - 1800, rest, 1e-6);
  expect_near("that at the end", report.probes.at(0).second - 1800, rest + drawdown, 1e-6);
}

void test_rest()
{
  const RunReport report =
      Trial({"Mesh/Cells=8", "Problem/Source term=0", "Problem/Dirichlet=all: 1800",
             "Problem/Initial value=1803", "Time/End=1000", "Time/Steps=300"})
          .last();
  expect("a model that has long come to rest converges, with no iteration",
         report.converged && report.iterations == 0);
  expect("so does one that never moves",
         Trial({"Mesh/Cells=8", "Problem/Source term=0", "Time/End=1"}).last().converged);
}

/// Oblique anisotropy defeats the aggregates.
void test_change_of_space()
{
  const Entries model{"Dimension=3",
                      "Mesh/Cells=20",
                      "Discretization/Method=raviart-thomas",
                      "Problem/Coefficient/Expression=1; 0.9999; 0; 0.9999; 1; 0; 0; 0; 1",
                      "Problem/Initial value=x",
                      "Problem/Dirichlet=xmin: 1; xmax: 0",
                      "Time/End=1",
                      "Time/Steps=3",
                      "Time/Step growth=30",
                      "Time/Scheme=backward-euler",
                      "Solver/Threads=1"};
  const Trial trial(model);
  expect("the solver changes its space on the way",
         trial.logged("does not suit") && trial.last().history->size() == 3);
  expect_at_most("the distance from a direct solve",
                 trial.distance(Trial(model.with("Solver/Preconditioner", "direct"))), 1e-5);
}

/// A later load must list its Dirichlet values in the order that the matrix has, on whichever
/// thread it is computed.
void test_threads()
{
  const Entries model{"Dimension=3",
                      "Mesh/Cells=6",
                      "Mesh/Cell shape=simplex",
                      "Problem/Source term=1",
                      "Problem/Initial value=x - 2*y + 3*z",
                      "Problem/Dirichlet=all: t + x - 2*y + 3*z",
                      "Problem/Exact solution=t + x - 2*y + 3*z",
                      "Time/End=1",
                      "Time/Steps=8",
                      "Decomposition/Partition=metis",
                      "Decomposition/Subdomains=40",
                      "Solver/Threads=2",
                      "Solver/Tolerance=1e-11"};
  expect_at_most("the error of a linear solution on tetrahedra with two threads",
                 Trial(model).last().l2_error.value(), 1e-8);
}

void test_refusals()
{
  for (const char *entry :
       {"Time/Report at=2", "Time/Step growth=2", "Mesh/Adaptive cycles=1",
        "Output/Export system=true", "Solver/Stopping criterion=interface",
        "Problem/Upscaling=fixed", "Problem/Storage=1 - 2*floor(2*x)", "Problem/Storage=t"})
    print(refusal({"Discretization/Method=raviart-thomas", "Mesh/Cells=2", "Time/End=1",
                   "Solver/Threads=1", entry}));
  print(refusal({"Time/End=1", "Time/Steps=1000", "Time/Step growth=2"}));
  print(refusal({"Time/End=1", "Time/Steps=2", "Problem/Storage=0",
                 "Problem/Dirichlet=", "Problem/Source term=t > 0.5"}));
  expect("a constant named T gives a warning",
         Trial({"Mesh/Cells=2", "Time/End=1", "Time/Steps=1", "Problem/Constants=T = 500"})
             .logged("no expression can use the time"));
  expect("so does a storage in a steady problem",
         Trial({"Mesh/Cells=2", "Problem/Storage=2"}).logged("the problem is steady"));
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  for (const std::string &method : some_methods)
    for (const double leakance : {0.0, 5e-4})
      test_pumping(method, leakance);
  for (const std::string &method : some_methods)
    test_order(method);
  for (const char *method : {"ldg", "composite-dg", "two-point"})
    test_order(method);
  test_automatic_steps();
  test_schedule("auto");
  test_schedule("40");
  test_reports();
  for (const char *method : {"sipg", "continuous", "raviart-thomas", "two-point"})
    test_steady_start(method);
  test_rest();
  test_change_of_space();
  test_threads();
  test_refusals();
}
