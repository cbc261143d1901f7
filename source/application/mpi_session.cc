#include "tessera/application/mpi_session.h"

#include <deal.II/base/mpi.h>

#include <p4est_base.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <set>
#include <thread>

namespace tessera
{
namespace
{
/// A process that no launcher started is alone, so Open MPI need not start its daemon or probe for
/// networks, which takes longer than a small solve.
void shorten_serial_start()
{
  for (const char *variable : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"})
    if (std::getenv(variable) != nullptr)
      return;
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  // Nor does it need a session directory. All such processes of a user would get the same one, and
  // one that ends would remove it under another that starts.
  setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self", 0);
}

std::set<std::string> names_in_environment()
{
  std::set<std::string> names;
  for (char **variable = environ; *variable != nullptr; ++variable)
    names.emplace(*variable, std::strcspn(*variable, "="));
  return names;
}
} // namespace

bool start_mpi_as_guest()
{
  int is_started = 0;
  MPI_Initialized(&is_started);
  if (is_started == 0)
  {
    // The variables that this sets would break an mpirun that the program starts later.
    const std::set<std::string> before = names_in_environment();
    shorten_serial_start();
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    for (const std::string &name : names_in_environment())
      if (before.count(name) == 0)
        unsetenv(name.c_str());
  }
  if (p4est_package_id < 0)
    p4est_init(nullptr, SC_LP_SILENT);
  return is_started == 0;
}

MpiSession::MpiSession(char *program_name)
{
  shorten_serial_start();
  // PETSc would take our options for its own, and keeps these pointers.
  static std::array<char *, 2> arguments{program_name, nullptr};
  static int argc = 1;
  static char **argv = arguments.data();
  // Each simulation lowers the number of threads to what it needs.
  const unsigned threads = std::max(1U, std::thread::hardware_concurrency());
  libraries = std::make_shared<dealii::Utilities::MPI::MPI_InitFinalize>(argc, argv, threads);
}
} // namespace tessera
