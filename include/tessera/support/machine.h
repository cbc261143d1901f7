#pragma once

#include <mpi.h>

#include <filesystem>
#include <optional>

/// What the operating system grants to this process.
namespace tessera
{
/// Collective.
unsigned ranks_on_this_machine(MPI_Comm communicator);

/// The cores' worth of time that this process may use: the smallest quota of its control group, of
/// version 1 or 2, and of the groups above. @p root holds the folders proc and sys.
std::optional<double> cpu_quota(const std::filesystem::path &root = "/");

/// Collective. The ranks of a machine share the cores that any of them may run on, or the whole
/// cores of the @p quota if those are fewer. A rank gets at least one, and no more than it is bound
/// to.
unsigned share_of_cores(MPI_Comm communicator, std::optional<double> quota);

/// In bytes: the physical memory, or a container's limit.
double machine_memory();

/// The most memory that this process has held.
double peak_memory_mb();
} // namespace tessera
