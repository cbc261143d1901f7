#include "tessera/output/vtk_files.h"

#include "tessera/output/escape.h"
#include "tessera/support/text.h"

#include <tbb/parallel_for.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <new>

namespace tessera
{
namespace
{
std::string file_start(const std::string &type, const std::string &attributes = "")
{
  const std::string order =
      __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian";
  return "<?xml version=\"1.0\"?>\n<VTKFile type=\"" + type + R"(" version="1.0" byte_order=")" +
         order + '"' + attributes + ">\n";
}

std::string array_attributes(const std::string &type, const std::string &name, unsigned components)
{
  return " type=\"" + type + "\" Name=\"" + xml_text(name) + "\" NumberOfComponents=\"" +
         std::to_string(components) + '"';
}

/// Makes the solution the field by which ParaView colours at first.
std::string active_scalars(const std::vector<Picture::Field> &fields)
{
  const auto is_solution = [](const Picture::Field &field) { return field.name == "solution"; };
  return std::any_of(fields.begin(), fields.end(), is_solution) ? " Scalars=\"solution\"" : "";
}

/// The vertex that VTK has at place @p v. Mirroring swaps the first two directions.
unsigned vtk_vertex(ReferenceCell shape, unsigned v, bool mirrored)
{
  v = shape.is_simplex() ? v : v ^ (v / 2 % 2);
  return mirrored && v % 2 != v / 2 % 2 ? v ^ 3U : v;
}

/// The arrays that follow a .vtu file's XML, each compressed in blocks.
class AppendedData
{
public:
  /// Returns the array's XML element.
  template <typename T>
  std::string add(const std::string &attributes, const std::vector<T> &values)
  {
    std::string element = "<DataArray" + attributes + R"( format="appended" offset=")" +
                          std::to_string(size) + "\"/>\n";
    append(reinterpret_cast<const Bytef *>(values.data()), values.size() * sizeof(T));
    return element;
  }

  std::vector<std::string> parts;

private:
  void append(const Bytef *bytes, std::size_t n)
  {
    constexpr std::size_t block_size = std::size_t(1) << 18;
    std::vector<std::string> blocks((n + block_size - 1) / block_size);
    const auto compress_block = [&](std::size_t b)
    {
      const std::size_t length = std::min(block_size, n - b * block_size);
      uLongf compressed = compressBound(length);
      std::string buffer(compressed, '\0');
      if (compress2(reinterpret_cast<Bytef *>(buffer.data()), &compressed, bytes + b * block_size,
                    length, Z_BEST_SPEED) != Z_OK)
        throw std::bad_alloc();
      blocks[b] = buffer.substr(0, compressed);
    };
    tbb::parallel_for(std::size_t(0), blocks.size(), compress_block);

    std::vector<std::uint64_t> header{blocks.size(), block_size, n % block_size};
    for (const std::string &block : blocks)
      header.push_back(block.size());
    append({reinterpret_cast<const char *>(header.data()), header.size() * sizeof(header[0])});
    for (std::string &block : blocks)
      append(std::move(block));
  }

  void append(std::string part)
  {
    size += part.size();
    parts.push_back(std::move(part));
  }

  std::size_t size = 0;
};

template <typename Index>
std::string add_cells(const Picture &picture, AppendedData &data)
{
  std::vector<Index> connectivity, ends;
  std::vector<std::uint8_t> types;
  connectivity.reserve(picture.points.size());
  ends.reserve(picture.shapes.size());
  types.reserve(picture.shapes.size());
  for (const ReferenceCell shape : picture.shapes)
  {
    const std::size_t first = connectivity.size();
    const Geometry cell(shape, [&](unsigned v) { return picture.points[first + v]; });
    const bool mirrored = determinant(cell.jacobian()) < 0;
    for (unsigned v = 0; v < shape.n_vertices(); ++v)
      connectivity.push_back(static_cast<Index>(first + vtk_vertex(shape, v, mirrored)));
    ends.push_back(static_cast<Index>(connectivity.size()));
    types.push_back(shape.vtk_linear_type());
  }
  const std::string index_type = "Int" + std::to_string(8 * sizeof(Index));
  std::string xml =
      "<Cells>\n" + data.add(array_attributes(index_type, "connectivity", 1), connectivity);
  xml += data.add(array_attributes(index_type, "offsets", 1), ends);
  return xml + data.add(array_attributes("UInt8", "types", 1), types) + "</Cells>\n";
}

std::string add_fields(const std::string &tag, const std::vector<Picture::Field> &fields,
                       AppendedData &data)
{
  std::string xml = "<" + tag + active_scalars(fields) + ">\n";
  for (const Picture::Field &field : fields)
    xml += data.add(array_attributes("Float64", field.name, field.components), field.values);
  return xml + "</" + tag + ">\n";
}

std::string declare_fields(const std::string &tag, const std::vector<Picture::Field> &fields)
{
  std::string xml = "<" + tag + active_scalars(fields) + ">\n";
  for (const Picture::Field &field : fields)
    xml += "<PDataArray" + array_attributes("Float64", field.name, field.components) + "/>\n";
  return xml + "</" + tag + ">\n";
}
} // namespace

std::vector<std::string> vtu_file(const Picture &picture)
{
  static_assert(sizeof(Point<3>) == 3 * sizeof(double));
  AppendedData data;
  std::string xml =
      file_start("UnstructuredGrid", R"( header_type="UInt64" compressor="vtkZLibDataCompressor")");
  xml += "<UnstructuredGrid>\n<Piece NumberOfPoints=\"" + std::to_string(picture.points.size()) +
         "\" NumberOfCells=\"" + std::to_string(picture.shapes.size()) + "\">\n";
  xml += "<Points>\n" + data.add(array_attributes("Float64", "Points", 3), picture.points) +
         "</Points>\n";
  xml += picture.points.size() <= INT32_MAX ? add_cells<std::int32_t>(picture, data)
                                            : add_cells<std::int64_t>(picture, data);
  xml += add_fields("PointData", picture.point_fields, data);
  xml += add_fields("CellData", picture.cell_fields, data);
  xml += "</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_";

  data.parts.insert(data.parts.begin(), std::move(xml));
  data.parts.emplace_back("\n</AppendedData>\n</VTKFile>\n");
  return std::move(data.parts);
}

std::string pvtu_file(const Picture &picture, const std::vector<std::string> &pieces)
{
  std::string xml = file_start("PUnstructuredGrid") + "<PUnstructuredGrid GhostLevel=\"0\">\n";
  xml += "<PPoints>\n<PDataArray" + array_attributes("Float64", "Points", 3) + "/>\n</PPoints>\n";
  xml += declare_fields("PPointData", picture.point_fields);
  xml += declare_fields("PCellData", picture.cell_fields);
  for (const std::string &piece : pieces)
    xml += "<Piece Source=\"" + xml_text(piece) + "\"/>\n";
  return xml + "</PUnstructuredGrid>\n</VTKFile>\n";
}

std::string pvd_file(const std::vector<std::pair<double, std::string>> &steps)
{
  std::string xml = file_start("Collection") + "<Collection>\n";
  for (const auto &[step, file] : steps)
    xml += "<DataSet timestep=\"" + to_text(step, 15) + R"(" part="0" file=")" + xml_text(file) +
           "\"/>\n";
  return xml + "</Collection>\n</VTKFile>\n";
}
} // namespace tessera
