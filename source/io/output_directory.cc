#include <crest/base/exceptions.h>
#include <crest/base/files.h>
#include <crest/base/text.h>
#include <crest/io/output_directory.h>

#include <cstring>
#include <fstream>
#include <regex>

namespace crest::internal
{
namespace
{
namespace fs = std::filesystem;

const char *const field_files = R"(solution-([0-9]{3,9})(\.[0-9]+)?\.p?vtu)";

std::vector<fs::path> results_in(const fs::path &directory)
{
  const std::regex ours(concat(R"((history\.csv|report\.html|checkpoint\.crest|solution\.pvd|)",
                               field_files, R"()(\.part)?)"));
  std::vector<fs::path> found;
  std::error_code missing;
  for (const auto &entry : fs::directory_iterator(directory, missing))
    if (std::regex_match(entry.path().filename().string(), ours))
      found.push_back(entry.path());
  return found;
}
} // namespace

void prepare_output_directory(const fs::path &directory)
{
  std::error_code error;
  fs::create_directories(directory, error);
  const fs::path probe = unfinished_name(directory / "history.csv");
  if (error || !std::ofstream(probe))
    throw InputError(concat("Cannot write in the output directory '", directory.string(),
                            "': ", error ? error.message() : std::strerror(errno), "."));
  fs::remove(probe);
}

bool set_earlier_results_aside(const fs::path &directory)
{
  const std::vector<fs::path> results = results_in(directory);
  if (results.empty())
    return false;
  const fs::path previous = directory / "previous";
  fs::create_directory(previous);
  for (const fs::path &older : results_in(previous))
    fs::remove(older);
  for (const fs::path &file : results)
    fs::rename(file, previous / file.filename());
  return true;
}

void remove_fields_after(const fs::path &directory, const unsigned int cycle)
{
  const std::regex pattern(field_files);
  for (const fs::path &file : results_in(directory))
  {
    const std::string name = file.filename();
    if (std::smatch match; std::regex_match(name, match, pattern) && std::stoul(match[1]) > cycle)
      fs::remove(file);
  }
}
} // namespace crest::internal
