#pragma once

#include <mutex>

namespace tessera::substructuring
{
/// Must live during every call that may reach METIS, which seeds the C library's rand() and draws
/// from it. Calls take turns, so that their results repeat, and draw from a state of their own, so
/// that the program's rand() and random() go on afterwards as if there had been none.
class MetisTurn
{
public:
  MetisTurn();
  MetisTurn(const MetisTurn &) = delete;
  MetisTurn &operator=(const MetisTurn &) = delete;
  ~MetisTurn();

private:
  std::lock_guard<std::mutex> lock;
  char *callers_state;
};
} // namespace tessera::substructuring
