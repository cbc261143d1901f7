#pragma once

#include "tessera/mesh/reservoir/deck/scanner.h"

/// Simulators take the rest of a line for a remark after a keyword and after a slash, and decks
/// rely on that. But GRDECL files also put data there. These functions tell the two apart.
namespace tessera
{
/// Whether @p word is the keyword of an array and its data follow. @p after stands behind it.
bool starts_array(std::string_view word, const DeckScanner &after);

/// Moves to the end of the line, unless the keyword's data or another keyword follow on it.
void skip_remark_after_keyword(const std::string &keyword, DeckScanner &scanner);

/// Moves to the end of the line, unless an array and its data follow on it.
void skip_remark_after_slash(DeckScanner &scanner);

/// Moves past the text of TITLE, which may be missing.
void skip_title(DeckScanner &scanner);
} // namespace tessera
