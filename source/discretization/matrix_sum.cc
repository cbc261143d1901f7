#include "tessera/discretization/matrix_sum.h"

#include <cassert>
#include <utility>

namespace tessera
{
void CellMatrix::write(parallel::Buffer &buffer) const
{
  matrix.write(buffer);
  mass.write(buffer);
  [&](const auto &...member) { (buffer.write(member), ...); }(region, is_pinned, shared, averages);
}

void CellMatrix::read(parallel::Buffer &buffer)
{
  matrix.read(buffer);
  mass.read(buffer);
  region = buffer.read<unsigned>();
  is_pinned = buffer.read<bool>();
  buffer.read(shared);
  buffer.read(averages);
}

const unsigned *MatrixSum::add(CellMatrix &cell)
{
  LocalMatrix &matrix = cell.matrix;
  ++n_cells;
  cell_unknowns.push_back(matrix.size());
  for (const Key key : matrix.keys)
    cell_unknowns.push_back(key == LocalMatrix::known ? System::known : keys.insert(key));
  unsigned *const unknowns = &cell_unknowns[cell_unknowns.size() - matrix.size()];

  for (const auto &[i, weight] : cell.shared)
    shared.push_back({unknowns[i], weight});
  for (const AverageTerm &term : cell.averages)
    averages.emplace_back(term).unknown = unknowns[term.unknown];
  if (cell.is_pinned)
    pin(unknowns[0], matrix);
  eliminate_boundary_unknowns(matrix, unknowns);
  add_entries(matrix, unknowns);
  for (unsigned i = 0; i < cell.mass.size(); ++i)
    for (unsigned j = 0; j <= i; ++j)
      if (cell.mass(i, j) != 0)
        mass_entries.emplace_back(unknowns[i], unknowns[j], cell.mass(i, j));
  eliminated.condition = std::max(eliminated.condition, matrix.condition);
  region_of_unknown.resize(keys.size(), cell.region);
  region_of_value.resize(eliminated.values.size(), cell.region);
  return unknowns;
}

void MatrixSum::pin(unsigned unknown, LocalMatrix &matrix)
{
  double largest = 0;
  for (unsigned i = 0; i < matrix.size(); ++i)
    largest = std::max(largest, matrix(i, i));
  // The matrix of an isolated cell with one unknown is zero.
  const double coupling = largest > 0 ? largest : 1;
  matrix(0, 0) += coupling;
  eliminated.to_unknowns.push_back(
      {static_cast<unsigned>(eliminated.values.size()), unknown, -coupling});
  eliminated.values.push_back({Elimination::no_label, coupling});
}

void MatrixSum::eliminate_boundary_unknowns(const LocalMatrix &matrix, unsigned *unknowns)
{
  const auto first = static_cast<unsigned>(eliminated.values.size());
  for (const auto &[i, label] : matrix.boundary_unknowns)
  {
    const unsigned base = std::exchange(unknowns[i], System::known + eliminated.values.size());
    eliminated.values.push_back(
        {label, matrix(i, i), base < System::known ? std::optional(base) : std::nullopt});
  }
  for (unsigned v = 0; v < matrix.boundary_unknowns.size(); ++v)
  {
    const unsigned i = matrix.boundary_unknowns[v].unknown;
    for (unsigned j = 0; j < matrix.size(); ++j)
      if (unknowns[j] < System::known && matrix.symmetric(i, j) != 0)
        eliminated.to_unknowns.push_back({first + v, unknowns[j], matrix.symmetric(i, j)});
    for (unsigned w = 0; w < v; ++w)
      if (const double entry = matrix.symmetric(i, matrix.boundary_unknowns[w].unknown); entry != 0)
        eliminated.among_values.push_back({first + v, first + w, entry});
  }
}

void MatrixSum::add_entries(const LocalMatrix &matrix, const unsigned *unknowns)
{
  assert(matrix.entries.size() == std::size_t{matrix.size()} * matrix.size());
  for (unsigned i = 0; i < matrix.size(); ++i)
  {
    const unsigned row = unknowns[i];
    if (row >= System::known)
      continue;
    const double *entries = &matrix.entries[std::size_t{i} * matrix.size()];
    builder.add(row, row, entries[i]);
    for (unsigned j = 0; j < i; ++j)
      if (unknowns[j] < System::known && (j < matrix.first_sparse || entries[j] != 0))
        builder.add(row, unknowns[j], unknowns[j] == row ? 2 * entries[j] : entries[j]);
  }
}

/// On a periodic side, a value is an unknown plus a jump. The solver's matrix must have the value's
/// couplings at that unknown. balance() keeps them apart, because they would cancel against the
/// load that the jump gives.
void MatrixSum::tie_jumps(SparseMatrix &matrix)
{
  const std::vector<Elimination::Value> &values = eliminated.values;
  if (std::none_of(values.begin(), values.end(), std::mem_fn(&Elimination::Value::base)))
    return;
  const auto couple = [&](std::optional<unsigned> i, std::optional<unsigned> j, double entry)
  {
    if (i && j)
      builder.add(*i, *j, i == j ? 2 * entry : entry);
  };
  matrix.for_each_entry([&](unsigned i, unsigned j, double entry) { builder.add(i, j, entry); });
  for (const Elimination::Value &value : values)
    couple(value.base, value.base, value.diagonal / 2);
  for (const auto &[v, i, entry] : eliminated.to_unknowns)
    couple(values[v].base, i, entry);
  for (const auto &[v, w, entry] : eliminated.among_values)
    couple(values[v].base, values[w].base, entry);
  eliminated.plain = std::exchange(matrix, builder.finish(keys.size()));
}

/// Those of the solver's matrix, whose rows have lost their couplings to the Dirichlet values.
std::vector<double> MatrixSum::row_sums() const
{
  const std::vector<Elimination::Value> &values = eliminated.values;
  if (values.empty())
    return {};
  std::vector<double> sums(keys.size());
  const auto remove = [&](std::optional<unsigned> row, unsigned value, double entry)
  {
    if (row && !values[value].base)
      sums[*row] -= entry;
  };
  for (const auto &[v, i, entry] : eliminated.to_unknowns)
    remove(i, v, entry);
  for (const auto &[v, w, entry] : eliminated.among_values)
  {
    remove(values[v].base, w, entry);
    remove(values[w].base, v, entry);
  }
  return sums;
}

SparseMatrix MatrixSum::finish_mass()
{
  const auto row = [&](unsigned entry)
  { return entry < System::known ? entry : keys.size() + (entry - System::known); };
  for (const auto &[i, j, entry] : mass_entries)
    mass_builder.add(row(i), row(j), entry);
  mass_entries.clear();
  return mass_builder.finish(keys.size() + eliminated.values.size());
}

void MatrixSum::finish(System &system, std::size_t s, bool with_weights)
{
  Subdomain &subdomain = system.subdomains[s];
  subdomain.keys = keys.keys();
  subdomain.matrix = builder.finish(keys.size());
  tie_jumps(subdomain.matrix);
  subdomain.row_sums = row_sums();
  if (system.has_storage)
    system.masses[s] = finish_mass();
  subdomain.n_cells = std::exchange(n_cells, 0);
  subdomain.averages = std::exchange(averages, {});
  subdomain.is_private.assign(keys.size(), true);
  subdomain.weights.resize(with_weights ? keys.size() : 0);
  for (const auto &[unknown, weight] : shared)
  {
    subdomain.is_private[unknown] = false;
    if (with_weights)
      subdomain.weights[unknown] = std::max(subdomain.weights[unknown], weight);
  }
  system.eliminated[s] = std::exchange(eliminated, {});
  system.cell_unknowns[s] = cell_unknowns;
  region_of_unknown.insert(region_of_unknown.end(), region_of_value.begin(), region_of_value.end());
  system.regions[s] = region_of_unknown;

  keys.clear();
  shared.clear();
  for (std::vector<unsigned> *list : {&cell_unknowns, &region_of_unknown, &region_of_value})
    list->clear();
}
} // namespace tessera
