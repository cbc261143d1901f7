// The module tessera._program: the program's work, without files. tessera/results.py calls it.

#include "binding.h"
#include "tessera/application/memory_runner.h"
#include "tessera/application/mpi_session.h"
#include "tessera/application/parameters/file.h"
#include "tessera/physics/coefficients/image.h"
#include "tessera/support/errors.h"
#include "tessera/support/parallel/failure.h"

#include <pybind11/stl.h>

#include <sstream>

namespace tessera::python
{
namespace
{
/// An entry's path as describe_entry() spells it, its value, and the place that messages name for
/// it.
using GivenEntries = std::vector<std::array<std::string, 3>>;
/// By an entry's path: the cells along each axis, and the values with x fastest.
using GivenArrays = std::map<std::string, std::pair<FieldGrid::Counts, py::buffer>>;

bool has_mpi_ended()
{
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  return has_ended != 0;
}

void end_mpi()
{
  if (!has_mpi_ended())
    MPI_Finalize();
}

Study study_of(const std::string &name, bool is_file, const GivenEntries &given)
{
  ParameterSet entries = is_file ? read_parameter_file(name) : ParameterSet(name);
  for (const auto &[path, value, place] : given)
    entries.set(get_entry(path), value, {place, {}, true});
  Study study(entries);
  require(study.idle_override.empty(), study.idle_override);
  return study;
}

CoefficientSettings::Arrays fields_of(const GivenArrays &given)
{
  CoefficientSettings::Arrays fields;
  for (const auto &[entry, array] : given)
  {
    const Numbers<const double> values(array.second);
    fields[entry] = std::make_shared<FieldFile>(field_of_array(
        {values.data(), values.data() + values.size()}, array.first, {{}, entry, {}, "all", 3}));
  }
  return fields;
}

/// The proper spelling of an entry's path and, if it may name a file of cell values, what then
/// stands before that file's name.
std::pair<std::string, std::optional<std::string>> describe_entry(const std::string &path)
{
  const Entry &entry = get_entry(path);
  if (entry.path == "Problem/Coefficient/File")
    return {entry.path, ""};
  if (entry.may_name_file() && entry.path != "Problem/Wells")
    return {entry.path, "file: "};
  return {entry.path, {}};
}

py::bytearray bytes_of(const std::vector<double> &values)
{
  return {reinterpret_cast<const char *>(values.data()), values.size() * sizeof(double)};
}

py::tuple to_python(const MemoryRunner::Result &result)
{
  py::list fields;
  for (const MeanArrays &means : result.fields)
    fields.append(py::make_tuple(means.time, means.shape, bytes_of(means.solution),
                                 bytes_of(means.flux), bytes_of(means.centres)));
  py::dict files;
  for (const auto &[name, text] : result.files)
    files[name.c_str()] = py::bytes(text);
  return py::make_tuple(result.summary, fields, files);
}

/// @p write gets the log, piece by piece.
py::list run(const std::string &name, bool is_file, const GivenEntries &entries,
             const GivenArrays &arrays, const py::function &write)
{
  if (has_mpi_ended())
    raise(false, "MPI has been finalized, and cannot be started again.");
  if (start_mpi_as_guest())
    Py_AtExit(end_mpi);
  // It is never destroyed, since its mesh may need MPI for that.
  static MemoryRunner &runner = *new MemoryRunner;

  std::ostringstream log;
  const auto pass_on_log = [&]
  {
    write(py::bytes(log.str()));
    log.str("");
  };
  const auto fail = [&](bool is_input, const std::string &message)
  {
    pass_on_log();
    raise(is_input, message);
  };
  std::vector<MemoryRunner::Result> results;
  try
  {
    const CoefficientSettings::Arrays fields = fields_of(arrays);
    run_interruptibly([&] { results = runner.run(study_of(name, is_file, entries), fields, log); },
                      pass_on_log);
  }
  catch (const py::error_already_set &)
  {
    throw;
  }
  catch (const parallel::SharedFailure &failure)
  {
    fail(failure.cause == parallel::SharedFailure::Cause::input, failure.what());
  }
  catch (const std::invalid_argument &error)
  {
    fail(true, error.what());
  }
  catch (const std::exception &error)
  {
    fail(false, error.what());
  }
  pass_on_log();
  py::list list;
  for (const MemoryRunner::Result &result : results)
    list.append(to_python(result));
  return list;
}
} // namespace

PYBIND11_MODULE(_program, module)
{
  module.def("run", run);
  module.def("describe_entry", describe_entry);
}
} // namespace tessera::python
