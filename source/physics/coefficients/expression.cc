#include "tessera/physics/coefficients/sources.h"
#include "tessera/physics/coefficients/tensor_expression.h"

namespace tessera
{
namespace
{
class ExpressionCoefficient : public Coefficient
{
public:
  ExpressionCoefficient(const CoefficientSettings &settings, const Domain &domain,
                        const Constants &constants)
      : tensor(settings.expression, "Problem/Coefficient/Expression", domain.dimension, constants)
  {
  }

  Tensor<2, 3> value(const Point<3> &p, unsigned /*material*/) const override { return tensor(p); }
  bool varies_inside_cells() const override { return !tensor.is_constant(); }

private:
  TensorExpression tensor;
};
} // namespace

std::unique_ptr<Coefficient> make_expression_coefficient(const CoefficientSettings &settings,
                                                         const Domain &domain,
                                                         const Constants &constants)
{
  return std::make_unique<ExpressionCoefficient>(settings, domain, constants);
}
} // namespace tessera
