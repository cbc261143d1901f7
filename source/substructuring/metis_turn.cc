#include "tessera/substructuring/metis_turn.h"

#include <array>
#include <cstdint>
#include <cstdlib>

namespace tessera::substructuring
{
namespace
{
std::mutex metis_mutex;

/// The size selects the generator, and 128 bytes that with which a program starts.
alignas(std::int32_t) std::array<char, 128> metis_state;
} // namespace

MetisTurn::MetisTurn()
    : lock(metis_mutex), callers_state(initstate(1, metis_state.data(), metis_state.size()))
{
}

MetisTurn::~MetisTurn()
{
  setstate(callers_state);
}
} // namespace tessera::substructuring
