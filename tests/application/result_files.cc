// Writes results that no small solve would give: awkward names, numbers that are not finite,
// mirrored cells and a text file in parts. Prints what the files then hold.

#include "tessera/application/mpi_session.h"
#include "tessera/output/result_writer.h"
#include "tessera/support/parallel/communication.h"
#include "tessera/support/text.h"

#include <nlohmann/json.hpp>
#include <zlib.h>

#include <cstring>
#include <iostream>
#include <regex>

namespace
{
using namespace tessera;

const std::string awkward = R"(=a<b>&"c",\d_{50%}$#)";

/// Each shape on the unit cell, and then its mirror image.
Picture mirrored_cells()
{
  Picture picture;
  for (const ReferenceCell shape : {ReferenceCells::Triangle, ReferenceCells::Quadrilateral,
                                    ReferenceCells::Tetrahedron, ReferenceCells::Hexahedron})
    for (const double sign : {1, -1})
    {
      picture.shapes.push_back(shape);
      for (unsigned v = 0; v < shape.n_vertices(); ++v)
      {
        const unsigned corner = shape.is_simplex() ? (1U << v) / 2 : v;
        picture.points.emplace_back(sign * (corner & 1U), (corner >> 1U) & 1U, corner >> 2U);
      }
    }
  picture.cell_fields = {{awkward, 1, std::vector<double>(picture.shapes.size())}};
  return picture;
}

void write_results(int rank, int n_ranks)
{
  ResultWriter writer("results", true, {}, MPI_COMM_WORLD);
  Picture nothing;
  nothing.cell_fields = {{awkward, 1, {}}};
  writer.add_picture(rank == 0 ? mirrored_cells() : nothing);
  const std::string text = "one two three four";
  const auto start = [&](int r) { return parallel::block_start(r, text.size(), n_ranks); };
  writer.add_text_file("parts.txt", text.substr(start(rank), start(rank + 1) - start(rank)));

  RunRecord run;
  run.varied = {{"Mesh/File", awkward, 0}};
  run.report.converged = true;
  run.report.dofs = 10;
  run.report.l2_error = 0.5;
  run.report.relative_residual = NAN;
  run.report.boundary_flux = {{awkward, INFINITY}, {"entr\xE9\x65", 1}};
  writer.add_run(run);
  writer.finish();
}

std::string result(const std::string &name)
{
  return read_file("results/" + name, "");
}

void print_match(const std::string &name, const std::string &pattern)
{
  const std::string text = result(name);
  std::smatch match;
  std::regex_search(text, match, std::regex(pattern));
  std::cout << name << ": " << match[1] << '\n';
}

void print_connectivity()
{
  const std::string file = result("solution-0000.0.vtu");
  const std::size_t offset =
      std::stoul(file.substr(file.find("offset=\"", file.find("connectivity")) + 8, 20));
  const char *array = &file[file.find("\n_") + 2 + offset];
  std::array<std::uint64_t, 4>
      header{}; // One block, its capacity, its size, and its compressed size.
  std::memcpy(header.data(), array, sizeof(header));
  std::vector<std::int32_t> vertices(header[2] / sizeof(std::int32_t));
  uLongf size = header[2];
  uncompress(reinterpret_cast<Bytef *>(vertices.data()), &size,
             reinterpret_cast<const Bytef *>(array + sizeof(header)), header[3]);
  int first = 0;
  for (const ReferenceCell shape : mirrored_cells().shapes)
  {
    std::cout << "cell:";
    for (unsigned v = 0; v < shape.n_vertices(); ++v)
      std::cout << ' ' << vertices.at(first + v) - first;
    std::cout << '\n';
    first += shape.n_vertices();
  }
}
} // namespace

int main(int, char **argv)
{
  const MpiSession session(argv[0]);
  const int rank = parallel::this_rank(MPI_COMM_WORLD);
  write_results(rank, parallel::n_ranks(MPI_COMM_WORLD));
  if (rank != 0)
    return 0;

  const auto summary = nlohmann::json::parse(result("summary.json"));
  std::cout << "files: " << summary["files"] << '\n';
  for (const char *key : {"varied", "relative_residual", "boundary_flux"})
    std::cout << key << ": " << summary["runs"][0][key] << '\n';
  print_match("study.csv", "\n(.*\"),");
  print_match("study.tex", "hline\n(=.*?) & 10");
  print_match("error.svg", ">(L2.*)</text>");
  print_match("solution-0000.pvtu", "Name=\"(=[^\"]*)");
  print_match("parts-0000.txt", "(.*)");
  print_connectivity();
}
