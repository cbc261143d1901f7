#pragma once

#include "tessera/strategy/traits.h"

namespace tessera::strategy
{
enum class Partitioner
{
  boxes,
  /// Equal segments of the space-filling curve.
  forest,
  metis,
  bisection,
  /// The user gives the subdomains: in a file, or as the materials or the partitions of the mesh.
  file,
  materials,
  gmsh
};

/// What limits the choice of a partitioner.
struct PartitionRequest
{
  /// Whether the user, the method or the preconditioner asks for boxes.
  bool needs_boxes;
  /// Whether the user gave the number of subdomains.
  bool has_count;
  /// Whether the cells have indices (i, j, k).
  bool has_indices;
  /// See merges_subdomains().
  bool are_merged;
};

/// The partitioner, and the reason for it.
std::pair<Partitioner, std::string> choose_partitioner(const PartitionRequest &request,
                                                       const Traits &traits);

/// The width in cells of the subdomains on which BDDC is fastest.
double fastest_width(const Traits &traits);

/// The squares or cubes in a subdomain, and the reason for that number.
std::pair<double, std::string> choose_subdomain_size(const Traits &traits, bool are_merged);

/// Whether boxes are made longer in the directions in which the cells conduct better.
bool boxes_follow_anisotropy(const Traits &traits);
} // namespace tessera::strategy
