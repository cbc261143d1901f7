#pragma once

// The kernels on Lanes. See kernel_templates.h for how they are compiled.

#include "tessera/support/dense/kernels.h"

namespace tessera::dense
{
/// @tparam Simd only gives each instruction set a class of its own.
template <typename Simd>
class LaneKernelSet
{
  using Size = std::size_t;
  using Vector = double __attribute__((vector_size(sizeof(Lanes)), aligned(8), may_alias));

  static Vector *vectors(Lanes *x) { return reinterpret_cast<Vector *>(x); }
  static const Vector *vectors(const Lanes *x) { return reinterpret_cast<const Vector *>(x); }

  /// Up to a tile of columns, of a packed factor or of a plain matrix.
  struct Panel
  {
    const double *entries;
    Size rows, columns, tile_stride, column_stride;
  };

  /// The columns from @p j on of a packed factor, without the tiles above them.
  static Panel packed_panel(Size n, Size k, Size j, const double *entries)
  {
    const Size columns = k - j < tile ? k - j : tile;
    return {entries, n - j, columns, columns * tile, tile};
  }

  static Panel below_diagonal(Panel a)
  {
    return {a.entries + a.tile_stride, a.rows - tile, a.columns, a.tile_stride, a.column_stride};
  }

  /// y += A x.
  static void add_product(Panel a, const Vector *x, Vector *y)
  {
    for (Size i = 0; i < a.rows; i += tile, a.entries += a.tile_stride)
    {
      Vector sum[tile];
      for (Size r = 0; r < tile; ++r)
        sum[r] = y[i + r];
      for (Size c = 0; c < a.columns; ++c)
      {
        __builtin_prefetch(a.entries + c * a.column_stride + lookahead, 0, 2);
        for (Size r = 0; r < tile; ++r)
          sum[r] += a.entries[c * a.column_stride + r] * x[c];
      }
      for (Size r = 0; r < tile; ++r)
        y[i + r] = sum[r];
    }
  }

  template <Size columns>
  static void transposed_product_of(Panel a, const Vector *x, Vector *y)
  {
    Vector sum[columns] = {};
    for (Size i = 0; i < a.rows; i += tile, a.entries += a.tile_stride)
    {
      for (Size c = 0; c < columns; ++c)
        __builtin_prefetch(a.entries + c * a.column_stride + lookahead, 0, 2);
#pragma GCC unroll 1
      for (Size r = 0; r < tile; ++r)
        for (Size c = 0; c < columns; ++c)
          sum[c] += a.entries[c * a.column_stride + r] * x[i + r];
    }
    for (Size c = 0; c < columns; ++c)
      y[c] = sum[c];
  }

  /// y := A^T x.
  static void transposed_product(Panel a, const Vector *x, Vector *y)
  {
    static constexpr decltype(&transposed_product_of<1>) products[] = {
        transposed_product_of<1>, transposed_product_of<2>, transposed_product_of<3>,
        transposed_product_of<4>, transposed_product_of<5>, transposed_product_of<6>,
        transposed_product_of<7>, transposed_product_of<8>};
    products[a.columns - 1](a, x, y);
  }

  static void forward(Size n, Size k, const double *packed, Lanes *lanes)
  {
    for (Size j = 0; j < k; packed += (n - j) * tile, j += tile)
    {
      const Panel l = packed_panel(n, k, j, packed);
      Vector *const x = vectors(lanes) + j;
      Vector negated[tile];
      for (Size c = 0; c < l.columns; ++c)
      {
        negated[c] = -(x[c] *= 1 / packed[c * tile + c]);
        for (Size r = c + 1; r < tile; ++r)
          x[r] += packed[c * tile + r] * negated[c];
      }
      add_product(below_diagonal(l), negated, x + tile);
    }
  }

  static void backward(Size n, Size k, const double *end, Lanes *lanes)
  {
    while (k > 0)
    {
      const Size j = (k - 1) / tile * tile;
      end -= (n - j) * (k - j);
      Vector *const x = vectors(lanes) + j;
      Vector sum[tile];
      transposed_product(below_diagonal(packed_panel(n, k, j, end)), x + tile, sum);
      for (Size c = k - j; c-- > 0;)
      {
        for (Size r = tile - 1; r > c; --r)
          sum[c] += end[c * tile + r] * x[r];
        x[c] = (x[c] - sum[c]) * (1 / end[c * tile + c]);
      }
      k = j;
    }
  }

  static void factored_product(Size n, Size k, const double *packed, const Lanes *x, Lanes *y)
  {
    __builtin_memset(y, 0, n * sizeof(Lanes));
    for (Size j = 0; j < k; packed += (n - j) * tile, j += tile)
    {
      Vector right[tile];
      transposed_product(packed_panel(n, k, j, packed), vectors(x) + j, right);
      add_product(packed_panel(n, k, j, packed), right, vectors(y) + j);
    }
  }

  static void symmetric_product(Size n, const double *packed, const Lanes *in, Lanes *out)
  {
    __builtin_memset(out, 0, n * sizeof(Lanes));
    for (Size j = 0; j < n; packed += (n - j) * tile, j += tile)
    {
      const Panel below = below_diagonal(packed_panel(n, n, j, packed));
      const Vector *const x = vectors(in) + j;
      Vector *const y = vectors(out) + j;
      Vector sum[tile];
      transposed_product(below, x + tile, sum);
      add_product(below, x, y + tile);
      for (Size c = 0; c < tile; ++c)
      {
        for (Size r = 0; r < tile; ++r)
          sum[c] += (r > c ? packed[c * tile + r] : packed[r * tile + c]) * x[r];
        y[c] += sum[c];
      }
    }
  }

  static void product(Size m, Size n, const double *a, Size lda, bool transposed, const Lanes *x,
                      Lanes *y)
  {
    if (!transposed)
      __builtin_memset(y, 0, m * sizeof(Lanes));
    for (Size j = 0; j < n; j += tile)
    {
      const Panel panel{a + j * lda, m, n - j < tile ? n - j : tile, tile, lda};
      if (transposed)
        transposed_product(panel, vectors(x), vectors(y) + j);
      else
        add_product(panel, vectors(x) + j, vectors(y));
    }
  }

public:
  static constexpr VectorKernels<Lanes> table{forward, backward, factored_product,
                                              symmetric_product, product};
};
} // namespace tessera::dense
