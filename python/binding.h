#pragma once

#include "tessera/support/parallel/threads.h"

#include <pybind11/pybind11.h>

#include <optional>

/// What the two compiled modules share. They take arrays through Python's buffer protocol, and so
/// work with any version of NumPy.
namespace tessera::python
{
namespace py = pybind11;

/// The entries of a buffer of numbers that lie one after the other.
template <typename T>
class Numbers
{
public:
  explicit Numbers(const py::buffer &buffer) : info(buffer.request(!std::is_const_v<T>))
  {
    const std::string formats = std::is_floating_point_v<T> ? "d" : "lq";
    if (info.itemsize != sizeof(T) || formats.find(info.format) == std::string::npos ||
        PyBuffer_IsContiguous(info.view(), 'A') == 0)
      throw py::type_error("An array must be contiguous, with numbers of 64 bits.");
  }

  T *data() const { return static_cast<T *>(info.ptr); }
  py::ssize_t size() const { return info.size; }

private:
  py::buffer_info info;
};

/// Runs @p work without the interpreter's lock. Now and then it takes the lock, and calls Python's
/// signal handlers and then @p tend. If either raises an exception, as Ctrl-C does, the work ends
/// and the exception reaches the caller.
template <typename Work, typename Tend>
void run_interruptibly(Work work, Tend tend)
{
  struct Interrupted
  {
  };
  std::exception_ptr raised;
  try
  {
    const parallel::Polling polling(
        [&]
        {
          const py::gil_scoped_acquire lock;
          try
          {
            if (PyErr_CheckSignals() != 0)
              throw py::error_already_set();
            tend();
          }
          catch (const py::error_already_set &)
          {
            raised = std::current_exception();
            throw Interrupted();
          }
        });
    const py::gil_scoped_release unlocked;
    work();
  }
  catch (...)
  {
    if (!raised)
      throw;
  }
  if (raised)
    std::rethrow_exception(raised);
}

/// Raises ValueError if the input is at fault, and otherwise tessera.SolveError.
[[noreturn]] inline void raise(bool is_input, const std::string &message)
{
  const py::object type = is_input ? py::handle(PyExc_ValueError).cast<py::object>()
                                   : py::module_::import("tessera.errors").attr("SolveError");
  PyErr_SetObject(type.ptr(), py::bytes(message).attr("decode")("utf-8", "replace").ptr());
  throw py::error_already_set();
}
} // namespace tessera::python
