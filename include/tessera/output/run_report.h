#pragma once

#include "tessera/solver/convergence.h"

#include <cstdint>
#include <memory>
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

struct WellReport
{
  std::string name;
  /// Into the domain.
  double rate = 0;
  double head = 0;
};

/// The net inflows.
struct Budget
{
  double boundary = 0, sources = 0, wells = 0, reaction = 0, storage = 0;
  /// Their sum over the total inflow.
  double imbalance = 0;
};

/// One row of history.csv.
struct StepReport
{
  double time;
  unsigned iterations;
  /// Each probe, and then the rate and the head of each well.
  std::vector<double> readings;
};

/// The outcome of one solve, or of a run in time as its last step left it: one entry of `runs` in
/// summary.json. Equal on all ranks.
struct RunReport : Convergence
{
  struct Seconds
  {
    double mesh = 0, assembly = 0, setup = 0, solve = 0, output = 0, total = 0;
  };

  unsigned cycle = 0;
  std::uint64_t cells = 0, dofs = 0, subdomains = 0, interface_dofs = 0;
  std::vector<std::uint64_t> coarse_dofs;
  /// Of FETI-DP.
  std::optional<std::uint64_t> multipliers;
  /// H/h: the d-th root of the mean number of cells in a subdomain, with the simplices that fill
  /// one square or cube counted as one.
  double subdomain_width = 0;

  std::optional<Spectrum> spectrum;
  /// With `Spectrum = full`, all of them in increasing order.
  std::optional<std::vector<double>> eigenvalues;
  /// For bddc-split, the spectrum of BDDC on the interface of the continuous part.
  std::optional<Spectrum> interface_spectrum;

  std::optional<double> l2_error, h1_error, error_estimate, effective_coefficient;
  /// By the name of the conditions, in rows.
  std::vector<std::pair<std::string, std::vector<std::vector<double>>>> effective_tensor;
  /// What a reader of the tensors must know, such as {"method", "mimetic"}.
  std::vector<std::pair<std::string, std::string>> upscaling;
  /// In an upscaling, that of a reservoir's active cells or of an image; otherwise 0.
  double porosity = 0;
  /// Of an image, by the name of the conditions: one number for each axis, which is infinite if no
  /// pores lead through.
  std::vector<std::pair<std::string, std::vector<double>>> formation_factor, tortuosity;
  /// For raviart-thomas and mimetic, the largest mass defect of a cell over the norm of the
  /// right-hand side.
  std::optional<double> mass_imbalance;
  std::vector<std::pair<std::string, double>> boundary_flux;

  std::vector<std::pair<std::string, double>> probes;
  std::vector<WellReport> wells;
  /// Empty in an upscaling.
  std::optional<Budget> budget;
  /// By material, the flow into each neighbouring one.
  std::vector<std::pair<std::string, std::vector<std::pair<std::string, double>>>> zone_flux;
  /// Null in a steady run. Otherwise the steps that are finished; all copies of a report share
  /// them.
  std::shared_ptr<const std::vector<StepReport>> history;
  double time = 0;
  unsigned setups = 0;
  /// What `auto` stood for, such as {"scaling", "deluxe"}.
  std::vector<std::pair<std::string, std::string>> choices;
  Seconds seconds;
  double peak_memory_mb = 0;
  /// The largest peak memory and the most point-to-point messages sent by any one rank.
  double largest_rank_memory_mb = 0;
  std::uint64_t largest_rank_messages = 0;
};
} // namespace tessera
