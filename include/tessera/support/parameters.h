#pragma once

#include "tessera/support/value_syntax.h"

#include <deal.II/base/parameter_handler.h>

namespace tessera
{
/// A pattern whose description completes the sentence "It takes ...", for messages and the manual.
class DescribedPattern : public dealii::Patterns::PatternBase
{
public:
  /// What match() throws in place of returning false, so that it can say more.
  struct Mismatch
  {
    /// A sentence with a leading space, or nothing.
    std::string advice;
  };

  template <typename T>
  explicit DescribedPattern(const syntax::Syntax<T> &kind)
      : accepts(kind.accepts),
        is_valid([read = kind.read](const std::string &text) { return read(text).has_value(); }),
        advise(kind.advise)
  {
  }

  bool match(const std::string &text) const override
  {
    if (!is_valid(text))
      throw Mismatch{advise(text)};
    return true;
  }

  std::string description(OutputStyle /*style*/) const override { return accepts; }

  std::unique_ptr<PatternBase> clone() const override
  {
    return std::make_unique<DescribedPattern>(*this);
  }

private:
  std::string accepts;
  std::function<bool(const std::string &)> is_valid;
  std::function<std::string(const std::string &)> advise;
};

/// ParameterHandler::add_parameter() with a Syntax for a pattern. deal.II's own patterns work too,
/// but these take any letter case, refuse ambiguous numbers, and suggest what was meant.
template <typename T>
void add_parameter(dealii::ParameterHandler &prm, const std::string &name, T &member,
                   const syntax::Syntax<T> &kind, const std::string &explanation)
{
  prm.declare_entry(name, kind.write(member), DescribedPattern(kind), explanation);
  prm.add_action(name, [read = kind.read, &member](const std::string &text)
                 { member = read(text).value(); });
}

/// An entry that takes the name of one of @p plugins, and lists their descriptions.
template <typename Plugin>
void add_choice_of(dealii::ParameterHandler &prm, const std::string &name, std::string &member,
                   const std::vector<Plugin> &plugins, std::string explanation)
{
  std::vector<std::string> names;
  for (const Plugin &plugin : plugins)
  {
    names.push_back(plugin.name);
    explanation += "\n" + plugin.name + ": " + plugin.description;
  }
  add_parameter(prm, name, member, syntax::one_of(names), explanation);
}
} // namespace tessera
