// Feeds randomly damaged input to every parser, under AddressSanitizer and UBSan. Each input must
// be read or refused with an InputError. The arguments are a seed and a factor on the number of
// runs.

#include "mesh_summary.h"
#include "sample_meshes.h"
#include "tessera/physics/problem.h"
#include "transcript.h"

#include <iostream>
#include <random>

using namespace tessera;
using namespace tessera::testing;

namespace
{
class Mutator
{
public:
  Mutator(unsigned seed, unsigned factor) : random(seed), factor(factor) {}

  /// @p read must accept the samples, and accept some of their mutants and refuse others.
  void run(const std::string &title, unsigned n_runs, const std::vector<std::string> &samples,
           const std::function<void(const std::string &)> &read)
  {
    for (const std::string &sample : samples)
      read(sample);
    unsigned n_read = 0, n_refused = 0;
    for (unsigned i = 0; i < factor * n_runs; ++i)
    {
      std::string text = samples[i % samples.size()];
      for (std::size_t left = 1 + below(3); left > 0; --left)
        mutate(text);
      try
      {
        read(text);
        ++n_read;
      }
      catch (const InputError &)
      {
        ++n_refused;
      }
    }
    std::cout << title << ": " << n_read << " read, " << n_refused << " refused" << std::endl;
    if (n_read == 0 || n_refused == 0)
      throw std::logic_error("The mutants of " + title + " do not exercise the parser.");
  }

private:
  std::size_t below(std::size_t n) { return random() % n; }

  void mutate(std::string &text)
  {
    static const std::vector<std::string> pieces =
        split("0|1|2|3|-1|.|,|;|:|*|/|\"|-|--|#|$|e|D|nan|1e308|1e-320|2147483647|4294967296|"
              "99999999999999999999|all|PERMX|kx|?|=|\xFF\xFE|\xC2|()",
              '|');
    const std::size_t at = below(text.size() + 1), length = 1 + below(12);
    switch (below(8))
    {
    case 0:
      text.erase(at, length);
      break;
    case 1:
      text.insert(below(text.size() + 1), text.substr(at, length));
      break;
    case 2:
      text.insert(at, pieces[below(pieces.size())]);
      break;
    case 3:
      text.replace(at, 1, 1, static_cast<char>(below(256)));
      break;
    case 4:
      text.insert(at, 1, " \t\n\r()"[below(6)]);
      break;
    case 5:
      text.resize(at);
      break;
    default:
      // Another digit leaves the syntax whole, and so reaches the later checks.
      if (const std::size_t digit = text.find_first_of("0123456789", at); digit < text.size())
        text[digit] = static_cast<char>('0' + below(10));
    }
  }

  std::mt19937 random;
  unsigned factor;
};

const std::array probes{Point<3>(), Point<3>(0.3, 0.6, 0.5), Point<3>(1, 1, 1)};

void evaluate(const Coefficient &coefficient)
{
  for (const Point<3> &p : probes)
    if (!(coefficient.value(p, 0)[0][0] > 0))
      throw std::logic_error("A coefficient that is not positive was accepted.");
}

void evaluate(const ProblemSettings &settings, unsigned dimension)
{
  const Problem problem(settings, unit_box(dimension));
  for (const Point<3> &p : probes)
    problem.source(p);
  evaluate(*problem.coefficient);
}

void mutate_entries(Mutator &mutator)
{
  const auto entry =
      [&](const std::string &title, std::string ProblemSettings::*member, const std::string &sample)
  {
    mutator.run(title, 1000, {sample},
                [&](const std::string &text)
                {
                  ProblemSettings settings;
                  settings.*member = text;
                  evaluate(settings, 2);
                });
  };
  entry("expressions", &ProblemSettings::source_term,
        "if(x<=1 & y>0, sin (pi*x)**2, 1e-3) ? 1 : 2");
  entry("boundary lists", &ProblemSettings::dirichlet, "xmin, \"xmax\": max(x, 1); all: 0");
  entry("point sources", &ProblemSettings::point_sources, "0.5, 0.5: 4; (0, 1): -1");
  entry("wells", &ProblemSettings::wells,
        "P1: x=0.5, y=0.5, radius=0.1, rate=-max(5, 2); I: x=1, y=0, radius=1e-3, head=12, skin=1");
  entry("Robin sides", &ProblemSettings::robin, "xmin, xmax: 0.5, max(x, 1)");
  entry("probes", &ProblemSettings::probes, "a: 0.5, 0.5; b: (0, 1)");

  write_file("mutant.txt", "1 2 3 4 5 6 7 8");
  mutator.run("coefficient entries", 3000,
              {"expression@2; x; x; 3@@", "materials@all: (1; 2)@@", "checkerboard@1, 1000@@",
               "file@@2, 2, 2@2-2"},
              [](const std::string &text)
              {
                std::vector<std::string> parts = split(text, '@');
                parts.resize(4);
                ProblemSettings settings;
                settings.coefficient = {parts[0], parts[1], parts[1], parts[1], "mutant.txt",
                                        parts[2], parts[3], "",       {},       {2, 2}};
                evaluate(settings, 2);
              });
}

void mutate_coefficient_files(Mutator &mutator)
{
  const std::string eclipse =
      "-- rock\nSPECGRID\n2 1 2 1 F /\nDX\n4*2 /\nTOPS\n2*9 /\nPERMX\n2*1.5D+1 3 4/ mD\n"
      "PERMZ\n4*2 /\nACTNUM\n1 0 2*1 /\nGDORIENT\nINC INC INC DOWN RIGHT /\n";
  const auto read = [](const std::string &text)
  {
    CoefficientSettings settings;
    settings.source = "file";
    settings.file = write_file("mutant.txt", text);
    settings.file_cells = "2, 1, 2";
    evaluate(*make_coefficient(settings, unit_box(2 + text.size() % 2)));
  };
  mutator.run("coefficient files", 12000,
              {"# k\n1 2 3 4 5 6\n7 8 9 1.0-001 1 2\n",
               "Title\nid,\"kx (mD)\",kz\na,1.5,2\n2,3,4\n3,5,6\n4,7,8\n",
               "1,5;2\r\n\"3,25\";4\r\n", "# poro k\n2*1\n1 2\n1 3\n1 4\n",
               "INTERNAL 2 (FREE) 1\n1,5 2\nCONSTANT 3\n",
               "title\n2 2 1 2 0 0 0 1 1 1\nkx\nky\n1 2\n3 4\n5 6\n-999 8\n"},
              read);
  mutator.run(
      "Eclipse files", 6000,
      {eclipse, "\xFF\xFE" + widened(eclipse, 2, false),
       "PERMX\n4*1 /\nBOX\n1 2 1 1 2 2 /\nCOPY\nPERMX PERMZ /\n/\nENDBOX\nEQUALS\nPERMZ 2 "
       "1 2 1 1 1 1 "
       "/\n/\nFAULTS\n'F' 1 1 1 1 1 2 X /\n/\nPINCH\n0.1 /\n",
       "PERMX in mD\n4*1 /\nMULTNUM\n1 1 2 2 /\nEQUALREG\nWORK1 2 1 M /\n/\nOPERATE\nPERMX 1 2 1 1 "
       "1 1 MULTA WORK1 2 1 /\n/\nEDIT\nMINVALUE\nPORV 1 /\n/\nNNC\n1 1 1 1 1 1 2 /\n/\n"},
      read);
}

/// Two pages of 4 x 2 voxels with these bits, which share their data.
std::string tiff_sample(unsigned bits)
{
  std::string bytes = "II*";
  const auto add = [&](std::uint64_t number, unsigned size)
  {
    for (unsigned b = 0; b < size; ++b)
      bytes += static_cast<char>(number >> (8 * b));
  };
  add(24 << 8, 5);
  bytes += "0123456789876543";
  // The width, the height, the bits, black at 0, and where the data lie.
  const std::vector<std::array<unsigned, 2>> tags{{256, 4}, {257, 2}, {258, bits},
                                                  {262, 1}, {273, 8}, {279, 16}};
  for (const bool is_last : {false, true})
  {
    add(tags.size(), 2);
    for (const auto &[tag, value] : tags)
    {
      add(tag | 4U << 16 | std::uint64_t{1} << 32, 8);
      add(value, 4);
    }
    add(is_last ? 0 : bytes.size() + 4, 4);
  }
  return bytes;
}

void mutate_images(Mutator &mutator)
{
  const auto read = [](const std::string &bytes, const std::string &phases)
  {
    CoefficientSettings settings;
    settings.source = "file";
    settings.file = write_file("mutant.bin", bytes);
    settings.phases = phases;
    evaluate(*make_coefficient(settings, unit_box(3)));
  };
  const std::string header = "{'descr': '|u1', 'fortran_order': False, 'shape': (2, 1, 3), }\n";
  const std::string npy =
      std::string("\x93NUMPY\1\0", 8) + static_cast<char>(header.size()) + '\0' + header + "012345";
  mutator.run("images", 1500, {npy, tiff_sample(1), tiff_sample(16)},
              [&](const std::string &bytes) { read(bytes, ""); });
  mutator.run("phases", 300, {"48: 0; 49..255: 2^-3"},
              [&](const std::string &phases) { read(npy, phases); });
}

void mutate_meshes(Mutator &mutator)
{
  const auto reader = [](unsigned dimension)
  {
    return [dimension](const std::string &bytes)
    { summary(split_into_tensor_cells(read_gmsh(write_file("mutant.msh", bytes), dimension))); };
  };
  const std::string &sample = format_4_sample;
  mutator.run("2D meshes", 4000,
              {sample, saved_by_gmsh(sample, 4.1, true), saved_by_gmsh(sample, 2.2, false),
               saved_by_gmsh(sample, 2.2, true), saved_by_gmsh(sample, 2.2, false, 3)},
              reader(2));
  const std::string nodes =
      "1 0 0 0; 2 4 0 0; 3 4 4 0; 4 0 4 0; 5 0 0 4; 6 4 0 4; 7 4 4 4; 8 0 4 4; 9 1 1 1";
  mutator.run("3D meshes", 1000,
              {format_2(nodes, "3 1 1 2 3 4; 5 1 1 2 3 4 5 6 7 8"),
               format_2(nodes, "2 1 1 2 4; 4 1 1 2 4 9; 4 1 1 2 5 9; 4 2 1 4 5 9; 4 2 2 4 5 9")},
              reader(3));
}
} // namespace

int main(int argc, char **argv)
{
  const auto argument = [&](int i) { return i < argc ? parse_integer(argv[i]).value_or(1) : 1; };
  Mutator mutator(argument(1), argument(2));
  mutate_entries(mutator);
  mutate_coefficient_files(mutator);
  mutate_images(mutator);
  mutate_meshes(mutator);
}
