#include "tessera/application/folder/export.h"

#include "tessera/application/folder/layout.h"
#include "tessera/output/matrix_market.h"
#include "tessera/support/text.h"

namespace tessera
{
ExportedFiles export_folder(const System &system, const Load &load,
                            const substructuring::Interface &interface, const Unknowns &solution,
                            FolderHints hints)
{
  const MPI_Comm communicator = system.communicator;
  // The files are numbered without the gaps that subdomains with no unknowns would leave.
  std::vector<std::uint64_t> ids;
  for (const Subdomain &subdomain : system.subdomains)
    if (subdomain.size() > 0)
      ids.push_back(subdomain.id);
  ids = parallel::gather_on_all(communicator, ids);
  const auto number_of = [&](std::uint64_t id)
  { return std::lower_bound(ids.begin(), ids.end(), id) - ids.begin(); };

  const FolderLayout layout;
  ExportedFiles files;
  const std::vector<std::uint64_t> numbers = interface.global_numbers();
  auto next = numbers.begin();
  for (const Subdomain &subdomain : system.subdomains)
  {
    if (subdomain.size() == 0)
      continue;
    const std::uint64_t n = number_of(subdomain.id);
    files.own[layout.matrix(n)] = matrix_file(subdomain.matrix);
    std::string &dofs = files.own[layout.dofs(n)];
    for (unsigned i = 0; i < subdomain.size(); ++i)
      dofs += std::to_string(*next++) + '\n';
    std::string weights, means;
    for (const double weight : subdomain.weights)
      weights += exact_text(weight) + '\n';
    for (const auto &[neighbor, group, unknown, weight] : subdomain.averages)
      if (std::binary_search(ids.begin(), ids.end(), neighbor))
        means += join({std::to_string(number_of(neighbor)), std::to_string(group),
                       std::to_string(unknown), exact_text(weight)},
                      " ") +
                 '\n';
    if (!weights.empty())
      files.own[layout.weights(n)] = std::move(weights);
    if (!means.empty())
      files.own[layout.means(n)] = std::move(means);
  }

  hints.datum = parallel::minimum(
      communicator,
      load.datum.empty() ? INFINITY : *std::min_element(load.datum.begin(), load.datum.end()));
  if (parallel::this_rank(communicator) == 0)
    files.own[layout.hints()] = hints.text();
  files.parts[layout.rhs] = rhs_file(system, load, interface);
  files.parts["solution.mtx"] =
      solution_file(communicator, interface.full_range(), numbers, solution.heads);
  return files;
}
} // namespace tessera
