#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tessera
{
/// A keyword of a deck, and where it stands.
struct DeckKeyword
{
  /// @p text after the place, for a message.
  std::string located(const std::string &text) const { return place + ": " + text; }
  /// Both throw InputError. The second is for input that is valid, but that Tessera cannot apply.
  [[noreturn]] void fail(const std::string &cause) const;
  [[noreturn]] void refuse(const std::string &what) const;

  std::string name;
  /// Such as `Line 3 of "model.inc"`.
  std::string place;
  bool is_in_edit_section = false;
};

/// The items before one slash, counted from 0. An item that is left out, or written as 1*, has its
/// default. All functions throw InputError with the record's line.
class DeckRecord
{
public:
  DeckRecord(DeckKeyword keyword, const std::vector<std::string_view> &words);

  bool has(std::size_t item) const { return item < items.size() && !items[item].empty(); }
  void require_at_most(std::size_t n_items) const;

  /// In upper case. Without a @p fallback, the item is required.
  std::string word(std::size_t item, const char *fallback = nullptr) const;
  double number(std::size_t item, std::optional<double> fallback = {}) const;
  /// The place of the item among @p choices, of which the first is the default.
  std::size_t choice(std::size_t item, const std::vector<std::string> &choices) const;
  /// One less than the item, which must be a whole number from 1 to @p count.
  std::size_t index(std::size_t item, std::size_t count) const;

  [[noreturn]] void fail(std::size_t item, const std::string &wanted) const;

  DeckKeyword keyword;

private:
  std::vector<std::string> items;
};
} // namespace tessera
