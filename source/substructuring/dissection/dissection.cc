#include "tessera/substructuring/dissection/dissection.h"

#include "tessera/substructuring/coarse/direct_solver.h"
#include "tessera/support/parallel/failure.h"

#include <algorithm>
#include <numeric>
#include <type_traits>
#include <utility>

namespace tessera::substructuring
{
using dense::Matrix;
using dense::padded;
using Front = FrontTree::Front;

namespace
{
double &lane(double &number, std::size_t /*l*/)
{
  return number;
}

double &lane(dense::Lanes &number, std::size_t l)
{
  return number.values[l];
}

/// The sum of the Schur complements that a front's children have left. It frees their @p matrices.
Matrix sum_of_children(const FrontTree &tree, const Front &front, std::vector<Matrix> &matrices)
{
  Matrix sum;
  sum.resize_lower(front.rows.size());
  for (const unsigned c : front.children)
  {
    const Front &child = tree.fronts[c];
    const Matrix matrix = std::exchange(matrices[c], {});
    dense::kernels().extend_add(
        child.position.size(), matrix.column(child.n_pivots) + child.n_pivots, matrix.stride(),
        child.position.data(), child.run.data(), sum.column(0), sum.stride());
  }
  return sum;
}

/// The lower triangle of @p matrix from the row and column @p first on.
SparseMatrix trailing_block(const Matrix &matrix, std::size_t first)
{
  SparseMatrix block;
  for (std::size_t i = first; i < matrix.rows(); ++i)
  {
    for (std::size_t j = first; j <= i; ++j)
      if (matrix(i, j) != 0 || i == j)
      {
        block.columns.push_back(static_cast<unsigned>(j - first));
        block.values.push_back(matrix(i, j));
      }
    block.row_start.push_back(static_cast<unsigned>(block.columns.size()));
  }
  return block;
}
} // namespace

Dissection::Dissection(const Interface &interface, const std::vector<Subdomain> &subdomains,
                       const Options &options, const double *only_load)
    : Condensation(interface, subdomains, options, only_load), tree(interface),
      factors(tree.fronts.size())
{
  for (const Front &front : tree.fronts)
    starts.push_back(starts.back() + padded(front.rows.size()));
  options.announce("nested dissection of the interface");
  std::vector<Subdomain> rest;
  parallel::collectively(interface.communicator(), [&] { rest.push_back(factor()); });
  between_ranks =
      std::make_unique<DirectSolver>(interface.communicator(), rest, options.may_be_singular);
}

Matrix Dissection::sorted_complement(const Front &front) const
{
  const std::size_t n = front.rows.size();
  Matrix sorted;
  if (n == 0)
    return sorted;
  thread_local Matrix given;
  given.resize_lower(n);
  schur[front.first].extract(0, given);
  given.mirror();
  const std::vector<unsigned> steps = tree.steps_of(front.first);
  std::vector<unsigned> order(n);
  std::iota(order.begin(), order.end(), 0U);
  std::sort(order.begin(), order.end(),
            [&](unsigned a, unsigned b) { return steps[a] < steps[b]; });
  sorted.resize_lower(n);
  for (std::size_t j = 0; j < n; ++j)
    for (std::size_t i = j; i < n; ++i)
      sorted(i, j) = given(order[i], order[j]);
  return sorted;
}

Subdomain Dissection::factor()
{
  std::vector<double> magnitudes(tree.entries.size());
  double largest = 0;
  for (std::size_t s = 0; s < schur.size(); ++s)
  {
    const std::vector<unsigned> steps = tree.steps_of(s);
    for (std::size_t i = 0; i < steps.size(); ++i)
      magnitudes[steps[i]] += schur[s].magnitudes()[i];
    largest = std::max(largest, schur[s].largest_magnitude());
  }

  std::vector<Matrix> matrices(tree.fronts.size());
  const auto eliminate = [&](unsigned f)
  {
    parallel::poll();
    const Front &front = tree.fronts[f];
    Matrix &a = matrices[f] =
        front.children.empty() ? sorted_complement(front) : sum_of_children(tree, front, matrices);
    const std::size_t k = front.n_pivots;
    if (k == 0)
      return;
    const double *const magnitude = &magnitudes[front.rows[0]];
    const std::vector<double> pivots = dense::eliminate(a, k, magnitude, zero_pivot / 100);
    for (std::size_t p = 0; p < k; ++p)
      require_semidefinite(pivots[p], magnitude[p], largest);
    double *const packed = arena.allocate(dense::packed_size(a.rows(), k));
    dense::kernels().pack(padded(a.rows()), k, a.column(0), a.stride(), packed);
    factors[f] = packed;
  };
  tree.upwards(eliminate);

  std::vector<Key> keys(tree.entries.size());
  for (const Interface::Class &c : interface.classes())
    std::iota(&keys[c.offset], &keys[c.offset] + c.size, c.first_number);
  const Front &top = tree.fronts.back();
  Subdomain rest;
  for (auto step = top.rows.begin() + top.n_pivots; step != top.rows.end(); ++step)
  {
    rest.keys.push_back(keys[tree.entries[*step]]);
    rest.magnitudes.push_back(magnitudes[*step]);
  }
  rest.matrix = trailing_block(matrices.back(), top.n_pivots);
  return rest;
}

/// The solve for a block of loads, in groups of as many as a Number holds. A front treats all
/// groups while its factor is in the cache. It has its own copy of its rows, so the fronts of one
/// stage write to no common entry.
template <typename Number>
class Dissection::Substitution
{
public:
  Substitution(const Dissection &owner, const Block &vectors)
      : owner(owner), fronts(owner.tree.fronts), vectors(vectors),
        n_groups((vectors.size() + width - 1) / width)
  {
    auto &storage = std::get<std::vector<Number>>(owner.work);
    storage.resize(std::max(storage.size(), n_groups * owner.starts.back()));
    all_rows = storage.data();
  }

  void run() const
  {
    owner.tree.upwards([this](unsigned f) { forward(f); });
    solve_between_ranks();
    owner.tree.downwards([this](unsigned f) { backward(f); });
  }

private:
  static constexpr std::size_t width = std::is_same_v<Number, double> ? 1 : dense::Lanes::size;

  std::size_t n_rows(std::size_t f) const { return owner.starts[f + 1] - owner.starts[f]; }

  Number *rows(std::size_t f, std::size_t group) const
  {
    return all_rows + n_groups * owner.starts[f] + group * n_rows(f);
  }

  double &entry(std::size_t f, std::size_t row, std::size_t load) const
  {
    return lane(rows(f, load / width)[row], load % width);
  }

  /// Calls `visit(entry of the front, entry of a vector)` for the rows that a front solves for.
  template <typename Visitor>
  void for_each_own(unsigned f, Visitor visit) const
  {
    const std::size_t n = f + 1 == fronts.size() ? fronts[f].rows.size() : fronts[f].n_pivots;
    for (std::size_t load = 0; load < vectors.size(); ++load)
      for (std::size_t r = 0; r < n; ++r)
        if (const unsigned i = owner.tree.entries[fronts[f].rows[r]];
            i < owner.interface.halo().n_owned())
          visit(entry(f, r, load), vectors[load][i]);
  }

  /// Calls `visit(entry of the front, entry of a child)` for the rows that the children pass on.
  template <typename Visitor>
  void for_each_passed(unsigned f, Visitor visit) const
  {
    for (const unsigned c : fronts[f].children)
      for (std::size_t group = 0; group < n_groups; ++group)
      {
        Number *const own = rows(f, group);
        Number *passed = rows(c, group) + fronts[c].n_pivots;
        for (const unsigned r : fronts[c].position)
          visit(own[r], *passed++);
      }
  }

  void forward(unsigned f) const
  {
    std::fill(rows(f, 0), rows(f, n_groups), Number{});
    for_each_own(f, [](double &row, double given) { row = given; });
    for_each_passed(f, [](Number &row, const Number &passed) { row += passed; });
    for (std::size_t group = 0; group < n_groups; ++group)
      dense::vector_kernels<Number>().forward(n_rows(f), fronts[f].n_pivots, owner.factors[f],
                                              rows(f, group));
  }

  void solve_between_ranks() const
  {
    const std::size_t top = fronts.size() - 1;
    const std::size_t first = fronts[top].n_pivots;
    std::vector<double> shared(fronts[top].rows.size() - first);
    for (std::size_t load = 0; load < vectors.size(); ++load)
    {
      for (std::size_t i = 0; i < shared.size(); ++i)
        shared[i] = entry(top, first + i, load);
      owner.between_ranks->solve(shared.data());
      for (std::size_t i = 0; i < shared.size(); ++i)
        entry(top, first + i, load) = shared[i];
    }
  }

  void backward(unsigned f) const
  {
    const std::size_t k = fronts[f].n_pivots;
    const double *const end = owner.factors[f] + dense::packed_size(n_rows(f), k);
    for (std::size_t group = 0; group < n_groups; ++group)
      dense::vector_kernels<Number>().backward(n_rows(f), k, end, rows(f, group));
    for_each_own(f, [](double row, double &result) { result = row; });
    for_each_passed(f, [](const Number &row, Number &passed) { passed = row; });
  }

  const Dissection &owner;
  const std::vector<Front> &fronts;
  const Block &vectors;
  std::size_t n_groups;
  Number *all_rows;
};

void Dissection::invert(const Block &vectors) const
{
  if (vectors.size() == 1)
    Substitution<double>(*this, vectors).run();
  else
    Substitution<dense::Lanes>(*this, vectors).run();
}

void Dissection::precondition(const ConstBlock &interface_in, const Block &interface_out) const
{
  for (std::size_t k = 0; k < interface_in.size(); ++k)
    std::copy_n(interface_in[k], interface.halo().n_owned(), interface_out[k]);
  invert(interface_out);
}

void Dissection::multiply(const ConstBlock &interface_in, const Block &interface_out) const
{
  const auto multiply_subdomain = [&](std::size_t s, const Slice &share)
  { for_each_load(share, [&](auto *x) { schur[s].multiply(x); }); };
  export_shares(distribute(interface_in, multiply_subdomain), interface_out);
}

void Dissection::solve_block(const Block &locals) const
{
  solve_around(locals, [this](const Block &vectors) { invert(vectors); });
}

std::vector<std::uint64_t> Dissection::coarse_sizes() const
{
  return {interface.interface_range().size()};
}

std::size_t Dissection::memory() const
{
  return memory_of_interiors() + tree.memory() + between_ranks->memory() +
         dense::memory_of(factors, starts, std::get<0>(work), std::get<1>(work));
}
} // namespace tessera::substructuring
