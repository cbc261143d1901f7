#pragma once

#include "tessera/mesh/file_elements.h"
#include "tessera/mesh/mesh.h"
#include "tessera/mesh/settings.h"

namespace tessera
{
/// The subdomains that a user gives. They are numbered from 0, in the order of the given numbers.
/// A refined cell stays in the subdomain of the cell that it came from.
class GivenPartition
{
public:
  /// Reads the file if there is one. @p mesh has a reservoir's cells too, and @p elements is null
  /// unless the mesh is from Gmsh. Throws InputError.
  GivenPartition(const DecompositionSettings &settings, const MeshSettings &mesh,
                 const Domain &domain, const FileElements *elements);

  unsigned count() const { return n_subdomains; }
  /// Collective. The subdomain of each owned cell. Throws parallel::SharedFailure.
  std::vector<unsigned> subdomains(const Mesh &mesh, const Domain &domain) const;

private:
  /// A way to count the cells: those of a grid with x fastest, with so many in each box.
  struct Counting
  {
    std::size_t size() const { return std::size_t{per_box} * boxes[0] * boxes[1] * boxes[2]; }

    Index3 boxes;
    unsigned per_box;
  };

  void read_numbers(const std::string &path);
  void count_boxes(const MeshSettings &mesh, unsigned dimension);
  /// Collective. The place in `numbers` of each owned cell, if they count like this.
  std::optional<std::vector<std::size_t>> places(const Counting &counting, const Mesh &mesh,
                                                 const Domain &domain) const;

  bool by_material;
  std::vector<unsigned> numbers;
  unsigned n_subdomains = 0;
  /// What the numbers may stand for. The first is the usual one.
  std::vector<Counting> countings;
  /// For a message: the file and its last line.
  std::string end_of_file;
};
} // namespace tessera
