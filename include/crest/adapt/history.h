#pragma once

#include <optional>
#include <string>
#include <vector>

namespace crest::internal
{
/// Named figures of one cycle, in the order of their columns. Some may be unknown.
class Row
{
public:
  using Figure = std::pair<std::string, std::optional<double>>;

  void add(const std::string &column, const std::optional<double> value)
  {
    figures.emplace_back(column, value);
  }

  std::optional<double> find(const std::string &column) const
  {
    for (const Figure &figure : figures)
      if (figure.first == column)
        return figure.second;
    return std::nullopt;
  }

  double operator[](const std::string &column) const { return find(column).value(); }

  std::vector<Figure> figures;
};

using History = std::vector<Row>;
} // namespace crest::internal
