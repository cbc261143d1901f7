#pragma once

#include <mpi.h>

#include <functional>
#include <stdexcept>
#include <string>

namespace tessera::parallel
{
/// An error that is thrown on all ranks with the same message, so that one of them can report it
/// and all can end in order.
class SharedFailure : public std::runtime_error
{
public:
  enum class Cause
  {
    /// A std::invalid_argument: the input is wrong.
    input,
    /// A std::domain_error: a matrix is not positive definite.
    indefinite,
    other
  };

  SharedFailure(Cause cause, const std::string &message) : runtime_error(message), cause(cause) {}

  Cause cause;
};

/// Runs @p work, which must not communicate, on every rank. If it throws on any, throws the lowest
/// such rank's error on all as a SharedFailure.
void collectively(MPI_Comm communicator, const std::function<void()> &work);
} // namespace tessera::parallel
