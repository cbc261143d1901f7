#include "tessera/output/run_record.h"

#include "tessera/support/text.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

namespace tessera
{
std::vector<Sequence> sequences_along(const std::vector<RunRecord> &runs,
                                      std::optional<unsigned> axis)
{
  std::vector<Sequence> groups;
  std::map<std::string, std::size_t> group_of;
  for (const RunRecord &run : runs)
  {
    std::vector<VariedEntry> common;
    std::copy_if(run.varied.begin(), run.varied.end(), std::back_inserter(common),
                 [&](const VariedEntry &entry) { return entry.axis != axis; });
    const auto [group, is_new] = group_of.insert({describe(common), groups.size()});
    for (VariedEntry &entry : common)
      entry.path.erase(0, entry.path.rfind('/') + 1);
    if (is_new)
      groups.push_back({describe(common), {}});
    groups[group->second].runs.push_back(&run);
  }
  return groups;
}

std::string describe(const std::vector<VariedEntry> &varied)
{
  std::vector<std::string> parts;
  parts.reserve(varied.size());
  for (const VariedEntry &entry : varied)
    parts.push_back(entry.path + " = " + entry.value);
  return join(parts, "; ");
}

bool has_cycles(const std::vector<RunRecord> &runs)
{
  return std::any_of(runs.begin(), runs.end(),
                     [](const RunRecord &run) { return run.report.cycle > 0; });
}

std::vector<Sequence> sequences(const std::vector<RunRecord> &runs,
                                double (*abscissa)(const RunReport &))
{
  if (runs.empty() || has_cycles(runs))
    return sequences_along(runs, std::nullopt);

  const auto moves = [&](const Sequence &sequence)
  {
    const double first = abscissa(sequence.runs.front()->report);
    return std::any_of(sequence.runs.begin(), sequence.runs.end(),
                       [&](const RunRecord *run)
                       { return std::abs(abscissa(run->report) - first) > 1e-9 * first; });
  };
  std::optional<unsigned> best;
  bool best_varies_mesh = false;
  for (const VariedEntry &entry : runs.front().varied)
  {
    const bool varies_mesh =
        entry.path.rfind("Mesh/", 0) == 0 || entry.path == "Decomposition/Cells per subdomain";
    const std::vector<Sequence> groups = sequences_along(runs, entry.axis);
    if ((varies_mesh || !best_varies_mesh) && std::any_of(groups.begin(), groups.end(), moves))
    {
      best = entry.axis;
      best_varies_mesh = varies_mesh;
    }
  }
  return sequences_along(runs, best);
}
} // namespace tessera
