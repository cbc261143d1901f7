// The module tessera._solver: the C interface for Python. tessera/bddc.py checks the arrays'
// shapes.

#include "binding.h"
#include "tessera/support/parallel/communication.h"
#include "tessera/tessera.h"

#include <pybind11/stl.h>

namespace tessera::python
{
namespace
{
using Indices = Numbers<const std::int64_t>;
using Values = Numbers<const double>;

class Handle
{
public:
  /// @p fortran_handle is what mpi4py's py2f() gives.
  explicit Handle(std::optional<MPI_Fint> fortran_handle)
  {
    int is_started = 0;
    MPI_Initialized(&is_started);
    if (fortran_handle && is_started == 0)
      raise(true, "mpi4py has not started the MPI library that Tessera was built with.");
    const MPI_Comm communicator = fortran_handle ? MPI_Comm_f2c(*fortran_handle) : MPI_COMM_SELF;
    check(tessera_create(communicator, &bddc));
    is_alone = parallel::n_ranks(communicator) == 1;
  }

  ~Handle() { tessera_destroy(bddc); }
  Handle(const Handle &) = delete;
  Handle &operator=(const Handle &) = delete;

  void set_option(const std::string &name, double value)
  {
    check(tessera_set_option(bddc, name.c_str(), value));
  }

  void add_cells(std::int64_t n_cells, std::int64_t m, const py::buffer &dofs,
                 const py::buffer &matrices)
  {
    call(tessera_add_cells, n_cells, m, Indices(dofs).data(), Values(matrices).data());
  }

  void add_subdomain(const py::buffer &dofs, const py::buffer &starts, const py::buffer &columns,
                     const py::buffer &values)
  {
    const Indices indices(dofs);
    call(tessera_add_subdomain, indices.size(), indices.data(), Indices(starts).data(),
         Indices(columns).data(), Values(values).data());
  }

  void set_up(std::int64_t n_rows) { call(tessera_set_up, n_rows); }

  void set_up_from_rows(const py::buffer &starts, const py::buffer &columns,
                        const py::buffer &values)
  {
    const Indices row_starts(starts);
    call(tessera_set_up_from_rows, row_starts.size() - 1, row_starts.data(),
         Indices(columns).data(), Values(values).data());
  }

  void apply(std::int64_t n_vectors, const py::buffer &vectors)
  {
    const Numbers<double> entries(vectors);
    call(tessera_apply, n_vectors, entries.data(), entries.data());
  }

  std::vector<std::int64_t> coarse_sizes() const
  {
    std::vector<std::int64_t> sizes;
    for (std::int64_t size = 0; (size = tessera_coarse_size(bddc, sizes.size())) >= 0;)
      sizes.push_back(size);
    return sizes;
  }

  TesseraBddc *bddc = nullptr;

private:
  /// Ctrl-C on one of several ranks must wait for the end, or the others would hang.
  template <typename Function, typename... Arguments>
  void call(Function function, Arguments... arguments)
  {
    TesseraStatus status = TESSERA_OK;
    const auto work = [&] { status = function(bddc, arguments...); };
    if (is_alone)
      run_interruptibly(work, [] {});
    else
    {
      const py::gil_scoped_release unlocked;
      work();
    }
    check(status);
  }

  void check(TesseraStatus status) const
  {
    if (status != TESSERA_OK)
      raise(status != TESSERA_FAILED, tessera_message(bddc));
  }

  bool is_alone = true;
};
} // namespace

PYBIND11_MODULE(_solver, module)
{
  module.attr("version") = TESSERA_VERSION;
  py::class_<Handle>(module, "Handle")
      .def(py::init<std::optional<MPI_Fint>>())
      .def("set_option", &Handle::set_option)
      .def("add_cells", &Handle::add_cells)
      .def("add_subdomain", &Handle::add_subdomain)
      .def("set_up", &Handle::set_up)
      .def("set_up_from_rows", &Handle::set_up_from_rows)
      .def("apply", &Handle::apply)
      .def("coarse_sizes", &Handle::coarse_sizes)
      .def("n_subdomains", [](const Handle &handle) { return tessera_n_subdomains(handle.bddc); })
      .def("memory", [](const Handle &handle) { return tessera_memory(handle.bddc); });
}
} // namespace tessera::python
