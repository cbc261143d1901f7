#include "tessera/physics/coefficients/sources.h"
#include "tessera/physics/coefficients/tensor_expression.h"
#include "tessera/physics/group_list.h"
#include "tessera/support/errors.h"
#include "tessera/support/permeability.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
class MaterialCoefficient : public Coefficient
{
public:
  MaterialCoefficient(std::vector<TensorExpression> tensors, const Domain &domain)
      : of_label(std::move(tensors))
  {
    for (std::size_t label = 0; label < of_label.size(); ++label)
    {
      const unsigned n_zeros = of_label[label].n_zeros;
      varies = varies || !of_label[label].is_constant();
      is_permeable.push_back(n_zeros < domain.dimension);
      if (!is_permeable.back())
        notes.push_back("These cells are impermeable and leave the mesh: " +
                        title_of_label(domain.materials, label) + ".");
      else if (n_zeros > 0 && std::count(notes.begin(), notes.end(), blocked_note) == 0)
        notes.emplace_back(blocked_note);
    }
  }

  Tensor<2, 3> value(const Point<3> &p, unsigned material) const override
  {
    return of_label[material](p);
  }
  bool varies_inside_cells() const override { return varies; }
  bool has_inactive_cells() const override
  {
    return std::count(is_permeable.begin(), is_permeable.end(), false) > 0;
  }
  bool is_active(const Point<3> & /*p*/, std::optional<unsigned> material) const override
  {
    return (!material && is_permeable.size() > 1) || is_permeable[material.value_or(0)];
  }

private:
  std::vector<TensorExpression> of_label;
  std::vector<bool> is_permeable;
  bool varies = false;
};
} // namespace

std::unique_ptr<Coefficient> make_material_coefficient(const CoefficientSettings &settings,
                                                       const Domain &domain,
                                                       const Constants &constants)
{
  const std::string entry = "Problem/Coefficient/Materials";
  const auto items = parse_group_list(settings.materials, entry, GroupKind::material, domain);
  std::vector<TensorExpression> of_item;
  of_item.reserve(items.size());
  for (const GroupValue &item : items)
    of_item.emplace_back(item.value, item.title(), domain.dimension, constants, true);

  const auto item_of_label = item_of_each_label(items, domain.materials);
  std::vector<TensorExpression> of_label;
  std::vector<std::string> missing;
  for (std::size_t label = 0; label < item_of_label.size(); ++label)
    if (item_of_label[label])
      of_label.push_back(of_item[*item_of_label[label]]);
    else
      missing.push_back(title_of_label(domain.materials, label));
  if (!missing.empty())
    throw InputError(entry + " gives no value to " + join(missing) +
                     ". Add \"name: value\" for each, or \"all: value\" for the rest.");
  return std::make_unique<MaterialCoefficient>(std::move(of_label), domain);
}
} // namespace tessera
