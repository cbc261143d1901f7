#include "tessera/mesh/reservoir/deck/record.h"

#include "tessera/mesh/reservoir/deck/scanner.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
void DeckKeyword::fail(const std::string &cause) const
{
  throw InputError(located(cause));
}

void DeckKeyword::refuse(const std::string &what) const
{
  fail(what + " may change the flow and is not applied. Remove it if the model holds without, " +
       "or export the grid and its properties with their final values.");
}

DeckRecord::DeckRecord(DeckKeyword of, const std::vector<std::string_view> &words)
    : keyword(std::move(of))
{
  for (const std::string_view word : words)
  {
    const Repeat repeat(word);
    if (repeat.count > 100)
      keyword.fail(in_quotes(word) + " is more than a record of " + keyword.name + " can hold.");
    items.insert(items.end(), repeat.count, DeckScanner::name_of(repeat.value));
  }
}

void DeckRecord::require_at_most(std::size_t n_items) const
{
  for (std::size_t item = n_items; item < items.size(); ++item)
    if (has(item))
      keyword.fail("a record of " + keyword.name + " has at most " + counted(n_items, "item") +
                   ", but this one goes on with " + in_quotes(items[item]) +
                   ". End each record with a slash.");
}

void DeckRecord::fail(std::size_t item, const std::string &wanted) const
{
  keyword.fail("item " + std::to_string(item + 1) + " of " + keyword.name + " is " +
               (has(item) ? in_quotes(items[item]) : "missing") + ". It must be " + wanted + ".");
}

std::string DeckRecord::word(std::size_t item, const char *fallback) const
{
  if (!has(item) && fallback == nullptr)
    fail(item, "a name");
  return has(item) ? items[item] : fallback;
}

double DeckRecord::number(std::size_t item, std::optional<double> fallback) const
{
  const std::optional<double> value = has(item) ? parse_double(items[item], true) : fallback;
  if (!value)
    fail(item, "a number");
  return *value;
}

std::size_t DeckRecord::choice(std::size_t item, const std::vector<std::string> &choices) const
{
  const auto found = std::find(choices.begin(), choices.end(), word(item, choices[0].c_str()));
  if (found == choices.end())
    fail(item, "one of " + join(choices));
  return found - choices.begin();
}

std::size_t DeckRecord::index(std::size_t item, std::size_t count) const
{
  const std::int64_t value = parse_integer(word(item, "")).value_or(0);
  if (value < 1 || static_cast<std::size_t>(value) > count)
    fail(item, "a whole number from 1 to " + std::to_string(count));
  return value - 1;
}
} // namespace tessera
