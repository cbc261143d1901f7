#pragma once

#include "tessera/support/parallel/communication.h"

#include <deal.II/base/index_set.h>

namespace tessera
{
/// This rank's range as deal.II's Trilinos wrappers take it.
inline dealii::IndexSet owned_indices(const parallel::Ranges &range)
{
  dealii::IndexSet owned(range.size());
  owned.add_range(range.first(), range.first() + range.local_size());
  return owned;
}
} // namespace tessera
