#include "tessera/physics/coefficients/coefficient.h"

#include "tessera/physics/coefficients/sources.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
struct Source
{
  const char *name;
  CoefficientFactory *make;
  /// The entry that holds this source's data, and its name.
  std::string CoefficientSettings::*data;
  const char *entry;
};

constexpr std::array sources{
    Source{"expression", make_expression_coefficient, &CoefficientSettings::expression,
           "Expression"},
    Source{"checkerboard", make_checkerboard_coefficient, &CoefficientSettings::values, "Values"},
    Source{"materials", make_material_coefficient, &CoefficientSettings::materials, "Materials"},
    Source{"file", make_file_coefficient, &CoefficientSettings::file, "File"},
};
} // namespace

std::unique_ptr<Coefficient> make_coefficient(const CoefficientSettings &settings,
                                              const Domain &domain, const Constants &constants)
{
  const std::string name = to_lower(trim(settings.source));
  const auto *chosen = std::find_if(sources.begin(), sources.end(),
                                    [&name](const Source &source) { return name == source.name; });
  if (chosen == sources.end())
    throw InputError("Problem/Coefficient/Source cannot be " + in_quotes(settings.source) + "." +
                     did_you_mean(name, coefficient_source_names()) +
                     " The choices are: " + join(coefficient_source_names()) + ".");

  require(settings.phases.empty() || chosen->make == make_file_coefficient,
          "Problem/Coefficient/Phases needs Problem/Coefficient/Source = file.");
  auto coefficient = chosen->make(settings, domain, constants);
  const CoefficientSettings defaults;
  for (const Source &other : sources)
    if (&other != chosen && !(settings.*other.data).empty() &&
        settings.*other.data != defaults.*other.data)
      coefficient->warnings.push_back(std::string("Problem/Coefficient/") + other.entry +
                                      " is set but not used, because Source is " + name +
                                      " and not " + other.name + ".");
  return coefficient;
}

std::vector<std::string> coefficient_source_names()
{
  std::vector<std::string> names;
  names.reserve(sources.size());
  for (const Source &source : sources)
    names.emplace_back(source.name);
  return names;
}
} // namespace tessera
