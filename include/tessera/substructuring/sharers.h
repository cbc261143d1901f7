#pragma once

#include "tessera/algebra/subdomain.h"
#include "tessera/support/parallel/communication.h"

#include <deque>

namespace tessera::substructuring
{
/// Finds out which connected pieces of subdomains hold each unknown. Every subdomain asks about its
/// keys at the *directory*: the rank whose range holds the key. That rank sees all who ask about
/// one key, and gives them the same answer.
class Sharers
{
public:
  /// An unknown that another subdomain may have too.
  struct Query
  {
    Key key;
    std::uint64_t subdomain_id;
    /// Its local number, and the smallest local number in its connected piece.
    unsigned unknown, piece;
  };

  struct Answer
  {
    /// A hash of the set of pieces. With `lowest_id` it names the class.
    std::uint64_t signature = 0;
    /// The first of the subdomains, and its rank.
    std::uint64_t lowest_id = ~std::uint64_t{0};
    int owner = 0;
    unsigned count = 0;
  };

  /// Collective.
  Sharers(MPI_Comm communicator, const std::vector<Subdomain> &subdomains,
          const parallel::Ranges &directory);

  const std::vector<Query> &queries(std::size_t subdomain) const { return own[subdomain].queries; }
  const Answer &answer(std::size_t subdomain, std::size_t query) const
  {
    return *own[subdomain].answers[query];
  }

private:
  /// The queries of one subdomain, or those that came from one other rank.
  struct List
  {
    int rank = 0;
    std::vector<Query> queries;
    std::vector<const Answer *> answers;
  };

  std::vector<List> exchange_queries() const;
  /// Answers the queries about this rank's keys from @p first to before @p end.
  void answer_range(Key first, Key end, std::vector<List> &received, std::deque<Answer> &table);
  void exchange_answers(const std::vector<List> &received);

  MPI_Comm communicator;
  const parallel::Ranges &directory;
  std::vector<List> own;
  /// What List::answers point to; one table for each thread.
  std::vector<std::deque<Answer>> tables;
};
} // namespace tessera::substructuring
