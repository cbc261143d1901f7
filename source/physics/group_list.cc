#include "tessera/physics/group_list.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <algorithm>

namespace tessera
{
namespace
{
/// The first @p wanted from @p start on that is not inside double quotes.
std::size_t find_unquoted(std::string_view text, char wanted, std::size_t start = 0)
{
  bool quoted = false;
  for (std::size_t i = start; i < text.size(); ++i)
    if (text[i] == '"')
      quoted = !quoted;
    else if (text[i] == wanted && !quoted)
      return i;
  return text.size();
}

std::vector<unsigned> matching_groups(const std::string &word, const std::vector<Group> &groups,
                                      const std::string &entry)
{
  const bool quoted = word.size() > 2 && word.front() == '"' && word.back() == '"';
  const std::string name = quoted ? word.substr(1, word.size() - 2) : word;
  const auto number = parse_integer(word);
  std::vector<unsigned> exact, similar, numbered;
  for (unsigned g = 0; g < groups.size(); ++g)
  {
    if (groups[g].name == name)
      exact.push_back(g);
    if (to_lower(trim(groups[g].name)) == to_lower(name))
      similar.push_back(g);
    if (number && groups[g].number == *number)
      numbered.push_back(g);
  }
  if (!exact.empty() && !numbered.empty() && exact != numbered)
    throw InputError(entry + ": " + word + " is the name of one group and the number of another. " +
                     "Put it in double quotes for the name, or give the other group a name.");
  if (!exact.empty())
    return exact;
  for (const unsigned g : similar)
    if (groups[g].name != groups[similar[0]].name)
      throw InputError(entry + ": " + in_quotes(name) + " could be " +
                       in_quotes(groups[similar[0]].name) + " or " + in_quotes(groups[g].name) +
                       ". Write it in the letter case of the one you mean.");
  return similar.empty() ? numbered : similar;
}

std::string list_of(const std::vector<Group> &groups)
{
  constexpr std::size_t most_shown = 30;
  std::vector<std::string> titles{"all"};
  for (const Group &group : groups)
    if (titles.size() > most_shown)
      return join(titles) + ", ...";
    else if (group.number && !group.name.empty())
      titles.push_back(group.name + " (" + std::to_string(*group.number) + ")");
    else if (group.number || !group.name.empty())
      titles.push_back(group.title());
  return join(titles);
}

[[noreturn]] void refuse_name(const std::string &name, const std::string &entry, GroupKind kind,
                              const Domain &domain)
{
  const bool boundary = kind == GroupKind::boundary;
  const std::vector<Group> &groups = (boundary ? domain.boundaries : domain.materials).groups;
  const std::vector<Group> &others = (boundary ? domain.materials : domain.boundaries).groups;
  std::string cause;
  if (boundary && !matching_groups(name, domain.unusable_groups, entry).empty())
    cause = " does not lie on faces of the mesh, so it can carry no condition. It has too low a "
            "dimension, or Gmsh has not embedded it.";
  else if (!matching_groups(name, others, entry).empty())
    cause = boundary ? " is a material, not a boundary." : " is a boundary, not a material.";
  else
  {
    std::vector<std::string> names{"all"};
    for (const Group &group : groups)
      names.push_back(group.name);
    cause = std::string(" is not a ") + (boundary ? "boundary" : "material") + " of this mesh." +
            did_you_mean(name, names) + domain.lost_groups;
  }
  throw InputError(entry + ": " + in_quotes(name) + cause + " The choices are: " + list_of(groups) +
                   ".");
}

/// The names in front of one colon. Commas separate them, unless the whole is a group's name.
std::vector<std::string> split_names(const std::string &text, const Labels &labels,
                                     const std::string &entry)
{
  if (!text.empty() && !matching_groups(text, labels.groups, entry).empty())
    return {text};
  std::vector<std::string> names;
  for (std::size_t start = 0; start <= text.size();)
  {
    const std::size_t comma = find_unquoted(text, ',', start);
    names.push_back(trim(text.substr(start, comma - start)));
    if (names.back().empty())
      throw InputError(entry + " has a value with no name. Write \"name: value; name: value\".");
    start = comma + 1;
  }
  return names;
}

[[noreturn]] void refuse_conflict(const GroupValue &a, const GroupValue &b)
{
  const std::string both = a.title() + " and " + b.title();
  if (a.groups.empty() && a.entry != b.entry)
    throw InputError(both + " both claim every side that is not named. Keep one; " + a.entry +
                     " is \"all: 0\" unless it is set, and it may be set to nothing.");
  throw InputError(both + " give different values to the same part of the mesh. Keep one of them.");
}
} // namespace

std::string title_of_label(const Labels &labels, std::size_t label)
{
  std::vector<std::string> titles;
  for (const unsigned group : labels.groups_of_label[label])
    titles.push_back(in_quotes(labels.groups[group].title()));
  return titles.empty() ? "the cells in no group" : join(titles, " or ");
}

std::vector<GroupValue> parse_group_list(const std::string &text, const std::string &entry,
                                         GroupKind kind, const Domain &domain)
{
  const Labels &labels = kind == GroupKind::boundary ? domain.boundaries : domain.materials;
  std::vector<GroupValue> items;
  for (std::string rest = trim(text); !rest.empty();)
  {
    if (rest[0] == ';')
    {
      rest = trim(rest.substr(1));
      continue;
    }
    const std::size_t colon = find_unquoted(rest, ':'), semicolon = find_unquoted(rest, ';');
    if (colon >= semicolon)
      throw InputError(entry + ": " + in_quotes(rest.substr(0, semicolon)) +
                       " has no colon. Write \"name: value; name: value\".");
    const std::string names = trim(rest.substr(0, colon));
    rest = trim(rest.substr(colon + 1));
    const std::string value = rest.empty() ? "" : split(rest, ';').front();
    rest = trim(rest.substr(value.size()));

    for (const std::string &name : split_names(names, labels, entry))
    {
      GroupValue item{entry, name, value, {}};
      if (to_lower(name) != "all")
      {
        item.groups = matching_groups(name, labels.groups, entry);
        if (item.groups.empty())
          refuse_name(name, entry, kind, domain);
      }
      items.push_back(std::move(item));
    }
  }
  return items;
}

std::vector<std::optional<std::size_t>> item_of_each_label(const std::vector<GroupValue> &items,
                                                           const Labels &labels)
{
  const auto assign = [&items](std::optional<std::size_t> &slot, std::size_t i)
  {
    if (slot && (items[*slot].entry != items[i].entry || items[*slot].value != items[i].value))
      refuse_conflict(items[*slot], items[i]);
    slot = i;
  };

  std::optional<std::size_t> all;
  std::vector<std::optional<std::size_t>> result(labels.groups_of_label.size());
  for (std::size_t i = 0; i < items.size(); ++i)
  {
    const std::vector<unsigned> &named = items[i].groups;
    if (named.empty())
      assign(all, i);
    for (std::size_t label = 0; label < result.size(); ++label)
    {
      const std::vector<unsigned> &groups = labels.groups_of_label[label];
      if (std::find_first_of(groups.begin(), groups.end(), named.begin(), named.end()) !=
          groups.end())
        assign(result[label], i);
    }
  }
  for (auto &item : result)
    if (!item)
      item = all;
  return result;
}
} // namespace tessera
