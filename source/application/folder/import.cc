#include "tessera/application/folder/import.h"

#include "tessera/algebra/scatter.h"
#include "tessera/application/folder/matrix_files.h"
#include "tessera/strategy/tuning.h"
#include "tessera/support/errors.h"
#include "tessera/support/line_reader.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

namespace tessera
{
namespace
{
std::vector<Key> read_dofs(LineReader &lines, std::uint64_t n_rows)
{
  KeyMap keys;
  while (lines.next())
    for (std::size_t w = 0; w < lines.n_words(); ++w)
    {
      const Key key = lines.whole_number(w, 0, static_cast<std::int64_t>(n_rows) - 1,
                                         "An unknown, which is a row of rhs.mtx counted from 0,");
      if (const unsigned n_known = keys.size(); keys.insert(key) < n_known)
        lines.fail("The unknown " + std::to_string(key) + " is listed twice.");
    }
  if (keys.size() == 0)
    lines.fail("The file lists no unknowns.");
  return keys.keys();
}

std::vector<double> read_weights(const std::string &path, unsigned size)
{
  std::vector<double> weights;
  LineReader lines(path, "");
  while (lines.next())
    for (std::size_t w = 0; w < lines.n_words(); ++w)
      if (weights.emplace_back(lines.number(w)) < 0)
        lines.fail("A weight cannot be negative.");
  if (weights.size() != size)
    lines.fail("The file has " + counted(weights.size(), "weight") + ", but the subdomain has " +
               counted(size, "unknown") + ".");
  return weights;
}

/// The subdomains are numbered from @p first to @p last.
std::vector<AverageTerm> read_means(const std::string &path, unsigned size, std::int64_t first,
                                    std::int64_t last)
{
  std::vector<AverageTerm> terms;
  for (LineReader lines(path, ""); lines.next();)
  {
    if (lines.n_words() != 4)
      lines.fail("Each line must have a neighbour, the number of a mean, a row and a weight.");
    terms.push_back(
        {static_cast<std::uint64_t>(lines.whole_number(0, first, last, "A neighbour") - first),
         static_cast<unsigned>(lines.whole_number(1, 0, size, "The number of a mean")),
         static_cast<unsigned>(lines.whole_number(2, 0, size - 1, "A row")), lines.number(3)});
  }
  return terms;
}

/// balance() rebuilds each diagonal entry from the others. So the sum of a row becomes its coupling
/// to a Dirichlet value of its own. A sum that is only rounding is dropped.
Elimination couple_row_sums(Subdomain &subdomain)
{
  std::vector<long double> sums(subdomain.size());
  std::vector<double> sizes(subdomain.size());
  subdomain.matrix.for_each_entry(
      [&](unsigned i, unsigned j, double value)
      {
        sums[i] += value;
        sizes[i] += std::abs(value);
        sums[j] += i != j ? value : 0;
        sizes[j] += i != j ? std::abs(value) : 0;
      });
  Elimination eliminated;
  subdomain.row_sums.resize(subdomain.size());
  for (unsigned i = 0; i < subdomain.size(); ++i)
    if (const auto sum = static_cast<double>(sums[i]);
        std::abs(sum) > strategy::tuning::diagonal_error * sizes[i])
    {
      subdomain.row_sums[i] = sum;
      eliminated.to_unknowns.push_back({static_cast<unsigned>(eliminated.values.size()), i, -sum});
      eliminated.values.push_back({Elimination::no_label, sum / sizes[i] * sum});
    }
  return eliminated;
}

/// Collective.
void require_all_rows(const System &system, const FolderLayout &layout)
{
  const parallel::Ranges &rows = system.directory;
  const KeyedSolver copies(system.communicator, rows, local_keys(system.subdomains));
  const auto check = [&]
  {
    for (std::uint64_t i = 0; i < rows.local_size(); ++i)
      if (!copies.holds(i))
        throw InputError(layout.rhs.string() + " has " + counted(rows.size(), "row") +
                         ", but no subdomain lists the unknown " +
                         std::to_string(rows.first() + i) + ". Are files missing?");
  };
  parallel::collectively(system.communicator, check);
}

/// Collective.
Load started_at(const System &system, Load load, double datum)
{
  load.datum.assign(local_offsets(system.subdomains).back(), datum);
  load.start = balance(system, load, {load.datum, {}});
  return load;
}
} // namespace

System read_subdomains(const FolderLayout &layout, std::uint64_t n_rows, MPI_Comm communicator)
{
  const int rank = parallel::this_rank(communicator), n_ranks = parallel::n_ranks(communicator);
  const auto share_of = [&](std::uint64_t n)
  { return parallel::block_start(rank + 1, n, n_ranks) - parallel::block_start(rank, n, n_ranks); };
  System system;
  system.communicator = communicator;
  system.directory = {communicator, share_of(n_rows)};
  const auto read_all = [&]
  {
    const auto [first, count] = layout.find_subdomains();
    for (std::uint64_t s = 0; s < share_of(count); ++s)
    {
      Subdomain &subdomain = system.subdomains.emplace_back();
      subdomain.id = parallel::block_start(rank, count, n_ranks) + s;
      const std::uint64_t n = first + subdomain.id;
      LineReader dofs(layout.dofs(n), "");
      subdomain.keys = read_dofs(dofs, n_rows);
      subdomain.matrix =
          read_symmetric_matrix(layout.matrix(n), subdomain.size(),
                                layout.dofs(n) + " ends in line " + std::to_string(dofs.line()) +
                                    " after " + counted(subdomain.size(), "unknown"));
      if (std::filesystem::exists(layout.weights(n)))
        subdomain.weights = read_weights(layout.weights(n), subdomain.size());
      if (std::filesystem::exists(layout.means(n)))
        subdomain.averages =
            read_means(layout.means(n), subdomain.size(), static_cast<std::int64_t>(first),
                       static_cast<std::int64_t>(first + count - 1));
      system.eliminated.push_back(couple_row_sums(subdomain));
    }
  };
  parallel::collectively(communicator, read_all);
  require_all_rows(system, layout);
  return system;
}

/// The stopping rule measures errors against the flow. In a row next to a Dirichlet side, most of
/// the right-hand side flows back through the row's own sum. With a datum, such a row therefore
/// gets the value that gives this right-hand side, and no source.
Load load_of(const System &system, const substructuring::Interface &interface,
             const std::vector<double> &rhs, std::optional<double> datum)
{
  // A smaller sum would need a value far beyond any of the solution's.
  constexpr double least_coupling = 1e-6;
  const auto coupling = [&](const Subdomain &subdomain, unsigned i)
  {
    return datum && std::abs(subdomain.row_sums[i]) > least_coupling * subdomain.diagonal(i)
               ? subdomain.row_sums[i]
               : 0;
  };
  std::vector<double> couplings = local_vector(system.subdomains, coupling);
  std::vector<double> n_copies(couplings.size(), 1);
  interface.sum_copies(couplings.data());
  interface.sum_copies(n_copies.data());

  Load load;
  for (std::size_t s = 0; s < system.subdomains.size(); ++s)
  {
    const Subdomain &subdomain = system.subdomains[s];
    SubdomainLoad &share = load.subdomains.emplace_back();
    for (unsigned i = 0; i < subdomain.size(); ++i)
    {
      const std::size_t entry = interface.offsets()[s] + i;
      const double whole = rhs[subdomain.keys[i]];
      share.rhs.push_back(couplings[entry] == 0 ? whole / n_copies[entry] : 0);
      if (subdomain.row_sums[i] != 0)
        share.dirichlet.push_back(
            {couplings[entry] != 0 && coupling(subdomain, i) != 0 ? whole / couplings[entry] : 0,
             0});
    }
  }

  // The user may have put in another right-hand side, for which the datum is a poor start.
  const auto residual = [&](const Load &start)
  {
    const std::vector<double> owned = interface.assembled(start.start.residual.data());
    return parallel::dot(system.communicator, owned.size(), owned.data(), owned.data());
  };
  Load from_zero = started_at(system, load, 0);
  Load from_datum = started_at(system, std::move(load), datum.value_or(0));
  return residual(from_datum) < residual(from_zero) ? from_datum : from_zero;
}
} // namespace tessera
