#include "tessera/discretization/elements/dofs.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>

#include <utility>

namespace tessera
{
template <int dim>
Dofs<dim>::Dofs(const Decomposition &decomposition, const hp::FECollection<dim> &fe,
                unsigned n_inner)
    : dof_handler(triangulation_of<dim>(decomposition.mesh)), decomposition(decomposition),
      mesh(decomposition.mesh), n_inner(n_inner), keys_per_cell(fe.max_dofs_per_cell() + n_inner)
{
  for (unsigned c = 0; c < mesh.n_owned() && fe.size() > 1; ++c)
    iterator(c)->set_active_fe_index(fe_index(mesh, c));
  dof_handler.distribute_dofs(fe);
  const IndexSet relevant = DoFTools::extract_locally_relevant_dofs(dof_handler);
  constraints.reinit(relevant);

  keys.reinit(dof_handler.locally_owned_dofs(), relevant, mesh.communicator);
  for (unsigned i = 0; i < relevant.n_elements(); ++i)
    keys.local_element(i) = std::numeric_limits<double>::max();
  for (unsigned c = 0; c < mesh.n_owned(); ++c)
  {
    Key key = own_key(c, 0);
    for (const types::global_dof_index dof : indices(c))
      keys(dof) = std::min(keys(dof), static_cast<double>(key++));
  }
  keys.compress(VectorOperation::min);
  keys.update_ghost_values();
}

template <int dim>
typename DoFHandler<dim>::active_cell_iterator Dofs<dim>::iterator(unsigned cell) const
{
  return {&dof_handler.get_triangulation(), mesh.cells[cell].level, mesh.cells[cell].index,
          &dof_handler};
}

template <int dim>
auto Dofs<dim>::indices(unsigned cell) const -> const Indices &
{
  thread_local Indices result;
  const auto place = iterator(cell);
  result.resize(place->get_fe().n_dofs_per_cell());
  place->get_dof_indices(result);
  return result;
}

template <int dim>
auto Dofs<dim>::expand(unsigned cell) const -> const Expansion &
{
  thread_local Expansion result;
  auto &[unknowns, terms] = result;
  unknowns.clear();
  terms.clear();
  const Indices &own = indices(cell);
  for (unsigned i = 0; i < own.size(); ++i)
  {
    const auto add =
        [&, &unknowns = unknowns, &terms = terms](types::global_dof_index dof, double factor)
    {
      terms.push_back({i,
                       static_cast<unsigned>(std::find(unknowns.begin(), unknowns.end(), dof) -
                                             unknowns.begin()),
                       factor});
      if (terms.back().unknown == unknowns.size())
        unknowns.push_back(dof);
    };
    if (!constraints.is_constrained(own[i]))
    {
      add(own[i], 1);
      continue;
    }
    auto entries = *constraints.get_constraint_entries(own[i]);
    std::sort(entries.begin(), entries.end(),
              [&](const auto &a, const auto &b) { return key(a.first) < key(b.first); });
    for (const auto &[dof, factor] : entries)
      add(dof, factor);
  }
  for (unsigned k = 0; k < n_inner; ++k)
    terms.push_back(
        {static_cast<unsigned>(own.size()) + k, static_cast<unsigned>(unknowns.size()) + k, 1});
  return result;
}

template <int dim>
void Dofs<dim>::condense(unsigned cell, LocalMatrix &matrix) const
{
  const auto &[unknowns, terms] = expand(cell);
  if (terms.size() > matrix.size())
  {
    const LocalMatrix given = matrix;
    matrix.reset(unknowns.size() + n_inner);
    matrix.condition = given.condition;
    for (const Term &row : terms)
      for (const Term &column : terms)
        matrix(row.unknown, column.unknown) +=
            row.factor * column.factor * given.symmetric(row.i, column.i);
  }
  std::transform(unknowns.begin(), unknowns.end(), matrix.keys.begin(),
                 [&](auto dof) { return key(dof); });
  for (unsigned k = 0; k < n_inner; ++k)
    matrix.keys[unknowns.size() + k] = own_key(cell, keys_per_cell - n_inner + k);
}

template <int dim>
void Dofs<dim>::condense(unsigned cell, LocalLoad &load) const
{
  if (constraints.n_constraints() == 0)
    return;
  if (const Expansion &expansion = expand(cell); expansion.terms.size() > load.rhs.size())
    append_condensed(expansion, std::exchange(load.rhs, {}).data(), load.rhs);
}

template <int dim>
void Dofs<dim>::condense(unsigned cell, ShapeValues &values) const
{
  if (constraints.n_constraints() == 0)
    return;
  const Expansion &expansion = expand(cell);
  const std::vector<double> given = std::exchange(values.values, {});
  for (std::size_t first = 0; first < given.size(); first += values.n_functions)
    append_condensed(expansion, &given[first], values.values);
  values.n_functions = expansion.unknowns.size() + n_inner;
}

template <int dim>
void Dofs<dim>::append_condensed(const Expansion &expansion, const double *given,
                                 std::vector<double> &result) const
{
  const std::size_t first = result.size();
  result.resize(first + expansion.unknowns.size() + n_inner);
  for (const Term &term : expansion.terms)
    result[first + term.unknown] += term.factor * given[term.i];
}

template <int dim>
void Dofs<dim>::distribute(unsigned cell, const double *unknowns, double *coefficients) const
{
  const std::vector<Term> &terms = expand(cell).terms;
  std::fill_n(coefficients, terms.back().i + 1, 0.0);
  for (const Term &term : terms)
    coefficients[term.i] += term.factor * unknowns[term.unknown];
}

template class Dofs<2>;
template class Dofs<3>;
} // namespace tessera
