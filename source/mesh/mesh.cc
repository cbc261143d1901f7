#include "tessera/mesh/mesh.h"

#include <utility>

namespace tessera
{
Tensor<2, 3> Mesh::permeability(unsigned c) const
{
  const Point<3> &k = rock->permeabilities[c];
  if (!rock->follows_cells)
    return diagonal_tensor(k[0], k[1], k[2]);
  const Tensor<2, 3> axes = geometry(c).axes();
  return transpose(axes) * diagonal_tensor(k[0], k[1], k[2]) * axes;
}

void Mesh::cut_along(const std::vector<bool> &cut)
{
  if (inner_labels.empty())
    return;
  const std::vector<Facet> whole = std::exchange(facet_list, {});
  const std::unordered_map<unsigned, unsigned> labels = std::exchange(inner_labels, {});
  for (unsigned c = 0, place = 0; c < n_owned(); ++c)
  {
    for (; place < first_facet[c + 1]; ++place)
      if (const auto found = labels.find(place); found == labels.end())
        facet_list.push_back(whole[place]);
      else if (!cut[found->second])
        add_facet(whole[place], found->second);
      else if (whole[place].kind != Facet::Kind::to_finer || whole[place].subface == 0)
        facet_list.push_back({found->second, Facet::Kind::boundary, whole[place].face});
    first_facet[c + 1] = facet_list.size();
  }
}

CellPart Mesh::own_side(unsigned c, const Facet &facet) const
{
  CellPart part{c, facet.face};
  if (facet.kind == Facet::Kind::to_finer)
    part.subface = facet.subface;
  if (facet.kind != Facet::Kind::overlap)
    return part;

  const auto bounds = [&](unsigned cell, unsigned face, unsigned d)
  {
    const auto corners = geometry(cell).face_corners(face);
    const double centre = cells[cell].origin[d] - cells[c].origin[d] + geometry(cell).to_centre[d];
    return std::minmax({centre + corners[0][d], centre + corners[3][d]});
  };
  auto &[lower, upper] = part.overlap.emplace();
  for (unsigned d = 0; d < dimension; ++d)
  {
    const auto [low, high] = bounds(c, facet.face, d);
    const auto [other_low, other_high] = bounds(facet.neighbor, facet.neighbor_face, d);
    lower[d] = std::clamp(other_low, low, high);
    upper[d] = std::clamp(other_high, low, high);
  }
  return part;
}

CellPart Mesh::other_side(unsigned c, const Facet &facet) const
{
  using Kind = Facet::Kind;
  const Kind kind = facet.kind == Kind::to_finer     ? Kind::to_coarser
                    : facet.kind == Kind::to_coarser ? Kind::to_finer
                                                     : facet.kind;
  return own_side(facet.neighbor, {c, kind, facet.neighbor_face, facet.face, facet.subface});
}

Signature<8> Mesh::signature(const CellPart &part) const
{
  Signature<8> result{std::int64_t{cells[part.cell].congruence_class} * 64 +
                      part.face.value_or(7) * 8 + part.subface.value_or(7)};
  for (unsigned d = 0; part.overlap && d < dimension; ++d)
    for (const unsigned end : {0, 1})
      result[1 + 2 * d + end] =
          rounded((*part.overlap)[end][d], last_digit(std::abs(geometry(part.cell).to_centre[d])));
  return result;
}
} // namespace tessera
