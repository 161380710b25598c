#pragma once

#include <string>

namespace crest::internal
{
/// Reads words, lines and raw bytes of a file. Its errors are InputErrors that name the line.
class Cursor
{
public:
  explicit Cursor(std::string bytes) : bytes(std::move(bytes)) {}

  /// Whether only blanks are left.
  bool at_end() const;
  std::string word();
  std::string next_word() const;

  /// The rest of the current line, trimmed.
  std::string line();
  std::string take(std::size_t size);

  /// Moves past the next @p text, if there is one, and no @p limit stands before it.
  bool skip_past(const std::string &text, const std::string &limit = "");

  double number() { return number_in(word()); }
  std::size_t count() { return count_in(word()); }

  /// Fortran's exponent D is taken too.
  double number_in(const std::string &text) const;
  std::size_t count_in(const std::string &text) const;

  [[noreturn]] void refuse(const std::string &reason) const;

private:
  std::string bytes;
  std::size_t position = 0;
};
} // namespace crest::internal
