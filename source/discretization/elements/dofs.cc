#include "tessera/discretization/elements/dofs.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_tools.h>

namespace tessera
{
template <int dim>
Dofs<dim>::Dofs(const Decomposition &decomposition, const hp::FECollection<dim> &fe)
    : dof_handler(triangulation_of<dim>(decomposition.mesh)), mesh(decomposition.mesh)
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
    Key key = decomposition.number(c) * fe.max_dofs_per_cell();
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
  return result;
}

template <int dim>
void Dofs<dim>::condense(unsigned cell, LocalMatrix &matrix) const
{
  const auto &[unknowns, terms] = expand(cell);
  if (terms.size() > matrix.size())
  {
    const LocalMatrix given = matrix;
    matrix.reset(unknowns.size());
    matrix.condition = given.condition;
    // Each constraint's factors sum to 1, so the row sums change as a load does.
    if (!given.row_sums.empty())
      matrix.row_sums = condensed(terms, unknowns.size(), given.row_sums);
    for (const Term &row : terms)
      for (const Term &column : terms)
        matrix(row.unknown, column.unknown) +=
            row.factor * column.factor * given.symmetric(row.i, column.i);
  }
  std::transform(unknowns.begin(), unknowns.end(), matrix.keys.begin(),
                 [&](auto dof) { return key(dof); });
}

template <int dim>
void Dofs<dim>::condense(unsigned cell, LocalLoad &load) const
{
  if (constraints.n_constraints() == 0)
    return;
  if (const auto &[unknowns, terms] = expand(cell); terms.size() > load.rhs.size())
    load.rhs = condensed(terms, unknowns.size(), load.rhs);
}

template <int dim>
std::vector<double> Dofs<dim>::condensed(const std::vector<Term> &terms, std::size_t n_unknowns,
                                         const std::vector<double> &given)
{
  std::vector<double> result(n_unknowns);
  for (const Term &term : terms)
    result[term.unknown] += term.factor * given[term.i];
  return result;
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
