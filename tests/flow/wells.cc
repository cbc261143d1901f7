// The heads of wells against the exact solutions of Thiem and de Glee, and against images.

#include "support/trial.h"

#include <cmath>

using namespace tessera;
using namespace tessera::testing;

namespace
{
struct Place
{
  double x, y, radius = 0.1, skin = 0;
  /// kx over ky, whose product is 1.
  double anisotropy = 1;
};

/// The drawdown of a rate of 2 pi for each length is ln(500 / r), which the sides are given.
double thiem_error(const Entries &mesh, const std::string &method, const Place &place,
                   unsigned dimension = 2)
{
  const double stretch = std::pow(place.anisotropy, 0.25);
  const Trial trial(
      Entries{"Problem/Source term=0", "Output/Format=none"}
          .with("Dimension", dimension)
          .with("Discretization/Method", method)
          .with("Problem/Coefficient/Expression", stretch * stretch, "; ", 1 / stretch / stretch,
                dimension == 3 ? "; 0.1" : "")
          .with("Problem/Dirichlet", "xmin, xmax, ymin, ymax: log(hypot((x - ", place.x, ") / ",
                stretch, ", (y - ", place.y, ") * ", stretch, ") / 500)")
          .with("Problem/Wells", "P: x=", place.x, ", y=", place.y, ", radius=", place.radius,
                ", skin=", place.skin, ", rate=-2*pi*", dimension == 3 ? 100 : 1) +
      mesh);
  return std::abs(trial.last().wells.at(0).head /
                      (std::log(place.radius * (stretch + 1 / stretch) / 2 / 500) - place.skin) -
                  1);
}

const Entries squares{"Mesh/Size=1000", "Mesh/Cells=21"};

void test_thiem(const std::string &method)
{
  const double corner = 1000.0 / 21 * 11;
  double worst = 0;
  for (const Place &place : {Place{500, 500},
                             {517, 491},
                             {corner, corner},
                             {505, 505, 30},
                             {511, 503, 0.1, -5},
                             {511, 503, 0.1, 7}})
    worst = std::max(worst, thiem_error(squares, method, place));
  expect_at_most(
      method + ": the error of Thiem's drawdown, anywhere in a cell, for any radius and skin,",
      worst, 0.003);
  expect_at_most("the same with kx = 30 ky", thiem_error(squares, method, {511, 503, 0.1, 0, 30}),
                 0.01);
  expect_at_most(
      "the same in layers",
      thiem_error({"Mesh/Size=1000, 1000, 100", "Mesh/Cells=11, 11, 2"}, method, {511, 503}, 3),
      0.003);
  if (method == "two-point" || method == "composite-dg")
    return;
  expect_at_most(
      "the same beside hanging nodes",
      thiem_error(squares + Entries{"Mesh/Refine where=x - 520", "Mesh/Local refinements=1"},
                  method, {519, 503}),
      0.003);
}

/// A well near a closed side has an image behind it. One in a corner draws from a quarter.
void test_images(const std::string &method)
{
  const auto head = [&](const std::string &well, const std::string &exact)
  {
    return Trial(squares + Entries{"Problem/Source term=0", "Output/Format=none"}
                               .with("Discretization/Method", method)
                               .with("Problem/Wells", "P: radius=0.1, rate=-2*pi, ", well)
                               .with("Problem/Dirichlet", exact))
        .last()
        .wells.at(0)
        .head;
  };
  expect_near(method + ": the head 2 from a closed side",
              head("x=2, y=500",
                   "xmax, ymin, ymax: log(hypot(x - 2, y - 500) * hypot(x + 2, y - 500) / 1e6)"),
              std::log(0.1 * 4 / 1e6), 0.005);
  expect_near("the head in a corner", head("x=0, y=0", "xmax, ymax: 4 * log(hypot(x, y) / 1000)"),
              4 * std::log(0.1 / 1000), 0.005);
}

/// Two layers that hardly meet share a well's rate in proportion to their coefficients.
void test_layers(const std::string &method)
{
  const Entries layers =
      Entries{
          "Dimension=3",
          "Mesh/Size=1000, 1000, 20",
          "Mesh/Cells=11, 11, 4",
          "Problem/Source term=0",
          "Problem/Coefficient/Expression=if(z < 10, 1, 9); if(z < 10, 1, 9); 1e-9",
          "Problem/Dirichlet=xmin, xmax, ymin, ymax: 0.001 * log(hypot(x - 500, y - 500) / 500)",
          "Output/Format=none"}
          .with("Discretization/Method", method);
  const double head = 0.001 * std::log(0.1 / 500), rate = -0.002 * M_PI;
  const auto well = [&](const std::string &more)
  {
    return Trial(layers.with("Problem/Wells", "P: x=500, y=500, radius=0.1, ", more))
        .last()
        .wells.at(0);
  };
  expect_near(method + ": the rate of a well with a head, in two layers,",
              well(text("head=", head)).rate, 100 * rate, 0.003);
  expect_near("the head of one with that rate", well(text("rate=", 100 * rate)).head, head, 0.003);
  expect_near("the rate of one that is open in the upper layer",
              well(text("z=10..20, head=", head)).rate, 90 * rate, 0.003);
}

/// s = Q K_0(r / B) / (2 pi T), with B^2 = T / c.
void test_de_glee(const std::string &method)
{
  const Trial trial(Entries{
      "Mesh/Origin=-1024", "Mesh/Size=2048", "Mesh/Cells=32", "Mesh/Refine where=hypot(x, y) < 500",
      "Mesh/Local refinements=2", "Problem/Source term=0", "Problem/Coefficient/Expression=500",
      "Problem/Reaction=500 / 200^2", "Problem/Reaction target=1800",
      "Problem/Dirichlet=", "Problem/Wells=P: x=3, y=5, radius=0.1, rate=-1000*pi",
      "Output/Probes=near: 83, 5; far: 3, 205", "Output/Format=none"}
                        .with("Discretization/Method", method));
  const RunReport &report = trial.last();
  expect_near(method + ": de Glee's drawdown in the well", 1800 - report.wells.at(0).head,
              std::cyl_bessel_k(0, 0.1 / 200), 0.01);
  expect_near("at r = 80", 1800 - report.probes.at(0).second, std::cyl_bessel_k(0, 0.4), 0.01);
  expect_near("at r = 200", 1800 - report.probes.at(1).second, std::cyl_bessel_k(0, 1.0), 0.01);
  expect_near("the leakage", report.budget.value().reaction, 1000 * M_PI, 1e-7);
}

/// With no Dirichlet side, the heads are on the level of the solution with mean zero.
void test_closed_model()
{
  const Entries closed = squares + Entries{"Problem/Dirichlet=", "Problem/Source term=0",
                                           "Output/Probes=middle: 500, 500"};
  const RunReport report =
      Trial(
          closed.with("Problem/Wells",
                      "I: x=200, y=500, radius=0.1, rate=3; P: x=800, y=500, radius=0.1, rate=-3"))
          .last();
  expect_near("in a closed model, the head of a producer that mirrors an injector",
              report.wells.at(1).head, -report.wells.at(0).head, 1e-4);
  expect_at_most("the value between them", std::abs(report.probes.at(0).second), 1e-4);
  print(refusal(
      closed.with("Problem/Wells",
                  "I: x=200, y=500, radius=0.1, rate=3; P: x=800, y=500, radius=0.1, rate=-2")));
}

void test_refusals()
{
  for (const char *wells :
       {"P: x=2, y=0.5, radius=0.01, rate=1", "P: x=0.5, y=0.5, rate=1",
        "P: x=0.5, y=0.5, radius=0, rate=1", "P: x=0.5, y=0.5, radius=0.01",
        "P: x=0.5, y=0.5, radius=0.01, rate=1, head=2", "P: x=0.5, y=0.5, raduis=0.01, rate=1",
        "P: x=0.5, y=0.5, z=0..1, radius=0.01, rate=1", "P: x=0.5, y=0.5, radius=0.01, rate=t",
        "P: x=0,5, y=0.5", "x=0.5, y=0.5",
        "P: x=0.5, y=0.5, radius=0.01, rate=1; P: x=0.2, y=0.5, radius=0.01, rate=1",
        "P: x=0.5, y=0.5, radius=3, rate=1", "P: x=0.5, y=0.5, radius=0.01, skin=-9, rate=1",
        "deck"})
    print(refusal(Entries().with("Problem/Wells", wells)));
  const Entries well{"Problem/Wells=P: x=0.75, y=0.75, radius=0.01, rate=1"};
  print(refusal(well + Entries{"Mesh/Source=l-shape"}));

  print(refusal(well + Entries{"Problem/Upscaling=fixed"}));
  print(refusal({"Dimension=3", "Mesh/Cells=4",
                 "Problem/Wells=P: x=0.5, y=0.5, z=2..3, radius=0.01, rate=1"}));
  print(refusal({"Output/Probes=a: 0.5, 1.5"}));
  print(refusal({"Output/Probes=a: 0.75, 0.75", "Mesh/Source=l-shape"}));
  print(refusal({"Output/Probes=a: 0.5; b: 0.5, 0.5"}));
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  for (const char *method : {"sipg", "ldg", "composite-dg", "continuous", "rannacher-turek",
                             "raviart-thomas", "mimetic", "two-point"})
    test_thiem(method);
  expect_at_most("sipg of degree 3: the error of Thiem's drawdown",
                 thiem_error(squares + Entries{"Discretization/Degree=3"}, "sipg", {517, 491}),
                 0.003);
  expect_at_most(
      "raviart-thomas of degree 1: the same",
      thiem_error(squares + Entries{"Discretization/Degree=1"}, "raviart-thomas", {517, 491}),
      0.003);
  for (const char *method : {"sipg", "raviart-thomas"})
    expect_at_most(
        text(method, " on tetrahedra: the same"),
        thiem_error({"Mesh/Size=1000, 1000, 100", "Mesh/Cells=9, 9, 2", "Mesh/Cell shape=simplex"},
                    method, {511, 503}, 3),
        0.003);
  for (const char *method : {"sipg", "continuous", "raviart-thomas", "two-point"})
    test_images(method);
  for (const char *method : {"sipg", "raviart-thomas", "two-point"})
    test_layers(method);
  for (const char *method : {"sipg", "continuous", "rannacher-turek", "raviart-thomas", "mimetic"})
    test_de_glee(method);
  test_closed_model();
  test_refusals();
}
