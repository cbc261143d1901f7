#include "tessera/support/machine.h"

#include "tessera/support/parallel/communication.h"

#include <sched.h>
#include <unistd.h>

#include <fstream>
#include <sstream>

namespace tessera
{
namespace
{
namespace fs = std::filesystem;

/// The ranks of a communicator that share this rank's machine.
struct Machine
{
  explicit Machine(MPI_Comm all)
  {
    MPI_Comm_split_type(all, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &communicator);
  }

  Machine(const Machine &) = delete;
  Machine &operator=(const Machine &) = delete;
  ~Machine() { MPI_Comm_free(&communicator); }

  MPI_Comm communicator = MPI_COMM_NULL;
};

bool lists_cpu(const std::string &controllers)
{
  return ("," + controllers + ",").find(",cpu,") != std::string::npos;
}

/// The path of this process's group, from lines such as "3:cpu,cpuacct:/job". Version 2 lists no
/// controllers.
std::optional<fs::path> own_group(const fs::path &root, bool is_version_2)
{
  std::ifstream file(root / "proc/self/cgroup");
  for (std::string id, controllers, path;
       getline(file, id, ':') && getline(file, controllers, ':') && getline(file, path);)
    if (is_version_2 ? controllers.empty() : lists_cpu(controllers))
      return path;
  return {};
}

/// The folders of this process's groups, and of those above them as far as they are mounted.
std::vector<fs::path> group_folders(const fs::path &root)
{
  std::vector<fs::path> folders;
  std::ifstream mounts(root / "proc/self/mountinfo");
  for (std::string line; getline(mounts, line);)
  {
    // proc(5): "id parent device top folder ... - type source options".
    std::string skipped, top, folder, type, options;
    std::istringstream(line) >> skipped >> skipped >> skipped >> top >> folder;
    std::istringstream(line.substr(std::min(line.find(" - "), line.size()))) >> skipped >> type >>
        skipped >> options;
    if (type != "cgroup2" && !(type == "cgroup" && lists_cpu(options)))
      continue;
    const std::optional<fs::path> group = own_group(root, type == "cgroup2");
    const fs::path below = group ? group->lexically_relative(top) : "";
    if (below.empty() || *below.begin() == "..")
      continue;
    folders.push_back(root / fs::path(folder).relative_path());
    for (const fs::path &name : below)
      folders.push_back(folders.back() / name);
  }
  return folders;
}
} // namespace

unsigned ranks_on_this_machine(MPI_Comm communicator)
{
  return parallel::n_ranks(Machine(communicator).communicator);
}

std::optional<double> cpu_quota(const fs::path &root)
{
  std::optional<double> cores;
  for (const fs::path &folder : group_folders(root))
  {
    // No limit is "max" in version 2, and -1 in version 1.
    double time = 0, period = 0;
    if (!(std::ifstream(folder / "cpu.max") >> time >> period))
    {
      std::ifstream(folder / "cpu.cfs_quota_us") >> time;
      std::ifstream(folder / "cpu.cfs_period_us") >> period;
    }
    if (time > 0 && period > 0 && (!cores || time / period < *cores))
      cores = time / period;
  }
  return cores;
}

unsigned share_of_cores(MPI_Comm communicator, std::optional<double> quota)
{
  // One set has room for 1024 cores, and Linux can be built for 8192.
  std::array<cpu_set_t, 8> mask{};
  sched_getaffinity(0, sizeof(mask), mask.data());
  const int own = CPU_COUNT_S(sizeof(mask), mask.data());
  const Machine machine(communicator);
  MPI_Allreduce(MPI_IN_PLACE, mask.data(), sizeof(mask), MPI_BYTE, MPI_BOR, machine.communicator);
  const double of_all = CPU_COUNT_S(sizeof(mask), mask.data());
  const auto cores = static_cast<int>(std::min(of_all, quota.value_or(of_all)));
  return std::max(1, std::min(own, cores / parallel::n_ranks(machine.communicator)));
}

double machine_memory()
{
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const char *file :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (double limit = 0; std::ifstream(file) >> limit)
      bytes = std::min(bytes, limit);
  return bytes;
}

double peak_memory_mb()
{
  // The peak of getrusage() survives exec, so it may be that of the program that started this one.
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string line; getline(status, line);)
    if (line.rfind("VmHWM:", 0) == 0)
      kilobytes = std::stod(line.substr(line.find(':') + 1));
  return kilobytes / 1024;
}
} // namespace tessera
