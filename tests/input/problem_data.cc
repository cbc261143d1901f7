// Expressions, boundary lists, point sources, and the coefficients that need no file.

#include "tessera/physics/problem.h"
#include "transcript.h"

#include <atomic>
#include <thread>

using namespace tessera;
using namespace tessera::testing;

namespace
{
void expressions()
{
  for (const char *text : {"x + 10*y",
                           "-y^2",
                           "2^3^2",
                           "2**-1",
                           "(pi - 4*atan(1))*1e15",
                           "Sin (Pi*X)",
                           "log(exp(2))",
                           "if(x < 1 && y >= 2, 3, 4)",
                           "if(x > 1 | y < 2, 3, 4)",
                           "x<1 & y>1 ? 5 : 6",
                           "0.3 && 1",
                           "0.3 + 0*x && 1",
                           "0 || -0.5",
                           "1e10 & 2^32",
                           "x * (sin(1) | 0)",
                           "0.3 && 0",
                           "pow(y, 3)",
                           "atan2(y, -y)/pi",
                           "floor(-x) + ceil(x) + int(1.6)",
                           "mod(-1, 3)",
                           "max(x, y, 1)",
                           "if(x > 1, 1/0, 7)",
                           "\xE2\x88\x92\t2",
                           "1,5",
                           "(1,5)*x",
                           "x = 1",
                           "0 < x < 1",
                           "x + z",
                           "2x",
                           "2 (x + 1)",
                           "1 + sinn(x)",
                           "sin x",
                           "sin(x",
                           "x)",
                           "x + * y",
                           "x +",
                           "pow(x)",
                           "x % 2",
                           "1e999",
                           "1/0",
                           "sqrt(x - 1)",
                           " "})
    record(in_quotes(text),
           [&] { return to_text(Expression(text, "Entry", 2)(Point<3>(0.5, 2, 0))); });
  record("constant", [] { return std::to_string(int(Expression("2*pi", "", 2).is_constant())); });
  record("not constant", [] { return std::to_string(int(Expression("z", "", 3).is_constant())); });
}

std::string wrong_values_in_threads()
{
  const Expression expression("x + 1000*floor(y)", "Entry", 2);
  std::atomic<unsigned> n_wrong = 0;
  std::vector<std::thread> threads;
  for (unsigned t = 0; t < 4; ++t)
    threads.emplace_back(
        [&, t]
        {
          for (unsigned i = 0; i < 500000; ++i)
            n_wrong += expression(Point<3>(i, t, 0)) == i + 1000 * t ? 0 : 1;
        });
  for (std::thread &thread : threads)
    thread.join();
  return std::to_string(n_wrong);
}

/// As read from a file: the third label lies in two groups.
Domain named_domain()
{
  Domain domain = unit_box(2);
  domain.boundaries = {{{"Entr\xC3\xA9"
                         "e",
                         1},
                        {"wall: a; b", 2},
                        {"", 7},
                        {"top", 8},
                        {"Top", 9}},
                       {{0}, {1}, {1, 2}, {3}, {4}}};
  domain.materials = {{{"", 0}, {"matrix", 20}, {"inclusions", 21}}, {{0}, {1}, {2}}};
  domain.unusable_groups = {{"crack", 3}, {"top", 4}};
  return domain;
}

void conditions(const Domain &domain, const std::string &dirichlet, const std::string &neumann)
{
  record("Dirichlet = " + dirichlet + " | Neumann = " + neumann,
         [&]
         {
           ProblemSettings settings;
           settings.dirichlet = dirichlet;
           settings.neumann = neumann;
           const Problem problem(settings, domain);
           std::vector<std::string> parts;
           for (const BoundaryCondition &condition : problem.boundary_conditions)
             parts.push_back((condition.is_dirichlet ? "u " : "flux ") +
                             to_text(condition.value(Point<3>(0.5, 2, 0))));
           return join(parts);
         });
}

void boundary_lists()
{
  const Domain box = unit_box(2), named = named_domain();
  conditions(box, "all: 0", "xmin: 1");
  conditions(box, "YMIN: 1; ymax: x < 1 ? 2 : 3;", "");
  conditions(box, "xmin, xmax: max(x, y)", "All: 3");
  conditions(box, "", "");
  conditions(box, "all: 0", "all: 1");
  conditions(box, "xmin: 0", "xmin: 0");
  conditions(box, "xmin: 0; xmin: 1", "");
  conditions(box, "xmni: 0", "");
  conditions(box, "xmin = 0", "");
  conditions(box, "xmin: 0, xmax: 1", "");
  conditions(box, "xmin:", "");
  conditions(named,
             "ENTR\xC3\x89"
             "E: 1; \"wall: a; b\": 2",
             "top: 3; 9: 4");
  conditions(named, "7: 1; 2: 1", "");
  conditions(named, "7: 1; 2: 5", "");
  conditions(named, "TOP: 1", "");
  conditions(named, "crack: 1", "");
  conditions(named, "matrix: 1", "");
}

void point_sources()
{
  for (const char *text :
       {"0.5, 1/2: 4; (0, 1): -1;", "0.5, 1.5: 1", "0,5, 0,5: 1", "0, 0", "0, x: 1"})
    record(std::string("Point sources = ") + text,
           [&]
           {
             ProblemSettings settings;
             settings.point_sources = text;
             const Problem problem(settings, unit_box(2));
             std::vector<std::string> parts;
             for (const PointSource &source : problem.point_sources)
               parts.push_back(to_text(source.rate({})) + " at " + to_text(source.position, 2));
             return join(parts);
           });
}

void tensor(unsigned dimension, const std::string &text)
{
  record("Expression = " + text,
         [&]
         {
           CoefficientSettings settings;
           settings.expression = text;
           const auto coefficient = make_coefficient(settings, unit_box(dimension));
           const Tensor<2, 3> t = coefficient->value(Point<3>(0.5, 0.25, 0), 0);
           return to_text(t[0], 3) + to_text(t[1], 3) + to_text(t[2], 3) +
                  (coefficient->varies_inside_cells() ? " varies" : "");
         });
}

void checkerboard(const std::vector<unsigned> &boxes, const std::string &values)
{
  record("Values = " + values,
         [&]
         {
           CoefficientSettings settings;
           settings.source = "Checkerboard";
           settings.values = values;
           settings.boxes = boxes;
           Domain domain = unit_box(2);
           domain.lower = Point<3>(-1, -1, 0);
           const auto coefficient = make_coefficient(settings, domain);
           std::vector<std::string> parts;
           for (const Point<3> &p : {Point<3>(-1, -1, 0), Point<3>(0.1, -0.1, 0),
                                     Point<3>(-0.1, 0.1, 0), Point<3>(1, 1, 0)})
             parts.push_back(to_text(coefficient->value(p, 0)[0][0]));
           return join(parts);
         });
}

void materials(const std::string &source, const std::string &list)
{
  record("Source = " + source + " | Materials = " + list,
         [&]
         {
           CoefficientSettings settings;
           settings.source = source;
           settings.materials = list;
           const auto coefficient = make_coefficient(settings, named_domain());
           std::vector<std::string> parts = coefficient->notes;
           parts.insert(parts.end(), coefficient->warnings.begin(), coefficient->warnings.end());
           for (unsigned label = 0; label < 3; ++label)
             parts.push_back(to_text(coefficient->value(Point<3>(), label) * Point<3>(1, 1, 0), 2));
           return join(parts, " ");
         });
}
} // namespace

int main()
{
  expressions();
  record("wrong values in threads", wrong_values_in_threads);
  boundary_lists();
  point_sources();

  for (const char *text : {"3", "(1 + x)*(2)", "1; 1e-200", "2; x; x; 3", "0", "x - 1", "1; -2",
                           "1; 2; 2; 1", "1; 1; 1; 1", "2; 1; 0; 2", "1; 2; 3", "2,1; 1,5"})
    tensor(2, text);
  for (const char *text : {"1; 2; 3", "2;1;0; 1;2;1; 0;1;2", "1;0.9;0; 0.9;1;0.9; 0;0.9;1"})
    tensor(3, text);

  for (const char *values : {"1, 1000", "1, 2, 3, 2^2", "1, 2, 3", "1, 0"})
    checkerboard({2, 2}, values);
  checkerboard({4}, "1, 2");

  for (const char *list : {"Matrix: 1; 21: 1e4; 0: (2; 3)", "all: 5; inclusions: 1", "matrix: 1",
                           "inclusion: 1", "all: 1; matrix: -1"})
    materials("materials", list);
  materials("expression", "all: 5");
  materials("material", "all: 5");
}
