#include "tessera/discretization/method.h"
#include "tessera/support/errors.h"

namespace tessera
{
std::vector<MethodInfo> discontinuous_galerkin_methods();
MethodInfo rannacher_turek_method(), raviart_thomas_method(), continuous_method();
MethodInfo mimetic_method(), two_point_method();

const std::vector<MethodInfo> &methods()
{
  static const std::vector<MethodInfo> all = []
  {
    std::vector<MethodInfo> list = discontinuous_galerkin_methods();
    list.push_back(rannacher_turek_method());
    list.push_back(raviart_thomas_method());
    list.push_back(continuous_method());
    list.push_back(mimetic_method());
    list.push_back(two_point_method());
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
