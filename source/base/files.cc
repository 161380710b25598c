#include <crest/base/exceptions.h>
#include <crest/base/files.h>
#include <crest/base/text.h>

#include <boost/locale/encoding_utf.hpp>

#include <cstring>
#include <fstream>

namespace crest::internal
{
std::string read_bytes(const std::filesystem::path &file, const std::string &kind)
{
  std::error_code ignored;
  if (std::filesystem::is_directory(file, ignored))
    throw InputError(concat("The ", kind, " '", file.string(), "' is a directory."));
  std::ifstream in(file, std::ios::binary);
  if (!in)
    throw InputError(
        concat("Cannot open the ", kind, " '", file.string(), "': ", std::strerror(errno), "."));
  std::ostringstream bytes;
  bytes << in.rdbuf();
  return bytes.str();
}

std::string decode_text(const std::string &bytes)
{
  using boost::locale::conv::utf_to_utf;
  const auto byte = [&](const std::size_t i) { return static_cast<unsigned char>(bytes[i]); };
  const bool is_big_endian =
      bytes.size() >= 2 && (byte(0) == 0 || (byte(0) == 0xFE && byte(1) == 0xFF));
  const bool is_little_endian =
      bytes.size() >= 2 && (byte(1) == 0 || (byte(0) == 0xFF && byte(1) == 0xFE));
  std::string text;
  if (is_big_endian || is_little_endian)
  {
    std::u16string units;
    for (std::size_t i = 0; i + 1 < bytes.size(); i += 2)
      units.push_back(is_big_endian ? 256 * byte(i) + byte(i + 1) : 256 * byte(i + 1) + byte(i));
    text = utf_to_utf<char>(units);
  }
  else
  {
    // Line by line, since one comment may be in Latin-1 and a path in UTF-8.
    std::istringstream lines(bytes);
    for (std::string line; std::getline(lines, line); text += '\n')
    {
      std::u32string latin;
      for (const unsigned char c : line)
        latin.push_back(c);
      text += utf_to_utf<char>(line) == line ? line : utf_to_utf<char>(latin);
    }
  }
  return replace_all(replace_all(replace_all(text, "\xEF\xBB\xBF", ""), "\r\n", "\n"), "\r", "\n");
}

std::filesystem::path unfinished_name(const std::filesystem::path &file)
{
  return file.string() + ".part";
}

void fail_to_write(const std::filesystem::path &file)
{
  throw ComputationError(concat("Cannot write '", file.string(), "': ", std::strerror(errno), "."));
}

void write_file(const std::filesystem::path &file, const std::function<void(std::ostream &)> &write)
{
  const std::filesystem::path unfinished = unfinished_name(file);
  std::ofstream out(unfinished, std::ios::binary);
  try
  {
    write(out);
  }
  catch (const std::exception &)
  {
    // deal.II's writers throw when the stream fails, without the cause.
    if (out)
      throw;
  }
  out.close();
  if (out && std::rename(unfinished.c_str(), file.c_str()) == 0)
    return;
  const int cause = errno;
  std::remove(unfinished.c_str());
  errno = cause;
  fail_to_write(file);
}
} // namespace crest::internal
