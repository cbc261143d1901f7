#include "tessera/application/folder/hints.h"

#include "tessera/papers/variants.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <nlohmann/json.hpp>

#include <filesystem>

namespace tessera
{
namespace
{
/// Changes when a key is removed or changes its meaning.
constexpr int format_of_hints = 1;

/// Calls `visit(key, member)` for all but the datum.
template <typename Hints, typename Visitor>
void for_each_hint(Hints &hints, Visitor visit)
{
  visit("weights", hints.weights);
  visit("exponent", hints.exponent);
  visit("means", hints.means);
  auto &traits = hints.traits;
  visit("unknowns", traits.unknowns);
  visit("unknowns_per_cell", traits.unknowns_per_cell);
  visit("unknowns_per_facet", traits.unknowns_per_facet);
  visit("couples_across_layers", traits.couples_across_layers);
  visit("has_hubs", traits.has_hubs);
  visit("cells", traits.n_cells);
  visit("cells_per_cube", traits.cells_per_cube);
  visit("is_uniform_grid", traits.is_uniform_grid);
  visit("has_inactive_cells", traits.has_inactive_cells);
  visit("grid", traits.grid);
  visit("has_boxes", traits.has_boxes);
  visit("contrast", traits.contrast);
  visit("has_misshapen_cells", traits.has_misshapen_cells);
}
} // namespace

FolderHints::FolderHints(const strategy::Traits &traits, const BddcSettings &bddc)
    : traits(traits), exponent(bddc.scaling_exponent)
{
  for (const papers::Variant *variant : bddc.variants())
    if (variant->kind != papers::Variant::Kind::coarse_basis)
      (variant->kind == papers::Variant::Kind::scaling ? weights : means) = variant->name;
}

FolderHints FolderHints::read(const std::string &path)
try
{
  FolderHints hints;
  if (std::error_code error; !std::filesystem::exists(path, error))
    return hints;
  const nlohmann::json json = nlohmann::json::parse(read_text_file(path, ""));
  require(json.at("format") == format_of_hints,
          path + " is from a later version of Tessera. Remove it to solve without hints.");
  // An infinite contrast is written as null, and is the default.
  for_each_hint(hints,
                [&](const char *key, auto &member)
                {
                  if (json.contains(key) && !json[key].is_null())
                    json[key].get_to(member);
                });
  if (json.contains("datum"))
    hints.datum = json["datum"].get<double>();
  return hints;
}
catch (const nlohmann::json::exception &error)
{
  throw InputError(path + " is damaged: " + error.what() + ". Remove it to solve without hints.");
}

std::string FolderHints::text() const
{
  nlohmann::ordered_json json{{"format", format_of_hints}};
  for_each_hint(*this, [&](const char *key, const auto &member) { json[key] = member; });
  if (datum)
    json["datum"] = *datum;
  return json.dump(2) + "\n";
}
} // namespace tessera
