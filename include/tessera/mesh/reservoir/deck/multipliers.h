#pragma once

#include "tessera/mesh/reservoir/deck/cell_arrays.h"

namespace tessera
{
/// The factors that a deck puts on transmissibilities: MULTX and its kin, MULTFLT and MULTREGT.
class Multipliers
{
public:
  Multipliers() = default;
  /// Takes what it needs out of @p arrays. Throws InputError.
  Multipliers(CellArrays &arrays, const std::vector<DeckRecord> &records,
              std::vector<std::string> &warnings);

  /// Whether all are 1.
  bool empty() const;

  /// For the upper face of @p from along direction @p d, and the lower face of @p to.
  double of_faces(std::size_t from, std::size_t to, unsigned d) const;

  /// For the regions of two cells. A connection of the keyword NNC has no @p direction.
  double of_regions(std::size_t a, std::size_t b, std::optional<unsigned> direction,
                    bool are_neighbors) const;

private:
  /// A record of MULTREGT.
  struct RegionRule
  {
    double factor;
    /// Some of the letters X, Y and Z.
    std::string directions;
    bool for_neighbors, for_others;
    /// Of two records that fit a connection, the later one counts.
    std::size_t order;
  };

  /// MULTNUM, FLUXNUM or OPERNUM, with its rules.
  struct RegionSet
  {
    /// The rule for two regions, or with equal numbers for all connections of one. Null if none.
    const RegionRule *find(double a, double b) const;

    CellArrays::Array numbers;
    /// By the two regions, the lower first. Any region is -1.
    std::map<std::pair<double, double>, RegionRule> rules;
  };

  void add_faults(const CellArrays &arrays, const std::vector<DeckRecord> &records,
                  std::vector<std::string> &warnings);
  void add_regions(CellArrays &arrays, const std::vector<DeckRecord> &records,
                   std::vector<std::string> &warnings);

  /// For each face of a cell, numbered as in deal.II: empty, or the factor of each cell.
  std::array<CellArrays::Array, 6> faces;
  /// By their letters.
  std::map<std::string, RegionSet> region_sets;
};
} // namespace tessera
