#pragma once

#include "tessera/discretization/solution.h"

namespace tessera
{
/// Reads the probes and the wells' heads off one solution after another. It touches only the
/// subdomains that hold them.
class Gauges
{
public:
  /// Collective. Throws parallel::SharedFailure if a probe lies in no cell.
  Gauges(const Method &method, const ProblemOnMesh &data);

  /// Collective. The value at each of Problem::probes, and then the head of each of Problem::wells.
  /// They are on the level of Solution.
  std::vector<double> read(const System &system, const Load &load, const Unknowns &unknowns) const;

private:
  struct Site
  {
    unsigned probe;
    /// For the probe's point, and for the middle of its cell.
    Sampler sampler;
  };

  double probe_value(unsigned cell, const Site &site,
                     const std::vector<Unknowns::Value> &values) const;

  const Method &method;
  const ProblemOnMesh &data;
  /// By the owned cell.
  std::multimap<unsigned, Site> sites;
  /// The ids of the subdomains that hold a probe or a well.
  std::set<unsigned> subdomains;
};
} // namespace tessera
