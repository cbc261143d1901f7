#include "support/trial.h"

#include "tessera/application/parameters/file.h"
#include "tessera/support/parallel/communication.h"
#include "tessera/support/parallel/failure.h"

#include <filesystem>
#include <limits>

namespace tessera::testing
{
Entries Entries::operator+(const Entries &more) const
{
  Entries sum = *this;
  sum.list.insert(sum.list.end(), more.list.begin(), more.list.end());
  return sum;
}

Parameters parameters_of(const Entries &entries, const std::string &prm_file)
{
  ParameterSet set = prm_file.empty() ? ParameterSet("test") : read_parameter_file(prm_file);
  for (const std::string &assignment : entries.list)
    set.override(assignment);
  return set.parameters();
}

Trial::Trial(const Entries &entries, MPI_Comm communicator, const std::string &prm_file)
    : communicator(communicator)
{
  std::ostringstream stream;
  Simulation(parameters_of(entries, prm_file), communicator, stream)
      .run({[&](const Picture &latest) { picture = latest; },
            [&](const std::string &name, const std::string &part) { files[name] = part; },
            [&](const RunReport &report) { reports.push_back(report); }});
  log = stream.str();
}

double Trial::iterations() const
{
  return last().converged ? last().iterations : std::numeric_limits<double>::infinity();
}

std::string Trial::space() const
{
  for (const auto &[name, value] : last().choices)
    if (name == "space")
      return value;
  return "full";
}

double Trial::lambda_min() const
{
  return last().spectrum.value_or(Spectrum()).lambda_min;
}

const std::vector<double> &Trial::field(const std::string &name) const
{
  for (const auto *fields : {&picture.point_fields, &picture.cell_fields})
    for (const Picture::Field &field : *fields)
      if (field.name == name)
        return field.values;
  throw std::runtime_error("The picture has no field " + name + ".");
}

double Trial::flux(const std::string &boundary) const
{
  for (const auto &[name, value] : last().boundary_flux)
    if (name == boundary)
      return value;
  throw std::runtime_error("The report has no boundary " + boundary + ".");
}

double Trial::distance(const Trial &other) const
{
  const std::vector<double> &own = field("solution");
  const std::vector<double> &reference = other.field("solution");
  double difference = 0;
  double size = 0;
  for (std::size_t i = 0; i < own.size(); ++i)
  {
    difference = std::max(difference, std::abs(own[i] - reference.at(i)));
    size = std::max(size, std::abs(reference[i]));
  }
  return parallel::maximum(communicator, difference) / parallel::maximum(communicator, size);
}

double Trial::error_of_means(const std::function<double(const Point<3> &)> &exact) const
{
  const std::vector<double> &values = field("solution");
  double largest = 0;
  std::size_t p = 0;
  for (const ReferenceCell shape : picture.shapes)
  {
    double error = 0;
    for (unsigned v = 0; v < shape.n_vertices(); ++v, ++p)
      error += (values[p] - exact(picture.points[p])) / shape.n_vertices();
    largest = std::max(largest, std::abs(error));
  }
  return parallel::maximum(communicator, largest);
}

std::string refusal(const Entries &entries)
{
  try
  {
    const Trial trial(entries);
  }
  catch (const parallel::SharedFailure &failure)
  {
    return (failure.cause == parallel::SharedFailure::Cause::input ? "" : "not as bad input: ") +
           std::string(failure.what());
  }
  return "accepted";
}

Entries linear_problem(unsigned dimension)
{
  const std::string u = dimension == 2 ? "1 + x - 2*y" : "1 + x - 2*y + 3*z";
  return Entries{"Problem/Source term=0", "Solver/Tolerance=1e-13"}
      .with("Dimension", dimension)
      .with("Problem/Dirichlet", "all: ", u)
      .with("Problem/Exact solution", u)
      .with("Problem/Coefficient/Expression",
            dimension == 2 ? "2; 0.5; 0.5; 1" : "2; 0.5; 0; 0.5; 1; 0.25; 0; 0.25; 1.5");
}

double linear_solution(const Point<3> &p)
{
  return 1 + p[0] - 2 * p[1] + 3 * p[2];
}

Entries smooth_problem(unsigned dimension)
{
  const std::string wave = dimension == 2 ? "exp(x)*sin(y)" : "exp(x)*sin(y + z)";
  const std::string laplacian = dimension == 2 ? "2" : "2 - " + wave;
  return Entries{"Problem/Coefficient/Expression=2 + x", "Solver/Tolerance=1e-13"}
      .with("Dimension", dimension)
      .with("Problem/Source term", "-(", wave, " + 2*x) - (2 + x)*(", laplacian, ")")
      .with("Problem/Dirichlet", "all: ", wave, " + x^2")
      .with("Problem/Exact solution", wave, " + x^2");
}

Entries noise(unsigned n, unsigned seed)
{
  return Entries().with("Problem/Coefficient/Expression", "10^(6*mod(43758.5453*abs(sin(", seed,
                        " + floor(", n, "*x)*12.9 + floor(", n, "*y)*78.2 + floor(", n,
                        "*z)*37.7)), 1))");
}

Orders::Orders(const Entries &entries, unsigned refinements)
{
  const auto report = [&](unsigned n) {
    return Trial(entries.with("Mesh/Global refinements", n).with("Output/Format", "none")).last();
  };
  const RunReport coarse = report(refinements);
  const RunReport fine = report(refinements + 1);
  l2 = std::log2(coarse.l2_error.value() / fine.l2_error.value());
  h1 = std::log2(coarse.h1_error.value() / fine.h1_error.value());
}

std::string example(const std::string &name)
{
  return std::filesystem::path(__FILE__).parent_path() / "../../prm" / name;
}
} // namespace tessera::testing
