#pragma once

#include "tessera/api/access.h"
#include "tessera/api/adapters.h"

#include <deal.II/base/subscriptor.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/full_matrix.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <vector>

namespace tessera
{
/// Adaptive multilevel BDDC for a symmetric positive semidefinite matrix that is a sum of cell
/// matrices. It takes the place of algebraic multigrid:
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
/// Each rank's cells are split into many small subdomains. Several threads may call add_cell() at
/// once; otherwise one object serves one call at a time.
class PreconditionBDDC : public dealii::Subscriptor
{
public:
  using Space = internal::Engine::Space;

  struct AdditionalData
  {
    /// 0 gives subdomains of a few hundred unknowns.
    unsigned cells_per_subdomain = 0;
    /// Above 1. The condition number stays near this value, whatever the coefficient; a lower one
    /// gives fewer iterations and a larger coarse problem. With 0 no eigenproblems are solved, and
    /// the coarse space has vertices and means over edges and faces.
    double adaptive_threshold = 4;
    /// At least 2, or 0 to add levels until the last is small enough to factor.
    unsigned levels = 0;
    /// `full` is BDDC on all unknowns. So is `automatic` if the problem is small, or if the
    /// subdomains' size or the levels are given. Otherwise it tries a cheaper cycle over aggregates
    /// on a scalar problem and on elasticity in 3D, and keeps that if its condition number is near
    /// `adaptive_threshold` too. Failing that, it takes the faster of `full` and `exact`.
    ///
    /// `cell_means`, for a scalar DG method, applies BDDC to the cells' means alone, and a smoother
    /// to the rest. Where the coefficient jumps, the penalty needs harmonic weights.
    /// `cell_aggregates` is the same with a cycle over aggregates in the place of BDDC.
    ///
    /// `exact` factors the whole matrix, so that a solve needs one iteration. That pays for many
    /// loads in 2D. The last two take no `levels`, and need no `adaptive_threshold`.
    Space space = Space::automatic;
  };

  PreconditionBDDC() = default;
  PreconditionBDDC(PreconditionBDDC &&other) noexcept { std::swap(parts, other.parts); }
  PreconditionBDDC &operator=(PreconditionBDDC &&other) noexcept
  {
    clear();
    std::swap(parts, other.parts);
    return *this;
  }

  /// Records what AffineConstraints::distribute_local_to_global() adds to the matrix for the same
  /// arguments: a cell's matrix, or that of a face on the unknowns of its cells. The constraints
  /// must be closed. Errors are reported by initialize().
  void add_cell(const dealii::FullMatrix<double> &cell_matrix,
                const std::vector<dealii::types::global_dof_index> &indices,
                const dealii::AffineConstraints<double> &constraints)
  {
    const std::size_t n = indices.size();
    thread_local std::vector<internal::Engine::Term> terms;
    terms.clear();
    for (unsigned i = 0; i < n; ++i)
      if (const auto *line = constraints.get_constraint_entries(indices[i]);
          line == nullptr || line->empty())
        terms.push_back({indices[i], i, line == nullptr ? 1.0 : 0.0});
      else
        for (const auto &[master, weight] : *line)
          terms.push_back({master, i, weight});
    if (const bool fits = cell_matrix.m() == n && cell_matrix.n() == n; n > 0 || !fits)
      parts->engine.add(n, fits ? &cell_matrix(0, 0) : nullptr, terms);
  }

  /// Collective. Builds the preconditioner from the cells added since the last call, and forgets
  /// them. @p matrix is a SparseMatrix or BlockSparseMatrix: deal.II's own, Trilinos's or PETSc's.
  /// It is not used afterwards.
  ///
  /// Throws std::runtime_error on all ranks if the cells do not sum to @p matrix, or if that is not
  /// symmetric positive semidefinite.
  template <typename Matrix>
  void initialize(const Matrix &matrix, const AdditionalData &data)
  {
    const auto describe = [&] { return internal::describe(matrix); };
    const internal::Engine::Settings settings{data.cells_per_subdomain, data.adaptive_threshold,
                                              data.levels};
    parts->engine.initialize(describe, settings, data.space);
#ifdef DEAL_II_WITH_TRILINOS
    if constexpr (std::is_base_of_v<dealii::TrilinosWrappers::SparseMatrix, Matrix>)
    {
      if (!parts->as_trilinos)
        parts->as_trilinos.emplace(parts->engine);
      parts->as_trilinos->follow(matrix);
    }
#endif
#ifdef DEAL_II_WITH_PETSC
    parts->as_petsc.reset();
    if constexpr (std::is_base_of_v<dealii::PETScWrappers::MatrixBase, Matrix>)
      parts->petsc_matrix = matrix;
#endif
  }

  template <typename Matrix>
  void initialize(const Matrix &matrix)
  {
    initialize(matrix, AdditionalData());
  }

  /// Collective. The vectors have the matrix's rows: any of deal.II's serial, distributed, Trilinos
  /// and PETSc vectors, with or without blocks. Trilinos's must have no ghost entries.
  template <typename Vector>
  void vmult(Vector &dst, const Vector &src) const
  {
    std::vector<double> &values = parts->values;
    internal::read(src, values);
    parts->engine.apply(values, internal::local_size(dst));
    internal::write(values.data(), dst);
  }

  /// Collective. The same for several vectors. BDDC then reads its factors once for all of them,
  /// which is faster than a call for each.
  template <typename Vector>
  void vmult(std::vector<Vector> &dst, const std::vector<Vector> &src) const
  {
    std::vector<std::vector<double>> vectors(src.size());
    for (std::size_t v = 0; v < src.size(); ++v)
      internal::read(src[v], vectors[v]);
    std::vector<std::size_t> sizes(dst.size());
    std::transform(dst.begin(), dst.end(), sizes.begin(), internal::local_size<Vector>);
    parts->engine.apply(vectors, sizes);
    for (std::size_t v = 0; v < src.size(); ++v)
      internal::write(vectors[v].data(), dst[v]);
  }

  /// The same, as the preconditioner is symmetric.
  template <typename Vector>
  void Tvmult(Vector &dst, const Vector &src) const
  {
    vmult(dst, src);
  }

#ifdef DEAL_II_WITH_TRILINOS
  /// For Trilinos's own solvers and TrilinosWrappers::linear_operator().
  operator const dealii::TrilinosWrappers::PreconditionBase &() const
  {
    if (!parts->as_trilinos)
      throw std::logic_error(
          "PreconditionBDDC was used before initialize() with a Trilinos matrix.");
    return *parts->as_trilinos;
  }
#endif

#ifdef DEAL_II_WITH_PETSC
  /// For PETSc's own solvers, which need the matrix of initialize() to exist still.
  operator const dealii::PETScWrappers::PreconditionBase &() const
  {
    if (parts->petsc_matrix == nullptr)
      throw std::logic_error("PreconditionBDDC was used before initialize() with a PETSc matrix.");
    if (!parts->as_petsc)
      parts->as_petsc.emplace(parts->engine, parts->petsc_matrix);
    return *parts->as_petsc;
  }
#endif

  /// Over all ranks.
  std::uint64_t n_subdomains() const
  {
    return parts->engine.n_subdomains();
  }
  /// The number of unknowns on each coarse level.
  std::vector<std::uint64_t> coarse_sizes() const
  {
    return parts->engine.coarse_sizes();
  }
  /// The bytes that this rank holds, for the preconditioner and for the cells added since.
  std::size_t memory_consumption() const
  {
    return sizeof(*this) + parts->engine.memory() + parts->values.capacity() * sizeof(double);
  }

  /// Forgets the cells and frees the preconditioner.
  void clear()
  {
    parts->engine.clear();
    parts->values = std::vector<double>();
#ifdef DEAL_II_WITH_PETSC
    parts->as_petsc.reset();
    parts->petsc_matrix = nullptr;
#endif
  }

private:
  struct Parts
  {
    internal::Engine engine;
    std::vector<double> values;
#ifdef DEAL_II_WITH_TRILINOS
    std::optional<internal::AsTrilinos> as_trilinos;
#endif
#ifdef DEAL_II_WITH_PETSC
    Mat petsc_matrix = nullptr;
    std::optional<internal::AsPetsc> as_petsc;
#endif
  };

  std::unique_ptr<Parts> parts = std::make_unique<Parts>();
};
} // namespace tessera
