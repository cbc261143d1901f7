#include "tessera/physics/coefficients/image.h"

#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <cmath>
#include <cstring>
#include <filesystem>
#include <regex>

namespace tessera
{
namespace
{
using Kind = NumberFormat::Kind;

/// In lower case, and without ".gz".
std::string extension_of(const std::string &path)
{
  const std::filesystem::path name = to_lower(path);
  return (name.extension() == ".gz" ? name.stem() : name).extension();
}

template <typename Float, typename Bits>
double float_of(Bits bits)
{
  Float value = 0;
  std::memcpy(&value, &bits, sizeof(value));
  return value;
}

/// What the dictionary at the start of a .npy file says.
struct NpyHeader
{
  /// See NumPy's documentation of numpy.lib.format.
  NpyHeader(std::string_view file, const std::string &subject)
  {
    const std::string damaged = subject + " is cut short, or has a damaged header.";
    require(file.size() >= 12, damaged);
    const std::size_t width = file[6] == 1 ? 2 : 4;
    std::vector<double> length;
    NumberFormat{Kind::unsigned_integer, width}.append(&file[8], 1, length);
    // Only a record type, which is refused anyway, needs a long header.
    const std::string text(file.substr(8 + width, std::min(length[0], 1024.0)));
    size = 8 + width + static_cast<std::size_t>(length[0]);
    require(size <= file.size(), damaged);

    static const std::regex type(R"('descr': *'([<>|])([buif])(\d)')"),
        order("'fortran_order': *(True|False)"), counts(R"('shape': *\(([\d, ]*)\))");
    std::smatch match;
    if (std::regex_search(text, match, type))
      format = {match[2] == "f" ? Kind::floating
                                : (match[2] == "i" ? Kind::signed_integer : Kind::unsigned_integer),
                std::stoul(match[3]), match[1] == ">"};
    require(format.is_known(), subject + " holds neither booleans, nor whole numbers, nor real "
                                         "numbers of 32 or 64 bits.");
    require(std::regex_search(text, match, order), damaged);
    has_first_axis_fastest = match[1] == "True";
    require(std::regex_search(text, match, counts), damaged);
    for (const std::string &count : split(match[1].str(), ','))
      if (!count.empty())
        shape.push_back(parse_integer(count).value_or(0));
  }

  std::size_t size;
  NumberFormat format{Kind::floating, 0};
  bool has_first_axis_fastest;
  std::vector<std::size_t> shape;
};

/// Turns an array whose last axis is the fastest into one whose first is.
std::vector<double> with_first_axis_fastest(const std::vector<double> &values,
                                            const FieldGrid::Counts &cells)
{
  const std::size_t n = cells[0] * cells[1] * cells[2];
  std::vector<double> result(values.size());
  auto value = values.begin();
  for (std::size_t x = 0; x < cells[0]; ++x)
    for (std::size_t y = 0; y < cells[1]; ++y)
      for (std::size_t z = 0; z < cells[2]; ++z)
        for (std::size_t i = lexicographic({x, y, z}, cells); i < values.size(); i += n)
          result[i] = *value++;
  return result;
}
} // namespace

bool NumberFormat::is_known() const
{
  return size == 4 || size == 8 || (kind != Kind::floating && (size == 1 || size == 2));
}

void NumberFormat::append(const char *bytes, std::size_t n, std::vector<double> &values) const
{
  const std::uint64_t sign = std::uint64_t{1} << (8 * size - 1);
  for (const char *end = bytes + n * size; bytes != end; bytes += size)
  {
    std::uint64_t bits = 0;
    for (std::size_t b = 0; b < size; ++b)
      bits = bits << 8 | static_cast<unsigned char>(bytes[is_big_endian ? b : size - 1 - b]);
    if (kind == Kind::floating)
      values.push_back(size == 4 ? float_of<float>(static_cast<std::uint32_t>(bits))
                                 : float_of<double>(bits));
    else if (kind == Kind::signed_integer)
      values.push_back(static_cast<std::int64_t>((bits ^ sign) - sign));
    else
      values.push_back(bits);
  }
}

FieldFile field_of_array(std::vector<double> values, const FieldGrid::Counts &cells,
                         const FieldSource &source)
{
  FieldFile file(source.grid(cells));
  file.runs_against_z = file.has_no_data_marks = false;
  const FieldGrid &grid = file.grid;
  const auto infinite =
      std::find_if(values.begin(), values.end(), [](double x) { return std::isinf(x); });
  if (infinite != values.end())
    throw InputError("In \"" + source.path + "\": the value is infinite in " +
                     cell_title((infinite - values.begin()) % grid.size(), cells) + ".");

  const std::size_t n_components = values.size() / grid.size();
  for (std::size_t d = 0; d < n_components; ++d)
  {
    CellProperty &property = file.permeability.at(d);
    property.name = n_components == 1 ? "the value" : "component " + std::to_string(d + 1);
    const auto first = values.begin() + d * grid.size() + grid.first_kept();
    if (grid.n_kept() < values.size())
      property.values.assign(first, first + grid.n_kept());
    else
      property.values.swap(values);
  }
  return file;
}

std::optional<FieldFile> parse_npy(const FieldSource &source)
{
  if (source.text.substr(0, 6) != "\x93NUMPY")
    return {};
  const std::string subject = "The file \"" + source.path + "\"";
  const NpyHeader header(source.text, subject);
  const std::vector<std::size_t> &shape = header.shape;
  require((shape.size() == 2 || shape.size() == 3 || (shape.size() == 4 && shape[3] == 3)) &&
              std::count(shape.begin(), shape.end(), 0) == 0,
          subject + " must hold an array of the shape (X, Y), (X, Y, Z) or (X, Y, Z, 3).");
  const FieldGrid::Counts cells{shape[0], shape[1], shape.size() > 2 ? shape[2] : 1};
  const std::size_t n = source.grid(cells).size() * (shape.size() == 4 ? 3 : 1);
  const std::size_t n_bytes = source.text.size() - header.size;
  require(n_bytes == n * header.format.size, subject + " has " + counted(n_bytes, "byte") +
                                                 " of data, but its shape needs " +
                                                 std::to_string(n * header.format.size) + ".");
  std::vector<double> values;
  values.reserve(n);
  header.format.append(source.text.data() + header.size, n, values);
  if (!header.has_first_axis_fastest)
    values = with_first_axis_fastest(values, cells);
  return field_of_array(std::move(values), cells, source);
}

std::optional<FieldFile> parse_raw(const FieldSource &source)
{
  if (extension_of(source.path) != ".raw")
    return {};
  const std::string subject = "The raw file \"" + source.path + "\"";
  require(source.cells.has_value(),
          subject + " does not say how many voxels it has along each axis. Give them in "
                    "Problem/Coefficient/File cells, or to tessera upscale with -cells X,Y,Z.");
  const std::size_t n = source.grid().size();
  NumberFormat format{Kind::unsigned_integer, source.text.size() / n};
  require(format.is_known() && source.text.size() % n == 0,
          subject + " has " + counted(source.text.size(), "byte") + ", which is not 1, 2, 4 or 8 " +
              "for each of " + grid_title(*source.cells) + " voxels.");
  std::vector<double> values;
  values.reserve(n);
  format.append(source.text.data(), n, values);
  // Whole numbers below this are subnormal as real ones, and no image has those.
  if (format.size >= 4 && *std::max_element(values.begin(), values.end()) >= 1 << 23)
  {
    format.kind = Kind::floating;
    values.clear();
    format.append(source.text.data(), n, values);
  }
  FieldFile file = field_of_array(std::move(values), *source.cells, source);
  file.notes.push_back(subject + " is read with x fastest, as " +
                       (format.size > 1 ? "little-endian " : "") +
                       (format.kind == Kind::floating ? "real" : "whole") + " numbers of " +
                       std::to_string(8 * format.size) + " bits.");
  return file;
}

bool is_image_name(const std::string &path)
{
  const std::string extension = extension_of(path);
  return extension == ".tif" || extension == ".tiff" || extension == ".npy" || extension == ".raw";
}
} // namespace tessera
