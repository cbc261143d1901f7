// Runs the .prm tests: solves a file as the program does, and checks the claims in its comments.
//
//   # Expect l2_error = 2.6353e-2 | 7.5465e-3 to 0.01   a key of summary.json, to a relative error
//   # Expect boundary_flux/xmax = 4e-6 to 1e-5          one value for all solves, or one for each
//   # Expect iterations <= 20                           also >=
//   # Expect log Warning: the fluxes                    the log holds these words
//   # Expect refusal is too small                       the input is refused with these words
//   # Expect failure did not converge                   the run fails with these words
//
// A warning or an error that no claim names fails the test.

#include "support/checks.h"
#include "tessera/application/mpi_session.h"
#include "tessera/application/parameters/file.h"
#include "tessera/application/study_runner.h"
#include "tessera/support/parallel/communication.h"
#include "tessera/support/parallel/failure.h"
#include "tessera/support/text.h"

#include <nlohmann/json.hpp>

#include <filesystem>
#include <fstream>
#include <regex>

using namespace tessera;
using namespace tessera::testing;

namespace
{
/// The log, and the message of a refusal or a failure.
std::map<std::string, std::string> run(const std::string &file)
{
  std::map<std::string, std::string> messages;
  std::ostringstream log;
  try
  {
    std::optional<Study> study;
    parallel::collectively(MPI_COMM_WORLD,
                           [&]
                           {
                             ParameterSet entries = read_parameter_file(file);
                             entries.override("Output/Directory=results");
                             study.emplace(entries);
                           });
    run_study(*study, MPI_COMM_WORLD, log);
  }
  catch (const parallel::SharedFailure &failure)
  {
    const bool is_input = failure.cause == parallel::SharedFailure::Cause::input;
    messages[is_input ? "refusal" : "failure"] = failure.what();
  }
  messages["log"] = log.str();
  return messages;
}

void check_figures(const std::string &claim)
{
  std::smatch parts;
  if (!std::regex_match(claim, parts, std::regex(R"((\S+) (=|<=|>=) (.*?)(?: to (\S+))?)")))
    return expect(claim, false, "the claim cannot be read");
  const nlohmann::json runs = nlohmann::json::parse(std::ifstream("results/summary.json"))["runs"];
  const std::vector<std::string> values = split(parts[3].str(), '|');
  const double tolerance = parts[4].matched ? std::stod(parts[4]) : 0;
  bool is_true = !runs.empty() && (values.size() == 1 || values.size() == runs.size());
  std::string found;
  for (std::size_t r = 0; r < runs.size(); ++r)
  {
    const double value = runs[r].at(nlohmann::json::json_pointer("/" + parts[1].str()));
    const double wanted = std::stod(values[r % values.size()]);
    if (parts[2] == "=")
      is_true = is_true && std::abs(value - wanted) <= tolerance * std::abs(wanted);
    else
      is_true = is_true && (parts[2] == "<=" ? value <= wanted : value >= wanted);
    found += text(r > 0 ? " | " : "", value);
  }
  expect(claim, is_true, found);
}

void check_claims(const std::string &file, std::map<std::string, std::string> messages)
{
  const std::string marker = "# Expect ";
  bool may_warn = false;
  bool may_stop = false;
  std::ifstream lines(file);
  for (std::string line; getline(lines, line);)
  {
    if (line.rfind(marker, 0) != 0)
      continue;
    const std::string claim = line.substr(marker.size());
    const std::string kind = claim.substr(0, claim.find(' '));
    if (kind != "log" && kind != "refusal" && kind != "failure")
    {
      check_figures(claim);
      continue;
    }
    const std::string words = claim.substr(kind.size() + 1);
    expect(claim, messages[kind].find(words) != std::string::npos, messages[kind]);
    may_warn = may_warn || words.rfind("Warning", 0) == 0;
    may_stop = may_stop || kind != "log";
  }
  if (const std::string error = messages["refusal"] + messages["failure"]; !may_stop)
    expect("every solve converges", error.empty(), error);
  if (!may_warn)
    expect("there is no warning", messages["log"].find("Warning") == std::string::npos,
           messages["log"]);
}
} // namespace

int main(int argc, char **argv)
{
  const MpiSession session(argv[0]);
  const std::string file = argc == 2 ? argv[1] : "";
  if (parallel::this_rank(MPI_COMM_WORLD) == 0)
    std::filesystem::remove_all("results");
  const auto messages = run(file);
  if (parallel::this_rank(MPI_COMM_WORLD) == 0)
    check_claims(file, messages);
}
