#include "tessera/papers/variants.h"

namespace tessera::papers
{
const std::vector<Variant> &variants()
{
  static const std::vector<Variant> all{master_slave_scaling(),   face_coefficient_scaling(),
                                        face_mesh_size_scaling(), two_sided_faces(),
                                        master_faces(),           rotated_q1_basis()};
  return all;
}
} // namespace tessera::papers
