#pragma once

#include "tessera/mesh/domain.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <fstream>
#include <functional>
#include <string>

namespace tessera::testing
{
inline std::ostream &transcript()
{
  static std::ofstream stream("output");
  return stream;
}

/// Records what @p read returns, or the message with which it refuses its input.
inline void record(const std::string &title, const std::function<std::string()> &read)
{
  std::string outcome;
  try
  {
    outcome = read();
  }
  catch (const InputError &error)
  {
    outcome = std::string("refused: ") + error.what();
  }
  transcript() << title << " -> " << outcome << '\n';
}

inline std::string write_file(const std::string &path, const std::string &bytes)
{
  std::ofstream(path, std::ios::binary) << bytes;
  return path;
}

inline std::string replaced(std::string text, const std::string &from, const std::string &to)
{
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
  return text;
}

/// Latin-1 @p text as UTF-16 or UTF-32, without a byte-order mark.
inline std::string widened(const std::string &text, unsigned width, bool big_endian)
{
  std::string bytes(width * text.size(), '\0');
  for (std::size_t i = 0; i < text.size(); ++i)
    bytes[width * i + (big_endian ? width - 1 : 0)] = text[i];
  return bytes;
}

/// The unit square or cube with named sides and one material.
inline Domain unit_box(unsigned dimension)
{
  Domain domain;
  domain.dimension = dimension;
  domain.upper = Point<3>(1, 1, dimension - 2);
  domain.materials = {{Group()}, {{0}}};
  for (unsigned side = 0; side < 2 * dimension; ++side)
  {
    domain.boundaries.groups.push_back(
        {"xyz"[side / 2] + std::string(side % 2 == 0 ? "min" : "max"), {}});
    domain.boundaries.groups_of_label.push_back({side});
  }
  return domain;
}
} // namespace tessera::testing
