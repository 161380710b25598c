#pragma once

#include <crest/adapt/history.h>

namespace crest::internal
{
/// With all digits, and nothing where a figure is unknown.
std::string to_csv(const History &history);

/// Throws an InputError unless @p text is such a table.
History from_csv(const std::string &text);

/// The columns that people read: sizes, errors, the given estimates, effectivity, rate and cost.
std::vector<std::string> main_columns(const Row &row, const std::vector<std::string> &estimators);

/// A figure with few digits.
std::string short_text(const Row &row, const std::string &column);

/// One line of the table on the terminal, or its head.
std::string table_line(const Row &row, const std::vector<std::string> &columns, bool is_head);
} // namespace crest::internal
