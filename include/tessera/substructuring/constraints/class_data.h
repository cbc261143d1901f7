#pragma once

#include "tessera/substructuring/interface.h"
#include "tessera/substructuring/local/local_schur.h"
#include "tessera/substructuring/options.h"

namespace tessera::substructuring
{
enum class ClassKind
{
  face,
  edge,
  vertex
};

ClassKind kind_of(const Interface::Class &c, const Options &options);

/// Whether every unknown of the class is primal, whatever the matrices.
bool is_all_primal(const Interface::Class &c, const Options &options);

/// What one sharer tells a class's owner.
struct ClassData
{
  std::vector<double> magnitudes;
  /// For a diagonal scaling, before they are divided by their sum over the sharers.
  std::vector<double> weights;
  /// The class's block of the Schur complement, for deluxe scaling or eigenproblems.
  dense::Matrix schur;
  /// The Schur complement onto the class alone, for eigenproblems.
  dense::Matrix least_energy;

  void write(parallel::Buffer &buffer) const;
  void read(parallel::Buffer &buffer);
};

/// The data of each part of one subdomain, but for `schur`, which add_schur_block() adds.
std::vector<ClassData> class_data(const Interface &interface, std::size_t index,
                                  const Subdomain &subdomain, const LocalSchur &schur,
                                  const Options &options);

/// Fills in ClassData::schur if it is needed. It is extracted late and dropped early, to save
/// memory.
void add_schur_block(const Interface::Class &c, const Interface::Part &part,
                     const LocalSchur &schur, const Options &options, ClassData &data);
} // namespace tessera::substructuring
