#pragma once

// The one source of all kernels. Each instruction set's file includes it with its own compiler
// flags. It calls no inline library function: the linker might keep a copy that another
// processor cannot run.

#include "tessera/support/dense/lane_kernel_templates.h"

#ifdef __AVX512F__
#include <immintrin.h>
#endif

namespace tessera::dense
{
/// @tparam Simd gives the vector type, with `width` doubles, and the `rows` x `columns` vectors of
/// a product that stay in registers.
template <typename Simd>
class KernelSet
{
  using Size = std::size_t;
  using Vector = typename Simd::Vector;
  static constexpr Size width = Simd::width;
  /// Columns that are eliminated before the rest is updated, so that they stay in cache.
  static constexpr Size depth = 96;
  /// The rows of those columns that one pass of the update reads, for the same reason.
  static constexpr Size height = 240;

  static Size smaller(Size a, Size b) { return a < b ? a : b; }

  static Vector load(const double *p)
  {
    Vector v;
    __builtin_memcpy(&v, p, sizeof v);
    return v;
  }

  static void store(double *p, Vector v) { __builtin_memcpy(p, &v, sizeof v); }

  static double total(Vector v)
  {
    if constexpr (width == 8)
      return ((v[0] + v[4]) + (v[2] + v[6])) + ((v[1] + v[5]) + (v[3] + v[7]));
    else if constexpr (width == 4)
      return (v[0] + v[2]) + (v[1] + v[3]);
    else
      return v[0] + v[1];
  }

  template <Size rows>
  static void multiply_block(Size k, double alpha, const double *a, Size lda, const double *b,
                             Size b_row, Size b_column, double *c, Size ldc)
  {
    Vector sum[Simd::columns][rows] = {};
    for (Size p = 0; p < k; ++p, a += lda, b += b_row)
    {
      Vector left[rows];
#pragma GCC unroll 8
      for (Size i = 0; i < rows; ++i)
        left[i] = load(a + i * width);
#pragma GCC unroll 8
      for (Size j = 0; j < Simd::columns; ++j)
#pragma GCC unroll 8
        for (Size i = 0; i < rows; ++i)
          sum[j][i] += left[i] * b[j * b_column];
    }
#pragma GCC unroll 8
    for (Size j = 0; j < Simd::columns; ++j)
#pragma GCC unroll 8
      for (Size i = 0; i < rows; ++i)
        store(c + j * ldc + i * width, load(c + j * ldc + i * width) + alpha * sum[j][i]);
  }

  static void multiply(Size m, Size n, Size k, double alpha, const double *a, Size lda,
                       const double *b, Size b_row, Size b_column, double *c, Size ldc)
  {
    if (k == 0)
      return;
    for (Size j = 0; j < n; j += Simd::columns, b += Simd::columns * b_column)
    {
      double *column = c + j * ldc;
      Size i = 0;
      for (; i + Simd::rows * width <= m; i += Simd::rows * width)
        multiply_block<Simd::rows>(k, alpha, a + i, lda, b, b_row, b_column, column + i, ldc);
      if (m - i == 2 * width)
        multiply_block<2>(k, alpha, a + i, lda, b, b_row, b_column, column + i, ldc);
      else if (m - i == width)
        multiply_block<1>(k, alpha, a + i, lda, b, b_row, b_column, column + i, ldc);
    }
  }

  static void subtract_thin(Size m, Size n, Size k, const double *a, Size lda, const double *b,
                            Size b_row, Size b_column, double *c, Size ldc)
  {
    for (Size j = 0; j < n; ++j, b += b_column, c += ldc)
    {
      Size i = 0;
      for (; i + width <= m; i += width)
      {
        Vector sum = load(c + i);
        for (Size p = 0; p < k; ++p)
          sum -= load(a + p * lda + i) * b[p * b_row];
        store(c + i, sum);
      }
      for (; i < m; ++i)
      {
        double sum = c[i];
        for (Size p = 0; p < k; ++p)
          sum -= a[p * lda + i] * b[p * b_row];
        c[i] = sum;
      }
    }
  }

  /// A diagonal tile of a factor; columns that are not eliminated are those of the identity.
  struct Triangle
  {
    double column[tile][tile];
    double reciprocal[tile];
  };

  static void divide_rows(Size m, const Triangle &l, double *x, std::ptrdiff_t ldx)
  {
    for (Size i = 0; i < m; i += width)
    {
      Vector v[tile];
#pragma GCC unroll 8
      for (Size j = 0; j < tile; ++j)
      {
        double *column = x + static_cast<std::ptrdiff_t>(j) * ldx;
        v[j] = load(column + i);
#pragma GCC unroll 8
        for (Size p = 0; p < j; ++p)
          v[j] -= v[p] * l.column[p][j];
        v[j] *= l.reciprocal[j];
        store(column + i, v[j]);
      }
    }
  }

  /// Small pivots can magnify rounding errors until a later one is far below zero. If its
  /// replacement were not much larger than that, the errors would be squared at each further step.
  static double replacement(double pivot, double magnitude)
  {
    return -1e6 * pivot > magnitude ? -1e6 * pivot : magnitude;
  }

  static void factor_tile(Size k, double *a, Size lda, PivotRule rule, Triangle &l)
  {
    constexpr Size parts = tile / width;
    Vector v[tile][parts];
#pragma GCC unroll 8
    for (Size j = 0; j < tile; ++j)
      for (Size h = 0; h < parts; ++h)
        v[j][h] = load(a + j * lda + h * width);
#pragma GCC unroll 8
    for (Size j = 0; j < tile; ++j)
    {
      if (j >= k)
      {
        l.reciprocal[j] = 1;
        for (Size h = 0; h < parts; ++h)
        {
          store(l.column[j] + h * width, Vector{});
          store(a + j * lda + h * width, v[j][h]);
        }
        continue;
      }
      double pivot = rule.pivots[j] = v[j][j / width][j % width];
      if (!(pivot > rule.tolerance * rule.magnitude[j]))
        pivot = replacement(pivot, rule.magnitude[j] > 0 ? rule.magnitude[j] : 1);
      // The update needs only the division, so the square root is off the critical path.
      const double inverse = 1 / pivot;
#pragma GCC unroll 8
      for (Size c = j + 1; c < tile; ++c)
        for (Size h = c / width; h < parts; ++h)
          v[c][h] -= v[j][h] * (v[j][c / width][c % width] * inverse);
      const double root = __builtin_sqrt(pivot);
      l.reciprocal[j] = root * inverse;
      for (Size h = 0; h < parts; ++h)
      {
        store(l.column[j] + h * width, v[j][h] * l.reciprocal[j]);
        store(a + j * lda + h * width, v[j][h] * l.reciprocal[j]);
      }
      a[j * lda + j] = root;
    }
  }

  static void cholesky(Size n, Size k, double *a, Size lda, PivotRule rule)
  {
    for (Size first = 0; first < k; first += depth)
    {
      const Size last = smaller(k, first + depth);
      const double *const left = a + first * lda;
      Size rest = first;
      for (; rest < last; rest += tile)
      {
        double *diagonal = a + rest * lda + rest;
        multiply(n - rest, tile, rest - first, -1, left + rest, lda, left + rest, lda, 1, diagonal,
                 lda);
        Triangle l;
        factor_tile(last - rest, diagonal, lda,
                    {rule.magnitude + rest, rule.tolerance, rule.pivots + rest}, l);
        divide_rows(n - rest - tile, l, diagonal + tile, lda);
      }
      for (Size top = rest; top < n; top += height)
        for (Size j = rest, bottom = smaller(n, top + height); j < bottom; j += tile)
        {
          const Size i = j > top ? j : top;
          multiply(bottom - i, tile, last - first, -1, left + i, lda, left + j, lda, 1,
                   a + j * lda + i, lda);
        }
    }
  }

  static void divide(Size m, Size k, const double *l, Size ldl, double *x, Size ldx)
  {
    for (Size j = 0; j < k; j += tile)
    {
      multiply(m, tile, j, -1, x, ldx, l + j, ldl, 1, x + j * ldx, ldx);
      Triangle t;
      for (Size p = 0; p < tile; ++p)
      {
        const double *column = l + (j + p) * ldl + j;
        t.reciprocal[p] = j + p < k ? 1 / column[p] : 1;
        for (Size i = 0; i < tile; ++i)
          t.column[p][i] = j + p < k ? column[i] : 0;
      }
      divide_rows(m, t, x + j * ldx, ldx);
    }
  }

  static void divide_transposed(Size m, Size k, const double *l, Size ldl, double *x, Size ldx)
  {
    for (Size end = k; end > 0; end = (end - 1) / tile * tile)
    {
      const Size j = (end - 1) / tile * tile;
      multiply(m, tile, k - end, -1, x + end * ldx, ldx, l + j * ldl + end, 1, ldl, x + j * ldx,
               ldx);
      // Backward substitution is forward substitution on the columns in reverse.
      const Size last = j + tile - 1;
      Triangle t;
      for (Size p = 0; p < tile; ++p)
      {
        t.reciprocal[p] = last - p < k ? 1 / l[(last - p) * (ldl + 1)] : 1;
        for (Size i = 0; i < tile; ++i)
          t.column[p][i] = last - p < k ? l[(last - i) * ldl + last - p] : 0;
      }
      divide_rows(m, t, x + last * ldx, -static_cast<std::ptrdiff_t>(ldx));
    }
  }

  static void clear_lower(Size n, double *a, Size lda)
  {
    for (Size j = 0; j < n; j += tile)
      for (Size i = j; i < n; i += width)
#pragma GCC unroll 8
        for (Size c = 0; c < tile; ++c)
          store(a + (j + c) * lda + i, Vector{});
  }

  static void pack(Size n, Size k, const double *a, Size lda, double *packed)
  {
    for (Size j = 0; j < k; j += tile)
    {
      const Size columns = smaller(tile, k - j);
      for (Size i = j; i < n; i += tile)
        for (Size c = 0; c < columns; ++c, packed += tile)
          __builtin_memcpy(packed, a + (j + c) * lda + i, tile * sizeof(double));
    }
  }

  template <Size columns>
  static void forward_panel(Size n, const double *l, double *x)
  {
    double y[tile];
#pragma GCC unroll 8
    for (Size i = 0; i < tile; ++i)
    {
      y[i] = x[i];
#pragma GCC unroll 8
      for (Size c = 0; c < (i < columns ? i : columns); ++c)
        y[i] -= l[c * tile + i] * y[c];
      if (i < columns)
        y[i] *= 1 / l[i * tile + i];
      x[i] = y[i];
    }
    for (Size i = tile; i < n; i += width)
    {
      const double *block = l + (i / tile) * columns * tile + i % tile;
      Vector v = load(x + i);
#pragma GCC unroll 8
      for (Size c = 0; c < columns; ++c)
      {
        __builtin_prefetch(block + c * tile + lookahead, 0, 2);
        v -= load(block + c * tile) * y[c];
      }
      store(x + i, v);
    }
  }

  template <Size columns>
  static void backward_panel(Size n, const double *l, double *x)
  {
    Vector sum[columns] = {};
    for (Size i = n - width; i >= tile; i -= width)
    {
      const double *block = l + (i / tile) * columns * tile + i % tile;
      const Vector v = load(x + i);
#pragma GCC unroll 8
      for (Size c = 0; c < columns; ++c)
        sum[c] += load(block + c * tile) * v;
    }
    double y[tile];
#pragma GCC unroll 8
    for (Size r = 1; r <= tile; ++r)
    {
      const Size c = tile - r;
      y[c] = x[c];
      if (c >= columns)
        continue;
      y[c] -= total(sum[c]);
#pragma GCC unroll 8
      for (Size i = tile - 1; i > c; --i)
        y[c] -= l[c * tile + i] * y[i];
      x[c] = y[c] *= 1 / l[c * tile + c];
    }
  }

  using Panel = void (*)(Size, const double *, double *);

  static void forward(Size n, Size k, const double *packed, double *x)
  {
    static constexpr Panel panels[] = {forward_panel<1>, forward_panel<2>, forward_panel<3>,
                                       forward_panel<4>, forward_panel<5>, forward_panel<6>,
                                       forward_panel<7>, forward_panel<8>};
    for (Size j = 0; j < k; packed += (n - j) * tile, j += tile)
      panels[smaller(tile, k - j) - 1](n - j, packed, x + j);
  }

  static void backward(Size n, Size k, const double *end, double *x)
  {
    static constexpr Panel panels[] = {backward_panel<1>, backward_panel<2>, backward_panel<3>,
                                       backward_panel<4>, backward_panel<5>, backward_panel<6>,
                                       backward_panel<7>, backward_panel<8>};
    while (k > 0)
    {
      const Size j = (k - 1) / tile * tile;
      end -= (n - j) * (k - j);
      panels[k - j - 1](n - j, end, x + j);
      k = j;
    }
  }

  /// Both passes over the panel request half of the one after it, so that memory is never idle.
  template <Size columns>
  static void factored_panel(Size n, const double *l, const double *x, double *y)
  {
    const double *upcoming = l + n * columns + lookahead / 2;
    const auto request = [&upcoming]
    {
#pragma GCC unroll 8
      for (Size e = 0; e < columns * width / 2; e += tile)
        __builtin_prefetch(upcoming + e, 0, 2);
      upcoming += columns * width / 2;
    };
    Vector sum[columns] = {};
    for (Size i = 0; i < n; i += width)
    {
      request();
      const double *block = l + (i / tile) * columns * tile + i % tile;
      const Vector v = load(x + i);
#pragma GCC unroll 8
      for (Size c = 0; c < columns; ++c)
        sum[c] += load(block + c * tile) * v;
    }
    double right[columns];
#pragma GCC unroll 8
    for (Size c = 0; c < columns; ++c)
      right[c] = total(sum[c]);
    for (Size i = 0; i < n; i += width)
    {
      request();
      const double *block = l + (i / tile) * columns * tile + i % tile;
      Vector v = load(y + i);
#pragma GCC unroll 8
      for (Size c = 0; c < columns; ++c)
        v += load(block + c * tile) * right[c];
      store(y + i, v);
    }
  }

  static void factored_product(Size n, Size k, const double *packed, const double *x, double *y)
  {
    static constexpr decltype(&factored_panel<1>) panels[] = {
        factored_panel<1>, factored_panel<2>, factored_panel<3>, factored_panel<4>,
        factored_panel<5>, factored_panel<6>, factored_panel<7>, factored_panel<8>};
    for (Size i = 0; i < n; i += width)
      store(y + i, Vector{});
    for (Size j = 0; j < k; packed += (n - j) * tile, j += tile)
      panels[smaller(tile, k - j) - 1](n - j, packed, x + j, y + j);
  }

  static void symmetric_panel(Size n, const double *a, const double *x, double *y)
  {
    Vector sum[tile] = {};
    for (Size i = tile; i < n; i += width)
    {
      const double *block = a + (i / tile) * tile * tile + i % tile;
      Vector v = load(y + i);
#pragma GCC unroll 8
      for (Size c = 0; c < tile; ++c)
      {
        __builtin_prefetch(block + c * tile + lookahead, 0, 2);
        sum[c] += load(block + c * tile) * load(x + i);
        v += load(block + c * tile) * x[c];
      }
      store(y + i, v);
    }
    for (Size c = 0; c < tile; ++c)
    {
      y[c] += total(sum[c]);
      for (Size r = 0; r < tile; ++r)
        y[c] += (r > c ? a[c * tile + r] : a[r * tile + c]) * x[r];
    }
  }

  static void symmetric_product(Size n, const double *packed, const double *x, double *y)
  {
    for (Size i = 0; i < n; i += width)
      store(y + i, Vector{});
    for (Size j = 0; j < n; packed += (n - j) * tile, j += tile)
      symmetric_panel(n - j, packed, x + j, y + j);
  }

  template <Size columns>
  static void product_strip(Size m, const double *a, Size lda, bool transposed, const double *x,
                            double *y)
  {
    Vector sum[columns] = {};
    for (Size i = 0; i < m; i += width)
    {
#pragma GCC unroll 8
      for (Size c = 0; c < columns; ++c)
        __builtin_prefetch(a + i * columns + c * width + lookahead, 0, 2);
      if (transposed)
      {
#pragma GCC unroll 8
        for (Size c = 0; c < columns; ++c)
          sum[c] += load(a + c * lda + i) * load(x + i);
      }
      else
      {
        Vector v = load(y + i);
#pragma GCC unroll 8
        for (Size c = 0; c < columns; ++c)
          v += load(a + c * lda + i) * x[c];
        store(y + i, v);
      }
    }
    for (Size c = 0; c < columns && transposed; ++c)
      y[c] = total(sum[c]);
  }

  static void product(Size m, Size n, const double *a, Size lda, bool transposed, const double *x,
                      double *y)
  {
    for (Size i = 0; i < m && !transposed; i += width)
      store(y + i, Vector{});
    for (Size j = 0; j < n; j += n - j >= 4 ? 4 : 1)
      (n - j >= 4 ? product_strip<4> : product_strip<1>)(m, a + j * lda, lda, transposed,
                                                         transposed ? x : x + j,
                                                         transposed ? y + j : y);
  }

  static void extend_add(Size n, const double *a, Size lda, const unsigned *position,
                         const unsigned *run, double *c, Size ldc)
  {
    // A strip of consecutive rows at a time, across all columns that reach it.
    for (Size i = 0; i < n;)
    {
      const Size rows = smaller(smaller(run[i], n - i), width);
      const double *from = a + i;
      double *to = c + position[i];
      if (rows == 1)
        for (Size j = 0; j <= i; ++j)
          to[position[j] * ldc] += from[j * lda];
#ifdef __AVX512F__
      else
        for (Size j = 0; j < i + rows; ++j)
        {
          const auto mask = static_cast<__mmask8>((1U << rows) - (j > i ? 1U << (j - i) : 1U));
          double *target = to + position[j] * ldc;
          _mm512_mask_storeu_pd(target, mask,
                                _mm512_maskz_loadu_pd(mask, target) +
                                    _mm512_maskz_loadu_pd(mask, from + j * lda));
        }
#else
      else
        for (Size j = 0; j < i + rows; ++j)
        {
          double *target = to + position[j] * ldc;
          if (rows == width && j <= i)
            store(target, load(target) + load(from + j * lda));
          else
            for (Size r = j > i ? j - i : 0; r < rows; ++r)
              target[r] += from[j * lda + r];
        }
#endif
      i += rows;
    }
  }

public:
  static constexpr Kernels table(const char *name)
  {
    return {{forward, backward, factored_product, symmetric_product, product},
            LaneKernelSet<Simd>::table,
            name,
            multiply,
            subtract_thin,
            cholesky,
            divide,
            divide_transposed,
            clear_lower,
            pack,
            extend_add};
  }
};
} // namespace tessera::dense
