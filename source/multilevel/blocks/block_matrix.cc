#include "tessera/multilevel/blocks/block_matrix.h"

#include "tessera/algebra/scatter.h"
#include "tessera/multilevel/with_size.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

#include <cmath>
#include <deque>
#include <limits>
#include <stdexcept>

namespace tessera::multilevel
{
namespace
{
/// Any processor's vectors hold this much, and memory limits the products before arithmetic does.
using Four = float __attribute__((vector_size(16)));

template <typename Size>
auto padded(Size n)
{
  if constexpr (std::is_integral_v<Size>)
    return (n + 3) / 4 * 4;
  else
    return std::integral_constant<std::size_t, 4>();
}

/// y_r -= B x_c, and y_c -= B^T x_r unless @p y_c is null.
template <typename Size>
void subtract_block(Size m, const float *block, const float *x_r, const float *x_c, float *y_r,
                    float *y_c)
{
  const auto four = [](const float *p) { return *reinterpret_cast<const Four *>(p); };
  for (std::size_t j = 0; j < m; j += 4, block += 4 * m)
  {
    const Four x = four(x_c + j);
    std::array<Four, 4> dots{};
    for (std::size_t i = 0; i < m; i += 4)
    {
      const std::array<Four, 4> b{four(block + i), four(block + m + i), four(block + 2 * m + i),
                                  four(block + 3 * m + i)};
      for (unsigned k = 0; k < 4; ++k)
        dots[k] += b[k] * four(x_r + i);
      *reinterpret_cast<Four *>(y_r + i) -=
          (b[0] * x[0] + b[1] * x[1]) + (b[2] * x[2] + b[3] * x[3]);
    }
    const auto add_pairs = [](Four a, Four b) {
      return Four{a[0], a[2], b[0], b[2]} + Four{a[1], a[3], b[1], b[3]};
    };
    if (y_c != nullptr)
      *reinterpret_cast<Four *>(y_c + j) -=
          add_pairs(add_pairs(dots[0], dots[1]), add_pairs(dots[2], dots[3]));
  }
}
} // namespace

BlockMatrix::BlockMatrix(const SubdomainSystem &system, const std::vector<double> &near_null,
                         const std::vector<double> &row_sums)
    : comm(system.communicator), block_range(comm, near_null.size() / system.keys_per_cell),
      n(system.keys_per_cell), m(padded(n)), scaled_row_sums(row_sums.size())
{
  const std::vector<Subdomain> &subdomains = system.subdomains;
  const Subdomain imported = import_rows(comm, block_range, n, subdomains);
  std::vector<std::uint64_t> block_of = local_keys(subdomains);
  block_of.insert(block_of.end(), imported.keys.begin(), imported.keys.end());
  for (std::uint64_t &key : block_of)
    key /= n;
  block_halo = parallel::Halo::for_entries(comm, block_range, block_of);
  scaled_halo = block_halo.widened(m);
  bases.resize(block_halo.size() * n * n);
  roots.resize(block_halo.size());

  std::deque<BlockSums> exact;
  for (std::size_t t = 0, count = parallel::n_threads(); t < count; ++t)
  {
    chunks.push_back({static_cast<unsigned>(t * block_range.local_size() / count),
                      static_cast<unsigned>((t + 1) * block_range.local_size() / count)});
    exact.emplace_back(n, chunks[t].begin, chunks[t].end);
  }
  const std::vector<std::size_t> offsets = local_offsets(subdomains);
  const auto assemble = [&](std::size_t t)
  {
    for (std::size_t s = 0; s <= subdomains.size(); ++s)
      exact[t].add(s < subdomains.size() ? subdomains[s] : imported, block_of.data() + offsets[s]);
    exact[t].finish();
    for (unsigned r = chunks[t].begin; r < chunks[t].end; ++r)
      set_basis(r, exact[t].diagonal(r), &near_null[r * n], &row_sums[r * n]);
  };
  parallel::collectively(comm, [&] { parallel::for_each(chunks.size(), assemble); });
  block_halo.widened(n * n).update_copies(bases.data());
  block_halo.update_copies(roots.data());
  parallel::for_each(chunks.size(), [&](std::size_t t) { store_scaled(exact[t], chunks[t]); });
}

/// Gram and Schmidt's process in the block's inner product, on z and the unit vectors
/// from the second on. A key that no subdomain has, as in the block of a hub, gets a zero vector.
void BlockMatrix::set_basis(std::size_t row, const double *block, const double *near_null,
                            const double *row_sums)
{
  double *const basis = &bases[row * n * n];
  // The block times each vector of the basis.
  thread_local std::vector<double> images;
  images.assign(n * n, 0.0);
  with_size(n,
            [&](auto size)
            {
              for (std::size_t j = 0; j < size; ++j)
                for (std::size_t i = 0; i < size; ++i)
                {
                  const double entry = block[j * size + i];
                  images[i] += entry * near_null[j];
                  images[j * size + i] += j > 0 ? entry : 0;
                  basis[j * size + i] = j == 0 ? near_null[i] : (i == j ? 1 : 0);
                }
              for (std::size_t j = 0; j < size; ++j)
              {
                double *const vector = basis + j * size;
                double *const image = &images[j * size];
                for (std::size_t k = 0; k < j; ++k)
                {
                  const double along =
                      std::inner_product(vector, vector + size, &images[k * size], 0.0);
                  for (std::size_t i = 0; i < size; ++i)
                  {
                    vector[i] -= along * basis[k * size + i];
                    image[i] -= along * images[k * size + i];
                  }
                }
                const double energy = std::inner_product(vector, vector + size, image, 0.0);
                const bool is_absent = j > 0 && near_null[j] == 0 && block[j * size + j] == 0;
                if (!(energy > 0) && !is_absent)
                  throw std::domain_error("A cell's block of the matrix is not positive definite.");
                const double factor = is_absent ? 0 : 1 / std::sqrt(energy);
                for (std::size_t i = 0; i < size; ++i)
                {
                  vector[i] *= factor;
                  image[i] *= factor;
                }
                scaled_row_sums[row * size + j] =
                    std::inner_product(vector, vector + size, row_sums, 0.0);
              }
            });
  roots[row] = near_null[0] / basis[0];
}

std::size_t BlockMatrix::memory() const
{
  std::size_t bytes = dense::memory_of(bases, roots, scaled_row_sums);
  for (const Chunk &chunk : chunks)
    bytes += dense::memory_of(chunk.places, chunk.values);
  return bytes;
}

void BlockMatrix::store_scaled(const BlockSums &sums, Chunk &chunk) const
{
  chunk.places.reserve(sums.n_blocks());
  chunk.values.reserve(sums.n_blocks() * m * m);
  dense::prefer_huge_pages(chunk.values.data(), sums.n_blocks() * m * m * sizeof(float));
  chunk.values.resize(sums.n_blocks() * m * m);
  const auto subtract = dense::kernels().subtract_thin;
  std::vector<double> left(n * n);
  std::vector<double> work;
  for (unsigned r = chunk.begin; r < chunk.end; ++r)
  {
    for (std::size_t j = 0; j < n; ++j)
      for (std::size_t i = 0; i < n; ++i)
        left[j * n + i] = bases[(r * n + i) * n + j];
    sums.for_each_block(r,
                        [&](unsigned c, const double *block)
                        {
                          work.assign(2 * n * n, 0.0);
                          subtract(n, n, n, left.data(), n, block, 1, n, &work[n * n], n);
                          subtract(n, n, n, &work[n * n], n, &bases[c * n * n], 1, n, work.data(),
                                   n);
                          float *const values = &chunk.values[chunk.places.size() * m * m];
                          for (std::size_t j = 0; j < n; ++j)
                            std::copy_n(&work[j * n], n, values + j * m);
                          chunk.places.emplace_back(r, c);
                        });
  }
}

void BlockMatrix::subtract_couplings(Scaled &x, Scaled &y) const
{
  scaled_halo.update_copies(x.data());
  const auto multiply = [&, in = x.data(), out = y.data()](const Chunk &chunk, auto size)
  {
    chunk.for_each_block(size,
                         [=, begin = chunk.begin, length = chunk.end - chunk.begin](
                             unsigned r, unsigned c, const float *block)
                         {
                           subtract_block(size, block, in + r * size, in + c * size, out + r * size,
                                          c - begin < length ? out + c * size : nullptr);
                         });
  };
  parallel::for_each(chunks.size(), [&](std::size_t t)
                     { with_size(n, [&](auto size) { multiply(chunks[t], padded(size)); }); });
}

double BlockMatrix::subtract_product(Constants &c, Scaled &y) const
{
  block_halo.update_copies(c.data());
  std::vector<double> energies(chunks.size());
  const auto multiply = [&](const Chunk &chunk, auto size)
  {
    const auto width = padded(size);
    double energy = 0;
    for (std::size_t r = chunk.begin; r < chunk.end; ++r)
    {
      for (std::size_t i = 0; i < size; ++i)
        y[r * width + i] -= static_cast<float>(scaled_row_sums[r * size + i] * c[r]);
      energy += row_sum(r) * c[r] * c[r];
    }
    chunk.for_each_block(width,
                         [&](unsigned r, unsigned k, const float *block)
                         {
                           const auto forth = static_cast<float>(roots[k] * (c[k] - c[r]));
                           const auto back = static_cast<float>(roots[r] * (c[r] - c[k]));
                           energy += (chunk.has(k) ? 1 : 0.5) * block[0] * forth * back;
                           for (std::size_t i = 0; i < width; ++i)
                             y[r * width + i] -= block[i] * forth;
                           if (chunk.has(k))
                             for (std::size_t j = 0; j < width; ++j)
                               y[k * width + j] -= block[j * width] * back;
                         });
    return energy;
  };
  parallel::for_each(chunks.size(),
                     [&](std::size_t t) {
                       with_size(n, [&](auto size) { energies[t] = multiply(chunks[t], size); });
                     });
  return parallel::sum(comm, std::accumulate(energies.begin(), energies.end(), 0.0));
}

void BlockMatrix::subtract_sums(Scaled &x, Constants &sums) const
{
  scaled_halo.update_copies(x.data());
  const auto multiply = [&](const Chunk &chunk, auto size)
  {
    const auto width = padded(size);
    for (std::size_t r = chunk.begin; r < chunk.end; ++r)
      sums[r] -=
          std::inner_product(&x[r * width], &x[r * width] + size, &scaled_row_sums[r * size], 0.0);
    chunk.for_each_block(width,
                         [&](unsigned r, unsigned c, const float *block)
                         {
                           double forth = 0;
                           double back = 0;
                           for (std::size_t i = 0; i < size; ++i)
                           {
                             forth += double{block[i]} * x[r * width + i];
                             back += double{block[i * width]} * x[c * width + i];
                           }
                           const double flux = roots[c] * forth - roots[r] * back;
                           sums[r] += flux;
                           if (chunk.has(c))
                             sums[c] -= flux;
                         });
  };
  parallel::for_each(chunks.size(), [&](std::size_t t)
                     { with_size(n, [&](auto size) { multiply(chunks[t], size); }); });
}

double BlockMatrix::scale_rhs(const double *r, Scaled &y, Constants &sums) const
{
  const auto n_rows = static_cast<unsigned>(block_halo.n_owned());
  double largest = std::numeric_limits<double>::min();
  with_size(n,
            [&](auto size)
            {
              for (std::size_t row = 0; row < n_rows; ++row)
                largest =
                    std::max(largest, std::transform_reduce(r + row * size, r + (row + 1) * size,
                                                            0.0, std::plus<>(),
                                                            [](double x) { return std::abs(x); }) /
                                          roots[row]);
              largest = parallel::maximum(comm, largest);
              parallel::for_each_item(n_rows,
                                      [&, factor = 1 / largest](std::size_t row)
                                      {
                                        const double *own = r + row * size;
                                        const auto along = [&](std::size_t j) {
                                          return factor * std::inner_product(
                                                              own, own + size,
                                                              &bases[(row * size + j) * size], 0.0);
                                        };
                                        sums[row] = roots[row] * along(0);
                                        for (std::size_t j = 0; j < size; ++j)
                                          y[row * padded(size) + j] = static_cast<float>(along(j));
                                      });
            });
  return largest;
}

void BlockMatrix::unscale_solution(const Scaled &x, const Constants &c, double size,
                                   double *u) const
{
  with_size(n,
            [&](auto count)
            {
              parallel::for_each_item(
                  static_cast<unsigned>(block_halo.n_owned()),
                  [&](std::size_t row)
                  {
                    for (std::size_t i = 0; i < count; ++i)
                    {
                      double sum = 0;
                      for (std::size_t j = 0; j < count; ++j)
                        sum += bases[(row * count + j) * count + i] * x[row * padded(count) + j];
                      const double z = roots[row] * bases[row * count * count + i];
                      u[row * count + i] = size * (sum + c[row] * z);
                    }
                  });
            });
}
} // namespace tessera::multilevel
