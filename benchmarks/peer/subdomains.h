#pragma once

#include <petscmat.h>

#include <string>

/// Replaces the assembled matrix of a lowest-order face element on squares or cubes by a MATIS with
/// one subdomain for each rank, as PCBDDC needs it.
///
/// The faces of a cell form a clique of the matrix's graph, and the cell goes to the rank that owns
/// the last of them. Each coupling lies in one cell, and a cell's matrix annihilates constants
/// unless it has a Dirichlet face. That gives the subdomains' Neumann matrices, except on faces
/// between two cells at the boundary. Their sum is the given matrix in any case.
PetscErrorCode split_into_subdomains(Mat *matrix);

/// The MATIS and the right-hand side of a folder that Tessera has exported, with as many subdomains
/// as there are ranks.
PetscErrorCode read_folder(const std::string &folder, Mat *matrix, Vec *rhs);
