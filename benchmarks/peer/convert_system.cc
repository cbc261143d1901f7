// Turns an exported system into one file in PETSc's binary format: the matrix, then the vector.

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <iostream>
#include <numeric>
#include <stdexcept>
#include <string>
#include <vector>

namespace
{
using Index = std::int32_t;
constexpr Index matrix_tag = 1211216;
constexpr Index vector_tag = 1211214;

class MatrixMarketFile
{
public:
  explicit MatrixMarketFile(const std::string &path) : path(path), stream(path) {}

  /// Reads the numbers of the next line that is no comment.
  template <typename... Numbers>
  void read(Numbers &...numbers)
  {
    do
      if (!std::getline(stream, line))
        throw std::runtime_error(path + " is missing or ends early.");
    while (line.empty() || line[0] == '%');
    const char *position = line.data();
    (parse(position, numbers), ...);
  }

private:
  template <typename Number>
  void parse(const char *&position, Number &number) const
  {
    while (*position == ' ')
      ++position;
    const auto result = std::from_chars(position, line.data() + line.size(), number);
    if (result.ec != std::errc())
      throw std::runtime_error(path + " has a line that cannot be read: " + line);
    position = result.ptr;
  }

  std::string path;
  std::ifstream stream;
  std::string line;
};

/// PETSc's files are big-endian.
template <typename Bits, typename Number>
void write(std::ostream &out, const std::vector<Number> &numbers)
{
  static_assert(sizeof(Bits) == sizeof(Number));
  for (const Number number : numbers)
  {
    Bits bits = 0;
    std::memcpy(&bits, &number, sizeof bits);
    char bytes[sizeof bits];
    for (std::size_t i = 0; i < sizeof bits; ++i)
      bytes[i] = static_cast<char>(bits >> (8 * (sizeof bits - 1 - i)));
    out.write(bytes, sizeof bytes);
  }
}

void convert_matrix(const std::string &path, std::ostream &out)
{
  struct Entry
  {
    Index row, column;
    double value;
  };
  MatrixMarketFile file(path);
  Index n_rows = 0, n_columns = 0;
  std::size_t n_stored = 0;
  file.read(n_rows, n_columns, n_stored);
  if (n_stored > INT32_MAX / 2)
    throw std::runtime_error(path + " has too many entries for 32-bit indices.");

  std::vector<Entry> lower(n_stored);
  std::vector<Index> lengths(n_rows);
  for (auto &[row, column, value] : lower)
  {
    file.read(row, column, value);
    if (column < 1 || column > row || row > n_rows)
      throw std::runtime_error(path + " has an entry outside the lower triangle.");
    ++lengths[--row];
    if (--column != row)
      ++lengths[column];
  }
  // In this order, both triangles fill each row from left to right.
  const auto by_rows = [](const Entry &a, const Entry &b)
  { return a.row != b.row ? a.row < b.row : a.column < b.column; };
  if (!std::is_sorted(lower.begin(), lower.end(), by_rows))
    std::sort(lower.begin(), lower.end(), by_rows);

  std::vector<Index> next(n_rows + 1);
  std::partial_sum(lengths.begin(), lengths.end(), next.begin() + 1);
  std::vector<Index> columns(next.back());
  std::vector<double> values(next.back());
  const auto append = [&](Index row, Index column, double value)
  {
    columns[next[row]] = column;
    values[next[row]++] = value;
  };
  for (const auto &[row, column, value] : lower)
  {
    append(row, column, value);
    if (column != row)
      append(column, row, value);
  }
  write<std::uint32_t, Index>(out, {matrix_tag, n_rows, n_columns, next.back()});
  write<std::uint32_t>(out, lengths);
  write<std::uint32_t>(out, columns);
  write<std::uint64_t>(out, values);
}

void convert_vector(const std::string &path, std::ostream &out)
{
  MatrixMarketFile file(path);
  Index size = 0;
  file.read(size);
  std::vector<double> values(size);
  for (double &value : values)
    file.read(value);
  write<std::uint32_t, Index>(out, {vector_tag, size});
  write<std::uint64_t>(out, values);
}
} // namespace

int main(int argc, char **argv)
try
{
  if (argc != 4)
    throw std::runtime_error("The arguments are matrix.mtx, rhs.mtx and the file to write.");
  std::ofstream out(argv[3], std::ios::binary);
  convert_matrix(argv[1], out);
  convert_vector(argv[2], out);
  if (!out.flush())
    throw std::runtime_error(std::string("Cannot write ") + argv[3] + ".");
  return 0;
}
catch (const std::exception &error)
{
  std::cerr << "Error: " << error.what() << '\n';
  return 1;
}
