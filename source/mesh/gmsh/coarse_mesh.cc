#include "tessera/mesh/coarse_mesh.h"
#include "tessera/mesh/bulge.h"
#include "tessera/mesh/gmsh/curves.h"
#include "tessera/mesh/gmsh/elements.h"
#include "tessera/mesh/gmsh/geometry.h"
#include "tessera/mesh/gmsh/untangle.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <algorithm>
#include <limits>
#include <set>

namespace tessera
{
namespace
{
/// A repair that changes the size of a material by a larger share gives another problem.
constexpr double tolerated_volume_change = 1e-3;

using Cell = CoarseMesh::Cell;

/// Gmsh's number of each vertex. It numbers a quadrilateral's corners round its perimeter.
const std::vector<unsigned> &corner_order(unsigned n_corners, unsigned dimension)
{
  static const std::array<std::vector<unsigned>, 7> orders{{{0, 1, 2},
                                                            {0, 1, 2, 3},
                                                            {0, 1, 3, 2, 4, 4, 4, 4},
                                                            {0, 1, 2, 2, 3, 4, 5, 5},
                                                            {},
                                                            {0, 1, 3, 2, 4, 5, 7, 6},
                                                            {0, 1, 3, 2}}};
  return orders[dimension == 2 && n_corners == 4 ? 6 : n_corners - 3];
}

class Builder
{
public:
  Builder(const GmshFile &file, unsigned dimension) : file(file), dimension(dimension)
  {
    mesh.domain.dimension = dimension;
    mesh.notes = file.notes;
  }

  CoarseMesh build()
  {
    check_element_kinds();
    elements = distinct_elements(file, dimension, group_sets);
    add_vertices();
    add_cells();
    find_faces();
    remove_folds();
    label_boundary();
    note_unusable_groups();
    describe_elements();
    return std::move(mesh);
  }

private:
  [[noreturn]] void fail(const std::string &cause) const
  {
    throw InputError("The mesh \"" + file.path + "\" " + cause);
  }

  void check_element_kinds()
  {
    unsigned highest = 0;
    for (const GmshFile::Block &block : file.blocks)
      highest = std::max(highest, block.type.dimension);
    if (highest > dimension)
      fail("has 3D cells, but Dimension is 2. Set Dimension = 3.");
    if (highest == 2 && dimension == 3)
      fail("has surfaces but no volume cells. Set Dimension = 2 for a plane mesh. Otherwise mesh "
           "it with \"gmsh -3\", with its volumes in a Physical Volume.");
    if (highest < dimension)
      fail("has only curves or points. Once a model has physical groups, Gmsh saves only their "
           "elements: add a Physical " +
           std::string(dimension == 2 ? "Surface" : "Volume") + " and mesh it with \"gmsh -" +
           std::to_string(dimension) + "\".");
  }

  void add_vertices()
  {
    std::vector<bool> is_used(file.nodes.size());
    for (const GmshElement &element : elements)
      for (const unsigned node : element.corners())
        is_used[node] = true;
    // In the order of their numbers, which does not depend on the file's format.
    std::vector<std::pair<Key, unsigned>> nodes;
    for (unsigned node = 0; node < is_used.size(); ++node)
      if (is_used[node])
        nodes.emplace_back(file.node_numbers.keys()[node], node);
    std::sort(nodes.begin(), nodes.end());

    vertex_of_node.assign(file.nodes.size(), nodes.size());
    Point<3> &lower = mesh.domain.lower, &upper = mesh.domain.upper;
    lower = upper = file.nodes[nodes[0].second];
    for (const auto &[number, node] : nodes)
    {
      vertex_of_node[node] = mesh.vertices.size();
      const Point<3> &p = mesh.vertices.emplace_back(file.nodes[node]);
      for (unsigned d = 0; d < 3; ++d)
      {
        lower[d] = std::min(lower[d], p[d]);
        upper[d] = std::max(upper[d], p[d]);
      }
    }
    if (dimension == 2)
      flatten();
  }

  /// The two coordinates that vary become x and y.
  void flatten()
  {
    Point<3> &lower = mesh.domain.lower, &upper = mesh.domain.upper;
    const double tolerance = 1e-8 * upper.distance(lower);
    unsigned flat = 2;
    while (upper[flat] - lower[flat] > tolerance)
      if (flat-- == 0)
        fail("does not lie in a plane of constant x, y or z: z runs from " + to_text(lower[2]) +
             " to " + to_text(upper[2]) + ". Rotate it into such a plane, or mesh the volume " +
             "that it encloses and set Dimension = 3.");
    const unsigned first = flat == 0 ? 1 : 0;
    plane = {first, flat == 2 ? 1U : 2U};
    if (flat != 2 || std::abs(lower[2]) > tolerance)
      mesh.notes.push_back(
          std::string("The mesh lies in the plane ") + "xyz"[flat] + " = " + to_text(lower[flat]) +
          (flat == 2 ? "; only x and y are used."
                     : std::string("; its ") + "xyz"[first] + " and z are called x and y."));
    const auto project = [&](Point<3> &p) { p = projected(p); };
    std::for_each(mesh.vertices.begin(), mesh.vertices.end(), project);
    project(lower);
    project(upper);
  }

  Point<3> projected(const Point<3> &p) const
  {
    return dimension == 2 ? Point<3>(p[plane[0]], p[plane[1]], 0) : p;
  }

  void describe_elements()
  {
    FileElements &result = *(mesh.elements = std::make_shared<FileElements>());
    result.count = elements.size();
    std::vector<HighOrderElement> candidates;
    for (unsigned e = 0; e < elements.size(); ++e)
    {
      const GmshElement &element = elements[e];
      const GmshElementType &type = element.block->type;
      if (element.block->partition > 0)
        result.partitions.push_back(element.block->partition);
      result.order = std::max(result.order, type.order);
      if (type.order == 1 || mesh.cells[e].is_degenerate())
        continue;
      const std::vector<unsigned> &order = corner_order(type.n_corners, dimension);
      const auto vertex = [&](unsigned v)
      { return mesh.vertices[vertex_of_node[element.corners()[order[v]]]]; };
      candidates.push_back({e, type, element.first_corner, {mesh.cells[e].shape, vertex}});
    }
    if (result.partitions.size() < result.count)
      result.partitions.clear();
    find_curves(
        candidates, [&](unsigned node) { return projected(file.nodes[node]); }, result);
    // A curve may peak between its nodes.
    for (const auto &[e, cell] : result.curved)
      for (const Tensor<1, 3> &shift : cell.bulge->values)
        mesh.domain.margin = std::max(mesh.domain.margin, 2 * shift.norm());
  }

  void add_cells()
  {
    std::vector<const GroupSet *> groups;
    mesh.cells.reserve(elements.size());
    for (const GmshElement &element : elements)
    {
      const std::vector<unsigned> &order = corner_order(element.n_corners, dimension);
      Cell cell;
      cell.shape = ReferenceCell::n_vertices_to_type(dimension, order.size());
      for (unsigned v = 0; v < order.size(); ++v)
        cell.vertices[v] = vertex_of_node[element.corners()[order[v]]];
      const bool repeats =
          cell.is_degenerate() &&
          std::set(element.corners().begin(), element.corners().end()).size() < element.n_corners;
      if (const auto defect = repeats ? CellDefect::degenerate : orient(mesh, cell))
        fail(std::string("has a cell that is ") +
             (defect == CellDefect::degenerate
                  ? "degenerate, with a flat corner or an edge of no length"
                  : "twisted or not convex") +
             ": element " + std::to_string(element.number) + " at " +
             to_text(mesh.geometry(cell).centre(), dimension) + ". Mesh that region again.");
      cell.element = mesh.cells.size();
      mesh.cells.push_back(cell);
      groups.push_back(element.groups);
    }
    const std::vector<unsigned> labels = make_labels(groups, dimension, mesh.domain.materials);
    for (std::size_t c = 0; c < labels.size(); ++c)
      mesh.cells[c].material = labels[c];
  }

  Group group(unsigned group_dimension, int number) const
  {
    const auto name = file.names.find({group_dimension, number});
    return {name == file.names.end() ? "" : name->second, number};
  }

  /// Fills @p labels and returns the label of each set. An empty set becomes group 0.
  std::vector<unsigned> make_labels(const std::vector<const GroupSet *> &sets,
                                    unsigned group_dimension, Labels &labels) const
  {
    std::map<const GroupSet *, unsigned> label_of_set;
    for (const GroupSet *set : sets)
      label_of_set[set] = 0;
    const auto members = [](const GroupSet &set) { return set.empty() ? GroupSet{0} : set; };
    GroupSet numbers;
    for (const auto &[set, label] : label_of_set)
      numbers.merge(members(*set));
    std::map<int, unsigned> index_of_number;
    for (const int number : numbers)
    {
      index_of_number[number] = labels.groups.size();
      labels.groups.push_back(group(group_dimension, number));
    }
    for (const GroupSet &set : group_sets)
      if (const auto found = label_of_set.find(&set); found != label_of_set.end())
      {
        found->second = labels.groups_of_label.size();
        std::vector<unsigned> &indices = labels.groups_of_label.emplace_back();
        for (const int number : members(set))
          indices.push_back(index_of_number[number]);
      }
    std::vector<unsigned> result;
    result.reserve(sets.size());
    for (const GroupSet *set : sets)
      result.push_back(label_of_set[set]);
    return result;
  }

  std::string place_of(const CellFace &face) const
  {
    return "element " + std::to_string(elements[face.cell].number) + " at " +
           to_text(face_centre(mesh, face), dimension);
  }

  void find_faces()
  {
    interior_faces.clear();
    boundary_faces.clear();
    boundary_keys.clear();
    const std::vector<std::pair<FaceKey, CellFace>> faces = sorted_faces(mesh);
    interior_faces.reserve(faces.size() / 2);
    for (std::size_t i = 0, end = 0; i < faces.size(); i = end)
    {
      const auto &[key, face] = faces[i];
      while (end < faces.size() && faces[end].first == key)
        ++end;
      if (end - i > 2)
        fail("has a face that " + std::to_string(end - i) + " cells share, on " + place_of(face) +
             ". Remove the overlap, for instance with BooleanFragments in Gmsh.");
      if (end - i == 1)
      {
        boundary_keys.push_back(key);
        boundary_faces.push_back(face);
      }
      else
        interior_faces.emplace_back(face, faces[i + 1].second);
    }
  }

  void remove_folds()
  {
    const auto fold =
        std::find_if(interior_faces.begin(), interior_faces.end(),
                     [this](const auto &pair)
                     { return side_of_face(mesh, pair.first) == side_of_face(mesh, pair.second); });
    if (fold == interior_faces.end())
      return;
    const std::string example = place_of(fold->first) + " overlaps element " +
                                std::to_string(elements[fold->second.cell].number);
    const auto repair =
        std::any_of(mesh.cells.begin(), mesh.cells.end(), std::mem_fn(&Cell::is_degenerate))
            ? std::nullopt
            : untangle(mesh, interior_faces, boundary_faces);
    if (!repair)
      fail("folds over itself: " + example + ". Mesh that region again.");
    if (repair->largest_volume_change > tolerated_volume_change)
      fail("folds over itself: " + example +
           ". Moving nodes to undo the folds would change the size of the material of element " +
           std::to_string(elements[repair->most_changed_cell].number) + " by " +
           to_text(100 * repair->largest_volume_change, 3) + "%, and at most " +
           to_text(100 * tolerated_volume_change) + "% is accepted. Mesh that region again.");
    mesh.notes.push_back("The mesh is tangled, with " + std::to_string(repair->n_inverted_cells) +
                         " of its cells turned over; for one, " + example + ". To undo that, " +
                         std::to_string(repair->n_moved_vertices) +
                         " of its interior nodes moved by up to " +
                         to_text(repair->largest_move, 2) +
                         (repair->largest_volume_change > 1e-10
                              ? ", which changes the size of a material by " +
                                    to_text(100 * repair->largest_volume_change, 3) + "%"
                              : "") +
                         ". Mesh the geometry again if that is too much.");
    find_faces();
  }

  void label_boundary()
  {
    std::vector<const GroupSet *> groups(boundary_faces.size(), &*group_sets.emplace().first);
    std::vector<std::pair<FaceKey, const GroupSet *>> off_boundary;
    for (const GmshElement &element : distinct_elements(file, dimension - 1, group_sets))
    {
      FaceKey key;
      key.fill(std::numeric_limits<unsigned>::max());
      for (unsigned v = 0; v < element.n_corners; ++v)
        key[v] = vertex_of_node[element.corners()[v]];
      std::sort(key.begin(), key.end());
      const auto found = std::lower_bound(boundary_keys.begin(), boundary_keys.end(), key);
      if (found != boundary_keys.end() && *found == key)
        groups[found - boundary_keys.begin()] = element.groups;
      else
        off_boundary.emplace_back(key, element.groups);
    }
    check_conformity(groups);
    const std::vector<unsigned> labels = make_labels(groups, dimension - 1, mesh.domain.boundaries);
    for (std::size_t i = 0; i < labels.size(); ++i)
      mesh.cells[boundary_faces[i].cell].boundary[boundary_faces[i].face] = labels[i];
    label_inner_faces(off_boundary);
  }

  /// A group can carry a condition inside the domain if it is made of faces between cells alone.
  void label_inner_faces(const std::vector<std::pair<FaceKey, const GroupSet *>> &off_boundary)
  {
    GroupSet usable;
    for (const auto &[key, groups] : off_boundary)
      usable.insert(groups->begin(), groups->end());
    groups_off_boundary = usable;
    for (const Group &boundary : mesh.domain.boundaries.groups)
      usable.erase(boundary.number.value_or(0));
    // The faces are in the order of their keys.
    const auto key_of = [&](const auto &pair)
    { return face_key(mesh.cells[pair.first.cell], pair.first.face); };
    std::vector<std::pair<std::size_t, GroupSet>> found;
    for (const auto &[key, groups] : off_boundary)
    {
      const auto face =
          std::partition_point(interior_faces.begin(), interior_faces.end(),
                               [&, &key = key](const auto &pair) { return key_of(pair) < key; });
      if (face != interior_faces.end() && key_of(*face) == key)
        found.emplace_back(face - interior_faces.begin(), *groups);
      else
        for (const int number : *groups)
          usable.erase(number);
    }
    std::vector<std::size_t> faces;
    std::vector<const GroupSet *> sets;
    for (const auto &[face, groups] : found)
    {
      GroupSet kept;
      std::set_intersection(groups.begin(), groups.end(), usable.begin(), usable.end(),
                            std::inserter(kept, kept.end()));
      if (kept.empty())
        continue;
      faces.push_back(face);
      sets.push_back(&*group_sets.insert(kept).first);
    }
    const std::vector<unsigned> labels = make_labels(sets, dimension - 1, mesh.domain.inner);
    for (std::size_t i = 0; i < faces.size(); ++i)
      for (const CellFace &side : {interior_faces[faces[i]].first, interior_faces[faces[i]].second})
        mesh.cells[side.cell].boundary[side.face] =
            mesh.domain.boundaries.groups_of_label.size() + labels[i];
  }

  /// Cells that touch without sharing a face have a wall between them. A physical group on that
  /// wall shows that it is meant.
  void check_conformity(const std::vector<const GroupSet *> &groups)
  {
    const std::vector<bool> covered = find_covered_faces(mesh, boundary_faces);
    GroupSet slits;
    for (std::size_t i = 0; i < covered.size(); ++i)
      if (covered[i] && groups[i]->empty())
        fail("is not conforming: " + place_of(boundary_faces[i]) +
             " touches or overlaps another cell without sharing a face with it, so no flow would " +
             "pass. Merge duplicate nodes with \"Coherence Mesh\", or join the parts with " +
             "BooleanFragments. If a slit is meant, put both its sides in a physical group.");
      else if (covered[i])
        slits.insert(groups[i]->begin(), groups[i]->end());
    if (!slits.empty())
      mesh.notes.push_back("Cells touch without sharing faces along " + titles(slits) +
                           ". That is taken as a slit with a boundary on each side; if it is not "
                           "one, merge the duplicate nodes.");
  }

  std::string titles(const GroupSet &face_groups) const
  {
    std::vector<std::string> parts;
    for (const int number : face_groups)
      parts.push_back(in_quotes(group(dimension - 1, number).title()));
    return join(parts);
  }

  void note_unusable_groups()
  {
    std::set<std::pair<unsigned, int>> unusable;
    for (const GmshFile::Block &block : file.blocks)
      for (const int number : block.groups)
        if (number != 0 && block.type.dimension < dimension)
          unusable.emplace(block.type.dimension, number);
    GroupSet partly_inside;
    for (const Group &boundary : mesh.domain.boundaries.groups)
    {
      const int number = boundary.number.value_or(0);
      unusable.erase({dimension - 1, number});
      if (groups_off_boundary.erase(number) > 0)
        partly_inside.insert(number);
    }
    for (const Group &inner : mesh.domain.inner.groups)
    {
      unusable.erase({dimension - 1, inner.number.value_or(0)});
      groups_off_boundary.erase(inner.number.value_or(0));
    }
    for (const auto &[group_dimension, number] : unusable)
      mesh.domain.unusable_groups.push_back(group(group_dimension, number));

    if (!groups_off_boundary.empty())
      mesh.notes.push_back(
          "These physical groups do not lie on faces of the cells, and have no effect: " +
          titles(groups_off_boundary) + ".");
    if (!partly_inside.empty())
      mesh.notes.push_back("These physical groups are only partly on the boundary, and a condition "
                           "applies only to that part: " +
                           titles(partly_inside) +
                           ". The part inside the domain needs a group of its own.");
    const auto is_only_0 = [](const Labels &labels)
    { return labels.groups.size() == 1 && labels.groups[0].number == 0; };
    if (!is_only_0(mesh.domain.boundaries))
      return;
    if (file.is_format_2 && is_only_0(mesh.domain.materials))
      mesh.domain.lost_groups = " Format 2.2 loses its groups if it is saved with -save_all or "
                                "Mesh.SaveAll; save it without, or in format 4.1.";
    mesh.notes.push_back(
        "No boundary face lies in a physical group, so conditions can be set only on \"all\"." +
        (file.names.empty() ? "" : mesh.domain.lost_groups));
  }

  const GmshFile &file;
  unsigned dimension;
  /// In 2D, the file's axes that become x and y.
  std::array<unsigned, 2> plane{0, 1};
  CoarseMesh mesh;
  /// One for each cell.
  std::vector<GmshElement> elements;
  /// Each set of groups that some element has.
  std::set<GroupSet> group_sets;
  /// A node that no cell uses has the number of vertices.
  std::vector<unsigned> vertex_of_node;
  std::vector<std::pair<CellFace, CellFace>> interior_faces;
  /// In the order of their keys.
  std::vector<CellFace> boundary_faces;
  std::vector<FaceKey> boundary_keys;
  GroupSet groups_off_boundary;
};
} // namespace

CoarseMesh read_gmsh(const std::string &path, unsigned dimension)
{
  constexpr std::size_t size_limit = std::size_t(1) << 30;
  const GmshFile file = parse_gmsh_file(read_file(path, "Mesh/File", size_limit), path);
  return Builder(file, dimension).build();
}
} // namespace tessera
