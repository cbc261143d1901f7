#pragma once

#include "tessera/api/engine.h"

#include <deal.II/lac/block_vector_base.h>
#include <deal.II/lac/petsc_matrix_base.h>
#include <deal.II/lac/petsc_vector.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/lac/vector.h>

#include <algorithm>

/// How PreconditionBDDC reaches into deal.II's matrices and vectors. Not for users: it may change
/// in any release.
namespace tessera::internal
{
template <typename Type, typename = void>
inline constexpr bool has_blocks = false;
template <typename Type>
inline constexpr bool has_blocks<Type, std::void_t<typename Type::BlockType>> = true;

/// Calls `visit(first, last)` for this rank's entries of each block of a vector.
template <typename Vector, typename Visitor>
void for_each_run(Vector &vector, Visitor visit)
{
  if constexpr (dealii::IsBlockVector<std::remove_const_t<Vector>>::value)
    for (unsigned b = 0; b < vector.n_blocks(); ++b)
      for_each_run(vector.block(b), visit);
#ifdef DEAL_II_WITH_PETSC
  else if constexpr (std::is_base_of_v<dealii::PETScWrappers::VectorBase, Vector>)
  {
    const Vec handle = vector;
    std::conditional_t<std::is_const_v<Vector>, const PetscScalar, PetscScalar> *values = nullptr;
    const auto with = [&](auto get, auto restore)
    {
      AssertThrow(get(handle, &values) == 0, dealii::ExcMessage("PETSc withholds a vector."));
      visit(values, values + vector.locally_owned_size());
      restore(handle, &values);
    };
    if constexpr (std::is_const_v<Vector>)
      with(VecGetArrayRead, VecRestoreArrayRead);
    else
      with(VecGetArray, VecRestoreArray);
  }
#endif
  else
    visit(vector.begin(), vector.end());
}

template <typename Vector>
void read(const Vector &vector, std::vector<double> &values)
{
  values.clear();
  for_each_run(vector, [&](auto first, auto last) { values.insert(values.end(), first, last); });
}

template <typename Vector>
void write(const double *values, Vector &vector)
{
  for_each_run(vector,
               [&](auto first, auto last)
               {
                 std::copy_n(values, last - first, first);
                 values += last - first;
               });
}

template <typename Vector>
std::size_t local_size(const Vector &vector)
{
  std::size_t size = 0;
  for_each_run(vector, [&](auto first, auto last) { size += last - first; });
  return size;
}

/// A vector that a matrix with no blocks can multiply.
inline dealii::Vector<double> vector_for(const dealii::SparseMatrix<double> &matrix)
{
  return dealii::Vector<double>(matrix.m());
}

#ifdef DEAL_II_WITH_PETSC
inline auto vector_for(const dealii::PETScWrappers::MatrixBase &matrix)
{
  return dealii::PETScWrappers::MPI::Vector(matrix.get_mpi_communicator(), matrix.m(),
                                            matrix.local_size());
}
#endif

#ifdef DEAL_II_WITH_TRILINOS
inline auto vector_for(const dealii::TrilinosWrappers::SparseMatrix &matrix)
{
  return dealii::TrilinosWrappers::MPI::Vector(matrix.locally_owned_range_indices(),
                                               matrix.get_mpi_communicator());
}
#endif

/// @p block gives the n x n blocks of a matrix, which must outlive the result.
template <typename Blocks>
Engine::Matrix describe(unsigned n, Blocks block)
{
  using Vector = decltype(vector_for(block(0, 0)));
  Engine::Matrix result;
  if constexpr (!std::is_same_v<Vector, dealii::Vector<double>>)
    result.communicator = block(0, 0).get_mpi_communicator();
  auto parts = std::make_shared<std::vector<Vector>>();
  parts->reserve(n);
  std::uint64_t offset = 0;
  for (unsigned i = 0; i < n; offset += block(i, i).m(), ++i)
  {
    const dealii::IndexSet owned =
        parts->emplace_back(vector_for(block(i, i))).locally_owned_elements();
    for (auto run = owned.begin_intervals(); run != owned.end_intervals(); ++run)
      result.rows.push_back({offset + *run->begin(), offset + run->last() + 1});
  }
  result.multiply = [=](std::vector<double> &values)
  {
    const double *next = values.data();
    for (Vector &part : *parts)
    {
      write(next, part);
      next += local_size(part);
    }
    double *result = values.data();
    for (unsigned i = 0; i < n; ++i)
    {
      Vector sum = vector_for(block(i, i));
      for (unsigned j = 0; j < n; ++j)
        block(i, j).vmult_add(sum, (*parts)[j]);
      for_each_run(sum, [&](auto first, auto last) { result = std::copy(first, last, result); });
    }
  };
  return result;
}

template <typename Matrix>
Engine::Matrix describe(const Matrix &matrix)
{
  if constexpr (has_blocks<Matrix>)
    return describe(
        matrix.n_block_rows(), [&](unsigned i, unsigned j) -> const auto & {
          return matrix.block(i, j);
        });
  else
    return describe(1, [&](unsigned, unsigned) -> const Matrix & { return matrix; });
}
} // namespace tessera::internal
