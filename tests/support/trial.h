#pragma once

#include "support/checks.h"
#include "tessera/application/mpi_session.h"
#include "tessera/application/simulation.h"

#include <map>

namespace tessera::testing
{
/// Entries as --set takes them. Later ones win.
struct Entries
{
  Entries(std::initializer_list<std::string> list = {}) : list(list) {}

  template <typename... Parts>
  Entries with(const std::string &path, const Parts &...value) const
  {
    return *this + Entries{text(path, '=', value...)};
  }

  Entries operator+(const Entries &more) const;

  std::vector<std::string> list;
};

/// @p prm_file, if given, is read first.
Parameters parameters_of(const Entries &entries, const std::string &prm_file = "");

/// A simulation and all that it gave.
struct Trial
{
  /// Collective. @p prm_file, if given, is read first.
  explicit Trial(const Entries &entries, MPI_Comm communicator = MPI_COMM_WORLD,
                 const std::string &prm_file = "");

  const RunReport &last() const { return reports.back(); }
  /// Infinite unless the last solve converged.
  double iterations() const;
  /// 1 if there was no iteration.
  double lambda_min() const;
  /// This rank's values in the last picture.
  const std::vector<double> &field(const std::string &name) const;
  double flux(const std::string &boundary) const;
  /// The value of `Solver/BDDC/Space` in the last solve.
  std::string space() const;
  bool logged(const std::string &words) const { return log.find(words) != std::string::npos; }

  /// Collective. The largest difference from @p other, over the largest value of that.
  double distance(const Trial &other) const;
  /// Collective. The largest error of the cells' mean values, for a linear exact solution on cells
  /// that are simplices or parallelograms.
  double error_of_means(const std::function<double(const Point<3> &)> &exact) const;

  MPI_Comm communicator;
  std::vector<RunReport> reports;
  Picture picture;
  std::string log;
  /// This rank's part of each text file, by name.
  std::map<std::string, std::string> files;
};

/// Collective. The message with which the input is refused, or "accepted".
std::string refusal(const Entries &entries);

/// u = 1 + x - 2 y + 3 z with a full constant tensor.
Entries linear_problem(unsigned dimension);
double linear_solution(const Point<3> &p);

/// u = exp(x) sin(y + z) + x^2 with the coefficient 2 + x.
Entries smooth_problem(unsigned dimension);

/// A log-uniform coefficient with the contrast 1e6, constant in each of @p n cells along a side of
/// the unit cube.
Entries noise(unsigned n, unsigned seed);

/// The orders at which the errors fall when the mesh is refined once more than @p refinements
/// times.
struct Orders
{
  Orders(const Entries &entries, unsigned refinements);
  double l2, h1;
};

/// The path of an example in prm/.
std::string example(const std::string &name);
} // namespace tessera::testing
