#pragma once

#include <petscmat.h>

/// Replaces an assembled matrix by a MATIS with one subdomain for each rank, as PCBDDC needs it.
///
/// A coupling goes to the rank that owns its later unknown, and the diagonal is split so that the
/// rows of unknowns owned elsewhere sum to zero. For lowest-order face elements, if each rank owns
/// whole rows of cells, these are the strips' Neumann matrices except at the ends of the cuts.
/// Their sum is the given matrix in any case.
PetscErrorCode split_into_strips(Mat *matrix);
