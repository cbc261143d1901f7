// The constraints of Dryja, Galvis and Sarkis, section 6: on each face, the mean of each side's
// trace.

#include "tessera/papers/variants.h"
#include "tessera/support/errors.h"

namespace tessera::papers
{
namespace
{
void check_two_sided_faces(const Case &given)
{
  require(given.method.penalizes_jumps(),
          "Solver/BDDC/Constraints: two-sided faces works with the DG methods and composite-dg. " +
              given.method.name + " has one trace on a face, so use faces.");
}

void plug_in_two_sided_faces(const ProblemOnMesh & /*data*/, const BoxGrid * /*grid*/,
                             AssemblyHints &hints)
{
  hints.face_mean = [](unsigned cell, const LocalMatrix::Trace &trace) {
    return AssemblyHints::MeanTerm{trace.cell == cell ? 0U : 1U, trace.integral};
  };
}

const Registration
    two_sided_faces({Variant::Kind::face_constraint, "two-sided faces",
                     "the mean of each side's trace, as in section 6 of Dryja, Galvis and Sarkis",
                     check_two_sided_faces, plug_in_two_sided_faces});
} // namespace
} // namespace tessera::papers
