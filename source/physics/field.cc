#include "tessera/physics/field.h"

#include "tessera/physics/coefficients/field_file.h"
#include "tessera/physics/group_list.h"
#include "tessera/support/errors.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

namespace tessera
{
Field::Field(const std::string &text, std::string entry, const Scope &scope,
             const CoefficientSettings &layout, Rules rules)
    : entry(std::move(entry)), rules(rules), dimension(scope.domain.dimension)
{
  // The colon of "a ? b : c" starts no list.
  if (const std::optional<std::string> path = named_file(text))
    read_file(*path, scope.domain, layout);
  else if (text.find(':') < text.find('?'))
    read_list(text, scope);
  else
    expressions.push_back(scope.expression(text, this->entry));

  for (const Expression &expression : expressions)
    if (rules.is_nonnegative && expression.is_constant() && expression({}) < 0)
      throw InputError(this->entry + " is " + to_text(expression({})) + ". It must be at least 0.");
  const auto is_as_first = [&](const Expression &one)
  { return one.is_constant() && one({}) == expressions[0]({}); };
  if (!expressions.empty() && std::all_of(expressions.begin(), expressions.end(), is_as_first))
    constant = expressions[0]({});
}

void Field::read_list(const std::string &text, const Scope &scope)
{
  const Labels &materials = scope.domain.materials;
  const auto items = parse_group_list(text, entry, GroupKind::material, scope.domain);
  std::vector<std::string> missing;
  for (const std::optional<std::size_t> &item : item_of_each_label(items, materials))
  {
    if (!item)
      missing.push_back(title_of_label(materials, expressions.size()));
    expressions.push_back(item ? scope.expression(items[*item].value, items[*item].title())
                               : scope.expression("0", entry));
  }
  if (missing.empty())
    return;
  require(rules.is_zero_elsewhere,
          entry + " gives no value to " + join(missing) +
              ". Add \"name: value\" for each, or \"all: value\" for the rest.");
  notes.push_back(entry + " is 0 in " + join(missing) + ".");
}

void Field::read_file(const std::string &path, const Domain &domain,
                      const CoefficientSettings &layout)
{
  require(!path.empty(), entry + " names no file. Write \"file: PATH\".");
  FieldFile file = [&]
  {
    CoefficientSettings given = layout;
    if (given.file_cells.empty() && domain.reservoir_cells)
      given.file_cells = grid_title(*domain.reservoir_cells);
    try
    {
      return read_field_file(path, entry, given, dimension);
    }
    catch (const InputError &error)
    {
      const std::string cause = error.what();
      throw InputError(cause.rfind(entry, 0) == 0 ? cause : entry + ": " + cause);
    }
  }();
  const std::string subject = entry + ": the file " + in_quotes(path);
  require(file.has_one_value_for_each_cell(),
          subject + " has several values for each cell. It must have one.");
  for (const std::string &warning : file.warnings)
    warnings.push_back(entry + ": " + warning);

  std::vector<double> &in_order = file.permeability[0].values;
  if (file.has_no_data_marks)
    std::replace_if(in_order.begin(), in_order.end(), is_no_data, NAN);
  values = in_order;
  if (domain.reservoir_cells)
    return require(file.boxes(false) == *domain.reservoir_cells,
                   subject + " must have the " + grid_title(*domain.reservoir_cells) +
                       " cells of the reservoir.");
  for (std::size_t cell = 0; cell < values.size(); ++cell)
    values[file.box_of(cell)] = in_order[cell];
  const FieldGrid::Counts counts = file.boxes(is_vertical_section(file.grid, dimension));
  boxes.emplace(domain, counts);
  for (unsigned d = 0; d < dimension; ++d)
    resolution[d] = counts[d] > 1 ? (domain.upper[d] - domain.lower[d]) / counts[d] : 0;
}

double Field::evaluate(const Point<3> &p, unsigned material,
                       std::optional<std::uint64_t> number) const
{
  const double value = values.empty()
                           ? expressions[expressions.size() > 1 ? material : 0](p)
                           : values[boxes ? boxes->number(boxes->locate(p)) : number.value()];
  if (!values.empty() && std::isnan(value))
    throw InputError(entry + ": the file has a no-data value at " + to_text(p, dimension) +
                     ", where the mesh has a cell.");
  if (rules.is_nonnegative && value < 0)
    throw InputError(entry + " is " + to_text(value) + " at " + to_text(p, dimension) +
                     ". It must be at least 0.");
  return value;
}
} // namespace tessera
