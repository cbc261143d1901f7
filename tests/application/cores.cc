// The quota of control groups, from files as Linux shows them, and a rank's share of the cores.

#include "support/checks.h"
#include "tessera/application/mpi_session.h"
#include "tessera/support/machine.h"
#include "tessera/support/parallel/communication.h"

#include <sched.h>

#include <fstream>
#include <map>

using namespace tessera;
using namespace tessera::testing;

namespace
{
using Files = std::map<std::string, std::string>;

void print_quota(const std::string &title, const std::string &groups, const std::string &mounts,
                 Files files)
{
  const std::filesystem::path root = text("root-", parallel::this_rank(MPI_COMM_WORLD));
  std::filesystem::remove_all(root);
  files["proc/self/cgroup"] = groups;
  files["proc/self/mountinfo"] = "22 1 8:1 / / rw - ext4 /dev/sda1 rw\n" + mounts;
  for (const auto &[name, content] : files)
  {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << content << '\n';
  }
  const std::optional<double> quota = cpu_quota(root);
  print(title + ": " + (quota ? text(*quota) : "none"));
}

void quotas()
{
  const std::string two = "30 22 0:26 / /cg rw shared:4 - cgroup2 cgroup2 rw";
  print_quota("version 2 in a container", "0::/", two, {{"cg/cpu.max", "150000 100000"}});
  print_quota("no limit", "0::/job", two, {{"cg/job/cpu.max", "max 100000"}});
  print_quota("a smaller limit further up", "0::/job/step/task", two,
              {{"cg/job/cpu.max", "200000 50000"},
               {"cg/job/step/cpu.max", "800000 100000"},
               {"cg/job/step/task/cpu.max", "max 100000"},
               {"cg/other/cpu.max", "100000 100000"}});
  print_quota("a damaged file", "0::/", two, {{"cg/cpu.max", "100000"}});
  print_quota("nothing mounted", "0::/", "", {});

  const std::string groups = "5:cpuset:/other\n4:cpu,cpuacct:/box/a:b\n0::/";
  const auto one = [](const std::string &top)
  { return "31 22 0:27 " + top + " /cg rw - cgroup cgroup rw,cpu,cpuacct"; };
  const auto limit = [](const std::string &folder, const std::string &time) {
    return Files{{folder + "/cpu.cfs_quota_us", time}, {folder + "/cpu.cfs_period_us", "100000"}};
  };
  print_quota("version 1", groups, one("/"), limit("cg/box/a:b", "300000"));
  print_quota("no limit", groups, one("/"), limit("cg/box/a:b", "-1"));
  print_quota("the group of another controller", groups, one("/"), limit("cg/other", "300000"));
  print_quota("only the group is mounted", groups, one("/box/a:b"), limit("cg", "50000"));
  print_quota("only another group is mounted", groups, one("/other"), limit("cg", "50000"));
}

void shares()
{
  cpu_set_t allowed;
  sched_getaffinity(0, sizeof(allowed), &allowed);
  const int cores = CPU_COUNT(&allowed);
  expect("one rank gets all its cores",
         share_of_cores(MPI_COMM_SELF, {}) == static_cast<unsigned>(cores));
  expect("a larger quota changes nothing",
         share_of_cores(MPI_COMM_SELF, 1e12) == static_cast<unsigned>(cores));
  expect("a quota of 1.9 cores gives one thread", share_of_cores(MPI_COMM_SELF, 1.9) == 1);
  expect("so does one of 0.1", share_of_cores(MPI_COMM_SELF, 0.1) == 1);
  expect("three ranks share a quota of 5 cores", share_of_cores(MPI_COMM_WORLD, 5) == 1);

  cpu_set_t first_two;
  MPI_Bcast(&allowed, sizeof(allowed), MPI_BYTE, 0, MPI_COMM_WORLD);
  CPU_ZERO(&first_two);
  for (int core = 0; core < CPU_SETSIZE && CPU_COUNT(&first_two) < 2; ++core)
    if (CPU_ISSET(core, &allowed))
      CPU_SET(core, &first_two);
  sched_setaffinity(0, sizeof(first_two), &first_two);
  expect("three ranks on the same two cores get one each", share_of_cores(MPI_COMM_WORLD, {}) == 1);
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  quotas();
  shares();
}
