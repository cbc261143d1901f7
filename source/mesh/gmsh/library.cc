#include "tessera/mesh/gmsh/file.h"
#include "tessera/support/errors.h"

#include <dlfcn.h>
#include <gmsh.h>
#include <sys/resource.h>

#include <cerrno>
#include <clocale>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <optional>

namespace tessera
{
namespace
{
/// A copy of the mesh alone in a folder, because Gmsh chooses its reader by a file's extension and
/// runs an .opt script that lies beside it.
class PrivateCopy
{
public:
  explicit PrivateCopy(const std::string &bytes)
  {
    std::error_code error;
    const std::filesystem::path parent = std::filesystem::temp_directory_path(error);
    folder = ((error ? "/tmp" : parent) / "tessera-XXXXXX").string();
    if (mkdtemp(folder.data()) == nullptr)
      fail(errno);
    std::ofstream stream(path(), std::ios::binary);
    stream << bytes;
    stream.close();
    if (!stream)
    {
      const int cause = errno;
      remove();
      fail(cause);
    }
  }

  PrivateCopy(const PrivateCopy &) = delete;
  PrivateCopy &operator=(const PrivateCopy &) = delete;
  ~PrivateCopy() { remove(); }

  std::string path() const { return folder + "/mesh.msh"; }

private:
  void remove() const
  {
    std::error_code ignored;
    std::filesystem::remove_all(folder, ignored);
  }

  [[noreturn]] void fail(int cause) const
  {
    throw std::runtime_error("A temporary copy of the mesh cannot be written to \"" + folder +
                             "\": " + std::generic_category().message(cause) +
                             ". Set TMPDIR to a writable folder.");
  }

  std::string folder;
};

/// Starts Gmsh, and afterwards undoes what it does to the process: it sets the locale, the search
/// paths, the stack limit and the number of OpenMP threads.
class Library
{
public:
  Library() : locale(std::setlocale(LC_ALL, nullptr))
  {
    for (const char *name : {"PATH", "PYTHONPATH"})
    {
      const char *value = std::getenv(name);
      variables.emplace_back(name,
                             value != nullptr ? std::optional<std::string>(value) : std::nullopt);
    }
    getrlimit(RLIMIT_STACK, &stack_limit);
    // Only Gmsh and other libraries link OpenMP.
    if (auto *get = reinterpret_cast<int (*)()>(dlsym(RTLD_DEFAULT, "omp_get_max_threads")))
      n_threads = get();
    gmsh::initialize(0, nullptr, false);
    gmsh::option::setNumber("General.Terminal", 0);
  }

  Library(const Library &) = delete;
  Library &operator=(const Library &) = delete;

  ~Library()
  {
    gmsh::finalize();
    std::setlocale(LC_ALL, locale.c_str());
    for (const auto &[name, value] : variables)
      value ? setenv(name, value->c_str(), 1) : unsetenv(name);
    setrlimit(RLIMIT_STACK, &stack_limit);
    if (auto *set = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "omp_set_num_threads")))
      set(n_threads);
  }

private:
  std::string locale;
  std::vector<std::pair<const char *, std::optional<std::string>>> variables;
  rlimit stack_limit{};
  int n_threads = 1;
};

GmshModel read_model(const std::string &path, bool is_format_2)
{
  // In format 2, elements of one entity may lie in different groups, which Gmsh would merge.
  // Switching the tags makes an entity of each group.
  gmsh::option::setNumber("Mesh.SwitchElementTags", is_format_2 ? 1 : 0);
  gmsh::option::setNumber("Mesh.PartitionConvertMsh2", 0);
  gmsh::merge(path);

  GmshModel model;
  std::vector<std::size_t> numbers;
  std::vector<double> x, parametric;
  gmsh::model::mesh::getNodes(numbers, x, parametric, -1, -1, false, false);
  model.nodes.reserve(numbers.size());
  for (std::size_t i = 0; i < numbers.size(); ++i)
    model.nodes[numbers[i]] = Point(x[3 * i], x[3 * i + 1], x[3 * i + 2]);

  gmsh::vectorpair entities;
  gmsh::model::getEntities(entities);
  for (const auto &[dimension, entity] : entities)
  {
    std::vector<int> groups{entity}, types;
    if (!is_format_2)
      gmsh::model::getPhysicalGroupsForEntity(dimension, entity, groups);
    // The sign of a group's number is an orientation.
    for (int &group : groups)
      group = std::abs(group);
    std::vector<std::vector<std::size_t>> elements, nodes;
    gmsh::model::mesh::getElements(types, elements, nodes, dimension, entity);
    for (std::size_t i = 0; i < types.size(); ++i)
      model.blocks.push_back(
          {gmsh_element_type(types[i]), groups, std::move(elements[i]), std::move(nodes[i])});
  }
  return model;
}

bool is_complete(const GmshModel &model, const CheckedGmshFile &file)
{
  std::size_t n_elements = 0;
  for (const GmshModel::Block &block : model.blocks)
  {
    n_elements += block.elements.size();
    if (block.type.n_nodes == 0 || block.nodes.size() != block.elements.size() * block.type.n_nodes)
      return false;
    for (const std::size_t node : block.nodes)
      if (model.nodes.count(node) == 0)
        return false;
  }
  return n_elements == file.n_elements;
}
} // namespace

GmshModel load_gmsh_model(const CheckedGmshFile &file)
{
  const PrivateCopy copy(file.bytes);
  const Library library;
  std::string cause = "it finds other elements than the file lists";
  try
  {
    GmshModel model = read_model(copy.path(), file.is_format_2);
    if (is_complete(model, file))
      return model;
  }
  catch (const std::bad_alloc &)
  {
    throw;
  }
  catch (...)
  {
    // What Gmsh throws differs between its versions.
    gmsh::logger::getLastError(cause);
    if (const std::size_t start = cause.find(copy.path()); start != std::string::npos)
      cause.replace(start, copy.path().size(), file.path);
  }
  throw InputError("The Gmsh library cannot read the mesh \"" + file.path + "\": " + cause +
                   ". Save it from Gmsh again, in format 4.1.");
}
} // namespace tessera
