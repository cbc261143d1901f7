#pragma once

#include "tessera/physics/coefficients/field_file.h"

namespace tessera
{
/// How a binary file stores each number.
struct NumberFormat
{
  enum class Kind
  {
    unsigned_integer,
    signed_integer,
    floating
  };

  /// Whether append() can read such numbers.
  bool is_known() const;
  /// Appends the @p n numbers at @p bytes to @p values.
  void append(const char *bytes, std::size_t n, std::vector<double> &values) const;

  Kind kind;
  std::size_t size;
  bool is_big_endian = false;
};

/// The field of an array, whose indices grow with x, y and z. @p values has x fastest, and one
/// block of cells for each of its components: one for all directions, or one for each. Throws
/// InputError.
FieldFile field_of_array(std::vector<double> values, const FieldGrid::Counts &cells,
                         const FieldSource &source);

/// The readers of binary images, whose bytes are the source's text. Each returns nothing if the
/// file is not of its format, and throws InputError.
std::optional<FieldFile> parse_tiff(const FieldSource &source);
std::optional<FieldFile> parse_npy(const FieldSource &source);
/// Only the name tells a raw file.
std::optional<FieldFile> parse_raw(const FieldSource &source);

/// Whether a file's name ends as that of such an image, perhaps before ".gz".
bool is_image_name(const std::string &path);
} // namespace tessera
