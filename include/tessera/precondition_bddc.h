#pragma once

#include <deal.II/base/subscriptor.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace tessera
{
/// Adaptive multilevel BDDC for a symmetric positive definite Trilinos matrix that is a sum of
/// positive semidefinite cell matrices. It takes the place of TrilinosWrappers::PreconditionAMG:
///
///     tessera::PreconditionBDDC preconditioner;
///     for (each locally owned cell)
///     {
///       constraints.distribute_local_to_global(cell_matrix, cell_rhs, indices, matrix, rhs);
///       preconditioner.add_cell(cell_matrix, indices, constraints);
///     }
///     matrix.compress(VectorOperation::add);
///     preconditioner.initialize(matrix);
///     solver.solve(matrix, solution, rhs, preconditioner);
///
/// Each rank's cells are split into many small subdomains. One object serves one call at a time.
class PreconditionBDDC : public dealii::Subscriptor
{
public:
  struct AdditionalData
  {
    /// 0 gives subdomains of a few hundred unknowns.
    unsigned cells_per_subdomain = 0;
    /// Above 1. The condition number stays near this value, whatever the coefficient; a lower one
    /// gives fewer iterations and a larger coarse problem. With 0 no eigenproblems are solved, and
    /// the coarse space has vertices and means over edges and faces.
    double adaptive_threshold = 3;
    /// At least 2, or 0 to add levels until the last has at most 5,000 unknowns.
    unsigned levels = 0;
  };

  PreconditionBDDC();
  PreconditionBDDC(PreconditionBDDC &&other) noexcept;
  PreconditionBDDC &operator=(PreconditionBDDC &&other) noexcept;
  ~PreconditionBDDC() override;

  /// Records what AffineConstraints::distribute_local_to_global() adds to the matrix for the same
  /// arguments. The constraints must be closed. Errors are reported by initialize().
  void add_cell(const dealii::FullMatrix<double> &cell_matrix,
                const std::vector<dealii::types::global_dof_index> &indices,
                const dealii::AffineConstraints<double> &constraints);

  /// Collective. Builds the preconditioner from the cells added since the last call, and forgets
  /// them. Each rank must own one range of rows, in the order of the ranks. The matrix is not used
  /// afterwards.
  ///
  /// Throws std::runtime_error on all ranks if the cell matrices are not symmetric positive
  /// semidefinite or do not sum to @p matrix.
  void initialize(const dealii::TrilinosWrappers::SparseMatrix &matrix, const AdditionalData &data);
  void initialize(const dealii::TrilinosWrappers::SparseMatrix &matrix);

  /// Collective. The vectors have the matrix's rows and no ghost entries.
  void vmult(dealii::TrilinosWrappers::MPI::Vector &dst,
             const dealii::TrilinosWrappers::MPI::Vector &src) const;
  /// The same, as the preconditioner is symmetric.
  void Tvmult(dealii::TrilinosWrappers::MPI::Vector &dst,
              const dealii::TrilinosWrappers::MPI::Vector &src) const;

  /// Over all ranks.
  std::uint64_t n_subdomains() const;
  /// The number of unknowns on each coarse level.
  std::vector<std::uint64_t> coarse_sizes() const;

  /// Forgets the cells and frees the preconditioner.
  void clear();

private:
  class Cells;
  class Solver;

  const Solver &initialized() const;

  std::unique_ptr<Cells> cells;
  std::unique_ptr<Solver> solver;
};
} // namespace tessera
