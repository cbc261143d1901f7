// What Eclipse keywords do to the flow. The values are those of resistances in series and in
// parallel.

#include "support/trial.h"
#include "tessera/support/text.h"

#include <filesystem>

using namespace tessera;
using namespace tessera::testing;

namespace
{
/// Four cubes along x in each of three layers.
const std::string blocks = "DIMENS\n4 1 3 /\nDX\n12*1 /\nDY\n12*1 /\nDZ\n12*1 /\n";
const std::string rock = "PERMX\n12*100 /\n";
const std::string fault = "FAULTS\n'F1' 2 2 1 1 1 3 'X' /\n/\n";

/// A column of cells between these depths, each given twice.
std::string column(const std::vector<double> &depths)
{
  std::string deck =
      text("SPECGRID\n1 1 ", depths.size() / 2,
           " 1 F /\nCOORD\n0 0 0 0 0 1 1 0 0 1 0 1 0 1 0 0 1 1 1 1 0 1 1 1 /\nZCORN\n");
  for (const double depth : depths)
    deck += text("4*", depth, ' ');
  return deck + "/\nEQUALS\nPERMX 100 /\nPORO 0.2 /\n/\n";
}

Entries entries_for(const std::string &deck, char direction)
{
  MPI_Barrier(MPI_COMM_WORLD);
  return Entries{"Mesh/Source=reservoir", "Solver/Tolerance=1e-10"}
      .with("Mesh/File", write_shared_file("model.DATA", deck))
      .with("Problem/Dirichlet", direction, "min: 1; ", direction, "max: 0");
}

/// The outflow under a unit drop, with each of the three inner products.
void expect_flow(const std::string &title, const std::string &deck, char direction, double flow)
{
  double error = 0;
  for (const char *method : {"mimetic", "two-point", "raviart-thomas"})
    error += std::abs(Trial(entries_for(deck, direction).with("Discretization/Method", method))
                          .flux(text(direction, "max")) -
                      flow);
  expect_at_most(text(title, ": the error in a flow of ", flow), error, 1e-7 * flow);
}

void properties()
{
  expect_flow(
      "a whole deck",
      "RUNSPEC\nTITLE\nPERMX 5 isn't read\nDIMENS\n4 1 3 /\nOIL\nFIELD\nTABDIMS\n/\nSTART\n1 "
      "'JAN' 2015 /\nGRID\nDXV\n1 1 2 4 /\nDYV\n2 /\nDZ\n4*1 /\nTOPS\n4*8000 /\n" +
          rock + "PROPS\nINCLUDE\n'absent.inc' /\nSCHEDULE\n",
      'x', 75);
  expect_flow(
      "Petrel's header, and the user's own properties",
      "PINCH -- Generated : Petrel\n /\nNOECHO\nMAPUNITS\nMETRES /\nMAPAXES\n0 -1 0 0 1 0 /\n"
      "GRIDUNIT\nMETRES /\nCOORDSYS\n1 3 /\n" +
          blocks + "Facies_2\n12*3 /\nSATNUM\n12*1 /\n" + rock,
      'x', 75);
  expect_flow("BOX, COPY and MULTIPLY",
              blocks + rock +
                  "BOX\n1 4 1 1 2 2 /\nPERMX\n4*10 /\nENDBOX\nCOPY\nPERMX PERMZ /\n/\n"
                  "MULTIPLY\n'PERMZ' 0.1 /\n/\n",
              'z', 4 / 1.2);
  expect_flow("EQUALS on sizes and on what is not needed",
              "DIMENS\n4 1 3 /\nequals\ndx 2 /\nDY 3 /\nDZ 1 /\nPERMX 100 /\nSATNUM 2 1 4 1 1 3 3 "
              "/\nDZ 2 /\n/\n",
              'x', 150);
  expect_flow("regions", blocks + rock + "FLUXNUM\n8*1 4*2 /\nMULTIREG\nPERMX 2 2 F /\n/\n", 'x',
              100);
  write_shared_file("inner.inc", "\xEF\xBB\xBFpermx\r\n12*1.0D+2 /\r\nENDINC\r\nnot read");
  write_shared_file("outer.inc", "INCLUDE\n./inner.inc /\n");
  expect_flow("INCLUDE", blocks + "INCLUDE\n'outer.inc'/\n", 'x', 75);
  expect_flow("NTG along x", blocks + rock + "NTG\n4*0.5 8*1 /\n", 'x', 62.5);
  expect_flow("NTG along z", blocks + rock + "NTG\n4*0.5 8*1 /\n", 'z', 400.0 / 3);
  for (const char *gap :
       {"ACTNUM\n4*0 8*1 /", "PORO\n4*0 8*0.2 /", "PORO\n4*-999 8*0.2 /",
        "PORO\n4*0.01 8*0.2 /\nMINPV\n0.1 /", "EDIT\nPORV\n4*0 8*1 /", "PERMX\n4*0 8*100 /",
        "PERMX\n4*1e33 8*100 /", "PERMX\n4*0 8*100 /\nPERMZ\n12*100 /"})
    expect_flow("no flow in a layer with " + in_quotes(gap), blocks + rock + gap, 'x', 50);
  expect_flow("a layer that blocks z", blocks + rock + "PERMZ\n4*100 4*0 4*100 /", 'z', 0);
}

void multipliers()
{
  const std::string deck = blocks + rock;
  for (const double m : {1e-9, 0.1, 5.0})
    expect_flow(text("MULTX ", m), text(deck, "EQUALS\nMULTX ", m, " 2 2 1 1 1 3 /\n/\n"), 'x',
                300 / (3 + 1 / m));
  expect_flow("MULTZ and MULTZ-", deck + "MULTZ\n4*0.5 8*1 /\nMULTZ-\n4*1 4*0.2 4*1 /\n", 'z',
              400.0 / 12);
  expect_flow("MULTFLT", deck + fault + "MULTFLT\nF1 0.3 /\n/\nMULTFLT\n'F*' 0.1 /\n/\n", 'x',
              300.0 / 13);
  expect_flow("MULTFLT in EDIT",
              deck + fault + "MULTFLT\nF1 0.5 /\n/\nEDIT\nMULTFLT\nF1 0.2 /\n/\n", 'x', 300.0 / 13);
  expect_flow("a sealing fault", deck + fault + "MULTFLT\nF1 0 /\n/\n", 'x', 0);
  expect_flow("MULTREGT", deck + "MULTNUM\n4*1 8*2 /\nMULTREGT\n1 2 0.1 XYZ ALL M /\n/\n", 'z',
              400.0 / 12);
}

void regions_and_operations()
{
  const std::string deck = blocks + rock;
  const std::string regions = deck + "MULTNUM\n4*1 4*2 4*3 /\nFLUXNUM\n8*1 4*2 /\n";
  expect_flow("MULTREGT for any region", regions + "MULTREGT\n2 1* 0.1 2* M /\n2 3 0.5 /\n/\n", 'z',
              400.0 / 13);
  expect_flow("MULTREGT for other directions and connections",
              regions + "MULTREGT\n1 2 0.1 XY 1* M /\n2 3 0.1 Z NNC /\n/\n", 'z', 400.0 / 3);
  expect_flow("MULTREGT with FLUXNUM alone", deck + "FLUXNUM\n4*1 8*2 /\nMULTREGT\n1 2 0.1 /\n/\n",
              'z', 400.0 / 12);
  expect("with MULTNUM too, it gets a warning",
         Trial(entries_for(regions + "MULTREGT\n1 2 0.1 /\n/\n", 'z'))
             .logged("MULTREGT names no region set"));
  expect_flow("the default regions", regions + "MULTIREG\nPERMX 2 1 /\n/\n", 'x', 125);
  expect_flow("the same after GRIDOPTS",
              "GRIDOPTS\nYES 3 /\n" + regions + "MULTIREG\nPERMX 2 1 /\n/\n", 'x', 100);
  expect_flow("OPERATER", deck + "OPERNUM\n8*1 4*2 /\nOPERATER\nPERMX 2 MULTP PERMX 4 0.5 /\n/\n",
              'x', 60);
  expect_flow("a top layer that stands for the others",
              blocks + "BOX\n1 4 1 1 1 1 /\nPERMX\n4*100 /\n", 'x', 75);
  expect_flow(
      "data and keywords on one line",
      "RUNSPEC DIMENS 4 1 3 /\nGRID DX 12*1 / DY 12*1 /\nEQUALS DZ 1 /\n/\nPERMX 12*100 /\nPROPS",
      'x', 75);
  expect_flow("the first 8 letters of a fault's name",
              deck + "FAULTS\nLongFaultName 2 2 1 1 1 3 I /\n/\nMULTFLT\nLONGFAUL 0.1 /\n/\n", 'x',
              300.0 / 13);
  for (const auto &[function, value] : std::map<std::string, double>{{"ABS", 4},
                                                                     {"ADDX", 7},
                                                                     {"COPY", 4},
                                                                     {"INV", 0.25},
                                                                     {"LOG10", 0.60205999133},
                                                                     {"LOGE", 1.38629436112},
                                                                     {"MAXLIM", 3},
                                                                     {"MINLIM", 4},
                                                                     {"MULTA", 12.5},
                                                                     {"MULTIPLY", 400},
                                                                     {"MULTP", 6},
                                                                     {"MULTX", 12},
                                                                     {"POLY", 106},
                                                                     {"SLOG", 1e5}})
    expect_flow("OPERATE with " + function,
                deck + "EQUALS\nWORK1 4 /\n/\nOPERATE\nPERMX 6* " + function +
                    " WORK1 3 0.5 /\n/\n",
                'x', 0.75 * value);
}

/// A unit cube of 100 mD has the transmissibility 0.8527017 in metric units.
void connections()
{
  const std::string deck = blocks + rock;
  const auto tran = [](double millidarcy_metres)
  { return exact_text(0.008527017312 * millidarcy_metres); };
  expect_flow("TRANX", deck + "EDIT\nEQUALS\nTRANX " + tran(10) + " 2 2 /\n/\n", 'x', 300.0 / 13);
  expect_flow("TRANX in field units",
              "FIELD\n" + deck + "EDIT\nEQUALS\nTRANX 0.01127116143 2 2 /\n/\n", 'x', 300.0 / 13);
  expect_flow("TRANX after a seal", deck + "MULTX\n12*0 /\nEDIT\nTRANX\n12*" + tran(50) + " /\n",
              'x', 300.0 / 7);
  expect_flow("bounds on TRANZ",
              deck + "EDIT\nMULTIPLY\nTRANZ 3 /\n/\nMAXVALUE\nTRANZ " + tran(200) +
                  " /\n/\nADD\nTRANZ " + tran(200) + " 4* 1 1 /\n/\n",
              'z', 400 / 1.75);

  // Only a link joins the two ends of a row. Half a cell at each end adds 1 / 100 to its 1 / 25.
  const std::string parted = deck + "ACTNUM\n1 2*0 1 8*0 /\nNNC\n1 1 1 4 1 1 " + tran(10) +
                             " /\n4 1 1 1 1 1 " + tran(15) + " /\n/\n";
  const auto two_point_flow = [](const std::string &text, char direction)
  {
    return Trial(entries_for(text, direction).with("Discretization/Method", "two-point"))
        .flux(testing::text(direction, "max"));
  };
  expect_near("NNC", two_point_flow(parted, 'x'), 20, 1e-7);
  expect_near("EDITNNC", two_point_flow(parted + "EDIT\nEDITNNC\n4 1 1 1 1 1 0.4 /\n/\n", 'x'),
              1 / 0.11, 1e-7);
  expect_near("MULTREGT on NNC",
              two_point_flow(parted + "MULTNUM\n1 11*2 /\nMULTREGT\n1 2 0.4 Z NNC /\n/\n", 'x'),
              1 / 0.11, 1e-7);
  // In the mixed element, a link is a source in the whole cell, whose mean pressure is a third of
  // the way.
  expect_near(
      "NNC with raviart-thomas",
      Trial(entries_for(parted, 'x').with("Discretization/Method", "raviart-thomas")).flux("xmax"),
      1 / (0.04 + 2.0 / 300), 1e-7);
  expect_flow("NONNC", "NONNC\n" + parted, 'x', 0);
  expect("a link to an inactive cell gets a warning",
         Trial(entries_for(parted + "NNC\n1 1 1 2 1 1 1 /\n/\n", 'x'))
             .logged("Warning: NNC has 1 connection to cells that are left out"));
  expect("so does EDITNNC of neighbours",
         Trial(entries_for(deck + "EDITNNC\n1 1 1 2 1 1 0 /\n/\n", 'x'))
             .logged("Warning: EDITNNC has no effect on 1 pair"));

  const std::string pinched =
      column({0, 1, 1, 1.01, 1.01, 2.01}) + "ACTNUM\n1 0 1 /\nPERMZ\n100 0.1 100 /\n";
  expect_flow("PINCH with ALL", pinched + "PINCH\n0.1 2* ALL /\n", 'z', 1 / 0.12);
  expect_flow("the same with MULTZ", pinched + "PINCH\n0.1 2* ALL /\nMULTZ\n1 0.5 1 /\n", 'z',
              1 / 0.175);
  expect_flow("PINCH with the least MULTZ", pinched + "PINCH\n0.1 3* ALL /\nMULTZ\n1 0.5 1 /\n",
              'z', 1 / 0.03);
  expect_flow("EDITNNC across a pinch", pinched + "PINCH\n0.1 /\nEDITNNC\n1 1 1 1 1 3 0.5 /\n/\n",
              'z', 1 / 0.03);
  expect_flow("NONNC across a pinch", "NONNC\n" + pinched + "PINCH\n0.1 /\n", 'z', 0);
}

void geometry()
{
  const std::string middle_out = "ACTNUM\n1 0 1 /\n";
  expect_flow("a collapsed cell", column({0, 1, 1, 1, 1, 2}), 'z', 50);
  expect_flow("heights for depths", column({0, -1, -1, -2}), 'z', 50);
  expect_flow("a thin inactive cell", column({0, 1, 1, 1.01, 1.01, 2.01}) + middle_out, 'z', 0);
  expect_flow("PINCH", column({0, 1, 1, 1.01, 1.01, 2.01}) + middle_out + "PINCH\n0.1 /\n", 'z',
              50);
  expect_flow("PINCH across MINPV", column({0, 1, 1, 1.2, 1.2, 2.2}) + "MINPV\n0.1 /\nPINCH\n/\n",
              'z', 50);
  expect_flow("an inactive cell with no corners", column({1, 2, 0, 0, 3, 4}) + middle_out, 'z', 0);

  // Two unit cubes, of which the second lies half its height lower: 1 / (0.5 / 50 + 0.5 / 50).
  const std::string thrown =
      "DIMENS\n2 1 1 /\nCOORD\n0 0 0 0 0 1 1 0 0 1 0 1 2 0 0 2 0 1 0 1 0 0 1 1 1 1 0 1 1 1 "
      "2 1 0 2 1 1 /\nZCORN\n2*0 2*.5 2*0 2*.5 2*1 2*1.5 2*1 2*1.5 /\nPERMX\n2*100 /\n";
  expect_near(
      "two-point across a fault",
      Trial(entries_for(thrown, 'x').with("Discretization/Method", "two-point")).flux("xmax"),
      1 / (0.005 + 0.02 + 0.005), 1e-9);
  print(refusal(entries_for(thrown, 'x').with("Discretization/Method", "raviart-thomas")));

  // A cube with the edges (4, 0, 3), (0, 5, 0) and (-3, 0, 4).
  const Entries tilted =
      entries_for("DIMENS\n1 1 1 /\nCOORD\n0 0 0 -3 0 4 4 0 3 1 0 7 0 5 0 -3 5 4 4 5 3 1 5 7 /\n"
                  "ZCORN\n0 3 0 3 4 7 4 7 /\nPERMX\n100 /\nPERMZ\n1 /\n",
                  'x');
  expect("dipping layers get a warning", Trial(tilted).logged("Mesh/Permeability axes = cells"));
  expect_near(
      "along them, the effective coefficient",
      Trial(tilted.with("Mesh/Permeability axes", "cells")).last().effective_coefficient.value(),
      100, 1e-9);
}

void refusals()
{
  const auto refuse = [](const std::string &deck, const Entries &more = {})
  {
    // The messages hold absolute paths.
    const std::string folder = std::filesystem::current_path().string() + "/";
    std::string message = refusal(entries_for(deck, 'x') + more);
    for (std::size_t at = 0; (at = message.find(folder)) != std::string::npos;)
      message.erase(at, folder.size());
    print(message);
  };
  write_shared_file("cut.txt",
                    " 'PORO    '          12 'REAL'\n 1 1 1 1 1 1 1 1 1 1 1 0.10000000E+0");
  write_shared_file("circle.inc", "INCLUDE\n'model.DATA' /\n");
  for (const char *rest : {"INCLUDE\n'absent.inc' /",
                           "INCLUDE\n'circle.inc' /",
                           "PERMY\n5*1",
                           "NNC\n1 1 1 5 1 3 1 /\n/",
                           "NNC\n1 1 1 4 1 3 1\n1 1 2 4 1 3 1 /\n/",
                           "EDIT\nCOPY\nTRANX TRANY /\n/",
                           "EDIT\nADD\nTRANX -5 /\n/",
                           "EQUALS\nPERMX 1\nPERMY 2 /\n/",
                           "OPERATE\nPERMX 6* SQRT PERMX /\n/",
                           "EQUALREG\nPERMX 1 1 /\n/",
                           "BOX\n1 2 1 1 1 1 /\nPORO\n12*1 /",
                           "GDFILE\nabsent /",
                           "IMPORT\ncut.txt FORMATTED /",
                           "IMPORT\ncircle.inc /",
                           "PERMXY\n12*1 /",
                           "PERMI\n12*1 /",
                           "MULTIPLY\nPERMZ 0.1 /\n/",
                           "KLOG\n12*1 /\nCOPY\nKLOG PERMX /\n/",
                           "EQUALS\nPERMZ 1 1 4 1 1 2 2 /\n/",
                           "BOX\n1 5 1 1 1 1 /",
                           "MULTFLT\nF1 0.1 /\n/",
                           "MULTX\n12*-1 /",
                           "PERMZ\n11*1 -5 /",
                           "ACTNUM\n12*0 /",
                           "EQUALS\nACTNUM 0 1 1 1 1 1 3 /\n/",
                           "PINCH\n3* SOME /"})
    refuse(blocks + rock + rest);
  refuse("DIMENS\n100000 100000 1000 /\n");
  refuse("DIMENS\n4 1 3 /\n" + rock);
  refuse(blocks);
  refuse("-- Nothing.\n");
  for (const char *entry : {"Dimension=2", "Discretization/Method=sipg",
                            "Mesh/Global refinements=1", "Problem/Coefficient/Expression=2"})
    refuse(blocks + rock, {entry});
  expect("a deck that ends in its grid gets a warning",
         Trial(entries_for("RUNSPEC\n" + blocks + rock, 'x')).logged("Warning: The Eclipse file"));
}
} // namespace

int main(int /*argc*/, char **argv)
{
  const MpiSession session(argv[0]);
  properties();
  multipliers();
  regions_and_operations();
  connections();
  geometry();
  refusals();
}
