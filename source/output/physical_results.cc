#include "tessera/output/physical_results.h"

#include <algorithm>
#include <cmath>

namespace tessera
{
namespace
{
/// A value below this share of those beside it may be the solver's error alone.
constexpr double negligible_share = 1e-6;

template <typename T>
const T *named(const std::vector<std::pair<std::string, T>> &pairs, const std::string &name)
{
  const auto found = std::find_if(pairs.begin(), pairs.end(),
                                  [&](const auto &pair) { return pair.first == name; });
  return found == pairs.end() ? nullptr : &found->second;
}

auto value_named(std::vector<std::pair<std::string, double>> RunReport::*pairs,
                 const std::string &name)
{
  return [=](const RunReport &report)
  {
    const double *found = named(report.*pairs, name);
    return found != nullptr ? std::optional(*found) : std::nullopt;
  };
}

/// Keeps each key once. It is notable if it is so in any run.
void include_result(std::vector<PhysicalResult> &results, const PhysicalResult &result)
{
  const auto known = std::find_if(results.begin(), results.end(),
                                  [&](const PhysicalResult &r) { return r.key == result.key; });
  if (known == results.end())
    results.push_back(result);
  else
    known->is_notable = known->is_notable || result.is_notable;
}

PhysicalResult tensor_entry(const std::string &conditions, std::size_t i, std::size_t j)
{
  const std::string axes{"xyz"[i], "xyz"[j]};
  return {"effective_tensor/" + conditions + "/" + axes, conditions + " " + axes,
          [=](const RunReport &report)
          {
            const auto *rows = named(report.effective_tensor, conditions);
            return rows != nullptr && std::max(i, j) < rows->size() ? std::optional((*rows)[i][j])
                                                                    : std::nullopt;
          },
          i == j, i != j};
}
} // namespace

std::vector<PhysicalResult> boundary_fluxes(const std::vector<RunRecord> &runs)
{
  std::vector<PhysicalResult> results;
  for (const RunRecord &run : runs)
  {
    double largest = 0;
    for (const auto &[name, flux] : run.report.boundary_flux)
      largest = std::max(largest, std::abs(flux));
    for (const auto &[name, flux] : run.report.boundary_flux)
      include_result(results,
                     {"boundary_flux/" + name, name, value_named(&RunReport::boundary_flux, name),
                      std::abs(flux) > negligible_share * largest});
  }
  return results;
}

std::vector<PhysicalResult> readings(const std::vector<RunRecord> &runs)
{
  std::vector<PhysicalResult> results;
  for (const RunRecord &run : runs)
  {
    for (const WellReport &well : run.report.wells)
      for (const auto &[word, member] :
           {std::pair("rate", &WellReport::rate), {"head", &WellReport::head}})
      {
        const auto value = [name = well.name, member = member](const RunReport &report)
        {
          const auto found = std::find_if(report.wells.begin(), report.wells.end(),
                                          [&](const WellReport &one) { return one.name == name; });
          return found != report.wells.end() ? std::optional((*found).*member) : std::nullopt;
        };
        include_result(results,
                       {"wells/" + well.name + "/" + word, well.name + " " + word, value, true});
      }
    for (const auto &[name, reading] : run.report.probes)
      include_result(results,
                     {"probes/" + name, name, value_named(&RunReport::probes, name), true});
  }
  return results;
}

std::vector<PhysicalResult> effective_values(const std::vector<RunRecord> &runs)
{
  std::vector<PhysicalResult> results;
  for (const RunRecord &run : runs)
  {
    if (run.report.effective_coefficient)
      include_result(
          results, {"effective_coefficient", "effective", &RunReport::effective_coefficient, true});
    for (const auto &[conditions, rows] : run.report.effective_tensor)
      for (std::size_t i = 0; i < rows.size(); ++i)
        for (std::size_t j = 0; j < rows.size(); ++j)
        {
          PhysicalResult entry = tensor_entry(conditions, i, j);
          entry.is_notable |=
              std::abs(rows[i][j]) > negligible_share * std::max(rows[i][i], rows[j][j]);
          include_result(results, entry);
        }
  }
  return results;
}
} // namespace tessera
