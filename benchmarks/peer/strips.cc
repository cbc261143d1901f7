#include "strips.h"

#include <algorithm>
#include <vector>

namespace
{
/// The unknowns of a subdomain. Its rank owns those from `owned` to before `end`.
struct Strip
{
  PetscInt owned = 0, end = 0, longest_row = 0;
  std::vector<PetscInt> unknowns;

  PetscInt local(PetscInt unknown) const
  {
    return std::lower_bound(unknowns.begin(), unknowns.end(), unknown) - unknowns.begin();
  }
};

PetscErrorCode find_strip(Mat matrix, Strip &strip)
{
  PetscCall(MatGetOwnershipRange(matrix, &strip.owned, &strip.end));
  for (PetscInt row = strip.owned; row < strip.end; ++row)
  {
    PetscInt length = 0;
    const PetscInt *columns = nullptr;
    PetscCall(MatGetRow(matrix, row, &length, &columns, nullptr));
    strip.longest_row = std::max(strip.longest_row, length);
    for (PetscInt k = 0; k < length && columns[k] < strip.owned; ++k)
      strip.unknowns.push_back(columns[k]);
    strip.unknowns.push_back(row);
    PetscCall(MatRestoreRow(matrix, row, &length, &columns, nullptr));
  }
  std::vector<PetscInt> &unknowns = strip.unknowns;
  std::sort(unknowns.begin(), unknowns.end());
  unknowns.erase(std::unique(unknowns.begin(), unknowns.end()), unknowns.end());
  return 0;
}

PetscErrorCode fill_strip(Mat matrix, const Strip &strip, Mat local)
{
  for (PetscInt row = strip.owned; row < strip.end; ++row)
  {
    PetscInt length = 0;
    const PetscInt *columns = nullptr;
    const PetscScalar *values = nullptr;
    PetscCall(MatGetRow(matrix, row, &length, &columns, &values));
    const PetscInt i = strip.local(row);
    for (PetscInt k = 0; k < length; ++k)
    {
      // A coupling of a later strip takes its share of the diagonal with it.
      const PetscInt j = columns[k] < strip.end ? strip.local(columns[k]) : i;
      PetscCall(MatSetValue(local, i, j, values[k], ADD_VALUES));
      if (columns[k] < strip.owned)
      {
        PetscCall(MatSetValue(local, j, i, values[k], ADD_VALUES));
        PetscCall(MatSetValue(local, j, j, -values[k], ADD_VALUES));
      }
    }
    PetscCall(MatRestoreRow(matrix, row, &length, &columns, &values));
  }
  PetscCall(MatAssemblyBegin(local, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(local, MAT_FINAL_ASSEMBLY);
}
} // namespace

PetscErrorCode split_into_strips(Mat *matrix)
{
  Strip strip;
  PetscCall(find_strip(*matrix, strip));
  const PetscInt size = strip.unknowns.size(), n_owned = strip.end - strip.owned;
  Mat local = nullptr, split = nullptr;
  PetscCall(MatCreateSeqAIJ(PETSC_COMM_SELF, size, size, strip.longest_row, nullptr, &local));
  PetscCall(fill_strip(*matrix, strip, local));
  PetscCall(MatDestroy(matrix));

  ISLocalToGlobalMapping mapping = nullptr;
  PetscCall(ISLocalToGlobalMappingCreate(PETSC_COMM_WORLD, 1, size, strip.unknowns.data(),
                                         PETSC_COPY_VALUES, &mapping));
  PetscCall(MatCreateIS(PETSC_COMM_WORLD, 1, n_owned, n_owned, PETSC_DETERMINE, PETSC_DETERMINE,
                        mapping, mapping, &split));
  PetscCall(MatISSetLocalMat(split, local));
  PetscCall(MatAssemblyBegin(split, MAT_FINAL_ASSEMBLY));
  PetscCall(MatAssemblyEnd(split, MAT_FINAL_ASSEMBLY));
  PetscCall(ISLocalToGlobalMappingDestroy(&mapping));
  *matrix = split;
  return MatDestroy(&local);
}
