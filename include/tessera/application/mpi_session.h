#pragma once

#include <memory>

namespace tessera
{
/// Starts MPI, p4est and deal.II's other libraries, and ends them when it goes out of scope.
class MpiSession
{
public:
  explicit MpiSession(char *program_name);

private:
  std::shared_ptr<void> libraries;
};

/// In place of a session, inside another program such as Python: starts p4est, and MPI unless that
/// program has. It leaves the program's environment as it was. Returns whether it has started MPI,
/// which the caller must then end.
bool start_mpi_as_guest();
} // namespace tessera
