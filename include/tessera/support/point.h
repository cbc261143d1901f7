#pragma once

#include <array>
#include <cmath>

namespace tessera
{
/// A point or a vector. In 2D the third component is zero, so that no code needs the dimension as
/// a template argument.
struct Point
{
  std::array<double, 3> x{};

  Point() = default;
  Point(double x0, double x1, double x2 = 0) : x{x0, x1, x2} {}

  double &operator[](unsigned d) { return x[d]; }
  double operator[](unsigned d) const { return x[d]; }
};

inline Point operator+(const Point &a, const Point &b)
{
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

inline Point operator-(const Point &a, const Point &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

inline Point operator*(double s, const Point &a)
{
  return {s * a[0], s * a[1], s * a[2]};
}

inline Point &operator+=(Point &a, const Point &b)
{
  return a = a + b;
}

inline double dot(const Point &a, const Point &b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Point cross(const Point &a, const Point &b)
{
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline double norm(const Point &a)
{
  return std::sqrt(dot(a, a));
}

/// A 3 x 3 matrix, row by row. A 2D coefficient has zeros in its third row and column but for the
/// diagonal entry, which repeats the first.
using Tensor = std::array<Point, 3>;

inline Tensor diagonal_tensor(double a, double b, double c)
{
  return {Point(a, 0, 0), Point(0, b, 0), Point(0, 0, c)};
}

inline Point operator*(const Tensor &t, const Point &a)
{
  return {dot(t[0], a), dot(t[1], a), dot(t[2], a)};
}

inline Tensor transpose(const Tensor &t)
{
  return {Point(t[0][0], t[1][0], t[2][0]), Point(t[0][1], t[1][1], t[2][1]),
          Point(t[0][2], t[1][2], t[2][2])};
}

inline double determinant(const Tensor &t)
{
  return dot(t[0], cross(t[1], t[2]));
}

inline Tensor inverse(const Tensor &t)
{
  const double s = 1 / determinant(t);
  return transpose({s * cross(t[1], t[2]), s * cross(t[2], t[0]), s * cross(t[0], t[1])});
}

/// The mean of the first @p dimension diagonal entries: one number for a coefficient's size.
inline double mean_diagonal(const Tensor &t, unsigned dimension)
{
  return dimension == 2 ? (t[0][0] + t[1][1]) / 2 : (t[0][0] + t[1][1] + t[2][2]) / 3;
}
} // namespace tessera
