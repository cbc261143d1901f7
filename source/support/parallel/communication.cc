#include "tessera/support/parallel/communication.h"

#include <array>
#include <cassert>
#include <numeric>

namespace tessera::parallel
{
namespace
{
constexpr int exchange_tag = 7301;
constexpr int halo_tag = 7302;

/// Messages are counted in blocks, so that one may be longer than MPI's 2^31 items.
constexpr std::size_t block_size = 64;

std::uint64_t message_count = 0;
} // namespace

int this_rank(MPI_Comm communicator)
{
  int rank = 0;
  if (communicator != MPI_COMM_SELF)
    MPI_Comm_rank(communicator, &rank);
  return rank;
}

int n_ranks(MPI_Comm communicator)
{
  int size = 1;
  if (communicator != MPI_COMM_SELF)
    MPI_Comm_size(communicator, &size);
  return size;
}

OwnCommunicator::OwnCommunicator(MPI_Comm original)
{
  if (n_ranks(original) > 1)
    MPI_Comm_dup(original, &handle);
}

OwnCommunicator::~OwnCommunicator()
{
  int finalized = 0;
  MPI_Finalized(&finalized);
  if (handle != MPI_COMM_SELF && finalized == 0)
    MPI_Comm_free(&handle);
}

std::uint64_t messages_sent()
{
  return message_count;
}

double dot(MPI_Comm communicator, std::size_t n, const double *a, const double *b)
{
  // Sums that do not wait for each other, which the compiler can put into vector registers.
  constexpr std::size_t width = 8;
  std::array<double, width> sums{};
  const std::size_t whole = n - n % width;
  for (std::size_t i = 0; i < whole; i += width)
    for (std::size_t k = 0; k < width; ++k)
      sums[k] += a[i + k] * b[i + k];
  return sum(communicator, std::inner_product(a + whole, a + n, b + whole,
                                              std::accumulate(sums.begin(), sums.end(), 0.0)));
}

Ranges::Ranges(MPI_Comm communicator, std::uint64_t local_size)
    : starts(gather_on_all(communicator, std::vector{local_size})), rank(this_rank(communicator))
{
  starts.insert(starts.begin(), 0);
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
}

Mail exchange(MPI_Comm communicator, Mail outgoing)
{
  Mail incoming;
  if (auto own = outgoing.extract(this_rank(communicator)))
    incoming.insert(std::move(own));
  if (n_ranks(communicator) == 1)
    return incoming;

  MPI_Datatype block = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(block_size, MPI_CHAR, &block);
  MPI_Type_commit(&block);

  std::vector<MPI_Request> sends;
  for (auto &[rank, buffer] : outgoing)
  {
    // The last byte gives the length of the padding.
    const std::size_t padding = block_size - buffer.bytes.size() % block_size;
    buffer.bytes.resize(buffer.bytes.size() + padding, static_cast<char>(padding));
    MPI_Issend(buffer.bytes.data(), static_cast<int>(buffer.bytes.size() / block_size), block, rank,
               exchange_tag, communicator, &sends.emplace_back());
    ++message_count;
  }

  MPI_Request barrier = MPI_REQUEST_NULL;
  int all_sent = 0;
  for (int done = 0; done == 0;)
  {
    int arrived = 0;
    MPI_Status status;
    MPI_Iprobe(MPI_ANY_SOURCE, exchange_tag, communicator, &arrived, &status);
    if (arrived != 0)
    {
      int blocks = 0;
      MPI_Get_count(&status, block, &blocks);
      auto &bytes = incoming[status.MPI_SOURCE].bytes;
      bytes.resize(blocks * block_size);
      MPI_Recv(bytes.data(), blocks, block, status.MPI_SOURCE, exchange_tag, communicator,
               MPI_STATUS_IGNORE);
      bytes.resize(bytes.size() - bytes.back());
    }
    if (all_sent != 0)
      MPI_Test(&barrier, &done, MPI_STATUS_IGNORE);
    else
    {
      MPI_Testall(static_cast<int>(sends.size()), sends.data(), &all_sent, MPI_STATUSES_IGNORE);
      if (all_sent != 0)
        MPI_Ibarrier(communicator, &barrier);
    }
  }
  MPI_Type_free(&block);
  // Keeps the next exchange's messages from a rank that is still probing for this one's.
  MPI_Barrier(communicator);
  return incoming;
}

Halo::Halo(MPI_Comm communicator, const Ranges &ranges, const std::vector<std::uint64_t> &copies)
    : communicator(communicator), owned(ranges.local_size()), total(owned + copies.size())
{
  assert(std::is_sorted(copies.begin(), copies.end()));
  assert(std::none_of(copies.begin(), copies.end(),
                      [&](std::uint64_t i) { return ranges.is_local(i); }));
  Mail wanted;
  for (std::size_t i = 0; i < copies.size(); ++i)
  {
    const int owner = ranges.owner(copies[i]);
    if (copy_runs.empty() || copy_runs.back().rank != owner)
      copy_runs.push_back({owner, owned + i, 0});
    ++copy_runs.back().size;
    wanted[owner].write(copies[i]);
  }
  for (auto &[rank, buffer] : exchange(communicator, std::move(wanted)))
  {
    const std::size_t begin = copied_entries.size();
    while (!buffer.at_end())
      copied_entries.push_back(buffer.read<std::uint64_t>() - ranges.first());
    owner_runs.push_back({rank, begin, copied_entries.size() - begin});
  }

  requests.resize(copy_runs.size() + owner_runs.size());
}

Halo Halo::for_entries(MPI_Comm communicator, const Ranges &ranges,
                       std::vector<std::uint64_t> &numbers)
{
  std::vector<std::uint64_t> copies;
  std::copy_if(numbers.begin(), numbers.end(), std::back_inserter(copies),
               [&](std::uint64_t number) { return !ranges.is_local(number); });
  std::sort(copies.begin(), copies.end());
  copies.erase(std::unique(copies.begin(), copies.end()), copies.end());
  for (std::uint64_t &number : numbers)
    number = local_entry(ranges, copies, number);
  return {communicator, ranges, copies};
}

Halo Halo::widened(std::size_t width) const
{
  Halo wide = *this;
  wide.owned *= width;
  wide.total *= width;
  for (std::vector<Run> *runs : {&wide.copy_runs, &wide.owner_runs})
    for (Run &run : *runs)
      run = {run.rank, run.begin * width, run.size * width};
  wide.copied_entries.clear();
  for (const std::size_t entry : copied_entries)
    for (std::size_t i = 0; i < width; ++i)
      wide.copied_entries.push_back(entry * width + i);

  return wide;
}

template <typename Number>
void Halo::transfer(const std::vector<Run> &sent, const Number *from,
                    const std::vector<Run> &received, Number *to) const
{
  if (!has_neighbors())
    return;
  MPI_Request *request = requests.data();
  for (const Run &run : received)
    MPI_Irecv(to + run.begin, static_cast<int>(run.size), datatype<Number>(), run.rank, halo_tag,
              communicator, request++);
  for (const Run &run : sent)
    MPI_Isend(from + run.begin, static_cast<int>(run.size), datatype<Number>(), run.rank, halo_tag,
              communicator, request++);
  message_count += sent.size();
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

template <typename Number>
void Halo::update_copies(const Number *owned_entries, Number *vector) const
{
  auto &staging = std::get<std::vector<Number>>(stagings);
  staging.resize(copied_entries.size());
  for (std::size_t i = 0; i < staging.size(); ++i)
    staging[i] = owned_entries[copied_entries[i]];
  transfer(owner_runs, staging.data(), copy_runs, vector);
}

template void Halo::update_copies(const double *, double *) const;
template void Halo::update_copies(const float *, float *) const;

void Halo::add_to_owners(double *vector) const
{
  auto &staging = std::get<std::vector<double>>(stagings);
  staging.resize(copied_entries.size());
  transfer(copy_runs, vector, owner_runs, staging.data());
  for (std::size_t i = 0; i < staging.size(); ++i)
    vector[copied_entries[i]] += staging[i];
}
} // namespace tessera::parallel
