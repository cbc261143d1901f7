#include "tessera/substructuring/constraints/class_data.h"

#include <algorithm>
#include <deque>

namespace tessera::substructuring
{
using dense::Matrix;

namespace
{
/// Computes the Schur complement onto each part by halving: eliminating either half of the parts
/// and recursing on the other costs less than inverting the matrix, and needs no inverse.
class LeastEnergies
{
public:
  LeastEnergies(const std::vector<Interface::Part> &parts, const std::vector<bool> &wanted,
                const LocalSchur &schur, std::vector<ClassData> &data)
      : parts(parts), wanted(wanted), magnitudes(schur.magnitudes()), data(data)
  {
    Matrix &whole = workspace(0);
    whole.resize_lower(schur.size());
    schur.extract(0, whole);
    split(0, 0, parts.size(), 0);
  }

private:
  static Matrix &workspace(std::size_t depth)
  {
    thread_local std::deque<Matrix> matrices;
    matrices.resize(std::max(matrices.size(), depth + 1));
    return matrices[depth];
  }

  std::size_t start(std::size_t part) const
  {
    return part < parts.size() ? parts[part].begin : magnitudes.size();
  }

  bool any_wanted(std::size_t first, std::size_t last) const
  {
    for (; first < last; ++first)
      if (wanted[first])
        return true;
    return false;
  }

  /// The Schur complement onto parts [first, last) is in workspace(depth) from @p offset on.
  void split(std::size_t depth, std::size_t first, std::size_t last, std::size_t offset)
  {
    const Matrix &s = workspace(depth);
    const std::size_t n = start(last) - start(first);
    if (last - first == 1)
    {
      data[first].least_energy = s.block(offset, offset, n, n);
      data[first].least_energy.mirror();
      return;
    }
    std::size_t middle = first + 1;
    while (middle + 1 < last && start(middle) + start(middle + 1) < start(first) + start(last))
      ++middle;
    const std::size_t left = start(middle) - start(first);
    const std::size_t right = n - left;
    Matrix &t = workspace(depth + 1);
    const auto copy_triangle = [&](std::size_t from, std::size_t to, std::size_t size)
    {
      for (std::size_t j = 0; j < size; ++j)
        std::copy_n(s.column(from + j) + from + j, size - j, t.column(to + j) + to + j);
    };

    if (any_wanted(middle, last))
    {
      t.resize_lower(n);
      copy_triangle(offset, 0, n);
      dense::eliminate(t, left, &magnitudes[start(first)], zero_pivot);
      split(depth + 1, middle, last, left);
    }
    if (any_wanted(first, middle))
    {
      t.resize_lower(n);
      copy_triangle(offset + left, 0, right);
      copy_triangle(offset, right, left);
      for (std::size_t strip = 0; strip < left; strip += dense::tile)
        for (std::size_t j = 0; j < right; ++j)
          for (std::size_t i = strip; i < std::min(left, strip + dense::tile); ++i)
            t(right + i, j) = s(offset + left + j, offset + i);
      dense::eliminate(t, right, &magnitudes[start(middle)], zero_pivot);
      split(depth + 1, first, middle, right);
    }
  }

  const std::vector<Interface::Part> &parts;
  const std::vector<bool> &wanted;
  const std::vector<double> &magnitudes;
  std::vector<ClassData> &data;
};

double diagonal_weight(const Subdomain &subdomain, unsigned i, Scaling scaling)
{
  if (scaling == Scaling::multiplicity)
    return 1;
  if (scaling == Scaling::weights)
    return subdomain.weights.empty() ? 1 : subdomain.weights[i];
  return std::max(0.0, subdomain.matrix.diagonal(i));
}
} // namespace

ClassKind kind_of(const Interface::Class &c, const Options &options)
{
  if (c.n_sharers == 2)
    return ClassKind::face;
  return options.dimension == 2 || c.size == 1 ? ClassKind::vertex : ClassKind::edge;
}

bool is_all_primal(const Interface::Class &c, const Options &options)
{
  return options.vertices && kind_of(c, options) == ClassKind::vertex;
}

void ClassData::write(parallel::Buffer &buffer) const
{
  buffer.write(magnitudes);
  buffer.write(weights);
  schur.write(buffer);
  least_energy.write(buffer);
}

void ClassData::read(parallel::Buffer &buffer)
{
  buffer.read(magnitudes);
  buffer.read(weights);
  schur.read(buffer);
  least_energy.read(buffer);
}

std::vector<ClassData> class_data(const Interface &interface, std::size_t index,
                                  const Subdomain &subdomain, const LocalSchur &schur,
                                  const Options &options)
{
  const auto &[unknowns, parts] = interface.boundary(index);
  std::vector<ClassData> data(parts.size());
  std::vector<bool> adaptive(parts.size());
  for (std::size_t p = 0; p < parts.size(); ++p)
  {
    const double *magnitudes = &schur.magnitudes()[parts[p].begin];
    data[p].magnitudes.assign(magnitudes, magnitudes + parts[p].size);
    data[p].weights.resize(parts[p].size);
    for (unsigned i = 0; i < parts[p].size; ++i)
      data[p].weights[i] =
          diagonal_weight(subdomain, unknowns[parts[p].begin + i], options.scaling);
    adaptive[p] =
        options.threshold > 0 && !is_all_primal(interface.classes()[parts[p].class_index], options);
  }
  if (std::find(adaptive.begin(), adaptive.end(), true) != adaptive.end())
    const LeastEnergies fill(parts, adaptive, schur, data);
  return data;
}

void add_schur_block(const Interface::Class &c, const Interface::Part &part,
                     const LocalSchur &schur, const Options &options, ClassData &data)
{
  if (is_all_primal(c, options) || (options.scaling != Scaling::deluxe && options.threshold == 0))
    return;
  data.schur.reset(part.size, part.size);
  schur.extract(part.begin, data.schur);
  data.schur.mirror();
}
} // namespace tessera::substructuring
