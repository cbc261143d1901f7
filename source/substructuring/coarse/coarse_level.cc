#include "tessera/substructuring/coarse/coarse_level.h"

#include "tessera/algebra/scatter.h"
#include "tessera/substructuring/bddc.h"
#include "tessera/substructuring/coarse/direct_solver.h"
#include "tessera/support/parallel/threads.h"

#include <algorithm>
#include <cmath>

namespace tessera::substructuring
{
namespace
{
/// Collective. How many of the @p coarse matrices have Coarsening::unknowns_per_parent together.
double children_per_parent(const Coarsening &rule, const std::vector<Subdomain> &coarse,
                           MPI_Comm communicator)
{
  return rule.unknowns_per_parent /
         (parallel::sum(communicator, static_cast<double>(local_offsets(coarse).back())) /
          parallel::sum(communicator, static_cast<double>(coarse.size())));
}

/// How often the grid is bisected into the next level's subdomains. Those are smaller where
/// subdomains have many coarse unknowns, as their Schur complements are dense.
unsigned depth_of_parents(const Options &options, const std::vector<Subdomain> &coarse,
                          MPI_Comm communicator)
{
  const auto n_boxes = static_cast<double>(BoxOrder(options.grid).size());
  const Coarsening &rule = options.coarsening;
  const double fewest_children =
      options.levels == 0 ? std::clamp(children_per_parent(rule, coarse, communicator),
                                       rule.fewest_children, rule.most_children)
                          : std::max(2.0, std::pow(n_boxes, 1.0 / (options.levels - 1)) - 0.01);
  return static_cast<unsigned>(std::max(0, std::ilogb(n_boxes / fewest_children)));
}

Options options_below(Options options, unsigned depth)
{
  options.grid = {1U << depth, 1, 1};
  options.scaling = Scaling::deluxe;
  // Further down, a level is a small part of the whole work.
  options.coarsening.most_dense_subdomains = 0;
  options.threshold = options.coarse_threshold;
  options.keeps_eigenvalues = false;
  options.vertices = options.edges = options.faces = options.threshold == 0;
  if (options.levels > 0)
    --options.levels;
  if (options.progress)
    options.progress = [report = options.progress](const std::string &phase)
    { report("  " + phase); };
  return options;
}

/// A coarse matrix on its way to the subdomain that it becomes a part of.
struct Child
{
  int rank;
  Subdomain matrix;
  /// Its unknowns in the parent.
  std::vector<unsigned> unknowns;
};

Subdomain merge(std::uint64_t id, const std::vector<Child *> &children)
{
  Subdomain parent;
  parent.id = id;
  KeyMap keys;
  MatrixBuilder builder;
  for (Child *child : children)
  {
    const Subdomain &part = child->matrix;
    for (unsigned i = 0; i < part.size(); ++i)
    {
      const unsigned unknown = keys.insert(part.keys[i]);
      child->unknowns.push_back(unknown);
      parent.magnitudes.resize(keys.size());
      parent.near_null.resize(keys.size());
      parent.magnitudes[unknown] += part.magnitude(i);
      parent.near_null[unknown] = part.near_null_entry(i);
    }
    part.matrix.for_each_entry([&](unsigned i, unsigned j, double value)
                               { builder.add(child->unknowns[i], child->unknowns[j], value); });
    child->matrix = {};
  }
  parent.keys = keys.keys();
  parent.matrix = builder.finish(keys.size());
  return parent;
}

void write_subdomain(parallel::Buffer &buffer, const Subdomain &subdomain)
{
  buffer.write(subdomain.id);
  buffer.write(subdomain.keys);
  buffer.write(subdomain.matrix.row_start);
  buffer.write(subdomain.matrix.columns);
  buffer.write(subdomain.matrix.values);
  buffer.write(subdomain.magnitudes);
  buffer.write(subdomain.near_null);
}

Subdomain read_subdomain(parallel::Buffer &buffer)
{
  Subdomain subdomain;
  subdomain.id = buffer.read<std::uint64_t>();
  buffer.read(subdomain.keys);
  buffer.read(subdomain.matrix.row_start);
  buffer.read(subdomain.matrix.columns);
  buffer.read(subdomain.matrix.values);
  buffer.read(subdomain.magnitudes);
  buffer.read(subdomain.near_null);
  return subdomain;
}

class CoarseLevel : public LocalVectorSolver
{
public:
  CoarseLevel(MPI_Comm communicator, const parallel::Ranges &directory,
              const std::vector<Subdomain> &coarse, const Options &options)
  {
    const unsigned depth = depth_of_parents(options, coarse, communicator);
    const Options below = options_below(options, depth);
    const auto parent = [&](std::uint64_t id) { return BoxOrder(options.grid).region(id, depth); };
    const auto destination = [&](const Subdomain &subdomain)
    {
      return parallel::block_owner(parent(subdomain.id), below.grid[0],
                                   parallel::n_ranks(communicator));
    };

    parallel::Mail mail;
    for (const Subdomain &subdomain : coarse)
      write_subdomain(mail[destination(subdomain)], subdomain);
    std::vector<Child> children;
    for (auto &[from, buffer] : parallel::exchange(communicator, std::move(mail)))
      while (!buffer.at_end())
        children.push_back({from, read_subdomain(buffer), {}});
    std::map<std::uint64_t, std::vector<Child *>> by_parent;
    for (Child &child : children)
      by_parent[parent(child.matrix.id)].push_back(&child);
    const std::vector<std::pair<std::uint64_t, std::vector<Child *>>> families(by_parent.begin(),
                                                                               by_parent.end());
    std::vector<Subdomain> subdomains(families.size());
    parallel::for_each(families.size(), [&](std::size_t f)
                       { subdomains[f] = merge(families[f].first, families[f].second); });
    interface.emplace(communicator, subdomains, directory);

    // Tells each child where its unknowns lie in the concatenation of all ranks' local vectors.
    const parallel::Ranges entries(communicator, interface->offsets().back());
    std::vector<std::uint64_t> first(children.size());
    for (std::size_t f = 0; f < families.size(); ++f)
      for (const Child *child : families[f].second)
        first[child - children.data()] = entries.first() + interface->offsets()[f];
    parallel::Mail replies;
    for (std::size_t c = 0; c < children.size(); ++c)
      for (const unsigned unknown : children[c].unknowns)
        replies[children[c].rank].write(first[c] + unknown);
    replies = parallel::exchange(communicator, std::move(replies));
    std::vector<std::uint64_t> targets;
    for (const Subdomain &subdomain : coarse)
    {
      parallel::Buffer &reply = replies[destination(subdomain)];
      for (unsigned i = 0; i < subdomain.size(); ++i)
        targets.push_back(reply.read<std::uint64_t>());
    }
    scatter = Scatter(communicator, entries, std::move(targets));

    bddc.emplace(*interface, subdomains, below);
  }

  void solve(double *local) const override { solve_block({local}); }

  void solve_block(const Block &locals) const override
  {
    const Block vectors = block_in(storage, interface->offsets().back(), locals.size());
    for (std::size_t k = 0; k < locals.size(); ++k)
      scatter.gather(locals[k], vectors[k]);
    bddc->solve_block(vectors);
    for (std::size_t k = 0; k < locals.size(); ++k)
      scatter.spread(vectors[k], locals[k]);
  }

  std::vector<std::uint64_t> coarse_sizes() const override { return bddc->coarse_sizes(); }
  std::size_t memory() const override
  {
    return bddc->memory() + scatter.memory() + dense::memory_of(storage);
  }

private:
  std::optional<Interface> interface;
  std::optional<Bddc> bddc;
  /// From the finer level's local vector to this one's.
  Scatter scatter;
  mutable std::vector<double> storage;
};
} // namespace

std::unique_ptr<LocalVectorSolver> make_coarse_solver(MPI_Comm communicator,
                                                      const parallel::Ranges &directory,
                                                      const std::vector<Subdomain> &coarse,
                                                      std::uint64_t n_unknowns,
                                                      const Options &options)
{
  const Coarsening &rule = options.coarsening;
  const bool has_few_dense_subdomains =
      children_per_parent(rule, coarse, communicator) < rule.fewest_children &&
      parallel::sum<std::uint64_t>(communicator, coarse.size()) <= rule.most_dense_subdomains;
  const bool recurse = options.levels == 0
                           ? n_unknowns > rule.largest_last_level && !has_few_dense_subdomains
                           : options.levels > 2 && n_unknowns > 0;
  if (recurse)
    return std::make_unique<CoarseLevel>(communicator, directory, coarse, options);
  return std::make_unique<DirectSolver>(communicator, coarse, options.may_be_singular);
}
} // namespace tessera::substructuring
