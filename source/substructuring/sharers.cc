#include "tessera/substructuring/sharers.h"

#include "tessera/algebra/union_find.h"
#include "tessera/support/parallel/threads.h"

namespace tessera::substructuring
{
namespace
{
std::vector<Sharers::Query> queries_of(const Subdomain &subdomain)
{
  UnionFind pieces(subdomain.size());
  const SparseMatrix &matrix = subdomain.matrix;
  for (unsigned i = 0; i < matrix.size(); ++i)
    for (unsigned e = matrix.row_start[i]; e + 1 < matrix.row_start[i + 1]; ++e)
      if (!pieces.have_one_parent(i, matrix.columns[e]))
        pieces.unite(i, matrix.columns[e]);
  std::vector<Sharers::Query> queries;
  for (unsigned i = 0; i < subdomain.size(); ++i)
    if (subdomain.is_private.empty() || !subdomain.is_private[i])
      queries.push_back({subdomain.keys[i], subdomain.id, i, pieces.find(i)});
  return queries;
}
} // namespace

Sharers::Sharers(MPI_Comm communicator, const std::vector<Subdomain> &subdomains,
                 const parallel::Ranges &directory)
    : communicator(communicator), directory(directory), own(subdomains.size()),
      tables(parallel::n_threads())
{
  parallel::for_each(subdomains.size(),
                     [&, rank = parallel::this_rank(communicator)](std::size_t s)
                     {
                       own[s] = {rank, queries_of(subdomains[s]), {}};
                       own[s].answers.resize(own[s].queries.size());
                     });
  std::vector<List> received = exchange_queries();

  const std::uint64_t keys_per_thread = directory.local_size() / tables.size() + 1;
  const auto first_key = [&](std::size_t t)
  { return directory.first() + std::min<Key>(t * keys_per_thread, directory.local_size()); };
  parallel::for_each(tables.size(), [&](std::size_t t)
                     { answer_range(first_key(t), first_key(t + 1), received, tables[t]); });
  exchange_answers(received);
}

std::vector<Sharers::List> Sharers::exchange_queries() const
{
  parallel::Mail mail;
  if (directory.local_size() < directory.size())
    for (const List &list : own)
      for (const Query &query : list.queries)
        if (!directory.is_local(query.key))
          mail[directory.owner(query.key)].write(query);

  std::vector<List> received;
  for (auto &[from, buffer] : parallel::exchange(communicator, std::move(mail)))
  {
    List &list = received.emplace_back(List{from, {}, {}});
    while (!buffer.at_end())
      list.queries.push_back(buffer.read<Query>());
    list.answers.resize(list.queries.size());
  }
  return received;
}

void Sharers::answer_range(Key first, Key end, std::vector<List> &received,
                           std::deque<Answer> &table)
{
  std::size_t n_queries = 0;
  for (const List &list : own)
    n_queries += list.queries.size();
  KeyMap keys(n_queries / 2 / tables.size());

  for (std::vector<List> *lists : {&own, &received})
    for (List &list : *lists)
      for (std::size_t q = 0; q < list.queries.size(); ++q)
      {
        const Query &query = list.queries[q];
        if (query.key < first || query.key >= end)
          continue;
        const unsigned index = keys.insert(query.key);
        Answer &answer = index < table.size() ? table[index] : table.emplace_back();
        answer.signature += scramble(scramble(query.subdomain_id + 1) + query.piece);
        ++answer.count;
        if (query.subdomain_id < answer.lowest_id)
        {
          answer.lowest_id = query.subdomain_id;
          answer.owner = list.rank;
        }
        list.answers[q] = &answer;
      }
}

void Sharers::exchange_answers(const std::vector<List> &received)
{
  parallel::Mail mail;
  for (const List &list : received)
    for (const Answer *answer : list.answers)
      mail[list.rank].write(*answer);
  mail = parallel::exchange(communicator, std::move(mail));
  if (mail.empty())
    return;
  for (List &list : own)
    for (std::size_t q = 0; q < list.queries.size(); ++q)
      if (list.answers[q] == nullptr)
        list.answers[q] =
            &tables[0].emplace_back(mail[directory.owner(list.queries[q].key)].read<Answer>());
}
} // namespace tessera::substructuring
