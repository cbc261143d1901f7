// The scalings and the one-sided constraints of Dryja, Galvis and Sarkis for composite-dg. The box
// subdomains are coloured as a checkerboard, and those with the origin's colour are the masters.

#include "tessera/algebra/box_order.h"
#include "tessera/papers/variants.h"
#include "tessera/support/errors.h"

namespace tessera::papers
{
namespace
{
using Trace = LocalMatrix::Trace;

bool is_in_master(const ProblemOnMesh &data, const BoxGrid &grid, unsigned cell)
{
  return colour(BoxOrder(grid.blocks).index(data.decomposition.subdomain(cell))) == 0;
}

/// Whether a trace's node lies on an edge or at a corner of its subdomain.
bool is_on_wirebasket(const ProblemOnMesh &data, const BoxGrid &grid, const Trace &trace)
{
  const BoxGrid::Block block = grid.block(data.decomposition.subdomain(trace.cell));
  const auto &vertices = data.mesh.geometry(trace.cell).vertices;
  const Point<3> p = data.mesh.cells[trace.cell].origin + (vertices[trace.function] - vertices[0]);
  unsigned n_sides = 0;
  for (unsigned d = 0; d < grid.domain.dimension; ++d)
    if (const double t =
            (p[d] - grid.domain.lower[d]) / (grid.domain.upper[d] - grid.domain.lower[d]);
        (std::lround(t * block.total[d]) - block.first[d]) % block.count[d] == 0)
      ++n_sides;
  return n_sides > 1;
}

using WeightInFace = double (*)(const ProblemOnMesh &, const BoxGrid &, unsigned cell,
                                const Trace &);

/// A node on the wirebasket belongs to its own subdomain alone.
template <WeightInFace in_face>
void plug_in_weights(const ProblemOnMesh &data, const BoxGrid *grid, AssemblyHints &hints)
{
  hints.weight = [&data, grid](unsigned cell, const Trace &trace)
  {
    if (is_on_wirebasket(data, *grid, trace))
      return trace.cell == cell ? 1.0 : 0.0;
    return in_face(data, *grid, cell, trace);
  };
}

/// Equations (42) and (43).
double all_to_master(const ProblemOnMesh &data, const BoxGrid &grid, unsigned cell,
                     const Trace & /*trace*/)
{
  return is_in_master(data, grid, cell) ? 1 : 0;
}

/// Remark 5.1 (1).
double root_of_coefficient(const ProblemOnMesh & /*data*/, const BoxGrid & /*grid*/,
                           unsigned /*cell*/, const Trace &trace)
{
  return std::sqrt(trace.coefficient);
}

/// Remark 5.1 (2).
double mesh_size(const ProblemOnMesh &data, const BoxGrid & /*grid*/, unsigned cell,
                 const Trace & /*trace*/)
{
  return data.mesh.geometry(cell).diameter();
}

void check_scaling(const Case &given)
{
  require(given.method.family == MethodInfo::Family::composite,
          "Solver/BDDC/Scaling: master-slave, face-coefficient and face-mesh-size work with "
          "composite-dg. The other methods have multiplicity, coefficient, stiffness and deluxe.");
}

void check_master_faces(const Case &given)
{
  require(given.method.family == MethodInfo::Family::composite,
          "Solver/BDDC/Constraints: master faces works with composite-dg. Use faces.");
}

/// The mean of the master side's trace (section 8).
void plug_in_master_faces(const ProblemOnMesh &data, const BoxGrid *grid, AssemblyHints &hints)
{
  hints.face_mean = [&data, grid](unsigned /*cell*/, const Trace &trace)
  {
    return is_in_master(data, *grid, trace.cell)
               ? std::optional(AssemblyHints::MeanTerm{0, trace.integral})
               : std::nullopt;
  };
}

const Registration master_slave({Variant::Kind::scaling, "master-slave",
                                 "equations (42) and (43) of Dryja, Galvis and Sarkis",
                                 check_scaling, plug_in_weights<all_to_master>});
const Registration
    face_coefficient({Variant::Kind::scaling, "face-coefficient",
                      "the weighting by the coefficient in Remark 5.1 of Dryja, Galvis and Sarkis",
                      check_scaling, plug_in_weights<root_of_coefficient>});
const Registration
    face_mesh_size({Variant::Kind::scaling, "face-mesh-size",
                    "the weighting by the mesh size in Remark 5.1 of Dryja, Galvis and Sarkis",
                    check_scaling, plug_in_weights<mesh_size>});
const Registration
    master_faces({Variant::Kind::face_constraint, "master faces",
                  "the mean of the master side's trace alone, as in Dryja, Galvis and Sarkis",
                  check_master_faces, plug_in_master_faces});
} // namespace
} // namespace tessera::papers
