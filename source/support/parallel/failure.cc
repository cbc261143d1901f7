#include "tessera/support/parallel/failure.h"

#include "tessera/support/parallel/communication.h"

#include <new>

namespace tessera::parallel
{
void collectively(MPI_Comm communicator, const std::function<void()> &work)
{
  using Cause = SharedFailure::Cause;
  bool failed = true;
  Cause cause = Cause::other;
  std::string message;
  try
  {
    work();
    failed = false;
  }
  catch (const std::invalid_argument &error)
  {
    cause = Cause::input;
    message = error.what();
  }
  catch (const std::domain_error &error)
  {
    cause = Cause::indefinite;
    message = error.what();
  }
  catch (const std::bad_alloc &)
  {
    message = "The machine ran out of memory.";
  }
  catch (const std::exception &error)
  {
    message = error.what();
  }

  const int nobody = n_ranks(communicator);
  const int first = minimum(communicator, failed ? this_rank(communicator) : nobody);
  if (first == nobody)
    return;
  if (this_rank(communicator) != first)
    message.clear();
  const auto text = gather_on_all(communicator, std::vector(message.begin(), message.end()));
  const int shared =
      sum(communicator, this_rank(communicator) == first ? static_cast<int>(cause) : 0);
  throw SharedFailure(static_cast<Cause>(shared), {text.begin(), text.end()});
}
} // namespace tessera::parallel
