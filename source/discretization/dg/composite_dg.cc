#include "tessera/discretization/dg/dg_method.h"

#include <unordered_map>

namespace tessera
{
namespace
{
ShapeFunctions linear_space(const BoxGrid &grid, unsigned dimension, unsigned simplex_degree)
{
  return grid.has_simplices() ? ShapeFunctions::dgp(dimension, simplex_degree)
                              : ShapeFunctions::dgq(dimension, 1);
}

/// Dryja, Galvis and Sarkis (3)-(6): linear or multilinear elements that are continuous inside each
/// box subdomain, with the terms of sipg on the subdomains' boundaries.
class CompositeDg : public DgMethod
{
public:
  explicit CompositeDg(const MethodContext &context)
      : DgMethod(context, {DgScheme::Trace::harmonic, DgScheme::Penalty::jump, false, false},
                 linear_space(*context.grid, context.data.mesh.dimension(), 1),
                 linear_space(*context.grid, context.data.mesh.dimension(), 0), true)
  {
    const Mesh &mesh = context.data.mesh;
    for (unsigned cell = 0; cell < mesh.n_local(); ++cell)
      if (const unsigned number = mesh.cell(cell).subdomain; blocks.count(number) == 0)
        blocks.emplace(number, context.grid->block(number));
  }

  /// A block has no more vertices than this for each of its cells.
  unsigned keys_per_cell() const override { return 8; }
  std::vector<Point> nodes(unsigned /*cell*/) const override { return {}; }

private:
  Key key(unsigned cell, unsigned /*i*/, const Point &node) const override
  {
    const unsigned number = context.data.mesh.cell(cell).subdomain;
    const BoxGrid::Block &block = blocks.at(number);
    const Index3 index = context.grid->vertex_index(block, node);
    return context.grid->first_cell(number) * keys_per_cell() + index[0] +
           Key{block.count[0] + 1} * (index[1] + Key{block.count[1] + 1} * index[2]);
  }

  bool on_rim(unsigned cell, const Point &node) const override
  {
    const BoxGrid::Block &block = blocks.at(context.data.mesh.cell(cell).subdomain);
    const Index3 index = context.grid->vertex_index(block, node);
    unsigned n_sides = 0;
    for (unsigned d = 0; d < context.data.mesh.dimension(); ++d)
      n_sides += index[d] % block.count[d] == 0 ? 1 : 0;
    return n_sides > 1;
  }

  /// Those of this rank's cells, by subdomain. The grid would walk its bisection for each request.
  std::unordered_map<unsigned, BoxGrid::Block> blocks;
};
} // namespace

MethodInfo composite_dg_method()
{
  return {"composite-dg",
          "continuous in each box subdomain, with interior penalty between them",
          MethodInfo::Family::composite,
          1,
          1,
          1,
          1,
          false,
          nullptr,
          [](const MethodContext &context) -> std::unique_ptr<Method>
          { return std::make_unique<CompositeDg>(context); }};
}
} // namespace tessera
