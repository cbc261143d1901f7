#include "tessera/mesh/gmsh/file.h"

#include "tessera/mesh/gmsh/cursor.h"

#include <set>
#include <tuple>

namespace tessera
{
namespace
{
using Size = std::uint64_t;

const std::string save_again = " Save it from Gmsh in format 4.1 or 2.2.";

bool is_binary(std::string_view bytes)
{
  const std::size_t start = bytes.find("$MeshFormat");
  const std::size_t space = bytes.find(' ', start);
  return space != std::string_view::npos && space < start + 20 && bytes.substr(space, 3) == " 1 ";
}

std::optional<GmshElementType> find_element_type(long type)
{
  // Up to order 5, complete and incomplete; prisms and pyramids up to order 2.
  static const std::map<long, GmshElementType> types{
      {15, {0, 1, 1, 1}},   {1, {1, 2, 2, 1}},    {8, {1, 2, 3, 2}},    {26, {1, 2, 4, 3}},
      {27, {1, 2, 5, 4}},   {28, {1, 2, 6, 5}},   {2, {2, 3, 3, 1}},    {9, {2, 3, 6, 2}},
      {20, {2, 3, 9, 3}},   {21, {2, 3, 10, 3}},  {22, {2, 3, 12, 4}},  {23, {2, 3, 15, 4}},
      {24, {2, 3, 15, 5}},  {25, {2, 3, 21, 5}},  {3, {2, 4, 4, 1}},    {16, {2, 4, 8, 2}},
      {10, {2, 4, 9, 2}},   {39, {2, 4, 12, 3}},  {36, {2, 4, 16, 3}},  {40, {2, 4, 16, 4}},
      {41, {2, 4, 20, 5}},  {37, {2, 4, 25, 4}},  {38, {2, 4, 36, 5}},  {4, {3, 4, 4, 1}},
      {11, {3, 4, 10, 2}},  {137, {3, 4, 16, 3}}, {29, {3, 4, 20, 3}},  {32, {3, 4, 22, 4}},
      {33, {3, 4, 28, 5}},  {30, {3, 4, 35, 4}},  {31, {3, 4, 56, 5}},  {5, {3, 8, 8, 1}},
      {17, {3, 8, 20, 2}},  {12, {3, 8, 27, 2}},  {99, {3, 8, 32, 3}},  {100, {3, 8, 44, 4}},
      {101, {3, 8, 56, 5}}, {92, {3, 8, 64, 3}},  {93, {3, 8, 125, 4}}, {94, {3, 8, 216, 5}},
      {6, {3, 6, 6, 1}},    {18, {3, 6, 15, 2}},  {13, {3, 6, 18, 2}},  {7, {3, 5, 5, 1}},
      {19, {3, 5, 13, 2}},  {14, {3, 5, 14, 2}}};
  const auto known = types.find(type);
  return known == types.end() ? std::nullopt : std::optional(known->second);
}

/// Where elements lie.
struct Membership
{
  std::vector<int> groups;
  int partition = 0;
};

class Reader
{
public:
  Reader(std::string_view bytes, const std::string &path) : cursor(bytes, path)
  {
    file.path = path;
  }

  GmshFile read()
  {
    std::string heading = cursor.line();
    for (; heading == "$Comments"; heading = cursor.line())
      cursor.skip_past("$EndComments");
    if (heading != "$MeshFormat")
      cursor.fail("a Gmsh mesh begins with $MeshFormat, not with " + in_quotes(heading) +
                  ". Mesh a geometry first, as with \"gmsh -2 model.geo\", or convert the mesh to "
                  "Gmsh's format 4.1 or 2.2.");
    read_format();
    for (heading = cursor.line(); !heading.empty(); heading = cursor.line())
    {
      if (heading[0] != '$' || heading.rfind("$End", 0) == 0)
        cursor.fail_as_damaged(in_quotes(heading) + " stands where a section should begin.");
      read_section(heading.substr(1));
    }
    if (elements.size() == 0)
      cursor.fail("the file has no elements. Mesh the geometry before saving it, and check that "
                  "the file is complete.");
    return std::move(file);
  }

private:
  void read_format()
  {
    std::string line = cursor.line();
    std::replace(line.begin(), line.end(), '\t', ' ');
    std::vector<std::string> words = split(line, ' ');
    words.erase(std::remove(words.begin(), words.end(), ""), words.end());
    if (words.size() != 3 || (words[1] != "0" && words[1] != "1"))
      cursor.fail_as_damaged(in_quotes(line) + " is not a description of a format.");
    const double version = parse_double(words[0]).value_or(0);
    file.is_format_2 = version >= 2 && version <= 2.2;
    if (!file.is_format_2 && version != 4.1)
      cursor.fail("format " + in_quotes(words[0]) + " is not read." + save_again);
    cursor.binary = words[1] == "1";
    if (cursor.binary &&
        (words[2] != "8" || cursor.integer<int>("the byte order", -GmshCursor::largest) != 1))
      cursor.fail("the binary data are from another kind of machine. Save the mesh as text.");
    expect_end("MeshFormat");
  }

  void expect_end(const std::string &section)
  {
    const std::string line = cursor.line();
    if (line != "$End" + section)
      cursor.fail_as_damaged(
          "$End" + section + " should follow" +
          (cursor.binary || line.empty() ? "." : ", not " + in_quotes(line) + "."));
  }

  void read_section(const std::string &name)
  {
    if (name == "ParametricNodes")
      cursor.fail("the nodes are parametric. Save the mesh with Mesh.SaveParametric = 0.");
    if (name == "PhysicalNames")
      read_names();
    else if (name == "Nodes" || name == "Elements" ||
             ((name == "Entities" || name == "PartitionedEntities") && !file.is_format_2))
      read_mesh_section(name);
    else
    {
      cursor.skip_past("$End" + name);
      if (name == "Periodic")
        file.notes.emplace_back("The mesh's $Periodic section is not applied: periodic sides are "
                                "ordinary boundaries.");
    }
  }

  void read_mesh_section(const std::string &name)
  {
    const unsigned rank = name == "Entities" ? 1 : name == "Nodes" ? 3 : name == "Elements" ? 4 : 2;
    if (rank <= last_rank)
      cursor.fail("$" + name + " is repeated or out of order." + save_again);
    last_rank = rank;

    if (rank <= 2)
      read_entities(rank == 2);
    else if (name == "Nodes")
      file.is_format_2 ? read_nodes_2() : read_nodes_4();
    else
      file.is_format_2 ? read_elements_2() : read_elements_4();
    expect_end(name);
  }

  /// A count that is a line of text in a binary file too.
  std::int64_t count_line()
  {
    const std::string line = cursor.line();
    const std::int64_t count = parse_integer(line).value_or(-1);
    if (count < 0 || count > GmshCursor::largest ||
        line.find_first_not_of("0123456789") < line.size())
      cursor.fail_as_damaged("a count cannot be " + in_quotes(line) + ".");
    return count;
  }

  void read_names()
  {
    for (std::int64_t left = count_line(); left > 0; --left)
    {
      std::string line = to_utf8(cursor.line());
      std::replace(line.begin(), line.end(), '\t', ' ');
      const std::string rest = trim(line.substr(std::min(line.find(' '), line.size())));
      const std::size_t space = std::min(rest.find(' '), rest.size());
      const std::int64_t dimension = parse_integer(line.substr(0, line.find(' '))).value_or(-1);
      const std::int64_t number = parse_integer(rest.substr(0, space)).value_or(-1);
      if (dimension < 0 || dimension > 3 || number < 0 || number > GmshCursor::largest)
        cursor.fail_as_damaged(in_quotes(line) + " is not a dimension, a number and a name.");
      std::string name = trim(rest.substr(space));
      if (name.size() > 1 && name.front() == '"' && name.back() == '"')
        name = name.substr(1, name.size() - 2);
      file.names[{dimension, number}] = name;
    }
    expect_end("PhysicalNames");
  }

  /// A @p partitioned file lists the parts of its entities after those.
  void read_entities(bool partitioned)
  {
    const std::size_t n_partitions =
        partitioned ? cursor.integer<Size>("a count of partitions") : 0;
    for (std::int64_t left = partitioned ? 2 * cursor.integer<Size>("a count of ghosts") : 0;
         left > 0; --left)
      cursor.integer<int>("a ghost entity");
    std::set<int> partitions;
    std::array<std::int64_t, 4> counts{};
    for (std::int64_t &count : counts)
      count = cursor.integer<Size>("a count of entities");
    for (unsigned dimension = 0; dimension < 4; ++dimension)
      for (std::int64_t i = 0; i < counts[dimension]; ++i)
      {
        const auto [entity, is_new] =
            entities.try_emplace({dimension, cursor.integer<int>("an entity's number")});
        if (!is_new)
          cursor.fail_as_damaged("an entity is listed twice.");
        const std::int64_t parent_dimension =
            partitioned ? cursor.integer<int>("a dimension", 0, 3) : dimension;
        if (partitioned)
        {
          cursor.integer<int>("an entity's number");
          if (const std::vector<int> owners = read_numbers(); owners.size() == 1)
            partitions.insert(entity->second.partition = owners[0]);
        }
        for (unsigned k = 0; k < (dimension == 0 ? 3 : 6); ++k)
          cursor.skip_real("an entity's position");
        entity->second.groups = read_numbers();
        // A border between partitions has the groups of what it cuts.
        if (parent_dimension != dimension)
          entity->second.groups.clear();
        // The entities that bound it.
        if (dimension > 0)
          read_numbers();
        cursor.end_record();
      }
    if (partitions.size() == 1 && n_partitions > 1)
      cursor.fail("the file holds one of " + std::to_string(n_partitions) +
                  " partitions. Save the mesh as one file, without -part_split.");
  }

  /// A count and so many numbers, without their signs, which are orientations.
  std::vector<int> read_numbers()
  {
    std::vector<int> numbers;
    for (std::int64_t left = cursor.integer<Size>("a count"); left > 0; --left)
      numbers.push_back(static_cast<int>(
          std::abs(cursor.integer<int>("the number of a group or entity", -GmshCursor::largest))));
    return numbers;
  }

  template <typename Stored>
  Point<3> &add_node()
  {
    const std::int64_t number = cursor.integer<Stored>("a node's number");
    if (number == 0)
      cursor.fail("a node has the number 0. Gmsh's format numbers nodes from 1.");
    if (file.node_numbers.insert(number) < file.nodes.size())
      cursor.fail("two nodes have the number " + std::to_string(number) + ". Renumber them.");
    return file.nodes.emplace_back();
  }

  /// Three coordinates, and @p n_parameters that are not needed.
  void read_position(Point<3> &position, std::int64_t n_parameters)
  {
    for (unsigned d = 0; d < 3; ++d)
      position[d] = cursor.coordinate();
    for (; n_parameters > 0; --n_parameters)
      cursor.coordinate();
    cursor.end_record();
  }

  void read_nodes_2()
  {
    for (std::int64_t left = count_line(); left > 0; --left)
      read_position(add_node<int>(), 0);
  }

  /// Returns the numbers of blocks and of items.
  std::pair<std::int64_t, std::size_t> block_header()
  {
    const std::int64_t blocks = cursor.integer<Size>("a count of blocks");
    const std::int64_t items = cursor.integer<Size>("a count");
    for (unsigned i = 0; i < 2; ++i)
      cursor.integer<Size>("a bound on numbers");
    return {blocks, items};
  }

  void expect_count(std::size_t declared, std::size_t found) const
  {
    if (declared != found)
      cursor.fail_as_damaged("the section declares " + std::to_string(declared) +
                             " items and holds " + std::to_string(found) + ".");
  }

  void read_nodes_4()
  {
    const auto [n_blocks, n_nodes] = block_header();
    for (std::int64_t block = 0; block < n_blocks; ++block)
    {
      const std::int64_t dimension = cursor.integer<int>("a dimension", 0, 3);
      entities.try_emplace({dimension, cursor.integer<int>("an entity's number")});
      const std::int64_t parametric = cursor.integer<int>("the parametric flag", 0, 1);
      const std::size_t first = file.nodes.size();
      for (std::int64_t left = cursor.integer<Size>("a count of nodes"); left > 0; --left)
        add_node<Size>();
      for (std::size_t node = first; node < file.nodes.size(); ++node)
        read_position(file.nodes[node], dimension < 3 ? parametric * dimension : 0);
    }
    expect_count(n_nodes, file.nodes.size());
  }

  GmshElementType element_type()
  {
    const std::int64_t number = cursor.integer<int>("an element type");
    const std::optional<GmshElementType> type = find_element_type(number);
    if (!type)
      cursor.fail("elements of type " + std::to_string(number) +
                  " are not read. Save the mesh with Mesh.ElementOrder = 1.");
    return *type;
  }

  template <typename Stored>
  std::size_t element_number()
  {
    const std::int64_t element = cursor.integer<Stored>("an element's number");
    if (const unsigned n_known = elements.size(); elements.insert(element) < n_known)
      cursor.fail("two elements have the number " + std::to_string(element) + ". Renumber them.");
    return element;
  }

  /// Reads an element's nodes.
  template <typename Stored>
  void add_element(std::size_t number, const GmshElementType &type, const Membership &in)
  {
    const auto kind = [](const GmshElementType &t)
    { return std::tie(t.dimension, t.n_corners, t.n_nodes, t.order); };
    if (file.blocks.empty() || kind(file.blocks.back().type) != kind(type) ||
        file.blocks.back().groups != in.groups || file.blocks.back().partition != in.partition)
      file.blocks.push_back({type, in.groups, in.partition, {}, {}});
    GmshFile::Block &block = file.blocks.back();
    block.elements.push_back(number);
    for (unsigned i = 0; i < type.n_nodes; ++i)
    {
      const std::int64_t node_number = cursor.integer<Stored>("a node's number");
      const unsigned node = file.node_numbers.find(node_number);
      if (node == KeyMap::absent)
        cursor.fail_as_damaged("an element uses node " + std::to_string(node_number) +
                               ", which $Nodes does not list.");
      block.nodes.push_back(node);
    }
    cursor.end_record();
  }

  /// An element's tags are its group, its entity, a count of partitions, and its own partition.
  /// Those in which it is a ghost follow.
  Membership read_tags(std::int64_t n_tags)
  {
    const auto tag = [&] { return cursor.integer<int>("an element's tag", -GmshCursor::largest); };
    const std::int64_t group = n_tags > 0 ? tag() : 0;
    if (group < 0)
      cursor.fail("an element's physical group is " + std::to_string(group) +
                  ". Number the groups from 1, and use 0 for none.");
    Membership in{{static_cast<int>(group)}};
    for (std::int64_t i = 1; i < n_tags; ++i)
      if (const std::int64_t value = tag(); i == 3 && value > 0)
        in.partition = static_cast<int>(value);
    return in;
  }

  /// A binary file has one heading for many elements; a text file repeats it after each number.
  void read_elements_2()
  {
    const std::size_t declared = count_line();
    while (elements.size() < declared)
    {
      const std::size_t first = cursor.binary ? 0 : element_number<int>();
      const GmshElementType type = element_type();
      const std::int64_t count = cursor.binary ? cursor.integer<int>("a count of elements", 1) : 1;
      const std::int64_t n_tags = cursor.integer<int>("a count of tags", 0, 1000);
      for (std::int64_t i = 0; i < count; ++i)
      {
        const std::size_t number = cursor.binary ? element_number<int>() : first;
        add_element<int>(number, type, read_tags(n_tags));
      }
    }
    expect_count(declared, elements.size());
  }

  void read_elements_4()
  {
    const auto [n_blocks, n_elements] = block_header();
    for (std::int64_t block = 0; block < n_blocks; ++block)
    {
      const std::int64_t dimension = cursor.integer<int>("a dimension", 0, 3);
      const auto entity = entities.find({dimension, cursor.integer<int>("an entity's number")});
      if (entity == entities.end())
        cursor.fail("elements lie on an entity that the file does not list." + save_again);
      const GmshElementType type = element_type();
      if (type.dimension != dimension)
        cursor.fail_as_damaged("elements lie on an entity of another dimension.");
      for (std::int64_t left = cursor.integer<Size>("a count of elements"); left > 0; --left)
        add_element<Size>(element_number<Size>(), type, entity->second);
    }
    expect_count(n_elements, elements.size());
  }

  GmshCursor cursor;
  GmshFile file;
  unsigned last_rank = 0;
  /// By dimension and number.
  std::map<std::pair<std::int64_t, std::int64_t>, Membership> entities;
  KeyMap elements;
};
} // namespace

GmshFile parse_gmsh_file(std::string bytes, const std::string &path)
{
  if (!is_binary(bytes))
    bytes = decode_text(std::move(bytes), path);
  return Reader(bytes, path).read();
}
} // namespace tessera
