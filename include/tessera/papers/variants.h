#pragma once

#include "tessera/discretization/hints.h"
#include "tessera/discretization/method.h"
#include "tessera/mesh/mesh_builder.h"
#include "tessera/strategy/plan.h"

/// What only one paper needs.
namespace tessera::papers
{
/// What a paper's method may ask about a case, before there is a mesh.
struct Case
{
  const MethodInfo &method;
  unsigned degree;
  const Problem &problem;
  const MeshBuilder &mesh;
  const DecompositionSettings &decomposition;
  /// Whether the subdomains are boxes over a generated mesh, and whether they also fill a box and
  /// have equally many cells.
  bool has_boxes, has_regular_boxes;
  const strategy::Request &request;
};

/// A further value for an entry of `Solver/BDDC`. It works through the hints of the assembly, so
/// neither the assembly nor BDDC knows of it.
struct Variant
{
  enum class Kind
  {
    /// Gives AssemblyHints::weight.
    scaling,
    /// Gives AssemblyHints::face_mean.
    face_constraint,
    /// Gives Subdomain::coarse_basis.
    coarse_basis
  };

  Kind kind;
  std::string name;
  /// Completes the sentence "NAME is ...", for the reference of the parameters.
  std::string description;
  /// Null, or throws InputError if the variant does not suit the case.
  void (*check)(const Case &);
  /// The grid is MeshBuilder::box_grid(). The first two arguments must outlive the hints.
  void (*plug_in)(const ProblemOnMesh &, const BoxGrid *, AssemblyHints &);
};

/// An object of this class at file scope adds a variant to the program. The name must be new, and
/// in lower case.
struct Registration
{
  explicit Registration(Variant variant);
};

/// All that have been registered, by name.
const std::vector<Variant> &variants();
} // namespace tessera::papers
