#include <crest/base/exceptions.h>
#include <crest/base/text.h>
#include <crest/io/history_file.h>

#include <algorithm>
#include <iomanip>

namespace crest::internal
{
namespace
{
bool is_count(const std::string &column)
{
  return column == "cycle" || column == "cells" || column == "dofs" || column == "iterations";
}
} // namespace

std::string to_csv(const History &history)
{
  std::string text;
  for (const Row &row : history)
  {
    std::vector<std::string> names, values;
    for (const auto &[column, value] : history.back().figures)
    {
      names.push_back(column);
      values.push_back(row.find(column) ? exact_text(row[column]) : "");
    }
    text += (text.empty() ? join(names, ",") + '\n' : "") + join(values, ",") + '\n';
  }
  return text;
}

History from_csv(const std::string &text)
{
  const std::vector<std::string> lines = split(trim(text), '\n'), columns = split(lines.at(0), ',');
  History history(lines.size() - 1);
  for (unsigned int i = 0; i < history.size(); ++i)
  {
    const std::vector<std::string> values = split(lines[i + 1], ',');
    if (values.size() != columns.size())
      throw InputError(concat("Row ", i + 1, " of the history has ", values.size(), " figures for ",
                              columns.size(), " columns."));
    for (unsigned int j = 0; j < columns.size(); ++j)
      history[i].add(columns[j], to_number(values[j]));
  }
  return history;
}

std::vector<std::string> main_columns(const Row &row, const std::vector<std::string> &estimators)
{
  std::vector<std::string> columns{"cycle",    "cells",          "dofs",       "error_energy",
                                   "error_l2", "error_pressure", "goal_value", "error_goal"};
  columns.insert(columns.end(), estimators.begin(), estimators.end());
  columns.insert(columns.end(), {"certified-lower", "goal-corrected"});
  columns.erase(std::remove_if(columns.begin(), columns.end(),
                               [&](const std::string &column) { return !row.find(column); }),
                columns.end());
  if (row.find("error_energy") || row.find("error_goal"))
    columns.emplace_back("effectivity");
  columns.insert(columns.end(), {"rate", "iterations", "seconds"});
  return columns;
}

std::string short_text(const Row &row, const std::string &column)
{
  const std::optional<double> value = row.find(column);
  if (!value)
    return "-";
  if (is_count(column))
    return exact_text(*value);
  if (column == "effectivity" || column == "rate" || column == "seconds")
    return std::abs(*value) < 1e5 ? concat(std::fixed, std::setprecision(2), *value)
                                  : concat(std::setprecision(1), *value);
  return concat(std::scientific,
                std::setprecision(column == "goal_value" || column == "goal-corrected" ? 7 : 3),
                *value);
}

std::string table_line(const Row &row, const std::vector<std::string> &columns, const bool is_head)
{
  std::ostringstream line;
  for (const std::string &column : columns)
  {
    const std::size_t least = column == "cycle" || column == "rate" ? 5
                              : column == "seconds"                 ? 7
                              : is_count(column)                    ? 9
                              : column == "goal_value"              ? 14
                                                                    : 10;
    line << std::setw(static_cast<int>(std::max(column.size(), least)))
         << (is_head ? column : short_text(row, column))
         << (&column == &columns.back() ? "" : "  ");
  }
  return line.str();
}
} // namespace crest::internal
