#pragma once

#include <crest/base/exceptions.h>
#include <crest/base/text.h>

#include <mpi.h>

#include <filesystem>
#include <map>

namespace crest::internal
{
/// The value of one key, and where the user set it.
struct Parameter
{
  /// Such as "Mesh/File".
  std::string path;
  std::string value;
  /// Such as "run.prm, line 7". Empty for a default.
  std::string origin;
  /// To which a file name is relative.
  std::filesystem::path directory;
  std::string default_value = {}, description = {};

  bool is_default() const
  {
    return value == default_value ||
           (to_number(value) && to_number(value) == to_number(default_value));
  }

  [[noreturn]] void refuse(const std::string &reason) const;

  /// Runs @p work, and puts the place of this parameter before any InputError.
  template <class Work>
  auto blame(const Work &work) const
  {
    try
    {
      return work();
    }
    catch (const InputError &error)
    {
      refuse(error.what());
    }
  }

  double number(double least, double greatest) const;
  double whole_number(double least, double greatest) const;
  bool flag() const;
  std::filesystem::path file() const;
};

/// The user's settings, in the syntax of deal.II's parameter files or in JSON.
///
/// ParameterHandler is strict about letter case and encoding, and forgets the line of a value,
/// which later errors must name. Here a key is declared by asking for it.
class Parameters
{
public:
  /// Rank 0 alone opens the file.
  void read_file(const std::filesystem::path &file, MPI_Comm comm);

  /// From "Section/Key=value".
  void set(const std::string &assignment);

  Parameter get(const std::string &path, const std::string &default_value,
                const std::string &description);

  /// The first choice is the default. The value is spelt as in @p choices.
  Parameter choose(const std::string &path, const std::vector<std::string> &choices,
                   const std::string &description);

  /// Throws if something is set that @p known has not been asked for.
  void check_names(const Parameters &known) const;

  /// All that was asked for, as a parameter file.
  void print(std::ostream &out, bool with_descriptions) const;

  const std::vector<Parameter> &declared() const { return asked; }

private:
  void read_file(const std::filesystem::path &file, MPI_Comm comm,
                 std::vector<std::string> sections, unsigned int depth);
  void read_json(const std::string &text, const std::filesystem::path &file);

  std::vector<Parameter> given, opened_sections, asked;
  std::filesystem::path main_directory;
};
} // namespace crest::internal
