#include "tessera/mesh/given_partition.h"

#include "tessera/mesh/box_grid.h"
#include "tessera/support/errors.h"
#include "tessera/support/line_reader.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

#include <climits>

namespace tessera
{
namespace
{
/// Which of the simplices of a square or a cube holds the point with these coordinates in it. They
/// are in the order x > y > z, x > z > y, y > x > z and so on.
unsigned simplex_at(const Point<3> &t, unsigned dimension)
{
  if (dimension == 2)
    return t[0] > t[1] ? 0 : 1;
  std::array<unsigned, 3> axes{0, 1, 2};
  std::sort(axes.begin(), axes.end(), [&](unsigned a, unsigned b) { return t[a] > t[b]; });
  return 2 * axes[0] + (axes[1] > axes[2] ? 1 : 0);
}
} // namespace

GivenPartition::GivenPartition(const DecompositionSettings &settings, const MeshSettings &mesh,
                               const Domain &domain, const FileElements *elements)
    : by_material(settings.partition == DecompositionSettings::Partition::materials)
{
  if (by_material)
  {
    require(!domain.materials.groups.empty(),
            "Decomposition/Partition = materials needs the physical groups of a Gmsh mesh, or the "
            "regions of a reservoir.");
    n_subdomains = domain.materials.groups_of_label.size();
    return;
  }
  if (elements != nullptr)
    countings = {{{static_cast<unsigned>(elements->count), 1, 1}, 1}};
  else
    count_boxes(mesh, domain.dimension);

  if (settings.partition == DecompositionSettings::Partition::file)
    read_numbers(settings.file);
  else
  {
    require(elements != nullptr && !elements->partitions.empty(),
            "Decomposition/Partition = gmsh needs a Gmsh file with partitions, as \"gmsh -part 8\" "
            "writes it.");
    numbers = elements->partitions;
  }
  std::vector<unsigned> used = numbers;
  std::sort(used.begin(), used.end());
  used.erase(std::unique(used.begin(), used.end()), used.end());
  n_subdomains = used.size();
  for (unsigned &number : numbers)
    number = std::lower_bound(used.begin(), used.end(), number) - used.begin();
}

void GivenPartition::count_boxes(const MeshSettings &mesh, unsigned dimension)
{
  // Beyond this a mesh is refused for its size.
  constexpr unsigned most_refinements = 15;
  for (const unsigned level : {std::min(mesh.global_refinements, most_refinements), 0U})
  {
    const Index3 boxes{mesh.cells[0] << level, mesh.cells[1] << level,
                       dimension == 3 ? mesh.cells[2] << level : 1};
    if (mesh.simplices)
      countings.push_back({boxes, dimension == 2 ? 2U : 6U});
    countings.push_back({boxes, 1});
  }
}

void GivenPartition::read_numbers(const std::string &path)
{
  require(!path.empty(), "Decomposition/Partition = file needs Decomposition/File.");
  LineReader lines(path, "Decomposition/File");
  // Subdomains of one cell that count from 1 reach the number of cells.
  const auto highest =
      static_cast<std::int64_t>(std::min<std::size_t>(countings[0].size(), INT_MAX));
  while (lines.next())
    for (std::size_t w = 0; w < lines.n_words(); ++w)
      numbers.push_back(lines.whole_number(w, 0, highest, "A subdomain of Decomposition/File"));
  if (numbers.empty())
    lines.fail("Decomposition/File has no numbers.");
  end_of_file = path + ", line " + std::to_string(lines.line());
}

std::optional<std::vector<std::size_t>>
GivenPartition::places(const Counting &counting, const Mesh &mesh, const Domain &domain) const
{
  const auto place_of = [&](unsigned c) -> std::size_t
  {
    if (!mesh.elements.empty())
      return mesh.elements[c];
    if (mesh.rock)
      return mesh.cells[c].order;
    const Index3 box = box_of(mesh.centre(c), domain, counting.boxes);
    Point<3> t;
    for (unsigned d = 0; d < domain.dimension; ++d)
      t[d] = (mesh.centre(c)[d] - domain.lower[d]) / (domain.upper[d] - domain.lower[d]) *
                 counting.boxes[d] -
             box[d];
    return counting.per_box * lexicographic(box, counting.boxes) +
           (counting.per_box > 1 ? simplex_at(t, domain.dimension) : 0);
  };
  std::vector<std::size_t> result;
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
    result.push_back(place_of(c));
  if (numbers.size() == counting.size())
    return result;

  // The file may leave out the cells that are inactive or lie in a notch.
  std::vector<unsigned> before(counting.size() + 1);
  for (const std::size_t place : result)
    before[place + 1] = 1;
  before = parallel::maximum(mesh.communicator, std::move(before));
  std::partial_sum(before.begin(), before.end(), before.begin());
  if (numbers.size() != before.back())
    return {};
  for (std::size_t &place : result)
    place = before[place];
  return result;
}

std::vector<unsigned> GivenPartition::subdomains(const Mesh &mesh, const Domain &domain) const
{
  std::vector<unsigned> result;
  if (by_material)
  {
    for (unsigned c = 0; c < mesh.n_owned(); ++c)
      result.push_back(mesh.cells[c].material);
    return result;
  }
  for (const Counting &counting : countings)
    if (const auto of_cells = places(counting, mesh, domain))
    {
      for (const std::size_t place : *of_cells)
        result.push_back(numbers[place]);
      return result;
    }
  throw parallel::SharedFailure(
      parallel::SharedFailure::Cause::input,
      end_of_file + ": Decomposition/File ends after " + counted(numbers.size(), "number") +
          ", but needs one for each of " + counted(countings[0].size(), "cell") + ".");
}
} // namespace tessera
