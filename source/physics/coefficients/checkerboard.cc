#include "tessera/mesh/box_grid.h"
#include "tessera/physics/coefficients/sources.h"
#include "tessera/physics/expression.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
/// Two values that alternate, or one value for each box.
class Checkerboard : public Coefficient
{
public:
  Checkerboard(const StretchedGrid &grid, std::vector<double> values)
      : grid(grid), values(std::move(values))
  {
  }

  Tensor<2, 3> value(const Point<3> &p, unsigned /*material*/) const override
  {
    const StretchedGrid::Index i = grid.locate(p);
    const double rho = values[values.size() == 2 ? colour(i) : grid.number(i)];
    return diagonal_tensor(rho, rho, rho);
  }

private:
  StretchedGrid grid;
  std::vector<double> values;
};
} // namespace

std::unique_ptr<Coefficient> make_checkerboard_coefficient(const CoefficientSettings &settings,
                                                           const Domain &domain,
                                                           const Constants &constants)
{
  if (settings.boxes.size() != domain.dimension ||
      std::count(settings.boxes.begin(), settings.boxes.end(), 0U) > 0)
    throw InputError(std::string("A checkerboard coefficient is laid over the box subdomains. Set "
                                 "Decomposition/Subdomains to one count for each direction, such "
                                 "as ") +
                     (domain.dimension == 2 ? "\"4, 4\"." : "\"4, 4, 4\"."));
  StretchedGrid::Index counts{1, 1, 1};
  std::copy(settings.boxes.begin(), settings.boxes.end(), counts.begin());

  const std::string entry = "Problem/Coefficient/Values";
  const char separator = settings.values.find(';') == std::string::npos ? ',' : ';';
  std::vector<double> values;
  for (const std::string &text : split(settings.values, separator))
  {
    const auto number = parse_double(text);
    values.push_back(number ? *number : evaluate_constant(text, entry, constants));
    if (values.back() <= 0)
      throw InputError(entry + ": value " + std::to_string(values.size()) + " is " +
                       to_text(values.back()) + ". A coefficient must be positive.");
  }
  const std::size_t n_boxes = counts[0] * counts[1] * counts[2];
  if (values.empty() || (values.size() != 2 && values.size() != n_boxes))
    throw InputError(entry + " needs 2 values that alternate, or one for each of the " +
                     std::to_string(n_boxes) + " boxes with x running fastest, but it has " +
                     std::to_string(values.size()) + ".");
  return std::make_unique<Checkerboard>(StretchedGrid(domain, counts), std::move(values));
}
} // namespace tessera
