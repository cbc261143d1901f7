#include "tessera/algebra/rand_turn.h"

#include <array>
#include <cstdint>
#include <cstdlib>

namespace tessera
{
namespace
{
std::mutex rand_mutex;

/// The size selects the generator, and 128 bytes that with which a program starts.
alignas(std::int32_t) std::array<char, 128> own_state;
} // namespace

RandTurn::RandTurn()
    : lock(rand_mutex), callers_state(initstate(1, own_state.data(), own_state.size()))
{
}

RandTurn::~RandTurn()
{
  setstate(callers_state);
}
} // namespace tessera
