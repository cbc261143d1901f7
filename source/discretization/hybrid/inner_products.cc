#include "tessera/discretization/hybrid/inner_products.h"

namespace tessera
{
namespace
{
/// N K N^T / V.
void set_consistent_part(const HybridCell &cell, dealii::FullMatrix<double> &w)
{
  const double inverse_volume = 1 / cell.volume;
  for (std::size_t i = 0; i < cell.n_proper; ++i)
  {
    const Tensor<1, 3> flux = cell.coefficient * cell.faces[i].area_vector * inverse_volume;
    for (std::size_t j = 0; j <= i; ++j)
      w(i, j) = w(j, i) = flux * cell.faces[j].area_vector;
  }
}

void fill_mimetic(const HybridCell &cell, dealii::FullMatrix<double> &w)
{
  thread_local std::vector<Tensor<1, 3>> q;
  q.clear();
  for (std::size_t i = 0; i < cell.n_proper; ++i)
    q.push_back(cell.faces[i].area * cell.faces[i].centroid);
  const auto product = [&](unsigned a, unsigned b)
  {
    double sum = 0;
    for (const Tensor<1, 3> &row : q)
      sum += row[a] * row[b];
    return sum;
  };
  // The modified method of Gram and Schmidt.
  for (unsigned a = 0; a < cell.dimension; ++a)
  {
    const double scale = 1 / std::sqrt(product(a, a));
    for (Tensor<1, 3> &row : q)
      row[a] *= scale;
    for (unsigned b = a + 1; b < cell.dimension; ++b)
    {
      const double along = product(a, b);
      for (Tensor<1, 3> &row : q)
        row[b] -= along * row[a];
    }
  }

  set_consistent_part(cell, w);
  const double stiffness = 6 * mean_diagonal(cell.coefficient, cell.dimension) / cell.volume;
  for (std::size_t i = 0; i < q.size(); ++i)
    for (std::size_t j = 0; j <= i; ++j)
      w(j, i) = w(i, j) +=
          stiffness * cell.faces[i].area * cell.faces[j].area * ((i == j ? 1 : 0) - q[i] * q[j]);
}

void fill_raviart_thomas(const HybridCell &cell, dealii::FullMatrix<double> &w)
{
  set_consistent_part(cell, w);
  const double size = cell.coefficient[0][0];
  const Tensor<2, 3> resistance = invert(cell.coefficient * (1 / size));
  if (const std::size_t n = cell.n_proper; n == cell.dimension + 1)
  {
    double moment = 0;
    for (const HybridCell::Face &face : cell.faces)
      moment += face.centroid * resistance * face.centroid;
    const double term = cell.volume * size * (cell.dimension + 2) / (cell.dimension + 1) / moment;
    std::for_each(&w(0, 0), &w(0, 0) + n * n, [term](double &entry) { entry += term; });
    return;
  }
  for (std::size_t i = 0; i < cell.n_proper; i += 2)
  {
    const Tensor<1, 3> &c = cell.faces[i + 1].centroid;
    const double term = 0.75 * cell.volume * size / (c * resistance * c);
    for (const std::size_t j : {i, i + 1})
    {
      w(j, i) += term;
      w(j, i + 1) += term;
    }
  }
}

void fill_two_point(const HybridCell &cell, dealii::FullMatrix<double> &w)
{
  w = 0;
  for (std::size_t i = 0; i < cell.n_proper; ++i)
    w(i, i) = cell.faces[i].transmissibility * cell.faces[i].multiplier;
}

void apply_multipliers(const HybridCell &cell, dealii::FullMatrix<double> &w)
{
  const std::size_t n = cell.n_proper;
  for (std::size_t f = 0; f < n; ++f)
  {
    const HybridCell::Face &face = cell.faces[f];
    if (face.multiplier > largest_plain_multiplier)
      return fill_two_point(cell, w);
    if (face.multiplier >= 1)
      continue;
    // The formula of Sherman and Morrison, in a form that does not cancel in the face's own row.
    const double resistance = (1 / face.multiplier - 1) / face.transmissibility;
    const double share = 1 / (1 + resistance * w(f, f));
    for (std::size_t i = 0; i < n; ++i)
      for (std::size_t j = 0; j < n; ++j)
        w(i, j) -= i == f || j == f ? 0 : resistance * share * w(i, f) * w(f, j);
    for (std::size_t i = 0; i < n; ++i)
      w(i, f) = w(f, i) *= share;
  }
}
} // namespace

const InnerProduct mimetic_product{fill_mimetic, InnerProduct::Linear::pressure, false};
const InnerProduct raviart_thomas_product{fill_raviart_thomas, InnerProduct::Linear::flux, false};
const InnerProduct two_point_product{fill_two_point, InnerProduct::Linear::nothing, true};

void compute_inner_product(const InnerProduct &product, const HybridCell &cell,
                           dealii::FullMatrix<double> &w)
{
  const std::size_t n = cell.faces.size();
  if (w.m() != n)
    w.reinit(n, n);
  product.fill(cell, w);
  apply_multipliers(cell, w);
  for (std::size_t link = cell.n_proper; link < n; ++link)
    for (std::size_t i = 0; i < n; ++i)
      w(i, link) = w(link, i) = i == link ? cell.faces[link].transmissibility : 0;
}
} // namespace tessera
