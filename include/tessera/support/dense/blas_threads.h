#pragma once

namespace tessera::dense
{
/// Sets the threads of OpenBLAS while it lives. They must be one while our own threads call it.
class BlasThreads
{
public:
  explicit BlasThreads(unsigned threads);
  ~BlasThreads();
  BlasThreads(const BlasThreads &) = delete;
  BlasThreads &operator=(const BlasThreads &) = delete;

private:
  int before;
};
} // namespace tessera::dense
