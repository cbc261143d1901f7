#pragma once

#include "tessera/physics/field.h"

namespace tessera
{
/// A vertical bore with one head over its open length, or a well of a deck.
struct Well
{
  /// `Problem/Wells (P1)`.
  std::string title() const { return "Problem/Wells (" + name + ")"; }

  std::string name;
  /// The head if the well `has_head`, and otherwise the rate into the domain.
  Expression value;
  bool has_head = false;
  double x = 0, y = 0, radius = 0, skin = 0;
  /// The ends of the open part along z.
  double from = -INFINITY, to = INFINITY;
  /// If there is one, its connections take the place of the numbers above.
  std::optional<DeckWell> of_deck = {};
};

/// Reads `Problem/Wells`. Throws InputError.
std::vector<Well> read_wells(const std::string &text, const Scope &scope);

/// Throws InputError unless @p p lies in the domain's bounding box, as far as its first @p n
/// coordinates say. Returns the nearest point that does so despite rounding.
Point<3> inside_bounds(Point<3> p, unsigned n, const Domain &domain, const std::string &subject);
} // namespace tessera
