#pragma once

#include <map>
#include <string>

namespace tessera
{
/// @p text with each character that is a key of @p replacements replaced.
std::string substituted(const std::string &text, const std::map<char, std::string> &replacements);

/// Valid UTF-8 with spaces for control characters.
std::string printable(const std::string &text);

/// The number of characters of UTF-8 text.
std::size_t n_characters(const std::string &text);

/// These keep a user's text plain text in each format.
std::string xml_text(const std::string &text);
std::string latex_text(const std::string &text);
/// Also puts an apostrophe before text that a spreadsheet would take for a formula.
std::string csv_field(const std::string &text);
} // namespace tessera
