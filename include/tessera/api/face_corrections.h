#pragma once

#include "tessera/api/cell_store.h"

namespace tessera
{
/// For a face's matrix F and the matrices A_i of its k cells, returns small matrices B_i on the
/// cells' unknowns such that F + sum B_i is positive semidefinite.
///
/// The solutions of F v = mu (F + sum A_i) v with mu < 0 give the negative part N^T N of F, where
/// N = sum N_i and N_i has the rows sqrt(-mu) / (1 - mu) v^T A_i. Then B_i = k N_i^T N_i. For the
/// interior penalty method that is about the square of the cell's flux over the penalty, so what
/// proves that method coercive also keeps A_i less the B_i of all its faces semidefinite.
std::vector<dense::Matrix> face_corrections(const KeyedMatrix &face,
                                            const std::vector<KeyedMatrix> &cells);

/// A cell's matrix made stiffer, in which the negative modes that its boundary faces may have left
/// count as positive.
dense::Matrix stiffened(dense::Matrix cell);
} // namespace tessera
