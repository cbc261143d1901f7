#include "tessera/api/subdomain_builder.h"

#include "tessera/algebra/partitioning/grouping.h"
#include "tessera/algebra/subdomain_system.h"
#include "tessera/api/face_corrections.h"
#include "tessera/strategy/tuning.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/parallel/threads.h"

#include <algorithm>
#include <utility>

namespace tessera
{
namespace
{
void write_matrix(parallel::Buffer &buffer, const KeyedMatrix &keyed)
{
  buffer.write(keyed.keys);
  keyed.matrix.write(buffer);
}

KeyedMatrix read_matrix(parallel::Buffer &buffer)
{
  KeyedMatrix keyed;
  buffer.read(keyed.keys);
  keyed.matrix.read(buffer);
  return keyed;
}
} // namespace

/// A face between subdomains, with its cells and where those are.
struct SubdomainBuilder::CutFace
{
  struct Place
  {
    int rank;
    unsigned subdomain;
  };

  unsigned face;
  std::vector<KeyedMatrix> cells = {};
  std::vector<Place> places = {};
  std::vector<dense::Matrix> corrections = {};
};

SubdomainBuilder::SubdomainBuilder(MPI_Comm communicator, const Rows &rows, CellStore cells,
                                   unsigned cells_per_subdomain)
    : communicator(communicator), rows(rows), store(std::move(cells))
{
  parallel::collectively(communicator,
                         [&]
                         {
                           number_unknowns();
                           find_faces();
                           group(cells_per_subdomain);
                         });
}

void SubdomainBuilder::number_unknowns()
{
  const parallel::Ranges &ranges = rows.ranges();
  const auto local = [&](Key key) -> unsigned
  {
    const std::uint64_t number = rows.number(key);
    return ranges.is_local(number) ? number - ranges.first()
                                   : ranges.local_size() + ghosts.insert(number);
  };
  unknowns.starts.reserve(store.size() + 1);
  unknowns.items.reserve(store.size() == 0 ? 0 : store.size() * store[0].n_keys);
  last_to_end_with.assign(n_unknowns(), none);
  earlier.assign(store.size(), none);
  for (unsigned c = 0; c < store.size(); ++c)
  {
    for (unsigned i = 0; i < store[c].n_keys; ++i)
      unknowns.items.push_back(local(store[c].keys[i]));
    unknowns.close();
    last_to_end_with.resize(n_unknowns(), none);
    unsigned &last = last_to_end_with[unknowns.items.back()];
    unsigned twin = last;
    while (twin != none && !(unknowns[twin] == unknowns[c] && store.merge(twin, c)))
      twin = earlier[twin];
    if (twin == none)
      earlier[c] = std::exchange(last, c);
    else
      unknowns.items.resize(unknowns.starts.back() = unknowns.starts[c]);
  }
}

template <typename Range, typename Visitor>
void SubdomainBuilder::for_each_inside(const Range &given, std::size_t size, Visitor visit)
{
  for (const unsigned u : given)
    is_given[u] = 1;
  for (const unsigned u : given)
    for (unsigned c = last_to_end_with[u]; c != none; c = earlier[c])
      if (unknowns[c].size() < size && !store[c].lacks_keys &&
          std::all_of(unknowns[c].begin(), unknowns[c].end(),
                      [&](unsigned v) { return is_given[v] != 0; }))
        visit(c);
  for (const unsigned u : given)
    is_given[u] = 0;
}

void SubdomainBuilder::find_faces()
{
  std::size_t smallest = none;
  for (std::size_t c = 0; c < store.size(); ++c)
    if (unknowns[c].size() > 0 && !store[c].lacks_keys)
      smallest = std::min(smallest, unknowns[c].size());
  is_given.resize(n_unknowns());
  cells_of.starts.reserve(store.size() + 1);
  for (std::size_t f = 0; f < store.size(); ++f)
  {
    if (unknowns[f].size() > smallest)
    {
      std::ptrdiff_t uncovered =
          std::count_if(unknowns[f].begin(), unknowns[f].end(),
                        [&](unsigned u) { return u < rows.ranges().local_size(); });
      for_each_inside(unknowns[f], unknowns[f].size(),
                      [&](unsigned c)
                      {
                        cells_of.items.push_back(c);
                        uncovered -= unknowns[c].size();
                      });
      // Constraints can shrink a cell to a part of its neighbour, which is no face for that.
      if (uncovered > 0)
        cells_of.items.resize(cells_of.starts.back());
    }
    cells_of.close();
  }
}

Lists SubdomainBuilder::links() const
{
  const Lists faces_of = cells_of.transposed(store.size());
  Lists result;
  for (unsigned c = 0; c < store.size(); ++c)
  {
    if (!is_face(c))
    {
      result.items.insert(result.items.end(), unknowns[c].begin(), unknowns[c].end());
      for (const unsigned f : faces_of[c])
        result.items.push_back(n_unknowns() + f);
    }
    result.close();
  }
  return result;
}

void SubdomainBuilder::group(unsigned cells_per_subdomain)
{
  subdomain_of.assign(store.size(), none);
  const GroupSize size{cells_per_subdomain, strategy::tuning::unknowns_per_paired_subdomain,
                       strategy::tuning::inner_unknowns_per_paired_subdomain};
  members = cells_of.items.empty() ? group_cells(unknowns, n_unknowns(), size)
                                   : group_cells(links(), n_unknowns() + store.size(), size);
  for (unsigned s = 0; s < members.size(); ++s)
    for (const unsigned c : members[s])
      subdomain_of[c] = s;
  for (unsigned f = 0; f < store.size(); ++f)
    if (is_face(f))
    {
      for (const unsigned c : cells_of[f])
        if (!is_face(c))
          subdomain_of[f] = std::min(subdomain_of[f], subdomain_of[c]);
      members[subdomain_of[f]].push_back(f);
    }
}

/// The cells on other ranks are with the owners of their unknowns.
std::vector<SubdomainBuilder::CutFace> SubdomainBuilder::cut_faces()
{
  const parallel::Ranges &ranges = rows.ranges();
  std::vector<CutFace> cut;
  parallel::Mail questions;
  for (unsigned f = 0; f < store.size(); ++f)
  {
    if (!is_face(f))
      continue;
    std::map<int, std::vector<Key>> remote;
    for (const unsigned u : unknowns[f])
      if (u >= ranges.local_size())
      {
        const Key number = ghosts.keys()[u - ranges.local_size()];
        remote[ranges.owner(number)].push_back(number);
      }
    if (remote.empty() &&
        std::all_of(cells_of[f].begin(), cells_of[f].end(),
                    [&](unsigned c) { return subdomain_of[c] == subdomain_of[f]; }))
      continue;
    for (const auto &[owner, numbers] : remote)
    {
      questions[owner].write(cut.size());
      questions[owner].write(numbers);
    }
    CutFace &face = cut.emplace_back(CutFace{f});
    for (const unsigned c : cells_of[f])
      if (!is_face(c))
      {
        face.places.push_back({parallel::this_rank(communicator), subdomain_of[c]});
        face.cells.push_back(store.keyed(c));
      }
  }

  parallel::Mail answers;
  for (auto &[from, buffer] : parallel::exchange(communicator, std::move(questions)))
    while (!buffer.at_end())
    {
      const auto face = buffer.read<std::size_t>();
      std::vector<Key> numbers;
      buffer.read(numbers);
      for (Key &number : numbers)
        number -= ranges.first();
      for_each_inside(numbers, none,
                      [&, &answer = answers[from]](unsigned c)
                      {
                        if (is_face(c))
                          return;
                        answer.write(face);
                        answer.write(subdomain_of[c]);
                        write_matrix(answer, store.keyed(c));
                      });
    }
  for (auto &[from, buffer] : parallel::exchange(communicator, std::move(answers)))
    while (!buffer.at_end())
    {
      CutFace &face = cut[buffer.read<std::size_t>()];
      face.places.push_back({from, buffer.read<unsigned>()});
      face.cells.push_back(read_matrix(buffer));
    }
  return cut;
}

std::vector<std::vector<KeyedMatrix>> SubdomainBuilder::exchange_corrections()
{
  std::vector<CutFace> cut = cut_faces();
  const auto compute = [&](std::size_t f)
  { cut[f].corrections = face_corrections(store.keyed(cut[f].face), cut[f].cells); };
  parallel::collectively(communicator, [&] { parallel::for_each(cut.size(), compute); });

  const int rank = parallel::this_rank(communicator);
  std::vector<std::vector<KeyedMatrix>> result(members.size());
  parallel::Mail mail;
  for (CutFace &face : cut)
    for (std::size_t c = 0; c < face.cells.size(); ++c)
      if (const auto [to, subdomain] = face.places[c];
          to != rank || subdomain != subdomain_of[face.face])
      {
        const KeyedMatrix &correction = result[subdomain_of[face.face]].emplace_back(
            KeyedMatrix{std::move(face.cells[c].keys), std::move(face.corrections[c])});
        mail[to].write(subdomain);
        write_matrix(mail[to], correction);
      }
  for (auto &[from, buffer] : parallel::exchange(communicator, std::move(mail)))
    while (!buffer.at_end())
    {
      const auto subdomain = buffer.read<unsigned>();
      result[subdomain].emplace_back(read_matrix(buffer)).matrix.scale(-1);
    }
  return result;
}

std::vector<Subdomain> SubdomainBuilder::subdomains()
{
  const std::vector<std::vector<KeyedMatrix>> corrections = exchange_corrections();
  std::vector<Subdomain> result(members.size());
  const auto sum = [&](std::size_t s)
  {
    result[s] = store.sum(members[s], corrections[s]);
    result[s].n_cells = std::count_if(members[s].begin(), members[s].end(),
                                      [&](unsigned c) { return !is_face(c); });
    for (Key &key : result[s].keys)
      key = rows.number(key);
  };
  parallel::collectively(communicator, [&] { parallel::for_each(result.size(), sum); });
  return numbered(communicator, std::move(result));
}

Lists SubdomainBuilder::cells() const
{
  Lists result;
  for (const std::vector<unsigned> &of_subdomain : members)
    for (const unsigned c : of_subdomain)
      if (!is_face(c))
      {
        result.items.insert(result.items.end(), unknowns[c].begin(),
                            unknowns[c].begin() + store[c].size);
        result.close();
      }
  return result;
}

void SubdomainBuilder::stiffen()
{
  const auto stiffen_cell = [&](std::size_t c)
  {
    if (!is_face(c))
      store.replace(c, stiffened(store.keyed(c).matrix));
  };
  parallel::collectively(communicator, [&] { parallel::for_each(store.size(), stiffen_cell); });
}
} // namespace tessera
