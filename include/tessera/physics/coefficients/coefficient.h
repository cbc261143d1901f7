#pragma once

#include "tessera/mesh/domain.h"
#include "tessera/physics/expression.h"
#include "tessera/physics/settings.h"

#include <memory>
#include <string>
#include <vector>

namespace tessera
{
/// What an image says of a medium with pores, which are the phase that conducts best.
struct PoreSpace
{
  /// The pores' share of the volume, their coefficient, and the mean coefficient of all voxels.
  double porosity, coefficient, mean_coefficient;
};

/// The symmetric positive definite coefficient rho. All members may be called from several threads.
class Coefficient
{
public:
  virtual ~Coefficient() = default;

  /// @p material is a label of Domain::materials. Throws InputError, with the point, where the
  /// value is not finite or not positive definite.
  virtual Tensor<2, 3> value(const Point<3> &p, unsigned material) const = 0;

  /// If false, a cell takes the value at its centre throughout.
  virtual bool varies_inside_cells() const { return false; }

  /// Whether some cells are inactive or impermeable. Those leave the mesh.
  virtual bool has_inactive_cells() const { return false; }
  /// Without a @p material, the point alone decides.
  virtual bool is_active(const Point<3> & /*p*/, std::optional<unsigned> /*material*/) const
  {
    return true;
  }

  /// The sides of the data's own cells, which a mesh should not exceed; 0 for any.
  Tensor<1, 3> resolution;
  /// The share of the data's own cells that stay in the mesh.
  double active_share = 1;
  std::optional<PoreSpace> pores;
  /// What the user should be told about how the input was understood, in full sentences.
  std::vector<std::string> notes, warnings;
};

/// Creates the coefficient that `settings.source` names. Throws InputError.
std::unique_ptr<Coefficient> make_coefficient(const CoefficientSettings &settings,
                                              const Domain &domain,
                                              const Constants &constants = {});

/// The choices of `Problem/Coefficient/Source`.
std::vector<std::string> coefficient_source_names();
} // namespace tessera
