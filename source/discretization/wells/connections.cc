#include "tessera/discretization/wells/connections.h"

#include "tessera/discretization/wells/calibration.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

#include <numeric>

namespace tessera
{
namespace
{
/// The first ring is so many times as wide as the well. A connection needs the logarithm in its
/// conductance to be at least the second number, which a ring that the mesh resolves has.
constexpr double first_ring = 1.25, least_logarithm = 0.05;

/// From so many widths of the cells on, the equivalent radius is that of the ring.
constexpr double resolved_ring = 4;

/// The cells that a bore meets, on all ranks.
struct Surroundings
{
  /// With the mean shape of their coefficients.
  RadialFlow flow;
  /// The largest side of a square that is as wide as one of them across the bore.
  double width;
};

class WellConnector
{
public:
  WellConnector(const Method &method, const MethodInfo &info, const MethodContext &context,
                ProblemOnMesh &data)
      : method(method), is_two_point(info.is_cell_centred), data(data), mesh(data.mesh),
        calibration(info, context)
  {
  }

  void connect_vertical(unsigned number)
  {
    const Well &well = data.problem.wells[number];
    const bool is_flat = mesh.dimension == 2;
    const Bore bore{{well.x, well.y, 0},
                    Point<3>(0, 0, 1),
                    is_flat ? -0.5 : well.from,
                    is_flat ? 0.5 : well.to};
    const auto [flow, width] = survey(well, bore, well.radius);
    const double wall = well.radius * flow.widening(), log_wall = std::log(wall) - well.skin;

    for (double ring = first_ring * std::max(wall, std::exp(log_wall));; ring *= 2)
    {
      const std::map<unsigned, WeightedPoints> crossings = cross_cells(mesh, flow, ring, width / 2);
      if (!parallel::any(mesh.communicator, !crossings.empty()))
        refuse(well, "is too wide for the mesh, with its radius and its skin.");
      std::map<unsigned, double> logs;
      if (ring < resolved_ring * width)
        logs = calibration.log_radii(flow, ring, width);
      bool is_too_narrow = false;
      for (const auto &[cell, points] : crossings)
        is_too_narrow |=
            !(logs.try_emplace(cell, std::log(ring)).first->second - log_wall >= least_logarithm);
      if (parallel::any(mesh.communicator, is_too_narrow))
        continue;
      for (const auto &[cell, points] : crossings)
      {
        method.point_values(cell, points, values);
        const double length = std::accumulate(values.JxW.begin(), values.JxW.end(), 0.0);
        add(cell, number,
            2 * M_PI * RadialFlow(bore, coefficient(cell)).k * length / (logs[cell] - log_wall));
      }
      return;
    }
  }

  /// A deck's conductances are made for two-point fluxes. The other methods spread a cell's source
  /// more widely, so their connections get the resistance between Peaceman's radius and their own.
  void connect_from_deck(unsigned number, const DeckWell &well)
  {
    for (unsigned cell = 0; cell < mesh.n_owned() && cell_of_number.size() < mesh.n_owned(); ++cell)
      cell_of_number[mesh.cells[cell].order] = cell;
    using Run = std::vector<DeckWell::Connection>::const_iterator;
    for (Run first = well.connections.begin(), end = first; first != well.connections.end();
         first = end)
    {
      const auto line_of = [&](const DeckWell::Connection &connection)
      {
        Index3 index = grid_index(connection.cell, mesh.grid_cells);
        index[connection.direction] = ~0U;
        return index;
      };
      end = std::find_if(first, well.connections.end(),
                         [&](const auto &next) { return line_of(next) != line_of(*first); });
      const std::map<unsigned, double> logs =
          is_two_point ? std::map<unsigned, double>() : log_radii_of_run(number, *first, end[-1]);
      for (Run given = first; given != end; ++given)
        if (const auto cell = cell_of_number.find(given->cell); cell != cell_of_number.end())
        {
          const auto log = logs.find(cell->second);
          const double excess =
              log == logs.end() ? 0 : std::max(0.0, log->second - std::log(given->radius));
          method.cell_values(cell->second, values);
          add(cell->second, number,
              1 / (1 / given->conductance + excess / given->radial_conductance));
        }
    }
  }

private:
  [[noreturn]] static void refuse(const Well &well, const std::string &cause)
  {
    throw parallel::SharedFailure(parallel::SharedFailure::Cause::input,
                                  well.title() + " " + cause);
  }

  /// As the method sees it.
  Tensor<2, 3> coefficient(unsigned cell) const
  {
    if (!is_two_point)
      return data.coefficient(cell);
    const Tensor<2, 3> axes = mesh.geometry(cell).axes();
    return transpose(axes) *
           diagonal_tensor(data.coefficient_along(cell, 0), data.coefficient_along(cell, 1),
                           data.coefficient_along(cell, 2)) *
           axes;
  }

  /// Collective.
  Surroundings survey(const Well &well, const Bore &bore, double radius) const
  {
    const auto crossings = cross_cells(mesh, {bore, diagonal_tensor(1, 1, 1)}, radius, INFINITY);
    // The entries of the sum of the shapes, and the number of cells.
    std::vector<double> sums(10);
    for (const auto &[cell, points] : crossings)
    {
      const Tensor<2, 3> shape = coefficient(cell) / RadialFlow(bore, coefficient(cell)).k;
      for (unsigned i = 0; i < 9; ++i)
        sums[i] += shape[i / 3][i % 3];
      ++sums[9];
    }
    sums = parallel::sum(mesh.communicator, std::move(sums));
    if (sums[9] == 0)
      refuse(well, "meets no cell of the mesh. It lies in a hole, in inactive cells, or above or "
                   "below the mesh, or its radius is wider than the mesh.");
    Tensor<2, 3> mean;
    for (unsigned i = 0; i < 9; ++i)
      mean[i / 3][i % 3] = sums[i] / sums[9];

    Surroundings result{{bore, mean}, 0};
    for (const auto &[cell, points] : crossings)
      for (const unsigned v : mesh.geometry(cell).shape.vertex_indices())
        result.width =
            std::max(result.width, M_SQRT2 * result.flow.radius(mesh.geometry(cell).vertices[v] -
                                                                mesh.geometry(cell).centre()));
    result.width = parallel::maximum(mesh.communicator, result.width);
    return result;
  }

  /// Collective. For the connections from @p first to @p last along one line of the grid, in the
  /// measure of Peaceman's radius.
  std::map<unsigned, double> log_radii_of_run(unsigned number, const DeckWell::Connection &first,
                                              const DeckWell::Connection &last)
  {
    // The two ends of each of the two cells.
    std::vector<double> ends(12);
    for (const unsigned i : {0, 1})
      if (const auto cell = cell_of_number.find((i == 0 ? first : last).cell);
          cell != cell_of_number.end())
        for (const unsigned side : {0, 1})
          (mesh.centre(cell->second) +
           mesh.geometry(cell->second).to_face_centre(2 * first.direction + side))
              .unroll(&ends[6 * i + 3 * side], &ends[6 * i + 3 * side] + 3);
    ends = parallel::sum(mesh.communicator, std::move(ends));
    const unsigned low = first.cell <= last.cell ? 0 : 6, high = 9 - low;
    const Point<3> from(ends[low], ends[low + 1], ends[low + 2]),
        to(ends[high], ends[high + 1], ends[high + 2]);
    const double length = to.distance(from), ring = 1e-3 * first.radius;
    const auto [flow, width] =
        survey(data.problem.wells[number], {from, (to - from) / length, 0, length}, ring);
    std::map<unsigned, double> logs = calibration.log_radii(flow, ring, width);
    for (auto &[cell, log] : logs)
      log -= std::log(flow.widening());
    return logs;
  }

  /// The connection acts on the mean of `values`.
  void add(unsigned cell, unsigned well, double conductance)
  {
    data.connections.insert({cell, {well, conductance, values.means()}});
  }

  const Method &method;
  const bool is_two_point;
  ProblemOnMesh &data;
  const Mesh &mesh;
  WellCalibration calibration;
  ShapeValues values;
  /// The owned cells of a reservoir.
  std::unordered_map<std::size_t, unsigned> cell_of_number;
};
} // namespace

void connect_wells(const Method &method, const MethodInfo &info, const MethodContext &context,
                   ProblemOnMesh &data)
{
  const std::vector<Well> &wells = data.problem.wells;
  const MPI_Comm communicator = data.mesh.communicator;
  if (wells.empty() || data.problem.is_at_rest)
    return;
  WellConnector connector(method, info, context, data);
  for (unsigned number = 0; number < wells.size(); ++number)
    if (const std::optional<DeckWell> &given = wells[number].of_deck)
      connector.connect_from_deck(number, *given);
    else
      connector.connect_vertical(number);

  for (unsigned number = 0; number < wells.size(); ++number)
    if (!wells[number].has_head)
      data.hubs.push_back(number);
  std::vector<double> totals(wells.size());
  std::vector<std::vector<unsigned>> joined(wells.size());
  for (const auto &[cell, connection] : data.connections)
  {
    totals[connection.well] += connection.conductance;
    if (!wells[connection.well].has_head)
      joined[connection.well].push_back(cell);
  }
  totals = parallel::sum(communicator, std::move(totals));
  for (auto &[cell, connection] : data.connections)
    connection.share = connection.conductance / totals[connection.well];
  data.regions.join(communicator, joined);
}
} // namespace tessera
