#pragma once

#include "tessera/multilevel/aggregates/level.h"

namespace tessera::multilevel
{
// The scalar problem of a level whose parts have a NearNullSpace; see Modes. Both functions are
// collective.

/// For each unknown of each part, the one that *names* its node. That is the node's unknown with
/// the lowest number, on which all parts agree.
std::vector<std::vector<unsigned>> name_nodes(const Level &level);

/// A level with the same unknowns, of which only those that name a node have entries. Its row sums
/// are the forces that a mode needs, which are zero away from prescribed values. Nodes of two
/// bodies are coupled only if one is more than @p body_contrast times as stiff as the other.
/// Otherwise each is coupled to itself instead.
Level level_of_nodes(const Level &level, const std::vector<std::vector<unsigned>> &node_of,
                     double body_contrast);
} // namespace tessera::multilevel
