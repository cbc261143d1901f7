#include "subdomains.h"

#include <algorithm>
#include <fstream>
#include <iterator>
#include <vector>

namespace
{
/// The whole matrix in compressed rows.
struct Rows
{
  PetscInt longest = 0;
  const PetscInt *start = nullptr, *columns = nullptr;
  const PetscScalar *values = nullptr;

  /// The faces of the cell that holds the two given ones.
  void find_cell(PetscInt i, PetscInt j, std::vector<PetscInt> &faces) const
  {
    faces.clear();
    std::set_intersection(columns + start[i], columns + start[i + 1], columns + start[j],
                          columns + start[j + 1], std::back_inserter(faces));
  }
};

/// A rank's rows of the Neumann matrix, with global columns.
struct Subdomain
{
  std::vector<PetscInt> unknowns, start{0}, columns;
  std::vector<PetscScalar> values;
};

/// Adds what the cells whose last face is in [first, end) contribute to a row.
void add_row(const Rows &rows, PetscInt row, PetscInt first, PetscInt end, Subdomain &subdomain)
{
  // The row's sum is shared by the number of Dirichlet faces, or evenly if it is mere rounding.
  constexpr double even_weight = 1e-6;
  const PetscInt faces_of_cell = (rows.longest + 1) / 2;
  double row_sum = 0, own_sum = 0, weights = 0, own_weights = 0;
  std::size_t diagonal = 0;
  std::vector<PetscInt> cell;
  for (PetscInt k = rows.start[row]; k < rows.start[row + 1]; ++k)
  {
    row_sum += rows.values[k];
    if (rows.columns[k] == row)
      diagonal = subdomain.values.size();
    else
    {
      rows.find_cell(row, rows.columns[k], cell);
      const double faces = static_cast<double>(cell.size());
      const double weight = (faces_of_cell - faces + even_weight) / (faces - 1);
      weights += weight;
      if (cell.back() < first || cell.back() >= end)
        continue;
      own_weights += weight;
      own_sum += rows.values[k];
    }
    subdomain.columns.push_back(rows.columns[k]);
    subdomain.values.push_back(rows.values[k]);
  }
  if (own_weights == 0)
  {
    subdomain.columns.pop_back();
    subdomain.values.pop_back();
    return;
  }
  subdomain.values[diagonal] = row_sum * own_weights / weights - own_sum;
  subdomain.unknowns.push_back(row);
  subdomain.start.push_back(static_cast<PetscInt>(subdomain.columns.size()));
}

PetscErrorCode find_subdomain(Mat matrix, Subdomain &subdomain)
{
  PetscInt first = 0, end = 0;
  int ranks = 1;
  Mat whole = nullptr;
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  PetscCall(MatGetOwnershipRange(matrix, &first, &end));
  PetscCall(MatCreateRedundantMatrix(matrix, ranks, PETSC_COMM_SELF, MAT_INITIAL_MATRIX, &whole));

  Rows rows;
  PetscScalar *values = nullptr;
  PetscCall(MatSeqAIJGetMaxRowNonzeros(whole, &rows.longest));
  PetscCall(MatSeqAIJGetCSRAndMemType(whole, &rows.start, &rows.columns, &values, nullptr));
  rows.values = values;
  for (PetscInt row = 0; row < end; ++row)
    add_row(rows, row, first, end, subdomain);
  return MatDestroy(&whole);
}

/// Sums the ranks' @p local matrices, which it destroys.
PetscErrorCode join_subdomains(const std::vector<PetscInt> &unknowns, Mat local, PetscInt n_owned,
                               Mat *matrix)
{
  ISLocalToGlobalMapping mapping = nullptr;
  PetscCall(ISLocalToGlobalMappingCreate(PETSC_COMM_WORLD, 1,
                                         static_cast<PetscInt>(unknowns.size()), unknowns.data(),
                                         PETSC_COPY_VALUES, &mapping));
  PetscCall(MatCreateIS(PETSC_COMM_WORLD, 1, n_owned, n_owned, PETSC_DETERMINE, PETSC_DETERMINE,
                        mapping, mapping, matrix));
  PetscCall(MatISSetLocalMat(*matrix, local));
  PetscCall(MatAssemblyBegin(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(*matrix, MAT_FINAL_ASSEMBLY));
  PetscCall(ISLocalToGlobalMappingDestroy(&mapping));
  return MatDestroy(&local);
}

/// The numbers of a file, after its first line if it @p has_heading.
template <typename Number>
std::vector<Number> numbers_in(const std::string &path, bool has_heading)
{
  std::ifstream file(path);
  if (std::string heading; has_heading)
    getline(file, heading);
  return {std::istream_iterator<Number>(file), {}};
}
} // namespace

PetscErrorCode split_into_subdomains(Mat *matrix)
{
  Subdomain subdomain;
  PetscInt n_owned = 0;
  PetscCall(find_subdomain(*matrix, subdomain));
  PetscCall(MatGetLocalSize(*matrix, &n_owned, nullptr));
  PetscCall(MatDestroy(matrix));

  const std::vector<PetscInt> &unknowns = subdomain.unknowns;
  const auto size = static_cast<PetscInt>(unknowns.size());
  for (PetscInt &column : subdomain.columns)
    column = std::lower_bound(unknowns.begin(), unknowns.end(), column) - unknowns.begin();
  Mat local = nullptr;
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 0, nullptr, &local));
  PetscCall(MatSeqAIJSetPreallocationCSR(local, subdomain.start.data(), subdomain.columns.data(),
                                         subdomain.values.data()));
  return join_subdomains(unknowns, local, n_owned, matrix);
}

PetscErrorCode read_folder(const std::string &folder, Mat *matrix, Vec *rhs)
{
  const std::string rank = std::to_string(PetscGlobalRank);
  const auto unknowns = numbers_in<PetscInt>(folder + "/subdomains/dofs-" + rank + ".txt", false);
  const auto entries = numbers_in<double>(folder + "/subdomains/matrix-" + rank + ".mtx", true);
  const auto load = numbers_in<double>(folder + "/rhs.mtx", true);
  PetscCheck(!unknowns.empty() && !load.empty(), PETSC_COMM_SELF, PETSC_ERR_FILE_READ,
             "The folder has no subdomain for this rank.");

  // The first three numbers are the sizes, and only the lower triangle follows.
  const auto size = static_cast<PetscInt>(unknowns.size());
  const auto index = [&](std::size_t place) { return static_cast<PetscInt>(entries[place]) - 1; };
  std::vector<PetscInt> lengths(size, -1);
  for (std::size_t e = 3; e < entries.size(); e += 3)
    for (const PetscInt i : {index(e), index(e + 1)})
      ++lengths[i];
  Mat local = nullptr;
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, 0, lengths.data(), &local));
  for (std::size_t e = 3; e < entries.size(); e += 3)
  {
    PetscCall(MatSetValue(local, index(e), index(e + 1), entries[e + 2], INSERT_VALUES));
    PetscCall(MatSetValue(local, index(e + 1), index(e), entries[e + 2], INSERT_VALUES));
  }
  PetscCall(MatAssemblyBegin(local, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(local, MAT_FINAL_ASSEMBLY));

  PetscInt first = 0, end = 0;
  PetscCall(VecCreateMPI(PETSC_COMM_WORLD, PETSC_DECIDE, static_cast<PetscInt>(load[0]), rhs));
  PetscCall(VecGetOwnershipRange(*rhs, &first, &end));
  PetscScalar *values = nullptr;
  PetscCall(VecGetArray(*rhs, &values));
  std::copy_n(load.begin() + 2 + first, end - first, values);
  PetscCall(VecRestoreArray(*rhs, &values));
  return join_subdomains(unknowns, local, end - first, matrix);
}
