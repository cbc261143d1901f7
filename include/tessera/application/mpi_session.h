#pragma once

#include <memory>

namespace tessera
{
/// Starts MPI, p4est and deal.II's other libraries, and ends them when it goes out of scope.
class MpiSession
{
public:
  explicit MpiSession(char *program_name);

private:
  std::shared_ptr<void> libraries;
};
} // namespace tessera
