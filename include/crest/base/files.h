#pragma once

#include <filesystem>
#include <functional>
#include <string>

namespace crest::internal
{
/// All bytes of a file. Throws an InputError that calls it a @p kind.
std::string read_bytes(const std::filesystem::path &file, const std::string &kind);

/// UTF-8 with line feeds, from UTF-8, UTF-16 or Latin-1 with any line ends and byte-order mark.
std::string decode_text(const std::string &bytes);

/// Writes a file under another name and then renames it, so that it is never seen in part. Throws a
/// ComputationError if any of that fails.
void write_file(const std::filesystem::path &file,
                const std::function<void(std::ostream &)> &write);

/// The name under which @p file is written.
std::filesystem::path unfinished_name(const std::filesystem::path &file);

[[noreturn]] void fail_to_write(const std::filesystem::path &file);
} // namespace crest::internal
