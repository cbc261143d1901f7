#include "tessera/physics/expression.h"

#include "tessera/physics/expression_syntax.h"
#include "tessera/support/errors.h"
#include "tessera/support/text.h"

#include <muParser.h>
#include <tbb/enumerable_thread_specific.h>

#include <algorithm>
#include <cmath>

namespace tessera
{
namespace
{
/// muparser evaluates on a stack that it owns and reads variables through pointers, so each thread
/// needs one of these. deal.II's FunctionParser would not serve: it rounds the conditions of if, &&
/// and || to integers, prints its errors, and does not tell whether an expression is constant.
struct Evaluator
{
  mu::Parser parser;
  Point<3> point;

  Evaluator(const std::string &text, unsigned dimension, const Constants &constants,
            Variable variable = {})
  {
    if (variable.value != nullptr && constants.count(variable.name) == 0)
      parser.DefineVar(variable.name, variable.value);
    for (const auto &[name, value] : constants)
      parser.DefineConst(name, value);
    for (unsigned d = 0; d < dimension; ++d)
      parser.DefineVar(std::string(1, "xyz"[d]), &point[d]);
    // muparser's own _pi has only 13 digits.
    parser.DefineConst("_pi", M_PI);
    parser.DefineConst("pi", M_PI);
    define("log", [](double a) { return std::log(a); });
    define("floor", [](double a) { return std::floor(a); });
    define("ceil", [](double a) { return std::ceil(a); });
    define("int", [](double a) { return std::round(a); });
    define("round", [](double a) { return std::round(a); });
    define("cot", [](double a) { return 1 / std::tan(a); });
    define("csc", [](double a) { return 1 / std::sin(a); });
    define("sec", [](double a) { return 1 / std::cos(a); });
    define("erf", [](double a) { return std::erf(a); });
    define("erfc", [](double a) { return std::erfc(a); });
    define("pow", [](double a, double b) { return std::pow(a, b); });
    define("atan2", [](double a, double b) { return std::atan2(a, b); });
    define("hypot", [](double a, double b) { return std::hypot(a, b); });
    define("fmod", [](double a, double b) { return std::fmod(a, b); });
    define("mod", [](double a, double b) { return a - b * std::floor(a / b); });
    define("if", [](double condition, double a, double b) { return condition != 0 ? a : b; });
    // muparser's optimizer truncates constant operands of && and || to integers, so that 0.3 would
    // be false there and true everywhere else.
    parser.EnableOptimizer(text.find_first_of("&|") == std::string::npos);
    parser.SetExpr(text);
  }

  template <typename Function>
  void define(const char *name, Function function)
  {
    parser.DefineFun(name, +function);
  }
};

std::string advice_on_name(const std::string &name, unsigned dimension, const Constants &constants)
{
  if (name == "z" && dimension == 2)
    return "There is no z with Dimension = 2.";
  if (name == "x" || name == "y" || name == "z")
    return "This value cannot depend on the position.";
  if (name == "t")
    return "Only sources, boundary values, rates and heads may use the time t, and only if "
           "Time/End is above 0.";
  const Evaluator evaluator("0", dimension, {});
  std::vector<std::string> known{"pi"};
  for (const auto &constant : constants)
    known.push_back(constant.first);
  for (const auto &function : evaluator.parser.GetFunDef())
    known.push_back(function.first);
  if (std::find(known.begin(), known.end(), name) != known.end())
    return "The function " + in_quotes(name) + " needs its arguments in parentheses.";
  return "The name " + in_quotes(name) + " is not known." + did_you_mean(name, known);
}

[[noreturn]] void explain(const mu::ParserError &error, const ExpressionSyntax &syntax,
                          unsigned dimension, const Constants &constants)
{
  const std::string &text = syntax.translation();
  const std::string token = trim(error.GetToken());
  std::size_t position = std::min<std::size_t>(error.GetPos(), text.size());
  // muparser reports the start of some tokens and the end of others.
  if (const std::size_t start = text.rfind(token, position); start != std::string::npos)
    position = start;
  switch (error.GetCode())
  {
  case mu::ecUNASSIGNABLE_TOKEN:
    if (!token.empty() && token[0] >= 'a' && token[0] <= 'z')
      syntax.fail(position, advice_on_name(token, dimension, constants));
    syntax.fail(position, "This is not a number in range, a name or an operator.");
  case mu::ecUNEXPECTED_VAL:
  case mu::ecUNEXPECTED_VAR:
  case mu::ecUNEXPECTED_FUN:
    syntax.fail(position, "An operator is missing here; a product needs its *.");
  case mu::ecUNEXPECTED_PARENS:
    syntax.fail(position, token == "(" ? "An operator is missing here; a product needs its *."
                                       : "A value is missing here.");
  case mu::ecUNEXPECTED_EOF:
    syntax.fail(text.size(), "It ends where a value should follow.");
  case mu::ecUNEXPECTED_OPERATOR:
    syntax.fail(position, "A value is missing before this operator.");
  case mu::ecUNEXPECTED_ARG:
  case mu::ecUNEXPECTED_ARG_SEP:
    syntax.fail(text.rfind(',', position),
                "A comma only separates the arguments of a function. Write decimals with a point.");
  case mu::ecTOO_MANY_PARAMS:
    syntax.fail(position, "The function " + in_quotes(token) + " has too many arguments.");
  case mu::ecTOO_FEW_PARAMS:
    syntax.fail(position, "The function " + in_quotes(token) + " has too few arguments.");
  default:
    syntax.fail(position, error.GetMsg() + ".");
  }
}
} // namespace

struct Expression::Implementation
{
  Implementation(ExpressionSyntax syntax, unsigned dimension, const Constants &constants,
                 Variable variable)
      : syntax(std::move(syntax)), dimension(dimension),
        evaluators(this->syntax.translation(), dimension, constants, variable)
  {
  }

  ExpressionSyntax syntax;
  unsigned dimension;
  std::optional<double> constant;
  /// Its value is null unless the expression uses it.
  Variable variable;
  bool uses_position = false;
  tbb::enumerable_thread_specific<Evaluator> evaluators;
};

Expression::Expression(const std::string &text, const std::string &entry, unsigned dimension,
                       const Constants &constants, Variable variable)
    : implementation(std::make_shared<Implementation>(ExpressionSyntax(text, entry), dimension,
                                                      constants, variable))
{
  const ExpressionSyntax &syntax = implementation->syntax;
  try
  {
    const Evaluator trial(syntax.translation(), dimension, constants, variable);
    const double value = trial.parser.Eval();
    if (trial.parser.GetUsedVar().count(variable.name) > 0)
      implementation->variable = variable;
    implementation->uses_position =
        trial.parser.GetUsedVar().size() > (depends_on_time() ? 1U : 0U);
    if (!trial.parser.GetUsedVar().empty())
      return;
    if (!std::isfinite(value))
      throw InputError(syntax.subject() + " is " + to_text(value) + ". It must be finite.");
    implementation->constant = value;
  }
  catch (const mu::ParserError &error)
  {
    explain(error, syntax, dimension, constants);
  }
}

double Expression::operator()(const Point<3> &p) const
{
  if (implementation->constant)
    return *implementation->constant;
  Evaluator &evaluator = implementation->evaluators.local();
  evaluator.point = p;
  const double value = evaluator.parser.Eval();
  if (!std::isfinite(value))
    throw InputError(
        implementation->syntax.subject() + " is " + to_text(value) +
        (implementation->dimension > 0 ? " at " + to_text(p, implementation->dimension) : "") +
        (depends_on_time() ? std::string(" when ") + implementation->variable.name + " = " +
                                 to_text(*implementation->variable.value)
                           : "") +
        ". It must be finite; guard singular points with if(condition, a, b).");
  return value;
}

bool Expression::is_constant() const
{
  return implementation->constant.has_value();
}

bool Expression::depends_on_time() const
{
  return implementation->variable.value != nullptr;
}

bool Expression::depends_on_position() const
{
  return implementation->uses_position;
}

double evaluate_constant(const std::string &text, const std::string &entry,
                         const Constants &constants)
{
  return Expression(text, entry, 0, constants)(Point<3>());
}

Constants read_constants(const std::string &text, const std::string &entry)
{
  constexpr std::size_t longest_name = 64;
  const Evaluator built_in("0", 3, {});
  std::string list = text;
  std::replace(list.begin(), list.end(), ';', ',');
  Constants constants;
  for (const std::string &item : split(list, ','))
  {
    if (item.empty())
      continue;
    const std::size_t equals = item.find('=');
    const std::string name = to_lower(trim(item.substr(0, equals)));
    require(equals != std::string::npos && !name.empty(),
            entry + ": " + in_quotes(item) +
                " is not of the form \"name = value\". Write decimals with a point, and commas "
                "between constants.");
    const std::string subject = entry + ": the name " + in_quotes(name);
    require(name[0] >= 'a' && name.size() <= longest_name &&
                name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") ==
                    std::string::npos,
            subject + " must be a letter from a to z, followed by at most " +
                std::to_string(longest_name - 1) + " letters, digits or underscores.");
    const mu::Parser &parser = built_in.parser;
    require(parser.GetVar().count(name) + parser.GetConst().count(name) +
                    parser.GetFunDef().count(name) ==
                0,
            subject + " already has a meaning in expressions. Choose another.");
    require(constants.count(name) == 0, subject + " is given twice; names have no letter case.");
    const double value =
        evaluate_constant(item.substr(equals + 1), entry + " (" + name + ")", constants);
    constants[name] = value;
  }
  return constants;
}
} // namespace tessera
