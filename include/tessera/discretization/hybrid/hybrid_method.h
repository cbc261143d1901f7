#pragma once

#include "tessera/discretization/hybrid/inner_products.h"
#include "tessera/discretization/hybrid/mapped_rule.h"
#include "tessera/discretization/method.h"

#include <tbb/enumerable_thread_specific.h>

#include <map>

namespace tessera
{
/// The hybrid method of lowest order on any cells and faces; it asks nothing of a triangulation.
/// A cell's outward fluxes are W (p - lambda), with an InnerProduct W, and sum to its source. That
/// gives its pressure p, so the unknowns are the facets' pressures lambda. Storage, reaction and
/// wells act on p. With any of them, p stays as the cell's last unknown.
class HybridMethod : public Method
{
public:
  HybridMethod(const MethodContext &context, const InnerProduct &product);

  unsigned keys_per_cell() const final { return n_keys; }
  void local_matrix(unsigned cell, LocalMatrix &matrix) const override;
  void local_load(unsigned cell, LocalLoad &load) const override;
  void cell_values(unsigned cell, ShapeValues &values) const final;
  void face_values(unsigned cell, const Facet &facet, ShapeValues &values) const override;
  void point_values(unsigned cell, const WeightedPoints &points,
                    ShapeValues &values) const override;

  /// The pressure, the mean flux, and then the gradient of the pressure with the mimetic product,
  /// or the divergence of the flux along each pair of faces with that of Raviart and Thomas.
  unsigned n_coefficients() const final { return 7; }
  void recover(unsigned cell, const double *unknowns, double *coefficients) const override;
  Sampler sampler(const Rule &rule) const final;
  unsigned degree() const final { return 0; }

protected:
  /// Valid until this thread's next call.
  const HybridCell &describe(unsigned cell) const;

  /// The integral over the cell, with its point sources.
  double source(unsigned cell) const;

  /// Gives @p unknown, a facet's pressure, its key, and marks it as a boundary value or a trace.
  void name_unknown(unsigned cell, const Facet &facet, const Polygon &face, unsigned unknown,
                    LocalMatrix &matrix) const;

  Key key_of_cell(unsigned cell) const
  {
    return (data.decomposition.number(cell) + 1) * n_keys - 1;
  }
  /// The unknown that is the cell's pressure, if that is one.
  virtual unsigned pressure_unknown(unsigned cell) const { return mesh.facets(cell).size(); }
  /// The values of a function that is 1 on a facet, for the @p unknown that it belongs to.
  void values_on_facet(unsigned cell, const Facet &facet, unsigned unknown,
                       ShapeValues &values) const;
  /// The Neumann data of a facet, if it has any.
  double outflow(unsigned cell, const Facet &facet, const Polygon &face) const;
  /// Adds the Dirichlet value or the periodic jump of the cell's facet number @p f, or its Neumann
  /// data as a load on @p unknown.
  void add_boundary_data(unsigned cell, unsigned f, unsigned unknown, LocalLoad &load) const;

  const ProblemOnMesh &data;
  const Mesh &mesh;

private:
  struct Scratch
  {
    /// What `shape`, `cell` and `w` were last computed for.
    unsigned congruence_class = ~0U, described = ~0U, prepared = ~0U;
    /// The congruence class whose faces `cell` has, if those depend on nothing else.
    unsigned plain_class = ~0U;
    Polyhedron shape;
    HybridCell cell;
    dealii::FullMatrix<double> w;
    std::vector<double> row_sums;
    MappedRule for_source{gauss(2)};
  };

  const Polyhedron &shape_of(unsigned cell) const;
  /// Fills in all but the coefficient and the transmissibilities.
  void measure(unsigned cell, HybridCell &result) const;
  /// Fills this thread's cell, its W, and the row sums of that.
  const Scratch &prepare(unsigned cell) const;
  bool has_multipliers() const
  {
    return mesh.rock && !mesh.rock->multipliers.empty() && !data.is_uniform;
  }
  const Rock::Link &link_of(const Facet &facet) const;
  bool is_periodic(unsigned cell, const Facet &facet) const
  {
    return data.problem.drop_direction && mesh.wraps(cell, facet);
  }
  Key key_of(unsigned cell, const Facet &facet) const;

  double boundary_mean(unsigned cell, const Facet &facet, const Polygon &face) const;

  const InnerProduct &product;
  /// A cell's keys are those of its faces, overlaps and links, and then that of its pressure.
  unsigned first_link_key, n_keys;
  bool keeps_pressure;
  /// The rates of the point sources, by their cells.
  std::multimap<unsigned, Expression> point_rates;
  /// It is looked up several times for each cell, so it has a thread-local key of its own.
  mutable tbb::enumerable_thread_specific<Scratch, tbb::cache_aligned_allocator<Scratch>,
                                          tbb::ets_key_per_instance>
      scratch;
};

/// Collective. Throws parallel::SharedFailure on a reservoir, unless all its cells are bricks that
/// meet face to face.
std::unique_ptr<Method> create_raviart_thomas_on_grid(const MethodContext &context);
} // namespace tessera
