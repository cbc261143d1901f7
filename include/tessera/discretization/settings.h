#pragma once

#include <optional>
#include <string>
#include <vector>

namespace tessera
{
/// The `Discretization` subsection. An empty optional stands for auto.
struct DiscretizationSettings
{
  std::string method = "sipg";
  std::optional<unsigned> degree;
  std::optional<double> penalty;
};

struct MethodDescription
{
  std::string name;
  std::string description;
};

/// The choices of `Discretization/Method`.
std::vector<MethodDescription> method_descriptions();
} // namespace tessera
