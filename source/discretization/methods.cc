#include "tessera/discretization/method.h"
#include "tessera/support/errors.h"

namespace tessera
{
void LocalForm::reset(unsigned n)
{
  keys.assign(n, known);
  matrix.assign(std::size_t{n} * n, 0.0);
  rhs.assign(n, 0.0);
  first_sparse = n;
  condition = 1;
  boundary_values.clear();
  prescribed_fluxes.clear();
  traces.clear();
}

const std::vector<MethodInfo> &methods()
{
  static const std::vector<MethodInfo> all = []
  {
    std::vector<MethodInfo> list = discontinuous_galerkin_methods();
    list.push_back(composite_dg_method());
    list.push_back(rannacher_turek_method());
    list.push_back(raviart_thomas_method());
    return list;
  }();
  return all;
}

const MethodInfo &find_method(const std::string &name)
{
  for (const MethodInfo &method : methods())
    if (method.name == name)
      return method;
  throw InputError("Discretization/Method: there is no method \"" + name + "\".");
}
} // namespace tessera
