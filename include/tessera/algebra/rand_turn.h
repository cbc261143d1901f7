#pragma once

#include <mutex>

namespace tessera
{
/// Must live during every call that may seed the C library's rand() or draw from it, as METIS and
/// each new Trilinos vector do. Calls take turns, so that their results repeat, and draw from a
/// state of their own, so that the program's rand() and random() go on as if there had been none.
class RandTurn
{
public:
  RandTurn();
  RandTurn(const RandTurn &) = delete;
  RandTurn &operator=(const RandTurn &) = delete;
  ~RandTurn();

private:
  std::lock_guard<std::mutex> lock;
  char *callers_state;
};
} // namespace tessera
