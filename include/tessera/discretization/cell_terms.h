#pragma once

#include "tessera/discretization/method.h"

namespace tessera
{
/// The whole equation on one cell after another, for one thread: the method's form of
/// -div(rho grad u) = f, and the terms that are the same for all methods. Those are written with
/// the method's ShapeValues. All functions throw InputError if the data is not valid.
///
/// A term that draws u towards a given value has that value among the cell's known ones, as a
/// Dirichlet side has. So the solver takes its flow from differences, which keeps the digits at
/// large heads, and reports it under the term's label; see Problem::reaction_label().
class CellTerms
{
public:
  CellTerms(const Method &method, const ProblemOnMesh &data);

  /// Either may be null.
  void compute(unsigned cell, LocalMatrix *matrix, LocalLoad *load);

  /// (s u, v), as the lower triangle of a matrix on the cell's first unknowns.
  void storage_matrix(unsigned cell, LocalMatrix &mass);
  /// (s g, v), for the values of g at the points of Method::cell_values().
  void storage_load(unsigned cell, const std::vector<double> &g, LocalLoad &load);

  /// Whether the cell's reaction, a Robin side or its storage ties the solution to a value.
  bool anchors(unsigned cell);

private:
  void add_reaction();
  void add_robin_side(const Facet &facet);
  void add_wells(bool with_heads);
  /// What add_reaction() and add_robin_side() share; see there.
  template <typename Target>
  void add_leakage(unsigned label, Target target);

  /// These set `values`, and `weights` to the term's coefficient times JxW. They return the sum of
  /// the weights.
  double weigh_cell(const Field &field);
  double weigh_storage();
  double weigh_face(const Facet &facet, const ProblemOnMesh::RobinFace &robin);
  void add_products(LocalMatrix &to) const;

  const Method &method;
  const ProblemOnMesh &data;
  const Problem &problem;
  const bool has_robin_sides;

  unsigned cell = 0;
  LocalMatrix *matrix = nullptr;
  LocalLoad *load = nullptr;
  ShapeValues values;
  std::vector<double> weights, targets;
};

/// The key of the head of a well whose rate is given. Each such well counts as one more cell; see
/// SubdomainSystem::keys_per_cell.
inline Key key_of_well(const Method &method, const ProblemOnMesh &data, unsigned well)
{
  const std::size_t hub =
      std::lower_bound(data.hubs.begin(), data.hubs.end(), well) - data.hubs.begin();
  return (data.mesh.positions.size() + hub) * method.keys_per_cell();
}
} // namespace tessera
