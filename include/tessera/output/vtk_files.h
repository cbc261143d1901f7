#pragma once

#include "tessera/output/picture.h"

#include <string>
#include <utility>
#include <vector>

namespace tessera
{
/// The bytes of a .vtu file, in parts: double precision, compressed, all cells positively oriented.
std::vector<std::string> vtu_file(const Picture &picture);

/// The .pvtu file that joins @p pieces, which have the fields of @p picture.
std::string pvtu_file(const Picture &picture, const std::vector<std::string> &pieces);

/// The .pvd file that lists files by their times.
std::string pvd_file(const std::vector<std::pair<double, std::string>> &steps);
} // namespace tessera
