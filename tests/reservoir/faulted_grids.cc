// Random corner-point grids with plane faces: slanted pillars, either handedness, faults, wedges
// and collapsed cells. The arguments are the first seed and the number of seeds.

#include "support/dice.h"
#include "support/trial.h"

#include <fstream>

using namespace tessera;
using namespace tessera::testing;

namespace
{
/// The plane of the pillars with one index: the coordinate is `offset + slope * z`.
struct Sheet
{
  double offset, slope;
};

/// alpha z = a + b x + c y.
struct Plane
{
  double depth(const Sheet &x, const Sheet &y) const
  {
    return (a + b * x.offset + c * y.offset) / (alpha - b * x.slope - c * y.slope);
  }

  double alpha = 1, a = 0, b = 0, c = 0;
};

struct Grid
{
  explicit Grid(Dice &dice)
      : nz(dice.between(2, 7)), height(2.0 * nz), is_upright(dice.between(0, 2) == 0)
  {
    for (std::vector<Sheet> &row : sheets)
      for (unsigned i = 0, n = dice.between(1, 5); i <= n; ++i)
        row.push_back({i + 0.003 * dice.between(0, 100),
                       is_upright ? 0 : (dice.between(0, 100) - 50.0) / 500 / height});
    // Columns with one seed share their surfaces, but for the wedges.
    const unsigned first_seed = dice.between(0, 1000);
    for (unsigned column = 0; column < size(0) * size(1); ++column)
    {
      Dice own(first_seed + dice.between(0, 2));
      std::vector<Plane> &planes = columns.emplace_back(1);
      for (unsigned k = 1; k < nz; ++k)
        planes.push_back(next_plane(own, planes.back(), sheets[0][column % size(0)]));
      planes.push_back({1, height});
    }
  }

  static Plane next_plane(Dice &dice, Plane plane, const Sheet &edge)
  {
    const unsigned kind = dice.between(0, 4);
    const double step = 0.01 * dice.between(30, 100);
    const double tilt = (dice.between(0, 100) - 50.0) / 2000;
    if (kind == 1)
      return {plane.alpha + step * edge.slope, plane.a - step * edge.offset, plane.b + step,
              plane.c};
    return kind == 0 ? plane : Plane{plane.alpha, plane.a + step, plane.b + tilt, plane.c - tilt};
  }

  unsigned size(unsigned d) const { return sheets[d].size() - 1; }

  /// By Simpson's rule, which is exact.
  double volume() const
  {
    const auto width = [&](unsigned d, double z)
    {
      return sheets[d].back().offset - sheets[d][0].offset +
             (sheets[d].back().slope - sheets[d][0].slope) * z;
    };
    const auto area = [&](double z) { return width(0, z) * width(1, z); };
    return height * (area(0) + 4 * area(height / 2) + area(height)) / 6;
  }

  void write(const std::string &path, double y_sense) const
  {
    std::ofstream file(path);
    file.precision(17);
    file << "SPECGRID\n" << size(0) << ' ' << size(1) << ' ' << nz << " 1 F /\nCOORD\n";
    for (const Sheet &y : sheets[1])
      for (const Sheet &x : sheets[0])
        for (const double z : {0.0, height})
          file << x.offset + x.slope * z << ' ' << y_sense * (y.offset + y.slope * z) << ' ' << z
               << '\n';
    file << "/\nZCORN\n";
    for (unsigned k = 0; k < 2 * nz; ++k)
      for (unsigned j = 0; j < 2 * size(1); ++j)
        for (unsigned i = 0; i < 2 * size(0); ++i)
          file << columns[i / 2 + size(0) * (j / 2)][(k + 1) / 2].depth(sheets[0][(i + 1) / 2],
                                                                        sheets[1][(j + 1) / 2])
               << '\n';
    file << "/\nEQUALS\nPERMX 100 /\nPERMY 40 /\nPERMZ 3 /\n/\n";
  }

  unsigned nz;
  double height;
  bool is_upright;
  std::array<std::vector<Sheet>, 2> sheets;
  std::vector<std::vector<Plane>> columns;
};

const Point<3> permeability(100, 40, 3);

/// The largest of each error over all seeds.
std::map<std::string, double> errors;

void note(const std::string &what, double error)
{
  errors[what] = std::max(errors[what], std::isnan(error) ? INFINITY : std::abs(error));
}

void test_grid(unsigned seed, Dice &dice, MPI_Comm communicator)
{
  const Grid grid(dice);
  const std::string path = text("grid-", seed, ".grdecl");
  const double y_sense = dice.between(0, 1) == 0 ? 1 : -1;
  if (parallel::this_rank(communicator) == 0)
    grid.write(path, y_sense);
  MPI_Barrier(communicator);
  const Entries entries = Entries{"Mesh/Source=reservoir", "Solver/Tolerance=1e-12"}
                              .with("Mesh/File", path)
                              .with("Decomposition/Partition", dice.among({"auto", "metis"}));

  const std::string u = "1 + x - 2*y + 3*z";
  const Trial linear(entries.with("Problem/Dirichlet", "all: ", u), communicator);
  for (std::size_t p = 0; p < linear.picture.points.size(); ++p)
  {
    note("a linear pressure",
         linear.field("solution")[p] - linear_solution(linear.picture.points[p]));
    for (unsigned d = 0; d < 3; ++d)
      note("its flux", linear.field("flux")[3 * p + d] / permeability[d] + Point<3>(1, -2, 3)[d]);
  }

  for (const char *method : {"mimetic", "two-point"})
  {
    const Entries with_source = entries.with("Discretization/Method", method);
    const Trial trial(with_source, communicator);
    double outflow = 0;
    for (const auto &[side, flux] : trial.last().boundary_flux)
      outflow += flux;
    note("the outflow of a unit source, against the volume", outflow / grid.volume() - 1);
    note("a cell's mass balance", trial.last().mass_imbalance.value_or(0));
    note("the solution, against a direct solver's",
         trial.distance(Trial(with_source.with("Solver/Preconditioner", "direct"), communicator)));
  }

  if (!grid.is_upright)
    return;
  const Trial upscaled(entries.with("Problem/Upscaling", "fixed, linear, periodic"), communicator);
  for (const auto &[name, rows] : upscaled.last().effective_tensor)
    for (unsigned i = 0; i < 9; ++i)
      note("the " + name + " tensor of uniform rock",
           rows[i / 3][i % 3] / permeability[i % 3] - (i / 3 == i % 3 ? 1 : 0));
}
} // namespace

int main(int argc, char **argv)
{
  const MpiSession session(argv[0]);
  for_each_seed(argc, argv, 24, test_grid);
  for (const auto &[what, error] : errors)
    expect_at_most("The error of " + what, error, 1e-8);
}
