#include <crest/base/exceptions.h>
#include <crest/base/text.h>
#include <crest/mesh/formats/cursor.h>

#include <algorithm>
#include <cmath>

namespace crest::internal
{
namespace
{
constexpr const char *blank_characters = " \t\r\n";
}

bool Cursor::at_end() const
{
  return bytes.find_first_not_of(blank_characters, position) == std::string::npos;
}

std::string Cursor::next_word() const
{
  const std::size_t begin =
      std::min(bytes.find_first_not_of(blank_characters, position), bytes.size());
  return bytes.substr(begin, bytes.find_first_of(blank_characters, begin) - begin);
}

std::string Cursor::word()
{
  std::string result = next_word();
  if (result.empty())
    refuse("The file is truncated.");
  skip_past(result);
  return result;
}

std::string Cursor::line()
{
  return trim(take(std::min(bytes.find('\n', position), bytes.size() - 1) + 1 - position));
}

std::string Cursor::take(const std::size_t size)
{
  if (size > bytes.size() - position)
    refuse("The file is truncated.");
  position += size;
  return bytes.substr(position - size, size);
}

bool Cursor::skip_past(const std::string &text, const std::string &limit)
{
  const std::size_t found = bytes.find(text, position);
  if (found >= (limit.empty() ? std::string::npos : bytes.find(limit, position)))
    return false;
  position = found + text.size();
  return true;
}

double Cursor::number_in(const std::string &text) const
{
  const std::optional<double> value = to_number(replace_all(lower_case(text), "d", "e"));
  if (!value)
    refuse("'" + text.substr(0, 40) + "' is no finite number.");
  return *value;
}

std::size_t Cursor::count_in(const std::string &text) const
{
  const double value = number_in(text);
  if (value < 0 || value > 2e9 || value != std::floor(value))
    refuse("'" + text + "' is no whole number between 0 and 2e9.");
  return static_cast<std::size_t>(value);
}

void Cursor::refuse(const std::string &reason) const
{
  const auto last_read =
      bytes.begin() + static_cast<std::ptrdiff_t>(std::max<std::size_t>(position, 1) - 1);
  throw InputError(concat("Line ", 1 + std::count(bytes.begin(), last_read, '\n'), ": ", reason));
}
} // namespace crest::internal
