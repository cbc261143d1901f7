// Runs the .prm tests: solves each case of a file and prints those results that are the same on
// every run, with no more digits than rounding leaves alone.

#include "application/mpi_session.h"
#include "application/parameter_file.h"
#include "application/simulation.h"
#include "application/study.h"
#include "output/escape.h"
#include "substructuring/parallel/communication.h"

#include <iostream>

namespace
{
using namespace tessera;

void print(const RunReport &report, std::ostream &out)
{
  const auto print_number = [&](const char *name, const char *format, std::optional<double> value)
  {
    if (value)
      out << "  " << name << ' ' << formatted(format, *value) << '\n';
  };
  out << "cycle " << report.cycle << ": " << report.cells << " cells, " << report.dofs
      << " unknowns, " << report.subdomains << " subdomains\n"
      << (report.converged ? "  converged in " : "  not converged after ") << report.iterations
      << " iterations\n";
  if (report.spectrum)
    print_number("condition number", "%.3g", condition_number(*report.spectrum));
  print_number("L2 error", "%.3e", report.l2_error);
  print_number("H1 error", "%.3e", report.h1_error);
  print_number("effective coefficient", "%.6g", report.effective_coefficient);
}
} // namespace

int main(int argc, char **argv)
{
  const MpiSession session(argv[0]);
  std::ostream nowhere(nullptr);
  std::ostream &out = parallel::this_rank(MPI_COMM_WORLD) == 0 ? std::cout : nowhere;
  ResultSink sink;
  sink.picture = [](const Picture &) {};
  sink.text_file = [](const std::string &, const std::string &) {};
  sink.report = [&](const RunReport &report) { print(report, out); };
  try
  {
    const Study study(read_parameter_file(argc == 2 ? argv[1] : ""));
    for (const Case &one : study.cases)
    {
      if (!one.varied.empty())
        out << describe(one.varied) << '\n';
      simulate(one.parameters, MPI_COMM_WORLD, nowhere, sink);
    }
  }
  catch (const std::exception &error)
  {
    std::cerr << error.what() << std::endl;
    MPI_Abort(MPI_COMM_WORLD, 1);
  }
}
