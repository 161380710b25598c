#include <crest/base/files.h>
#include <crest/base/mpi.h>
#include <crest/io/parameters.h>

#include <deal.II/base/utilities.h>

#include <boost/property_tree/json_parser.hpp>

namespace crest::internal
{
void Parameter::refuse(const std::string &reason) const
{
  throw InputError(concat(origin, origin.empty() ? "" : ": ", path, ": ", reason));
}

double Parameter::number(const double least, const double greatest) const
{
  const std::optional<double> result = to_number(value);
  if (!result)
    refuse(concat("'", value, "' is no number.",
                  value.find(',') != std::string::npos
                      ? " Write a decimal point in place of a decimal comma."
                      : ""));
  if (*result < least || *result > greatest)
    refuse(greatest >= 1e100 ? concat(value, " must be at least ", least, ".")
                             : concat(value, " must lie between ", least, " and ", greatest, "."));
  return *result;
}

double Parameter::whole_number(const double least, const double greatest) const
{
  const double result = number(least, greatest);
  if (result != std::floor(result))
    refuse(value + " is no whole number.");
  return result;
}

bool Parameter::flag() const
{
  const std::string word = blame(
      [&] {
        return match_name(value, {"true", "false", "yes", "no", "on", "off"}, "value");
      });
  return word == "true" || word == "yes" || word == "on";
}

std::filesystem::path Parameter::file() const
{
  const bool is_quoted = value.size() > 1 && value.front() == '"' && value.back() == '"';
  return directory / (is_quoted ? value.substr(1, value.size() - 2) : value);
}

namespace
{
/// A line up to its comment. "\#" stands for the character itself.
std::string without_comment(const std::string &line)
{
  std::size_t end = line.find('#');
  while (end != std::string::npos && end > 0 && line[end - 1] == '\\')
    end = line.find('#', end + 1);
  return trim(replace_all(replace_all(line.substr(0, end), "\\#", "#"), "\xC2\xA0", " "));
}

bool same_path(const std::string &a, const std::string &b)
{
  return same_name(replace_all(a, "/", "slash"), replace_all(b, "/", "slash"));
}
} // namespace

void Parameters::read_file(const std::filesystem::path &file, const MPI_Comm comm)
{
  main_directory = file.parent_path();
  read_file(file, comm, {}, 0);
}

void Parameters::read_file(const std::filesystem::path &file, const MPI_Comm comm,
                           std::vector<std::string> sections, const unsigned int depth)
{
  std::string text;
  on_first_rank(comm, [&] { text = decode_text(read_bytes(file, "parameter file")); });
  text = broadcast(comm, text);
  if (trim(text).rfind('{', 0) == 0)
    return read_json(text, file);

  const std::size_t outer_sections = sections.size();
  std::istringstream lines(text);
  unsigned int number = 0;
  for (std::string line, next; std::getline(lines, line);)
  {
    const std::string origin = concat(file.string(), ", line ", ++number);
    for (line = without_comment(line);
         !line.empty() && line.back() == '\\' && std::getline(lines, next); ++number)
      line = line.substr(0, line.size() - 1) + without_comment(next);
    const std::size_t word_end = std::min(line.find_first_of(" \t"), line.size());
    const std::string word = lower_case(line.substr(0, word_end)),
                      rest = trim(line.substr(word_end));
    const std::size_t equals = rest.find('=');
    const std::string prefix = sections.empty() ? "" : join(sections, "/") + "/";
    if (word == "set" && equals != std::string::npos)
      given.push_back({prefix + trim(rest.substr(0, equals)), trim(rest.substr(equals + 1)), origin,
                       file.parent_path()});
    else if (word == "subsection")
    {
      sections.push_back(rest);
      opened_sections.push_back({prefix + rest, "", origin, {}});
    }
    else if (word == "end" && rest.empty() && sections.size() > outer_sections)
      sections.pop_back();
    else if (word == "include" && depth < 20)
      Parameter{"include", rest, origin, {}}.blame(
          [&] { read_file(file.parent_path() / rest, comm, sections, depth + 1); });
    else if (word == "include")
      throw InputError(origin + ": The file includes itself.");
    else if (!line.empty())
      throw InputError(concat(
          origin, ": '", line.substr(0, 80),
          word == "end"
              ? "' closes no subsection."
              : "' is none of 'set Key = value', 'subsection Name', 'end' and 'include file'."));
  }
  if (sections.size() > outer_sections)
    throw InputError(concat(file.string(), ", line ", number, ": The subsection '", sections.back(),
                            "' has no 'end'."));
}

void Parameters::read_json(const std::string &text, const std::filesystem::path &file)
{
  using Tree = boost::property_tree::ptree;
  Tree root;
  try
  {
    std::istringstream in(text);
    boost::property_tree::read_json(in, root);
  }
  catch (const boost::property_tree::json_parser_error &error)
  {
    throw InputError(concat(file.string(), ", line ", error.line(),
                            ": This is no valid JSON: ", error.message(), "."));
  }

  // The tree keeps the order of the text, but not its lines.
  std::ptrdiff_t position = 0;
  const std::function<void(const Tree &, const std::string &)> visit =
      [&](const Tree &tree, const std::string &prefix)
  {
    for (const auto &[key, child] : tree)
    {
      position =
          std::max(position, static_cast<std::ptrdiff_t>(text.find('"' + key + '"', position)));
      const std::string origin = concat(
          file.string(), ", line ", 1 + std::count(text.begin(), text.begin() + position, '\n'));
      // deal.II writes a blank in a key as _20, and a value with its documentation.
      const std::string path = prefix + replace_all(key, "_20", " ");
      const Tree &holder = child.count("value") > 0 ? child.get_child("value") : child;
      if (holder.count("") > 0)
      {
        std::vector<std::string> items;
        for (const auto &item : holder)
          items.push_back(item.second.data());
        given.push_back({path, join(items), origin, file.parent_path()});
      }
      else if (!holder.empty())
      {
        opened_sections.push_back({path, "", origin, {}});
        visit(holder, path + "/");
      }
      else if (!prefix.empty() || !holder.data().empty())
        given.push_back(
            {path, holder.data() == "null" ? "" : trim(holder.data()), origin, file.parent_path()});
    }
  };
  visit(root, "");
}

void Parameters::set(const std::string &assignment)
{
  const std::size_t equals = assignment.find('=');
  if (equals == std::string::npos)
    throw InputError("--set needs \"Section/Key=value\", not '" + assignment + "'.");
  given.push_back({trim(assignment.substr(0, equals)), trim(assignment.substr(equals + 1)), "--set",
                   main_directory});
}

Parameter Parameters::get(const std::string &path, const std::string &default_value,
                          const std::string &description)
{
  Parameter result{path, default_value, "", {}, default_value, description};
  for (const Parameter &entry : given)
    if (same_path(entry.path, path))
      result = {path,          entry.value.empty() ? default_value : entry.value,
                entry.origin,  entry.directory,
                default_value, description};
  return asked.emplace_back(result);
}

Parameter Parameters::choose(const std::string &path, const std::vector<std::string> &choices,
                             const std::string &description)
{
  const Parameter typed = get(path, choices[0], concat(join(choices, " | "), ". ", description));
  asked.back().value = typed.blame([&] { return match_name(typed.value, choices, "choice"); });
  return asked.back();
}

void Parameters::check_names(const Parameters &known) const
{
  std::vector<std::string> paths, sections;
  for (const Parameter &entry : known.asked)
  {
    paths.push_back(entry.path);
    if (const std::size_t slash = entry.path.find('/'); slash != std::string::npos)
      sections.push_back(entry.path.substr(0, slash));
  }
  const auto check = [](const std::vector<Parameter> &entries,
                        const std::vector<std::string> &names, const std::string &kind)
  {
    for (const Parameter &entry : entries)
    {
      if (std::any_of(names.begin(), names.end(),
                      [&](const std::string &name) { return same_path(name, entry.path); }))
        continue;
      // A right key in a wrong section is nearer than a wrong key in the right one.
      const auto key_of = [](const std::string &path) { return path.substr(path.rfind('/') + 1); };
      const auto moved = std::find_if(names.begin(), names.end(),
                                      [&](const std::string &name)
                                      { return same_name(key_of(name), key_of(entry.path)); });
      throw InputError(
          concat(entry.origin, ": There is no ", kind, " '", entry.path, "'. Did you mean '",
                 moved != names.end() ? *moved : nearest_name(entry.path, names), "'?"));
    }
  };
  check(opened_sections, sections, "subsection");
  check(given, paths, "parameter");
}

void Parameters::print(std::ostream &out, const bool with_descriptions) const
{
  const auto first_of_section = [&](const Parameter &entry)
  {
    return std::find_if(asked.begin(), asked.end(),
                        [&](const Parameter &other)
                        {
                          return other.path.substr(0, other.path.find('/')) ==
                                 entry.path.substr(0, entry.path.find('/'));
                        });
  };
  std::vector<Parameter> sorted = asked;
  std::stable_sort(sorted.begin(), sorted.end(),
                   [&](const Parameter &a, const Parameter &b)
                   { return first_of_section(a) < first_of_section(b); });

  std::string open_section;
  for (const Parameter &entry : sorted)
  {
    const std::size_t slash = entry.path.find('/');
    const std::string section = slash == std::string::npos ? "" : entry.path.substr(0, slash),
                      indent = section.empty() ? "" : "  ";
    if (section != open_section)
      out << (open_section.empty() ? "" : "end\n") << "\nsubsection " << section << '\n';
    else if (with_descriptions && &entry != sorted.data())
      out << '\n';
    open_section = section;
    for (const std::string &paragraph :
         with_descriptions ? split(entry.description, '\n') : std::vector<std::string>())
      for (const std::string &line : dealii::Utilities::break_text_into_lines(paragraph, 90))
        out << indent << "# " << trim(line) << '\n';
    out << indent
        << trim(concat("set ", entry.path.substr(slash + 1), " = ",
                       replace_all(entry.value, "#", "\\#")))
        << '\n';
  }
  out << "end\n";
}
} // namespace crest::internal
