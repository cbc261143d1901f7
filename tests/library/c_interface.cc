// What a C program can do with the interface that Python cannot: null pointers, calls out of order,
// and one handle for several matrices. tests/python/test_bddc.py has the rest. MPI is not started.

#include "support/checks.h"

#include <tessera/tessera.h>

#include <array>

namespace
{
using namespace tessera::testing;

TesseraBddc *bddc = nullptr;

void expect_status(const std::string &what, TesseraStatus status, TesseraStatus expected)
{
  expect(text(what, " gives ", expected, ": ", tessera_message(bddc)), status == expected);
}

/// Two springs of this stiffness in a row, fixed at one end.
void expect_chain(double k)
{
  const std::array<std::int64_t, 4> dofs{-1, 0, 0, 1};
  const std::array<double, 8> matrices{k, -k, -k, k, k, -k, -k, k};
  const std::array<double, 4> forces{0, 1, 1, 0};
  std::array<double, 4> x{};
  tessera_add_cells(bddc, 2, 2, dofs.data(), matrices.data());
  expect_status("a set-up", tessera_set_up(bddc, 2), TESSERA_OK);
  tessera_apply(bddc, 2, forces.data(), x.data());
  expect_near("the end of the chain, pulled there", x[1], 2 / k, 1e-12);
  expect_near("the same, pulled in the middle", x[3], 1 / k, 1e-12);
}
} // namespace

int main()
{
  expect_status("MPI_COMM_WORLD", tessera_create(MPI_COMM_WORLD, &bddc), TESSERA_BAD_INPUT);
  expect_status("a null handle", tessera_set_up(bddc, 1), TESSERA_BAD_INPUT);
  tessera_destroy(bddc);

  tessera_create(MPI_COMM_SELF, &bddc);
  const std::array<std::int64_t, 3> starts{0, 2, 4};
  const std::array<std::int64_t, 4> columns{0, 1, 0, 1}, unsorted{1, 0, 0, 1}, beyond{0, 1, 0, 2};
  std::array<double, 4> values{1, 2, 2, 1};
  const auto from_rows = [&](const std::int64_t *indices)
  { return tessera_set_up_from_rows(bddc, 2, starts.data(), indices, values.data()); };
  const auto add_cell = [&]
  { return tessera_add_cells(bddc, 1, 2, columns.data(), values.data()); };

  expect_status("no set-up", tessera_apply(bddc, 1, values.data(), values.data()),
                TESSERA_BAD_INPUT);
  expect_status("no cells", tessera_set_up(bddc, 2), TESSERA_BAD_INPUT);
  expect_status("no name", tessera_set_option(bddc, nullptr, 1), TESSERA_BAD_INPUT);
  expect_status("no columns", from_rows(nullptr), TESSERA_BAD_INPUT);
  expect_status("unsorted columns", from_rows(unsorted.data()), TESSERA_BAD_INPUT);
  expect_status("a column too many", from_rows(beyond.data()), TESSERA_BAD_INPUT);
  add_cell();
  expect_status("an indefinite cell", tessera_set_up(bddc, 2), TESSERA_INDEFINITE);
  add_cell();
  tessera_add_subdomain(bddc, 2, columns.data(), starts.data(), columns.data(), values.data());
  expect_status("cells and subdomains", tessera_set_up(bddc, 2), TESSERA_BAD_INPUT);
  expect_status("no indices", tessera_add_cells(bddc, 1, 2, nullptr, nullptr), TESSERA_BAD_INPUT);
  add_cell();
  expect_status("the set-up after that", tessera_set_up(bddc, 2), TESSERA_BAD_INPUT);
  expect("nothing is set up",
         tessera_n_subdomains(bddc) == 0 && tessera_coarse_size(bddc, 0) == -1);

  expect_chain(4);
  expect_chain(0.5);
  tessera_destroy(bddc);
}
