#pragma once

#include <mpi.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <cstdint>
#include <cstring>
#include <map>
#include <numeric>
#include <tuple>
#include <type_traits>
#include <vector>

namespace tessera::parallel
{
// On MPI_COMM_SELF nothing here calls MPI, so a serial program need not initialize it.

int this_rank(MPI_Comm communicator);
int n_ranks(MPI_Comm communicator);

/// A copy of a communicator, which keeps the library's messages from the caller's. A single rank
/// needs none, nor MPI.
struct OwnCommunicator
{
  /// Collective.
  explicit OwnCommunicator(MPI_Comm original);
  ~OwnCommunicator();
  OwnCommunicator(const OwnCommunicator &) = delete;
  OwnCommunicator &operator=(const OwnCommunicator &) = delete;

  MPI_Comm handle = MPI_COMM_SELF;
};

/// The number of point-to-point messages that this process has sent to others through this header.
std::uint64_t messages_sent();

template <typename T>
MPI_Datatype datatype()
{
  if constexpr (std::is_same_v<T, double>)
    return MPI_DOUBLE;
  else if constexpr (std::is_same_v<T, float>)
    return MPI_FLOAT;
  else if constexpr (std::is_same_v<T, int>)
    return MPI_INT;
  else if constexpr (std::is_same_v<T, unsigned>)
    return MPI_UNSIGNED;
  else
  {
    static_assert(std::is_same_v<T, std::uint64_t>);
    return MPI_UINT64_T;
  }
}

template <typename T>
T reduce(MPI_Comm communicator, T value, MPI_Op operation)
{
  if (n_ranks(communicator) > 1)
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, datatype<T>(), operation, communicator);
  return value;
}

template <typename T>
std::vector<T> reduce(MPI_Comm communicator, std::vector<T> values, MPI_Op operation)
{
  if (n_ranks(communicator) > 1)
    MPI_Allreduce(MPI_IN_PLACE, values.data(), static_cast<int>(values.size()), datatype<T>(),
                  operation, communicator);
  return values;
}

template <typename T>
T sum(MPI_Comm communicator, T value)
{
  return reduce(communicator, std::move(value), MPI_SUM);
}

template <typename T>
T minimum(MPI_Comm communicator, T value)
{
  return reduce(communicator, std::move(value), MPI_MIN);
}

template <typename T>
T maximum(MPI_Comm communicator, T value)
{
  return reduce(communicator, std::move(value), MPI_MAX);
}

inline bool any(MPI_Comm communicator, bool value)
{
  return maximum(communicator, value ? 1 : 0) == 1;
}

/// Collective. The inner product of two vectors of which this rank has @p n entries.
double dot(MPI_Comm communicator, std::size_t n, const double *a, const double *b);

/// Collective. The values of all ranks, in their order.
template <typename T>
std::vector<T> gather_on_all(MPI_Comm communicator, const std::vector<T> &values)
{
  static_assert(std::is_trivially_copyable_v<T>);
  if (n_ranks(communicator) == 1)
    return values;
  std::vector<int> sizes(n_ranks(communicator));
  const int size = sizes[this_rank(communicator)] = static_cast<int>(values.size() * sizeof(T));
  sizes = sum(communicator, std::move(sizes));
  std::vector<int> starts(sizes.size() + 1);
  std::partial_sum(sizes.begin(), sizes.end(), starts.begin() + 1);
  std::vector<T> all(starts.back() / sizeof(T));
  MPI_Allgatherv(values.data(), size, MPI_BYTE, all.data(), sizes.data(), starts.data(), MPI_BYTE,
                 communicator);
  return all;
}

/// Consecutive ranges of numbers, one for each rank.
class Ranges
{
public:
  Ranges() = default;
  /// Collective: this rank's range has @p local_size numbers.
  Ranges(MPI_Comm communicator, std::uint64_t local_size);

  std::uint64_t first() const { return starts[rank]; }
  std::uint64_t local_size() const { return starts[rank + 1] - starts[rank]; }
  std::uint64_t size() const { return starts.back(); }
  bool is_local(std::uint64_t i) const { return i - first() < local_size(); }

  int owner(std::uint64_t i) const
  {
    assert(i < size());
    return static_cast<int>(std::upper_bound(starts.begin(), starts.end(), i) - starts.begin()) - 1;
  }

private:
  std::vector<std::uint64_t> starts{0, 0};
  int rank = 0;
};

/// The entry of @p number in a vector of this rank's range followed by the sorted @p copies.
inline std::uint64_t local_entry(const Ranges &ranges, const std::vector<std::uint64_t> &copies,
                                 std::uint64_t number)
{
  return ranges.is_local(number)
             ? number - ranges.first()
             : ranges.local_size() +
                   (std::lower_bound(copies.begin(), copies.end(), number) - copies.begin());
}

/// The rank that holds item @p i if @p n items are dealt out in equal consecutive runs.
inline int block_owner(std::uint64_t i, std::uint64_t n, int ranks)
{
  return static_cast<int>(i * ranks / n);
}

/// The first item of @p rank under block_owner().
inline std::uint64_t block_start(int rank, std::uint64_t n, int ranks)
{
  return (n * rank + ranks - 1) / ranks;
}

/// A message: plain values and vectors of them, read back in the order they were written.
class Buffer
{
public:
  template <typename T>
  void write(const T *values, std::size_t n)
  {
    static_assert(std::is_trivially_copyable_v<T>);
    const auto *begin = reinterpret_cast<const char *>(values);
    bytes.insert(bytes.end(), begin, begin + n * sizeof(T));
  }

  template <typename T>
  void write(const T &value)
  {
    write(&value, 1);
  }

  template <typename T, typename Allocator>
  void write(const std::vector<T, Allocator> &values)
  {
    write(values.size());
    write(values.data(), values.size());
  }

  template <typename T>
  void read(T *values, std::size_t n)
  {
    assert(position + n * sizeof(T) <= bytes.size());
    if (n > 0)
      std::memcpy(values, bytes.data() + position, n * sizeof(T));
    position += n * sizeof(T);
  }

  template <typename T>
  T read()
  {
    T value;
    read(&value, 1);
    return value;
  }

  template <typename T, typename Allocator>
  void read(std::vector<T, Allocator> &values)
  {
    values.resize(read<std::size_t>());
    read(values.data(), values.size());
  }

  bool at_end() const { return position == bytes.size(); }

  std::vector<char> bytes;

private:
  std::size_t position = 0;
};

/// Messages by the rank they go to or come from.
using Mail = std::map<int, Buffer>;

/// Collective: delivers messages to ranks that do not know who writes to them, without any step
/// whose cost is proportional to the number of ranks (the NBX algorithm of Hoefler, Siebert and
/// Lumsdaine). A message to this rank itself is moved.
Mail exchange(MPI_Comm communicator, Mail outgoing);

/// A repeated exchange of vector entries between owners and the ranks that hold copies. A vector
/// has its owned entries first and the copies after them. Numbers are double or float.
class Halo
{
public:
  Halo() = default;
  /// Collective. @p copies lists the global numbers of the copies in increasing order.
  Halo(MPI_Comm communicator, const Ranges &ranges, const std::vector<std::uint64_t> &copies);

  /// Collective. The halo of a vector that has all these global numbers, which are replaced by
  /// their entries in it.
  static Halo for_entries(MPI_Comm communicator, const Ranges &ranges,
                          std::vector<std::uint64_t> &numbers);

  /// The halo of a vector with @p width consecutive entries for each of this one's.
  Halo widened(std::size_t width) const;

  bool has_neighbors() const { return !requests.empty(); }
  std::size_t n_owned() const { return owned; }
  std::size_t size() const { return total; }

  /// Overwrites the copies with their owners' values.
  template <typename Number>
  void update_copies(Number *vector) const
  {
    update_copies(vector, vector);
  }
  /// The same where the owned entries are in another array, of which @p vector leaves the room.
  template <typename Number>
  void update_copies(const Number *owned_entries, Number *vector) const;
  /// Adds the copies to their owners' values.
  void add_to_owners(double *vector) const;

private:
  struct Run
  {
    int rank;
    std::size_t begin, size;
  };

  template <typename Number>
  void transfer(const std::vector<Run> &sent, const Number *from, const std::vector<Run> &received,
                Number *to) const;

  MPI_Comm communicator = MPI_COMM_SELF;
  std::size_t owned = 0, total = 0;
  std::vector<Run> copy_runs, owner_runs;
  std::vector<std::size_t> copied_entries;
  mutable std::tuple<std::vector<double>, std::vector<float>> stagings;
  mutable std::vector<MPI_Request> requests;
};
} // namespace tessera::parallel
