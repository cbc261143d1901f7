#include "tessera/application/mpi_session.h"

#include <deal.II/base/mpi.h>

#include <algorithm>
#include <array>
#include <cstdlib>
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
} // namespace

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
