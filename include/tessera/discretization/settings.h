#pragma once

#include <optional>
#include <string>

namespace dealii
{
class ParameterHandler;
}

namespace tessera
{
/// The `Discretization` subsection. An empty optional stands for auto.
struct DiscretizationSettings
{
  std::string method = "auto";
  std::optional<unsigned> degree;
  std::optional<double> penalty;

  void declare_parameters(dealii::ParameterHandler &prm);
};
} // namespace tessera
