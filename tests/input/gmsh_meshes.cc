// Gmsh files as they come, the ones that must be refused, and the split into tensor cells.

#include "mesh_summary.h"
#include "sample_meshes.h"
#include "transcript.h"

using namespace tessera;
using namespace tessera::testing;

namespace
{
const std::string six_nodes = "1 0 0 0; 2 1 0 0; 3 2 0 0; 4 0 1 0; 5 1 1 0; 6 2 1 0";
const std::string two_squares = "1 1 1 4; 3 1 1 2 5 4; 3 1 2 3 6 5";
const std::string cube_nodes =
    "1 0 0 0; 2 1 0 0; 3 1 1 0; 4 0 1 0; 5 0 0 1; 6 1 0 1; 7 1 1 1; 8 0 1 1";
const std::string mirrored_cube = "3 1 1 2 3 4; 5 1 5 6 7 8 1 2 3 4";
const std::string two_tetrahedra = "2 1 1 2 4; 2 2 7 5 2; 4 1 1 2 4 5; 4 2 2 5 4 7";

void mesh(const std::string &title, const std::string &bytes, unsigned dimension = 2)
{
  record(title,
         [&]
         {
           const CoarseMesh mesh = read_gmsh(write_file("a mesh.msh", bytes), dimension);
           std::string text = summary(mesh);
           for (const Group &group : mesh.domain.inner.groups)
             text += "; inner: " + group.title();
           for (const Group &group : mesh.domain.unusable_groups)
             text += "; unusable: " + group.title();
           for (const std::string &note : mesh.notes)
             text += "\n  " + note;
           return text;
         });
}

void formats()
{
  const std::string &sample = format_4_sample;
  mesh("4.1 text", sample);
  mesh("4.1 binary", saved_by_gmsh(sample, 4.1, true));
  mesh("2.2 text", saved_by_gmsh(sample, 2.2, false));
  mesh("2.2 binary", saved_by_gmsh(sample, 2.2, true));
  mesh("UTF-16, CRLF and empty lines",
       "\xFF\xFE" + widened(replaced(sample, "\n", " \r\n\r\n"), 2, false));
  mesh("second order", saved_by_gmsh(sample, 4.1, false, 2));
  mesh("third order in 3D", saved_by_gmsh(format_2(cube_nodes, mirrored_cube), 2.2, true, 3), 3);
}

void ordinary_meshes()
{
  mesh("no groups", format_2(six_nodes, "3 0 1 2 5 4; 3 0 2 3 6 5"));
  mesh("tag 0 and groups that share an entity",
       format_2(six_nodes, "1 0 1 2; 1 4 1 4; 1 5 3 6; 3 0 1 2 5 4; 3 7 2 3 6 5"));
  mesh("cells repeated for two groups", format_2(six_nodes, two_squares + "; 3 2 2 3 6 5"));
  mesh("one name for two groups", format_2(six_nodes, two_squares + "; 1 2 3 6",
                                           "1 1 \"c\xF4t\xE9\"; 1 2 \"c\xF4t\xE9\"; 2 1 \"a b\""));
  mesh("a group partly inside", format_2(six_nodes, two_squares + "; 1 1 2 5"));
  mesh("wound both ways", format_2(six_nodes, "1 1 4 1; 3 1 4 5 2 1; 2 1 2 3 6; 2 1 2 5 6"));
  mesh("gaps and an unused node",
       format_2("90 0 0 0; 7 3 0 0; 1000000 0 2 0; 8 9 9 9", "1 1 90 7; 2 1 90 7 1000000"));
  mesh("periodic",
       format_2(six_nodes, two_squares) + "$Periodic\n1\n1 2 1\n1\n3 1\n$EndPeriodic\n");
  mesh("a raised plane", format_2("1 0 0 5; 2 1 0 5; 3 0 1 5", "1 1 1 2; 2 1 1 2 3"));
  mesh("a mirrored hexahedron", format_2(cube_nodes, mirrored_cube), 3);
  mesh("a named surface inside", format_2(cube_nodes, two_tetrahedra + "; 2 9 2 4 5"), 3);
  mesh("a slit", format_2(six_nodes + "; 7 1 0 0", "1 1 2 5; 1 1 7 5; 3 1 1 2 5 4; 3 1 7 3 6 5"));
  mesh("a cell turned over", format_2("1 0 0 0; 2 1 0 0; 3 1 1 0; 4 0 1 0; 5 1.02 0.5 0",
                                      "1 1 1 2; 2 1 1 2 5; 2 1 2 3 5; 2 1 3 4 5; 2 1 4 1 5"));
}

void wrong_meshes()
{
  mesh("3D read as 2D", format_2(cube_nodes, mirrored_cube));
  mesh("surfaces with no volume", format_2(cube_nodes, "3 1 1 2 3 4; 3 1 1 2 6 5"), 3);
  mesh("surfaces out of the plane", format_2(cube_nodes, "3 1 1 2 3 4; 3 1 1 2 6 5"));
  mesh("curves only", format_2(six_nodes, "1 1 1 2"));
  mesh("a prism with a node twice", format_2(cube_nodes, "6 1 1 2 4 5 6 6"), 3);
  mesh("mixed in 3D", format_2(cube_nodes + "; 9 0 0 2", mirrored_cube + "; 4 1 5 6 8 9"), 3);
  mesh("degenerate", format_2(six_nodes, "2 1 1 2 3"));
  mesh("not convex", format_2(six_nodes + "; 7 0.2 0.2 0", "3 1 1 2 7 4"));
  mesh("three cells at a face", format_2(six_nodes, "2 1 1 2 5; 2 1 2 3 5; 2 1 2 6 5"));
  mesh("folded", format_2(six_nodes, "2 1 1 2 4; 2 1 1 2 5"));
  // The triangle right of node 5 has the area -0.01, and the repair gives it 0.4 of that size. So
  // material 2 grows from 0.49 by 0.014, which is 2.86%.
  mesh("a repair that changes a material",
       format_2("1 0 0 0; 2 1 0 0; 3 1 1 0; 4 0 1 0; 5 1.02 0.5 0",
                "1 1 1 2; 2 2 1 2 5; 2 2 2 3 5; 2 2 3 4 5; 2 1 4 1 5"));
  mesh("duplicate nodes", format_2(six_nodes + "; 7 1 0 0; 8 1 1 0", "3 1 1 2 5 4; 3 1 7 3 6 8"));
  mesh("a hanging node",
       format_2(six_nodes + "; 7 1 0.5 0; 8 2 0.5 0", "3 1 1 2 5 4; 3 1 2 3 8 7; 3 1 7 8 6 5"));
  mesh("an inclusion that is not cut out",
       format_2(cube_nodes + "; 9 .2 .2 .2; 10 .4 .2 .2; 11 .2 .4 .2; 12 .2 .2 .4",
                "4 1 1 2 4 5; 4 2 9 10 11 12"),
       3);
}

void damaged_files()
{
  const std::string good = format_2(six_nodes, two_squares);
  mesh("empty", "");
  mesh("a geometry", "Point(1) = {0, 0, 0};\n");
  mesh("format 4.0", replaced(format_4_sample, "4.1", "4"));
  mesh("partitions out of order", format_4_sample + "$PartitionedEntities\n");
  mesh("cut short", good.substr(0, good.size() - 20));
  mesh("binary, cut short", saved_by_gmsh(good, 2.2, true).substr(0, 100));
  mesh("a wrong count", replaced(good, "$Nodes\n6", "$Nodes\n5"));
  mesh("a decimal comma", replaced(good, "3 2 0 0", "3 2,5 0 0"));
  mesh("a negative group", format_2(six_nodes, "3 -1 1 2 5 4"));
  mesh("a node twice", replaced(good, "3 2 0 0", "2 2 0 0"));
  mesh("a missing node", replaced(good, "3 2 0 0", "9 2 0 0"));
  mesh("an element number twice", replaced(good, "\n3 3 2", "\n2 3 2"));
}

void split(const std::string &title, const std::string &bytes, unsigned dimension)
{
  record("split " + title,
         [&]
         {
           return summary(
               split_into_tensor_cells(read_gmsh(write_file("a mesh.msh", bytes), dimension)));
         });
}

} // namespace

int main()
{
  formats();
  ordinary_meshes();
  wrong_meshes();
  damaged_files();
  split("mixed", format_4_sample, 2);
  split("tetrahedra", format_2(cube_nodes, two_tetrahedra), 3);
  split("a hexahedron", format_2(cube_nodes, mirrored_cube), 3);
}
