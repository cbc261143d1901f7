#include "tessera/substructuring/constraints/class_rules.h"

#include "tessera/substructuring/constraints/class_data.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

#include <algorithm>
#include <atomic>
#include <numeric>

namespace tessera::substructuring
{
using dense::Matrix;

namespace
{
std::vector<double> unit_vector(std::size_t size, std::size_t i)
{
  std::vector<double> vector(size);
  vector[i] = 1;
  return vector;
}

/// The means over a face that its lowest sharer asks for.
void add_face_means(const Interface &interface, const Subdomain &subdomain,
                    const Interface::Boundary &boundary, const Interface::Part &part,
                    std::uint64_t neighbor, bool reach_outside, Constraints &constraints)
{
  KeyMap columns(part.size);
  for (unsigned i = 0; i < part.size; ++i)
    columns.insert(boundary.unknowns[part.begin + i]);
  const auto lies_beside = [&](unsigned unknown)
  {
    for (const Interface::Part &other : boundary.parts)
    {
      const auto first = boundary.unknowns.begin() + other.begin;
      if (other.piece == part.piece && interface.classes()[other.class_index].n_sharers > 2 &&
          std::count(first, first + other.size, unknown) > 0)
        return true;
    }
    return false;
  };

  for (const AverageTerm &term : subdomain.averages)
  {
    if (term.neighbor != neighbor)
      continue;
    unsigned column = columns.find(term.unknown);
    if (column == KeyMap::absent)
    {
      if (!reach_outside || !lies_beside(term.unknown))
        continue;
      column = columns.insert(term.unknown);
      constraints.outside.push_back(subdomain.keys[term.unknown]);
    }
    constraints.rows.resize(std::max<std::size_t>(constraints.rows.size(), term.group + 1));
    constraints.rows[term.group].resize(columns.size());
    constraints.rows[term.group][column] += term.weight;
  }
  for (std::vector<double> &row : constraints.rows)
    row.resize(columns.size());
}

/// The constraints that do not depend on the matrices.
void add_classical_constraints(const Interface::Class &c, const Subdomain &subdomain,
                               const Interface &interface, const Options &options,
                               Constraints &constraints)
{
  const Interface::Boundary &boundary = interface.boundary(c.members[0].subdomain);
  const Interface::Part &part = boundary.parts[c.members[0].part];
  const ClassKind kind = kind_of(c, options);
  if (is_all_primal(c, options))
    for (unsigned i = 0; i < c.size; ++i)
      constraints.rows.push_back(unit_vector(c.size, i));
  else if (kind == ClassKind::face && options.faces && !subdomain.averages.empty())
    add_face_means(interface, subdomain, boundary, part, c.members[1].subdomain_id,
                   !options.vertices && !options.edges && options.threshold == 0, constraints);
  else if ((kind == ClassKind::face && options.faces) || (kind == ClassKind::edge && options.edges))
  {
    std::vector<double> &row = constraints.rows.emplace_back(c.size);
    for (unsigned i = 0; i < c.size; ++i)
      row[i] = subdomain.near_null_entry(boundary.unknowns[part.begin + i]);
  }
}

void set_diagonal_weights(const std::vector<ClassData> &data, std::vector<PartRule> &rules)
{
  for (std::size_t m = 0; m < data.size(); ++m)
    rules[m].weights = data[m].weights;
  for (std::size_t i = 0; i < data[0].weights.size(); ++i)
  {
    double sum = 0;
    for (const ClassData &member : data)
      sum += member.weights[i];
    for (PartRule &rule : rules)
      rule.weights[i] = sum > 0 ? rule.weights[i] / sum : 1 / static_cast<double>(data.size());
  }
}

void add_adaptive_constraints(std::vector<ClassData> &data,
                              const std::vector<const Matrix *> &schur,
                              const std::vector<Matrix> &weights, const Options &options,
                              Constraints &constraints)
{
  Matrix least = std::move(data[0].least_energy);
  std::vector<double> softest = data[0].magnitudes;
  for (std::size_t m = 1; m < data.size(); ++m)
  {
    std::vector<double> sum = data[m].magnitudes;
    for (std::size_t i = 0; i < sum.size(); ++i)
    {
      sum[i] += softest[i];
      softest[i] = std::min(softest[i], data[m].magnitudes[i]);
    }
    least = parallel_sum(least, data[m].least_energy, sum);
  }

  // The diagonal that the jump energy would have if each block were that of its magnitudes.
  std::vector<double> magnitudes(least.rows());
  for (std::size_t m = 0; m < data.size(); ++m)
    for (std::size_t j = 0; j < magnitudes.size(); ++j)
      for (std::size_t i = 0; i < magnitudes.size(); ++i)
      {
        const double jump = (i == j ? 1 : 0) - weights[m](i, j);
        magnitudes[j] += data[m].magnitudes[i] * jump * jump;
      }

  reduce(constraints.rows, constraints.magnitudes);
  const bool needs_one = data.size() == 2 && constraints.rows.empty();
  for (auto &row :
       adaptive_constraints(std::move(least), jump_energy(schur, weights), magnitudes,
                            constraints.rows, options.threshold, needs_one ? 1 : 0,
                            options.keeps_eigenvalues ? &constraints.spectrum : nullptr))
    constraints.rows.push_back(std::move(row));
}

const double *store(const Matrix &matrix, dense::Arena &arena)
{
  const std::size_t rows = dense::padded(matrix.rows());
  double *const values = arena.allocate(rows * matrix.columns());
  for (std::size_t j = 0; j < matrix.columns(); ++j)
    std::copy_n(matrix.column(j), rows, values + j * rows);
  return values;
}

/// The rule for each member of a class, given the classical constraints.
std::vector<PartRule> decide(std::vector<ClassData> &data, Constraints constraints,
                             const Options &options, dense::Arena &arena)
{
  const std::size_t n = data[0].magnitudes.size();
  constraints.magnitudes.resize(n);
  std::vector<const Matrix *> schur;
  for (const ClassData &member : data)
  {
    schur.push_back(&member.schur);
    for (std::size_t i = 0; i < n; ++i)
      constraints.magnitudes[i] += member.magnitudes[i];
  }

  std::vector<PartRule> rules(data.size());
  const bool deluxe = options.scaling == Scaling::deluxe && !schur[0]->empty();
  std::vector<Matrix> weights;
  if (deluxe)
    weights = deluxe_weights(schur);
  else
    set_diagonal_weights(data, rules);

  if (!data[0].least_energy.empty())
  {
    for (std::size_t m = weights.size(); m < data.size(); ++m)
    {
      Matrix &diagonal = weights.emplace_back(n, n);
      for (std::size_t i = 0; i < n; ++i)
        diagonal(i, i) = rules[m].weights[i];
    }
    add_adaptive_constraints(data, schur, weights, options, constraints);
  }

  constraints.pivots = reduce(constraints.rows, constraints.magnitudes);
  const auto shared = std::make_shared<const Constraints>(std::move(constraints));
  for (std::size_t m = 0; m < data.size(); ++m)
  {
    rules[m].constraints = shared;
    rules[m].is_complement = deluxe && data.size() == 2 && m == 1;
    if (deluxe)
      rules[m].deluxe = rules[m].is_complement ? rules[0].deluxe : store(weights[m], arena);
  }
  return rules;
}

void write_constraints(parallel::Buffer &buffer, const Constraints &constraints)
{
  buffer.write(constraints.pivots);
  for (const auto &row : constraints.rows)
    buffer.write(row);
  buffer.write(constraints.outside);
  buffer.write(constraints.magnitudes);
}

std::shared_ptr<const Constraints> read_constraints(parallel::Buffer &buffer)
{
  auto constraints = std::make_shared<Constraints>();
  buffer.read(constraints->pivots);
  constraints->rows.resize(constraints->pivots.size());
  for (auto &row : constraints->rows)
    buffer.read(row);
  buffer.read(constraints->outside);
  buffer.read(constraints->magnitudes);
  return constraints;
}
} // namespace

ClassRules::ClassRules(const Interface &interface, const std::vector<Subdomain> &subdomains,
                       const std::vector<LocalSchur> &schur, const Options &options)
    : interface(interface), rules(subdomains.size())
{
  const int rank = parallel::this_rank(interface.communicator());
  const auto &classes = interface.classes();
  std::vector<std::vector<ClassData>> data(subdomains.size());
  const auto take = [&](const Interface::Class &c, const Interface::Member &member)
  {
    ClassData result = std::move(data[member.subdomain][member.part]);
    add_schur_block(c, interface.boundary(member.subdomain).parts[member.part],
                    schur[member.subdomain], options, result);
    return result;
  };

  std::vector<std::vector<ClassData>> remote(interface.n_owned_classes());
  std::vector<std::vector<PartRule>> member_rules(remote.size());
  const auto treat = [&](std::size_t index)
  {
    const Interface::Class &c = classes[index];
    std::vector<ClassData> members;
    members.reserve(c.members.size());
    for (const Interface::Member &member : c.members)
      if (member.rank == rank)
        members.push_back(take(c, member));
    std::move(remote[index].begin(), remote[index].end(), std::back_inserter(members));
    Constraints constraints;
    add_classical_constraints(c, subdomains[c.members[0].subdomain], interface, options,
                              constraints);
    member_rules[index] = decide(members, std::move(constraints), options, arena);
  };

  // A class is treated as soon as all its sharers have reported, so few reports exist at a time.
  std::vector<std::atomic<unsigned>> reported(classes.size());
  const auto report = [&](std::size_t s)
  {
    data[s] = class_data(interface, s, subdomains[s], schur[s], options);
    rules[s].resize(data[s].size());
    for (const Interface::Part &part : interface.boundary(s).parts)
      if (++reported[part.class_index] == classes[part.class_index].n_sharers)
        treat(part.class_index);
  };
  parallel::Mail mail;
  parallel::collectively(interface.communicator(),
                         [&]
                         {
                           parallel::for_each(subdomains.size(), report);
                           for (std::size_t c = interface.n_owned_classes(); c < classes.size();
                                ++c)
                             for (const Interface::Member &member : classes[c].members)
                             {
                               mail[classes[c].owner].write(classes[c].index_at_owner);
                               take(classes[c], member).write(mail[classes[c].owner]);
                             }
                         });
  // Messages come by rank and subdomain, as the members do.
  for (auto &[from, buffer] : parallel::exchange(interface.communicator(), std::move(mail)))
    while (!buffer.at_end())
      remote[buffer.read<unsigned>()].emplace_back().read(buffer);
  const auto treat_remaining = [&](std::size_t index)
  {
    if (!remote[index].empty())
      treat(index);
  };
  parallel::collectively(interface.communicator(),
                         [&] { parallel::for_each(remote.size(), treat_remaining); });

  std::vector<unsigned> all(remote.size());
  std::iota(all.begin(), all.end(), 0U);
  deliver(all, std::move(member_rules), true);
}

std::size_t ClassRules::memory() const
{
  std::size_t bytes = arena.memory();
  for (const std::vector<PartRule> &parts : rules)
    for (const PartRule &rule : parts)
    {
      const Constraints &c = *rule.constraints;
      const std::size_t shared = sizeof(c) + dense::memory_of(c.pivots, c.rows, c.magnitudes) +
                                 c.rows.size() * dense::memory_of(c.magnitudes);
      bytes +=
          sizeof(rule) + dense::memory_of(rule.weights) + shared / rule.constraints.use_count();
    }
  return bytes;
}

std::vector<unsigned> ClassRules::deliver(const std::vector<unsigned> &classes,
                                          std::vector<std::vector<PartRule>> member_rules,
                                          bool with_scaling)
{
  const int rank = parallel::this_rank(interface.communicator());
  std::vector<unsigned> reached;
  const auto keep = [&](const Interface::Member &member, PartRule rule)
  {
    PartRule &stored = rules[member.subdomain][member.part];
    if (with_scaling)
      stored = std::move(rule);
    else
      stored.constraints = rule.constraints;
    reached.push_back(member.subdomain);
  };

  parallel::Mail mail;
  for (std::size_t c = 0; c < classes.size(); ++c)
    for (std::size_t m = 0; m < member_rules[c].size(); ++m)
    {
      const Interface::Member &member = interface.classes()[classes[c]].members[m];
      PartRule &rule = member_rules[c][m];
      if (member.rank == rank)
      {
        keep(member, std::move(rule));
        continue;
      }
      parallel::Buffer &buffer = mail[member.rank];
      buffer.write(member);
      write_constraints(buffer, *rule.constraints);
      buffer.write(rule.weights);
      buffer.write(rule.is_complement);
      const std::size_t size = interface.classes()[classes[c]].size;
      const std::size_t n_entries = rule.deluxe != nullptr ? dense::padded(size) * size : 0;
      buffer.write(n_entries);
      buffer.write(rule.deluxe, n_entries);
    }
  for (auto &[from, buffer] : parallel::exchange(interface.communicator(), std::move(mail)))
    while (!buffer.at_end())
    {
      const auto member = buffer.read<Interface::Member>();
      PartRule rule;
      rule.constraints = read_constraints(buffer);
      buffer.read(rule.weights);
      rule.is_complement = buffer.read<bool>();
      if (const auto n_entries = buffer.read<std::size_t>(); n_entries > 0)
      {
        double *const values = arena.allocate(n_entries);
        buffer.read(values, n_entries);
        rule.deluxe = values;
      }
      keep(member, std::move(rule));
    }
  std::sort(reached.begin(), reached.end());
  reached.erase(std::unique(reached.begin(), reached.end()), reached.end());
  return reached;
}

std::vector<unsigned> ClassRules::promote(const std::vector<std::vector<unsigned>> &places)
{
  using Request = std::array<unsigned, 2>;
  parallel::Mail mail;
  for (std::size_t s = 0; s < places.size(); ++s)
    for (const unsigned place : places[s])
      for (const Interface::Part &part : interface.boundary(s).parts)
        if (place - part.begin < part.size)
        {
          const Interface::Class &c = interface.classes()[part.class_index];
          mail[c.owner].write(Request{c.index_at_owner, place - part.begin});
        }
  std::map<unsigned, std::vector<unsigned>> requests;
  for (auto &[from, buffer] : parallel::exchange(interface.communicator(), std::move(mail)))
    while (!buffer.at_end())
    {
      const Request request = buffer.read<Request>();
      requests[request[0]].push_back(request[1]);
    }

  std::vector<unsigned> classes;
  std::vector<std::vector<PartRule>> member_rules;
  for (const auto &[index, unknowns] : requests)
  {
    const Interface::Class &c = interface.classes()[index];
    Constraints constraints = *rules[c.members[0].subdomain][c.members[0].part].constraints;
    for (const unsigned i : unknowns)
      constraints.rows.push_back(unit_vector(c.size + constraints.outside.size(), i));
    constraints.pivots = reduce(constraints.rows, constraints.magnitudes);
    classes.push_back(index);
    member_rules.emplace_back(
        c.members.size(),
        PartRule{std::make_shared<const Constraints>(std::move(constraints)), {}, {}});
  }
  return deliver(classes, std::move(member_rules), false);
}
} // namespace tessera::substructuring
