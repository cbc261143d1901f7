#pragma once

#include "tessera/solver/convergence.h"

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace tessera
{
struct Spectrum
{
  double lambda_min = 1;
  double lambda_max = 1;
};

/// The outcome of one solve: one entry of `runs` in summary.json. Equal on all ranks.
struct RunReport : Convergence
{
  struct Seconds
  {
    double mesh = 0, assembly = 0, setup = 0, solve = 0, output = 0, total = 0;
  };

  unsigned cycle = 0;
  std::uint64_t cells = 0, dofs = 0, subdomains = 0, interface_dofs = 0;
  std::vector<std::uint64_t> coarse_dofs;
  /// H/h: the d-th root of the mean number of cells in a subdomain, with the simplices that fill
  /// one square or cube counted as one.
  double subdomain_width = 0;

  std::optional<Spectrum> spectrum;
  /// For bddc-split, the spectrum of BDDC on the interface of the continuous part.
  std::optional<Spectrum> interface_spectrum;

  std::optional<double> l2_error, h1_error, error_estimate, effective_coefficient;
  /// By the name of the conditions, in rows.
  std::vector<std::pair<std::string, std::vector<std::vector<double>>>> effective_tensor;
  /// What a reader of the tensors must know, such as {"method", "mimetic"}.
  std::vector<std::pair<std::string, std::string>> upscaling;
  /// Of a reservoir's active cells, or 0.
  double porosity = 0;
  /// For raviart-thomas and mimetic, the largest mass defect of a cell over the norm of the
  /// right-hand side.
  std::optional<double> mass_imbalance;
  std::vector<std::pair<std::string, double>> boundary_flux;

  /// What `auto` stood for, such as {"scaling", "deluxe"}.
  std::vector<std::pair<std::string, std::string>> choices;
  Seconds seconds;
  double peak_memory_mb = 0;
  /// The largest peak memory and the most point-to-point messages sent by any one rank.
  double largest_rank_memory_mb = 0;
  std::uint64_t largest_rank_messages = 0;
};
} // namespace tessera
