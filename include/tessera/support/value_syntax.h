#pragma once

#include "tessera/support/text.h"

#include <algorithm>
#include <array>
#include <functional>
#include <limits>
#include <optional>
#include <string>
#include <utility>
#include <vector>

/// The kinds of value that an entry of a parameter file can take.
namespace tessera::syntax
{
template <typename T>
struct Syntax
{
  /// Completes the sentence "It takes ...".
  std::string accepts;
  /// Returns nothing if the text is not acceptable.
  std::function<std::optional<T>(const std::string &)> read;
  std::function<std::string(const T &)> write;
  /// A further sentence on a rejected text, with a leading space, or nothing.
  std::function<std::string(const std::string &)> advise = [](const std::string &) { return ""; };
};

/// @p text in lower case with single spaces: the form in which names and choices are compared.
std::string normalized(const std::string &text);

/// Removes one pair of double quotes that encloses all of @p text.
std::string unquoted(const std::string &text);

/// "a, b or c".
std::string alternatives(const std::vector<std::string> &words);

/// Text that another layer interprets.
Syntax<std::string> text(const std::string &accepts);

/// Text that is read as an expression.
Syntax<std::string> expression();

/// A finite number that satisfies @p is_valid.
Syntax<double> number(const std::string &accepts, const std::function<bool(double)> &is_valid);

Syntax<double> positive_number();
Syntax<double> nonnegative_number();

Syntax<unsigned> whole_number(unsigned minimum, unsigned maximum = std::numeric_limits<int>::max());

Syntax<bool> boolean();

/// One of @p names, in any letter case.
Syntax<std::string> one_of(const std::vector<std::string> &names);

/// @p inner, with its values converted both ways. @p forward may reject a value.
template <typename T, typename Inner, typename Forward, typename Backward>
Syntax<T> converted(const Syntax<Inner> &inner, const std::string &accepts, Forward forward,
                    Backward backward)
{
  return {accepts,
          [=](const std::string &text) -> std::optional<T>
          {
            const auto value = inner.read(text);
            if (!value)
              return std::nullopt;
            return forward(*value);
          },
          [=](const T &value) { return inner.write(backward(value)); }, inner.advise};
}

template <typename T>
Syntax<T> choice(const std::vector<std::pair<std::string, T>> &choices)
{
  std::vector<std::string> names(choices.size());
  std::transform(choices.begin(), choices.end(), names.begin(), [](auto &c) { return c.first; });
  const auto find = [choices](const auto &predicate)
  { return *std::find_if(choices.begin(), choices.end(), predicate); };
  return converted<T>(
      one_of(names), alternatives(names),
      [=](const std::string &name)
      { return find([&](auto &c) { return c.first == name; }).second; },
      [=](const T &value) { return find([&](auto &c) { return c.second == value; }).first; });
}

/// @p inner, or else @p word for no value.
template <typename T>
Syntax<std::optional<T>> optional(const std::string &word, const Syntax<T> &inner)
{
  using Optional = std::optional<T>;
  return {(word.empty() ? "nothing" : word) + ", or " + inner.accepts,
          [=](const std::string &text) -> std::optional<Optional>
          {
            const Optional value = inner.read(text);
            if (value || normalized(text) == word)
              return std::make_optional(value);
            return std::nullopt;
          },
          [=](const Optional &value) { return value ? inner.write(*value) : word; },
          [=](const std::string &text)
          {
            const std::string advice = did_you_mean(text, {word});
            return advice.empty() ? inner.advise(text) : advice;
          }};
}

/// @p inner, or else @p word, which stands for @p meaning.
template <typename T>
Syntax<T> or_word(const std::string &word, const T &meaning, const Syntax<T> &inner)
{
  const auto either = optional(word, inner);
  return converted<T>(
      either, either.accepts,
      [=](const std::optional<T> &value) { return value.value_or(meaning); },
      [=](const T &value) { return value == meaning ? std::nullopt : std::make_optional(value); });
}

/// Any number of values, separated by commas.
template <typename T>
Syntax<std::vector<T>> list_of(const Syntax<T> &item, const std::string &accepts)
{
  return {accepts,
          [=](const std::string &text) -> std::optional<std::vector<T>>
          {
            std::vector<T> values;
            for (const std::string &part : split(text, ','))
            {
              const auto value = item.read(part);
              if (!value)
                return std::nullopt;
              values.push_back(*value);
            }
            return values;
          },
          [=](const std::vector<T> &values)
          {
            std::vector<std::string> parts(values.size());
            std::transform(values.begin(), values.end(), parts.begin(), item.write);
            return join(parts);
          },
          [=](const std::string &text)
          {
            for (const std::string &part : split(text, ','))
              if (!item.read(part))
                return item.advise(part);
            return std::string();
          }};
}

/// One value, or one for each direction. @p dimension is looked up when a value is read.
template <typename T>
Syntax<std::vector<T>> one_or_each(const Syntax<T> &item, const unsigned &dimension)
{
  const auto list = list_of(item, item.accepts + ", or one for each direction with commas between");
  auto result = list;
  result.read = [list, &dimension](const std::string &text)
  {
    const auto values = list.read(text);
    return values && (values->size() == 1 || values->size() == dimension) ? values : std::nullopt;
  };
  result.advise = [list, &dimension](const std::string &text)
  {
    return list.read(text) ? " Dimension is " + std::to_string(dimension) + "." : list.advise(text);
  };
  return result;
}

/// one_or_each(), where a single value holds in all directions.
template <typename T>
Syntax<std::array<T, 3>> per_direction(const Syntax<T> &item, const unsigned &dimension)
{
  const auto list = one_or_each(item, dimension);
  return converted<std::array<T, 3>>(
      list, list.accepts,
      [](const std::vector<T> &values)
      {
        std::array<T, 3> all{values[0], values[0], values[0]};
        std::copy(values.begin(), values.end(), all.begin());
        return all;
      },
      [](const std::array<T, 3> &all)
      {
        return std::vector<T>(all.begin(),
                              all.begin() + (all[0] == all[1] && all[0] == all[2] ? 1 : 3));
      });
}
} // namespace tessera::syntax
