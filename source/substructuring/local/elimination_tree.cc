#include "tessera/substructuring/local/elimination_tree.h"

#include "tessera/substructuring/local/ordering.h"
#include "tessera/support/parallel/threads.h"

#include <algorithm>
#include <cassert>
#include <map>
#include <numeric>
#include <utility>

namespace tessera::substructuring
{
namespace
{
/// A model of a front's time in nanoseconds, with @p k pivots and @p u other rows. Merging fronts
/// stores zeros but saves passes over the update matrices.
double front_cost(double k, double u)
{
  const double n = k + u + dense::tile / 2.0;
  const double arithmetic = (k * u * u + k * k * u + k * k * k / 3) / 50;
  const double storage = k * (n - (k + u) / 2 + dense::tile / 2.0);
  return 200 + 0.06 * n * n + 0.25 * u * u + arithmetic + storage;
}

/// The amalgamated elimination tree of one ordering. Unknowns are named by their place in `order`.
struct Supernodes
{
  struct Node
  {
    std::vector<unsigned> pivots, update, children;
  };

  Supernodes(const Graph &graph, const std::vector<unsigned> &interface, Ordering ordering)
      : order(std::move(ordering.unknowns)), nodes(ordering.ends.size() + 1)
  {
    order.insert(order.end(), interface.begin(), interface.end());
    std::vector<unsigned> place(order.size());
    for (unsigned p = 0; p < order.size(); ++p)
      place[order[p]] = p;

    const std::vector<unsigned> &ends = ordering.ends;
    std::vector<unsigned> seen(order.size(), KeyMap::absent);
    std::vector<unsigned> reached(order.size() + 1);
    for (unsigned j = 0; j < ends.size(); ++j)
    {
      Node &node = nodes[j];
      node.pivots.resize(ends[j] - (j > 0 ? ends[j - 1] : 0));
      std::iota(node.pivots.begin(), node.pivots.end(), ends[j] - node.pivots.size());
      unsigned *next = reached.data();
      // Without a branch, which would be taken at random.
      const auto reach = [&, end = ends[j]](unsigned i)
      {
        *next = i;
        next += static_cast<int>(i >= end) & static_cast<int>(std::exchange(seen[i], j) != j);
      };
      for (const unsigned child : node.children)
        for (const unsigned i : nodes[child].update)
          reach(i);
      for (const unsigned p : node.pivots)
        for (int e = graph.start[order[p]]; e < graph.start[order[p] + 1]; ++e)
          reach(place[graph.neighbors[e]]);
      node.update.assign(reached.data(), next);
      absorb_children(node);
      *next = order.size();
      const unsigned first = *std::min_element(reached.data(), next + 1);
      nodes[std::upper_bound(ends.begin() + j, ends.end(), first) - ends.begin()]
          .children.push_back(j);
    }
    for (const Node &node : nodes)
      if (!node.pivots.empty())
        cost += cost_of(node);
  }

  static double cost_of(const Node &node, std::size_t more_pivots = 0)
  {
    return front_cost(static_cast<double>(node.pivots.size() + more_pivots),
                      static_cast<double>(node.update.size()));
  }

  void absorb_children(Node &node)
  {
    std::vector<unsigned> candidates;
    candidates.swap(node.children);
    std::stable_sort(candidates.begin(), candidates.end(),
                     [&](unsigned a, unsigned b)
                     { return nodes[a].update.size() > nodes[b].update.size(); });
    for (const unsigned c : candidates)
    {
      Node &child = nodes[c];
      if (cost_of(node, child.pivots.size()) > cost_of(node) + cost_of(child))
      {
        node.children.push_back(c);
        continue;
      }
      node.pivots.insert(node.pivots.end(), child.pivots.begin(), child.pivots.end());
      node.children.insert(node.children.end(), child.children.begin(), child.children.end());
      child = {};
    }
  }

  /// The nodes that remain, children first.
  std::vector<unsigned> postorder() const
  {
    std::vector<unsigned> result;
    std::vector<unsigned> stack{static_cast<unsigned>(nodes.size() - 1)};
    while (!stack.empty())
    {
      result.push_back(stack.back());
      stack.pop_back();
      const auto &children = nodes[result.back()].children;
      stack.insert(stack.end(), children.begin(), children.end());
    }
    std::reverse(result.begin(), result.end());
    return result;
  }

  std::vector<unsigned> order;
  std::vector<Node> nodes;
  double cost = 0;
};

/// Fills in the fronts' rows and parents. Returns each unknown's place in the elimination.
std::vector<unsigned> make_fronts(const Supernodes &tree, const std::vector<unsigned> &interface,
                                  std::vector<EliminationTree::Front> &fronts)
{
  const std::vector<unsigned> sequence = tree.postorder();
  fronts.resize(sequence.size());
  std::vector<unsigned> front_of_node(tree.nodes.size());
  std::vector<unsigned> place(tree.order.size());
  unsigned next = 0;
  for (unsigned f = 0; f < fronts.size(); ++f)
  {
    const Supernodes::Node &node = tree.nodes[sequence[f]];
    front_of_node[sequence[f]] = f;
    for (const unsigned child : node.children)
      fronts[front_of_node[child]].parent = f;
    auto &rows = fronts[f].rows;
    rows.reserve(node.pivots.size() + node.update.size());
    for (const unsigned p : node.pivots)
      rows.push_back(tree.order[p]);
    // The local numbering follows the mesh, so this order gives long runs in the children.
    std::sort(rows.begin(), rows.end());
    fronts[f].n_pivots = static_cast<unsigned>(rows.size());
    if (f + 1 == fronts.size())
      rows = interface;
    for (const unsigned i : rows)
      place[i] = next++;
    for (const unsigned p : node.update)
      rows.push_back(tree.order[p]);
  }
  for (auto &front : fronts)
    std::sort(front.rows.begin() + front.n_pivots, front.rows.end(),
              [&](unsigned a, unsigned b) { return place[a] < place[b]; });
  return place;
}

/// Tries better orderings than the first where they could pay off over @p n_uses factorizations.
Supernodes cheapest_supernodes(const SparseMatrix &matrix, const std::vector<unsigned> &interface,
                               std::size_t n_uses)
{
  const Graph graph(matrix);
  Supernodes tree(graph, interface, dissect_by_numbers(graph, interface));
  const auto is_above = [&](double per_unknown)
  { return static_cast<double>(n_uses) * tree.cost > per_unknown * matrix.size(); };
  const auto try_by_degree = [&](bool dissect)
  {
    if (Supernodes other(graph, interface, order_by_degree(graph, interface, dissect));
        other.cost < tree.cost)
      tree = std::move(other);
  };
  // Minimum degree takes half a microsecond for each unknown, and saves about a third. METIS takes
  // four, and saves much only on large matrices that fill in as those of 3D meshes do.
  if (is_above(1500))
    try_by_degree(false);
  if (is_above(3e5) || (matrix.size() > 20000 && is_above(3000)))
    try_by_degree(true);
  return tree;
}

/// Gives each entry of the matrix to the front that eliminates the first of its two unknowns. Until
/// locate_entries(), an entry holds its row in place of its position in the front.
void distribute_entries(const SparseMatrix &matrix, const std::vector<unsigned> &place,
                        const std::vector<unsigned> &front_of, EliminationTree &tree)
{
  const std::size_t root = tree.fronts.size() - 1;
  for (unsigned i = 0; i < matrix.size(); ++i)
    for (unsigned e = matrix.row_start[i]; e < matrix.row_start[i + 1]; ++e)
    {
      const auto [first, second] = std::minmax(
          i, matrix.columns[e], [&](unsigned a, unsigned b) { return place[a] < place[b]; });
      tree.fronts[front_of[first]].entries.emplace_back(e, i);
      if (front_of[first] != root && front_of[second] == root)
        tree.couplings.push_back({e, first, second});
    }
}

/// @p position has the row in @p front of each of its unknowns.
void locate_entries(const SparseMatrix &matrix, const std::vector<unsigned> &position,
                    EliminationTree::Front &front)
{
  const std::size_t stride = dense::stride_for(front.rows.size());
  for (auto &[value, where] : front.entries)
  {
    const auto [column, row] = std::minmax(position[where], position[matrix.columns[value]]);
    where = static_cast<unsigned>(column * stride + row);
  }
  const auto is_interior = [&](const auto &entry)
  { return entry.second % stride < front.n_interior; };
  front.n_interior_entries =
      std::partition(front.entries.begin(), front.entries.end(), is_interior) -
      front.entries.begin();
}

/// @p position has the row in the parent of each of the parent's unknowns.
void locate_in_parent(const std::vector<unsigned> &position, EliminationTree::Front &child)
{
  child.position.resize(child.rows.size() - child.n_pivots);
  for (std::size_t r = 0; r < child.position.size(); ++r)
    child.position[r] = position[child.rows[child.n_pivots + r]];
  child.run = dense::runs_of(child.position);
}

/// Places the fronts in the factor and in the workspace. A front lies behind its parent in the
/// workspace, so each child is added to its parent as soon as it is done.
void plan_storage(EliminationTree &tree)
{
  for (EliminationTree::Front &front : tree.fronts)
  {
    front.factor_offset = tree.factor_size;
    tree.factor_size += dense::packed_size(front.n_interior, front.n_pivots);
    tree.largest_front = std::max(tree.largest_front, dense::padded(front.rows.size()));
  }
  const auto end_of = [](const EliminationTree::Front &front)
  {
    return front.workspace_offset +
           dense::stride_for(front.rows.size()) * dense::padded(front.rows.size());
  };
  for (auto front = tree.fronts.rbegin(); front != tree.fronts.rend(); ++front)
  {
    if (front != tree.fronts.rbegin())
      front->workspace_offset = end_of(tree.fronts[front->parent]);
    tree.workspace_size = std::max(tree.workspace_size, end_of(*front));
  }
}
} // namespace

EliminationTree::EliminationTree(const SparseMatrix &matrix, const std::vector<unsigned> &interface,
                                 std::size_t n_uses)
{
  assert(std::all_of(interface.begin(), interface.end(),
                     [&](unsigned i) { return i < matrix.size(); }));
  const std::vector<unsigned> place =
      make_fronts(cheapest_supernodes(matrix, interface, n_uses), interface, fronts);

  const auto root = static_cast<unsigned>(fronts.size() - 1);
  std::vector<unsigned> front_of(matrix.size(), root);
  std::vector<std::vector<unsigned>> children(fronts.size());
  for (unsigned f = 0; f < root; ++f)
  {
    children[fronts[f].parent].push_back(f);
    for (unsigned p = 0; p < fronts[f].n_pivots; ++p)
      front_of[fronts[f].rows[p]] = f;
  }
  distribute_entries(matrix, place, front_of, *this);

  std::vector<unsigned> position(matrix.size());
  std::vector<unsigned> first_leaf(fronts.size());
  for (unsigned f = 0; f <= root; ++f)
  {
    Front &front = fronts[f];
    for (unsigned r = 0; r < front.rows.size(); ++r)
    {
      position[front.rows[r]] = r;
      front.n_interior += front_of[front.rows[r]] == root ? 0 : 1;
    }
    locate_entries(matrix, position, front);
    for (const unsigned c : children[f])
      locate_in_parent(position, fronts[c]);
    first_leaf[f] = children[f].empty() ? f : first_leaf[children[f].front()];
    fronts[first_leaf[f]].opens.push_back(f);
  }
  plan_storage(*this);
}

namespace
{
thread_local TreeMemo *memo_in_use = nullptr;
} // namespace

TreeMemo::Use::Use(TreeMemo &memo)
{
  memo_in_use = &memo;
}

TreeMemo::Use::~Use()
{
  TreeMemo &memo = *std::exchange(memo_in_use, nullptr);
  memo.earlier = std::exchange(memo.current, {});
}

std::shared_ptr<const EliminationTree> TreeMemo::tree(std::uint64_t hash,
                                                      const SparseMatrix &matrix,
                                                      const std::vector<unsigned> &interface,
                                                      std::size_t n_uses)
{
  const auto found = earlier.find({hash, n_uses});
  Entry entry = found != earlier.end() ? found->second : Entry();
  if (!entry.tree || entry.columns != matrix.columns || entry.interface != interface)
    entry = {matrix.columns, interface,
             std::make_shared<EliminationTree>(matrix, interface, n_uses)};
  const std::lock_guard lock(mutex);
  return (current[{hash, n_uses}] = std::move(entry)).tree;
}

std::vector<std::shared_ptr<const EliminationTree>>
analyze(const std::vector<Subdomain> &subdomains,
        const std::vector<const std::vector<unsigned> *> &interfaces)
{
  assert(interfaces.size() == subdomains.size());
  const std::size_t n = subdomains.size();
  std::vector<std::uint64_t> hashes(n);
  parallel::for_each(n,
                     [&](std::size_t s)
                     {
                       for (const auto *list : {&subdomains[s].matrix.columns, interfaces[s]})
                       {
                         std::uint64_t sum = 0;
                         for (unsigned i = 0; i < list->size(); ++i)
                           sum += std::uint64_t{(*list)[i]} * (i | 1U);
                         hashes[s] = scramble(hashes[s] + sum);
                       }
                     });

  std::map<std::uint64_t, std::size_t> first_with_hash;
  std::vector<std::size_t> model(n);
  for (std::size_t s = 0; s < n; ++s)
    model[s] = first_with_hash.emplace(hashes[s], s).first->second;
  parallel::for_each(n,
                     [&](std::size_t s)
                     {
                       // Each row ends with its diagonal, so the columns tell the row starts.
                       if (subdomains[s].matrix.columns != subdomains[model[s]].matrix.columns ||
                           *interfaces[s] != *interfaces[model[s]])
                         model[s] = s;
                     });
  std::vector<std::size_t> users(n);
  for (const std::size_t m : model)
    ++users[m];

  std::vector<std::shared_ptr<const EliminationTree>> trees(n);
  parallel::for_each(n,
                     [&, memo = memo_in_use](std::size_t s)
                     {
                       const SparseMatrix &matrix = subdomains[s].matrix;
                       if (users[s] > 0)
                         trees[s] = memo != nullptr
                                        ? memo->tree(hashes[s], matrix, *interfaces[s], users[s])
                                        : std::make_shared<EliminationTree>(matrix, *interfaces[s],
                                                                            users[s]);
                     });
  for (std::size_t s = 0; s < n; ++s)
    trees[s] = trees[model[s]];
  return trees;
}
} // namespace tessera::substructuring
