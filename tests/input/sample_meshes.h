#pragma once

#include "tessera/support/text.h"

#include <gmsh.h>

#include <fstream>
#include <string>
#include <vector>

namespace tessera::testing
{
/// A text file of format 2.2. Records are separated by semicolons: "number x y z" for nodes,
/// "type group nodes..." for elements, which all lie on one entity, and "dimension number name".
inline std::string format_2(const std::string &nodes, const std::string &elements,
                            const std::string &names = "")
{
  const auto section = [](const std::string &name, const std::vector<std::string> &records)
  {
    return "$" + name + "\n" + std::to_string(records.size()) + "\n" + join(records, "\n") +
           "\n$End" + name + "\n";
  };
  std::vector<std::string> records;
  for (const std::string &element : split(elements, ';'))
  {
    std::vector<std::string> words = split(element, ' ');
    words.insert(words.begin() + 2, "1");
    words.insert(words.begin() + 1, "2");
    records.push_back(std::to_string(records.size() + 1) + " " + join(words, " "));
  }
  return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" +
         (names.empty() ? "" : section("PhysicalNames", split(names, ';'))) +
         section("Nodes", split(nodes, ';')) + section("Elements", records);
}

/// The rectangle 2 x 1, with a quadrilateral of "sand" and two triangles of "clay". Its left side
/// lies in "inlet" and "outer", and the curve "seam" runs between the materials.
inline const std::string format_4_sample = R"($MeshFormat
4.1 0 8
$EndMeshFormat
$PhysicalNames
6
0 1 "inlet"
1 1 "inlet"
1 2 "outer"
1 3 "seam"
2 1 "sand"
2 2 "clay"
$EndPhysicalNames
$Entities
1 3 2 0
1 0 0 0 1 1
1 0 0 0 0 1 0 2 1 2 0
2 2 0 0 2 1 0 1 2 0
3 1 0 0 1 1 0 1 3 0
1 0 0 0 1 1 0 1 1 0
2 1 0 0 2 1 0 1 2 0
$EndEntities
$Nodes
2 6 1 6
0 1 0 1
1
0 0 0
2 1 0 5
2
3
4
5
6
1 0 0
2 0 0
0 1 0
1 1 0
2 1 0
$EndNodes
$Elements
6 7 1 7
0 1 15 1
1 1
1 1 1 1
2 1 4
1 2 1 1
3 3 6
1 3 1 1
4 2 5
2 1 3 1
5 1 2 5 4
2 2 2 2
6 2 3 6
7 2 6 5
$EndElements
)";

/// The bytes that Gmsh writes for the mesh @p text.
inline std::string saved_by_gmsh(const std::string &text, double version, bool binary,
                                 int order = 1)
{
  std::ofstream("original.msh") << text;
  gmsh::initialize(0, nullptr, false);
  gmsh::option::setNumber("General.Terminal", 0);
  gmsh::open("original.msh");
  if (order > 1)
    gmsh::model::mesh::setOrder(order);
  gmsh::option::setNumber("Mesh.MshFileVersion", version);
  gmsh::option::setNumber("Mesh.Binary", binary ? 1 : 0);
  gmsh::write("saved.msh");
  gmsh::finalize();
  return read_file("saved.msh", "");
}
} // namespace tessera::testing
