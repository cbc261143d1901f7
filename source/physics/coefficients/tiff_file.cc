// Reads a stack of TIFF images: columns are x, rows are y, and pages are z.

#include "tessera/physics/coefficients/image.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <tiffio.h>

#include <cmath>
#include <cstdarg>
#include <memory>

namespace tessera
{
namespace
{
/// A TIFF file in memory, at one of its pages.
class TiffReader
{
public:
  explicit TiffReader(const FieldSource &source)
      : bytes(source.text), subject("The TIFF file \"" + source.path + "\"")
  {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions *)> options(
        TIFFOpenOptionsAlloc(), TIFFOpenOptionsFree);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), note_error, this);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), note_error, nullptr);
    tiff.reset(TIFFClientOpenExt(
        "", "rm", this, read_bytes, [](thandle_t, void *, tmsize_t) -> tmsize_t { return -1; },
        seek, [](thandle_t) { return 0; },
        [](thandle_t self) -> toff_t { return static_cast<TiffReader *>(self)->bytes.size(); },
        nullptr, nullptr, options.get()));
    check(tiff != nullptr);
  }

  TiffReader(const TiffReader &) = delete;
  TiffReader &operator=(const TiffReader &) = delete;

  /// Returns false after the last page.
  bool next_page()
  {
    if (TIFFLastDirectory(tiff.get()) != 0)
      return false;
    check(TIFFReadDirectory(tiff.get()) == 1);
    return true;
  }

  /// A tag's value, or its default, or zero.
  template <typename T>
  T tag(std::uint32_t number) const
  {
    T value{};
    TIFFGetFieldDefaulted(tiff.get(), number, &value);
    return value;
  }

  /// The number in a line such as "images=12" of ImageJ's description.
  std::optional<double> described(const std::string &key) const
  {
    const char *text = tag<const char *>(TIFFTAG_IMAGEDESCRIPTION);
    for (const std::string &line : split(text != nullptr ? text : "", '\n'))
      if (line.rfind(key + "=", 0) == 0)
        return parse_double(line.substr(key.size() + 1));
    return {};
  }

  /// Appends the page, which has these columns and rows.
  void read_page(std::size_t width, std::size_t height, std::vector<double> &values)
  {
    const unsigned bits = tag<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
    const NumberFormat format = format_of(bits);
    // A strip is a tile as wide as the page.
    const bool is_tiled = TIFFIsTiled(tiff.get()) != 0;
    const std::size_t piece_width = is_tiled ? tag<std::uint32_t>(TIFFTAG_TILEWIDTH) : width;
    const std::size_t piece_height =
        is_tiled ? tag<std::uint32_t>(TIFFTAG_TILELENGTH)
                 : std::min<std::size_t>(tag<std::uint32_t>(TIFFTAG_ROWSPERSTRIP), height);
    check(piece_width * piece_height > 0 &&
          piece_width * piece_height <= std::max<std::size_t>(4 * width * height, 1 << 24));
    const std::size_t row_bytes = (piece_width * bits + 7) / 8, first = values.size();
    std::vector<char> piece(row_bytes * piece_height);
    std::vector<double> row;
    values.resize(first + width * height);
    std::uint32_t number = 0;
    for (std::size_t top = 0; top < height; top += piece_height)
      for (std::size_t left = 0; left < width; left += piece_width)
      {
        const std::size_t n_rows = std::min(piece_height, height - top);
        const std::size_t n_columns = std::min(piece_width, width - left);
        const auto read = is_tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip;
        check(read(tiff.get(), number++, piece.data(), piece.size()) >=
              static_cast<tmsize_t>(n_rows * row_bytes));
        for (std::size_t r = 0; r < n_rows; ++r)
        {
          row.clear();
          const char *start = &piece[r * row_bytes];
          if (bits >= 8)
            format.append(start, n_columns, row);
          for (std::size_t bit = 0; row.size() < n_columns; bit += bits)
            row.push_back((start[bit / 8] >> (8 - bits - bit % 8)) & ((1 << bits) - 1));
          std::copy(row.begin(), row.end(), &values[first + (top + r) * width + left]);
        }
      }
  }

private:
  /// libtiff gives numbers in this machine's byte order. Those of under 8 bits are packed.
  NumberFormat format_of(unsigned bits) const
  {
    using Kind = NumberFormat::Kind;
    require(tag<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL) == 1,
            subject + " has colours or several channels. Save it with one number for each voxel.");
    const unsigned kind = tag<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
    const NumberFormat format{
        kind == SAMPLEFORMAT_IEEEFP
            ? Kind::floating
            : (kind == SAMPLEFORMAT_INT ? Kind::signed_integer : Kind::unsigned_integer),
        bits / 8, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__};
    const bool is_packed = kind == SAMPLEFORMAT_UINT && (bits == 1 || bits == 2 || bits == 4);
    require(is_packed || (kind <= SAMPLEFORMAT_IEEEFP && bits % 8 == 0 && format.is_known()),
            subject + " has numbers of " + counted(bits, "bit") +
                " of a kind that cannot be read. Save it with 8 or 16 bits for each voxel.");
    return format;
  }

  void check(bool has_succeeded) const
  {
    require(has_succeeded, subject + " is damaged or cut short." +
                               (error[0] != 0 ? " libtiff says: " + in_quotes(error.data()) : ""));
  }

  /// Keeps the first error, and keeps libtiff from printing anything.
  static int note_error(TIFF * /*file*/, void *self, const char * /*module*/, const char *format,
                        va_list arguments)
  {
    if (auto *reader = static_cast<TiffReader *>(self); reader != nullptr && reader->error[0] == 0)
      std::vsnprintf(reader->error.data(), reader->error.size(), format, arguments);
    return 1;
  }

  static tmsize_t read_bytes(thandle_t self, void *to, tmsize_t n)
  {
    TiffReader &reader = *static_cast<TiffReader *>(self);
    const std::size_t copied = reader.bytes.copy(static_cast<char *>(to), n,
                                                 std::min(reader.position, reader.bytes.size()));
    reader.position += copied;
    return copied;
  }

  static toff_t seek(thandle_t self, toff_t offset, int from)
  {
    TiffReader &reader = *static_cast<TiffReader *>(self);
    const std::size_t base = from == SEEK_END ? reader.bytes.size() : reader.position;
    return reader.position = (from == SEEK_SET ? 0 : base) + offset;
  }

  std::string_view bytes;
  std::size_t position = 0;
  std::array<char, 256> error{};
  std::unique_ptr<TIFF, void (*)(TIFF *)> tiff{nullptr, TIFFClose};

public:
  const std::string subject;
};

/// Whether the page states sides for its voxels that differ by more than 1%.
bool has_unequal_sides(const TiffReader &reader)
{
  const double along_x = reader.tag<float>(TIFFTAG_XRESOLUTION);
  const auto differs = [](double ratio) { return std::abs(ratio - 1) > 0.01; };
  return along_x > 0 && (differs(reader.tag<float>(TIFFTAG_YRESOLUTION) / along_x) ||
                         differs(reader.described("spacing").value_or(1 / along_x) * along_x));
}
} // namespace

std::optional<FieldFile> parse_tiff(const FieldSource &source)
{
  using namespace std::string_view_literals;
  const std::array marks{"II*\0"sv, "MM\0*"sv, "II+\0"sv, "MM\0+"sv};
  if (std::count(marks.begin(), marks.end(), source.text.substr(0, 4)) == 0)
    return {};
  TiffReader reader(source);
  const std::optional<double> n_described = reader.described("images");
  const bool are_sides_unequal = has_unequal_sides(reader);
  require(reader.described("channels").value_or(1) == 1 &&
              (!reader.described("frames") || !reader.described("slices")) &&
              reader.tag<std::uint32_t>(TIFFTAG_IMAGEDEPTH) <= 1,
          reader.subject + " is no plain stack with one page for each slice. Save one channel of "
                           "one frame as such a stack.");

  FieldGrid::Counts cells{};
  std::vector<double> values;
  do
  {
    // A thumbnail is no slice.
    if ((reader.tag<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) != 0)
      continue;
    const FieldGrid::Counts so_far{reader.tag<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                                   reader.tag<std::uint32_t>(TIFFTAG_IMAGELENGTH), cells[2] + 1};
    require(cells[2] == 0 || (so_far[0] == cells[0] && so_far[1] == cells[1]),
            reader.subject + " has another size on page " + std::to_string(so_far[2]) +
                " than on the first.");
    // The grid refuses what would not fit in memory.
    cells = FieldGrid(so_far, "all").cells;
    reader.read_page(cells[0], cells[1], values);
  } while (reader.next_page());
  require(
      !values.empty() && n_described.value_or(cells[2]) == cells[2],
      reader.subject + " has " + counted(cells[2], "page") +
          ", which is not what its description says. Save it again, with a page for each slice.");

  FieldFile file = field_of_array(std::move(values), cells, source);
  if (are_sides_unequal)
    file.warnings.push_back(reader.subject + " says that its voxels are no cubes. Only Mesh/Size "
                                             "sets their shape, so check that entry.");
  return file;
}
} // namespace tessera
