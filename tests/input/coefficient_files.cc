// Encodings, gzip, lists of values and Eclipse files.

#include "tessera/physics/coefficients/coefficient.h"
#include "transcript.h"

#include <boost/iostreams/device/back_inserter.hpp>
#include <boost/iostreams/filter/gzip.hpp>
#include <boost/iostreams/filtering_stream.hpp>

#include <filesystem>

using namespace tessera;
using namespace tessera::testing;

namespace
{
std::string gzipped(const std::string &text)
{
  std::string bytes;
  boost::iostreams::filtering_ostream stream;
  stream.push(boost::iostreams::gzip_compressor());
  stream.push(boost::iostreams::back_inserter(bytes));
  stream << text;
  stream.reset();
  return bytes;
}

void encodings()
{
  const std::string utf8 = "caf\xC3\xA9\n1\n", latin = "caf\xE9\r\n1\r\n", packed = gzipped(utf8);
  const std::vector<std::pair<std::string, std::string>> files{
      {"UTF-8", utf8},
      {"byte-order mark", "\xEF\xBB\xBF" + utf8},
      {"Windows-1252 with CRLF", latin},
      {"CR and Ctrl-Z", replaced(utf8, "\n", "\r") + "\x1A"},
      {"UTF-16LE", "\xFF\xFE" + widened(latin, 2, false)},
      {"UTF-16BE", "\xFE\xFF" + widened(latin, 2, true)},
      {"UTF-16 without a mark", widened(latin, 2, false)},
      {"UTF-32", widened(latin, 4, true)},
      {"gzip", packed},
      {"gzip in two members", gzipped(utf8.substr(0, 4)) + gzipped(utf8.substr(4))},
      {"gzip cut short", packed.substr(0, packed.size() - 5)},
      {"UTF-16 cut short", "\xFF\xFE" + widened(latin, 2, false) + "a"},
      {"binary", "1\n2\x01\x02"},
      {"workbook", "PK\x03\x04"}};
  for (const auto &file : files)
    record(file.first,
           [&]
           {
             const std::string text = read_text_file(write_file("a b.txt", file.second), "Entry");
             return text == utf8 ? "the same text" : text;
           });
  std::filesystem::create_directory("folder");
  for (const char *path : {"A b.txt", "folder", ""})
    record(in_quotes(path), [&] { return read_text_file(path, "Entry"); });
}

struct Grid
{
  std::string cells = "2, 2";
  unsigned dimension = 2;
  std::string layers = "all";
};

/// Records the diagonal in each quarter or eighth of the unit box, with x fastest and z upwards.
void field(const std::string &title, const std::string &bytes, const Grid &grid = {},
           const std::string &path = "field.txt")
{
  record(
      title,
      [&]
      {
        CoefficientSettings settings;
        settings.source = "file";
        settings.file = write_file(path, bytes);
        settings.file_cells = grid.cells;
        settings.file_layers = grid.layers;
        const auto coefficient = make_coefficient(settings, unit_box(grid.dimension));
        std::vector<std::string> parts;
        for (unsigned i = 0; i < 1U << grid.dimension; ++i)
        {
          const Point<3> p = 0.5 * Point<3>(0.5 + (i & 1U), 0.5 + (i >> 1U & 1U), 0.5 + (i >> 2U));
          const bool inactive = coefficient->has_inactive_cells() && !coefficient->is_active(p, {});
          parts.push_back(
              inactive ? "inactive"
                       : to_text(coefficient->value(p, 0) * Point<3>(1, 1, 1), grid.dimension));
        }
        return join(parts, " ") + "\n  " + join(coefficient->notes, "\n  ") +
               (coefficient->warnings.empty() ? "" : "\n  ") + join(coefficient->warnings, "\n  ");
      });
}

void plain_lists()
{
  const std::string spe10 = "1 2 3 4 5 6\n7 8 11 12 13 14\n15 16 17 18 21 22\n23 24 25 26 27 28\n";
  field("SPE10 layout", spe10, {"2, 2, 2", 3});
  field("gzipped, one layer", gzipped(spe10), {"2 x 2 x 2", 2, "2"});
  field("a range of layers", "1 2 3 4", {"1, 1, 4", 3, "2-3"});
  field("a vertical section", spe10, {"2, 1, 4", 2, "1-2"});
  field("two values in blocks", "1 2 3 4\n5 6 7 8");
  field("comments and exponents", "# rock\n1.5D+00 +2e0 # two\n\n-- more\n.3E1\t0.4+001\n");
  field("several layers in 2D", spe10, {"2, 2, 2"});
  field("a layer too deep", spe10, {"2, 2, 2", 2, "3"});
  field("no grid", spe10, {""});
  field("a wrong grid", spe10, {"2, 0"});
  field("a grid beyond 32 bits", "1", {"100000, 100000, 1"});
  field("too few", "1 2 3");
  field("too many", "1 2 3 4 5");
  field("empty", "");
  field("zero", "1 2\n0 4");
  field("zero in one direction", "1 2 3 4\n0 6 7 8");
  field("no data", "-9999 -999.25 1e30 4");
  field("negative", "1 2\n3 -4", {"1, 2, 2", 2, "2"});
  field("NaN", "NaN\n1\n2\n3\n4");
  field("repeats", "3*1.5 2");
  field("a repeat beyond the grid", "4000000000*1");
  field("decimal commas between blanks", "1,5 2,5\n3,5 4,5", {"2, 2, 1", 3});
  field("names in a comment", "# poro k\n.1 1\n.1 2\n.1 3\n.1 4\n");
  field("other words in a comment", "# permeability field\n5 1\n6 2\n7 3\n8 4\n", {"1, 4"});
  field("a transposed array", "1 2 3\n4 5 6\n", {"2, 3"});
  field("a slip", "1 2\n3 4.o");
  const std::string megabyte = gzipped(std::string(1'000'000, ' '));
  field("far past its grid", join(std::vector<std::string>(10'000, megabyte), ""));
}

void tables()
{
  const auto table = [](const std::string &title, const std::string &text)
  { field(title, text, {}, "field.csv"); };
  table("a matrix", "1.5,2\n3,4\n");
  table("a title, quotes and empty rows", "Layer 85,\n,\n\"1.5\",\"2\",\n,\n3, 4,\n");
  table("semicolons and decimal commas", "sep=;\n1,5;2\n3;4\n");
  table("quoted decimal commas", "PERMX\n\"1,5\"\n2\n3\n4\n");
  table("named columns", "Export\nid,Ky (mD),KX [mD]\n1,5,1\n2,6,2\n3,7,3\n4,8,4\n");
  table("keywords as headings", "PERMX\tPERMY\n1,5\t5\n2\t6\n3\t7\n4\t8\n");
  table("a row for each cell", "Permeability of sand\n4,5,9\n3,6,9\n2,7,9\n1,8,9\n");
  table("a column of text",
        "rock,k,remark\n-,-,-\nfine sand,1.5,\"a, b\"\nclay,2,\nclay,3,c\nclay,4,c\n");
  table("an empty field under a heading", "kx,ky\n1,5\n2,\n3,7\n4,8\n");
  table("text for the first value", "k\nn/a\n2\n3\n4\n");
  table("numbered rows", "\"\",\"k\"\n\"1\",5\n\"2\",6\n\"3\",7\n\"4\",8\n");
  table("numbered rows without headings", "1,5,9\n2,6,9\n3,7,9\n4,8,9\n");
  table("decimal commas or two columns", "1,5\n2,5\n3,5\n4,5\n");
  table("cells or rows of the grid", "5 1\n6 2\n7 3\n8 4\n");
  table("decimal or thousands commas", "1,500;2\n3;4\n");
  table("coordinates", "x,y,k\n1,1,5\n1,2,6\n2,1,7\n2,2,8\n");
  table("unknown columns", "a,b,c\n1,1,5\n1,2,6\n2,1,7\n2,2,8\n");
  table("too few rows", "kx,ky\n1,2\n3,4\n");
  table("an empty field", "1,,2\n3,4\n");
  table("line breaks in quotes", "k,\"a\nb\"\n1,\"c \"\"d\"\"\n#5\"\n2,\n3,\n4,\n");
  table("and the line after them", "k,remark\n1,\"a\nb\"\n2,\n-3,\n4,\n");
  table("a code fence", "```csv\nk\n1\n2\n3\n4\n```\n");
  table("logarithms", "log10(k)\n1\n2\n3\n4\n");
  table("logarithms beside the values", "ln k,k\n0,1\n0.7,2\n1.1,3\n1.4,4\n");
  table("another raster's header", "north: 2\nsouth: 0\n1 2\n3 4\n");
  table("a spreadsheet's error", "1\n#N/A\n2\n3\n4\n");
}

void headed_files()
{
  const std::string raster = "NCOLS 2\nnrows 2\nxllcenter 5\nyllcenter 5\ncellsize 0.5\n";
  field("a raster", raster + "NODATA_value 7\n7 4\n1 2\n", {""});
  field("a raster with nan", raster + "NODATA_value nan\nnan 4\n1 2\n");
  field("a raster with nan and another mark", raster + "NODATA_value 4\nNaN 4\n1 2\n");
  field("a raster with decimal commas", raster + "3,5 4\n1,5 2\n");
  field("a raster of another size", replaced(raster, "0.5", "10") + "3 4\n1 2\n");
  field("a raster on another grid", raster + "3 4\n1 2\n", {"4, 1"});
  field("a raster cut short", raster + "3 4\n1");
  field("a raster with an unknown key", raster + "scale 10\n3 4\n1 2\n");
  const std::string values = "1\n2\n3\n4\n5\n6\n7\n-999\n";
  field("GSLIB", "SGSIM realization\n1 2 2 2 0.25 0.25 0.25 0.5 0.5 0.5 1\nvalue\n" + values,
        {"", 3});
  field("GSLIB with its grid in the title", "grid (2x2x2)\n1\nrock\n" + values, {"", 2, "2"});
  field("GSLIB with several variables", "\n3\nporosity\nky\nkx\n.2 5 1\n.2 6 2\n.2 7 3\n.2 8 4\n");
  field("GSLIB with two realizations", "title\n1\nk\n" + values);
  field("GSLIB with logarithms", "title\n1\nlnK\n1\n2\n3\n4\n");
  field("GSLIB with coordinates", "title\n2\nx\nk\n1 1\n2 2\n1 3\n2 4\n");
}

void modflow_arrays()
{
  field("MODFLOW-2005", "INTERNAL 10.0 (FREE) -1 #hk\n3 4\n1 2\n");
  field("MODFLOW 6 by layers", "K LAYERED\n  INTERNAL FACTOR 2 IPRN 1\n3 4\n1 -999\n  CONSTANT 5\n",
        {"2, 2, 2", 3});
  field("the factor 0", "internal 0 (2F4.0) 0\n3 4\n1 2\n");
  field("a title that begins alike", "Constant head model\n3 4\n1 2\n");
  field("an array in another file", "OPEN/CLOSE hk.ref 10.0 (FREE) -1\n");
  field("an implied decimal point", "INTERNAL 1 (2F4.2) 0\n 300 400\n 100 200\n");
  field("an array cut short", "INTERNAL\n1 2 3\n");
}

void eclipse_files()
{
  const std::string permx = "PERMX\n1 2 3 4 /\n";
  field("repeats, comments and exponents", "-- PERMX / old\nNOECHO\npermx -- mD\n2*1.5D+01 -- 7 "
                                           "7\n3 4E0/ PERMX ends\n\nPERMY\n4*2\n/\n");
  field("all directions, with the grid",
        "SPECGRID\n2 2 2 1 F /\nDX\n8*25 /\nPORO\n8*0.2 /\nNTG\n8*1 /\n"
        "PERMX\n1 2 3 4 4*5 / PERMY 8*6 /\nPERMZ\n3*7 5*8 /\nEND\n9",
        {"", 3});
  field("a layer inside a repeat", "PERMX\n5*1 2 6*3 /", {"2, 2, 3", 2, "2"});
  field("ACTNUM", "PERMX\n1 0 3 4 /\nACTNUM\n1 0 2*1 /\n");
  field("UTF-16 with CRLF", "\xFF\xFE" + widened(replaced(permx, "\n", "\r\n"), 2, false));
  field("zero in an active cell", "PERMX\n1\n0 3 4 /\nACTNUM\n4*1 /\n");
  field("NTG", permx + "NTG\n0 3*0.5 /\n", {"2, 2, 1", 3});
  field("no active cell", permx + "ACTNUM\n4*0 /\n");
  for (const char *rest : {"MULTIPLY\nPERMX 2 /\n/", "INCLUDE\n'a/b.inc' /", "ZCORN\n32*0 /",
                           "MULTX\n3*1 0.5 /", "DX\n1 2 1 2 /", "PREMY\n4*1 /", "PERMX\n4*1 /",
                           "PERMY\n3*1 /", "PERMY\n4000000000*1 /", "PERMY\n4* /", "PERMY\n4*1",
                           "PORO\n4*1\nPERMY\n4*2 /", "ACTNUM\n4*2 /", "DIMENS\n4 1 1 /", "5 6 /"})
    field(in_quotes(rest), permx + rest);
  field("cut short", "PERMX\n1 2 3 4");
  field("no PERMX", "PERMY\n4*1 /");
  field("no grid", permx, {""});
}
} // namespace

int main()
{
  encodings();
  plain_lists();
  tables();
  headed_files();
  modflow_arrays();
  eclipse_files();
}
