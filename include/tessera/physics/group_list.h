#pragma once

#include "tessera/mesh/domain.h"

#include <string>
#include <vector>

namespace tessera
{
/// One "name: value" of a list of boundary conditions or of materials.
struct GroupValue
{
  /// The parameter's path.
  std::string entry;
  std::string name;
  std::string value;
  /// Indices into Labels::groups; empty for `all`.
  std::vector<unsigned> groups;

  /// The path and the name, for messages.
  std::string title() const { return entry + " (" + name + ")"; }
};

enum class GroupKind
{
  boundary,
  material
};

/// Reads "name: value; name, name: value". A name is a group's name in any letter case, its number,
/// or `all`; in double quotes it is only a name and may hold any punctuation. Throws InputError.
std::vector<GroupValue> parse_group_list(const std::string &text, const std::string &entry,
                                         GroupKind kind, const Domain &domain);

/// The names of a label's groups in quotes, for a message.
std::string title_of_label(const Labels &labels, std::size_t label);

/// For each label, the index of the item that names one of its groups, or else that of `all`, or
/// else nothing. Throws InputError if two items give different values to the same label.
std::vector<std::optional<std::size_t>> item_of_each_label(const std::vector<GroupValue> &items,
                                                           const Labels &labels);
} // namespace tessera
