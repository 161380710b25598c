#include "common/output/checkpoint.h"

#include "common/files.h"
#include "common/output/history_file.h"
#include "core/base/mpi.h"
#include "core/base/text.h"
#include "core/space/space.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstring>

namespace crest::internal
{
namespace
{
constexpr std::uint64_t format_version = 1;

struct Head
{
  std::array<char, 16> magic{
      {'c', 'r', 'e', 's', 't', ' ', 'c', 'h', 'e', 'c', 'k', 'p', 'o', 'i', 'n', 't'}};
  std::uint64_t version = format_version;
  /// The checksum covers all that follows the head.
  std::uint64_t file_size = 0, sum = 0;
};

/// A file in which each rank reads or writes its own parts.
class SharedFile
{
public:
  SharedFile(std::filesystem::path path, const int mode)
      : path(std::move(path)), descriptor(open(this->path.c_str(), mode, 0666))
  {
    if (descriptor < 0 && mode == O_RDONLY)
      throw InputError(
          concat("It cannot be opened: ", std::strerror(errno),
                 ". Only a run with Output/Checkpoints = true, or an interrupted one, leaves it."));
    if (descriptor < 0)
      fail_to_write(this->path);
  }
  SharedFile(const SharedFile &) = delete;
  SharedFile &operator=(const SharedFile &) = delete;
  ~SharedFile() { close(descriptor); }

  void write(const void *const bytes, const std::size_t size, const std::uint64_t offset) const
  {
    for (std::size_t done = 0; done < size;)
    {
      const ssize_t written = pwrite(descriptor, static_cast<const char *>(bytes) + done,
                                     size - done, static_cast<off_t>(offset + done));
      if (written <= 0)
        fail_to_write(path);
      done += written;
    }
  }

  void flush() const
  {
    if (fsync(descriptor) != 0)
      fail_to_write(path);
  }

  void read(void *const bytes, const std::size_t size, const std::uint64_t offset) const
  {
    for (std::size_t done = 0; done < size;)
    {
      const ssize_t got = pread(descriptor, static_cast<char *>(bytes) + done, size - done,
                                static_cast<off_t>(offset + done));
      if (got <= 0)
        throw InputError("It is damaged: it ends too early.");
      done += got;
    }
  }

private:
  std::filesystem::path path;
  int descriptor;
};

/// Lays out arrays one after the other, and each of them rank after rank.
struct Layout
{
  /// Where this rank's bytes of the next array begin.
  std::uint64_t place(const std::size_t size)
  {
    const std::uint64_t own = end + count_before(comm, size);
    end += count_all(comm, size);
    return own;
  }

  MPI_Comm comm;
  std::uint64_t end = sizeof(Head);
};

/// Calls `visit(bytes, size)` for the arrays of numbers of the owned cells.
template <class Loop, class Visit>
void for_each_array(Loop &loop, const Visit &visit)
{
  for (auto &component : loop.solution)
    visit(component.coefficients.data(), sizeof(double) * component.n * loop.mesh().n_owned());
  for (auto &contributions : loop.contributions)
    visit(contributions.data(), sizeof(double) * loop.mesh().n_owned());
}

void check_integrity(const SharedFile &in, const std::filesystem::path &file, const MPI_Comm comm)
{
  Head head;
  std::uint64_t sum = 0;
  collectively(
      comm,
      [&]
      {
        in.read(&head, sizeof head, 0);
        if (head.magic != Head().magic)
          throw InputError("It is damaged, or no checkpoint of crest.");
        if (head.version != format_version)
          throw InputError(concat("It is damaged, or from a later release: it has format ",
                                  head.version, ", and this release reads format ", format_version,
                                  "."));
        if (head.file_size != std::filesystem::file_size(file))
          throw InputError(concat("It is damaged: it should have ", head.file_size, " bytes."));
        std::vector<char> block(1U << 20U);
        for (std::uint64_t offset = sizeof head + my_rank(comm) * block.size();
             offset < head.file_size; offset += n_ranks(comm) * block.size())
        {
          const std::size_t size = std::min<std::uint64_t>(block.size(), head.file_size - offset);
          in.read(block.data(), size, offset);
          sum += checksum(block.data(), size, offset);
        }
      });
  if (count_all(comm, sum) != head.sum)
    throw InputError("It is damaged: its checksum is wrong.");
}

void check_identity(const std::string &text, const Identity &identity)
{
  Identity stored, both = identity;
  for (const std::string &line : split(trim(text), '\n'))
    stored[line.substr(0, line.find('='))] = line.substr(line.find('=') + 1);
  both.insert(stored.begin(), stored.end());
  for (const auto &entry : both)
  {
    const auto value_in = [&](const Identity &settings) {
      return settings.count(entry.first) > 0 ? "'" + settings.at(entry.first) + "'" : "the default";
    };
    if (value_in(stored) != value_in(identity))
      throw InputError(concat("It belongs to another problem: ", entry.first, " was ",
                              value_in(stored), ", and is now ", value_in(identity), "."));
  }
}

/// Advances @p offset past the text.
std::string read_text(const SharedFile &in, std::uint64_t &offset)
{
  std::uint64_t size = 0;
  in.read(&size, sizeof size, offset);
  std::string text(size, ' ');
  in.read(text.data(), size, offset + sizeof size);
  offset += sizeof size + size;
  return text;
}

template <int dim>
void restore(AdaptiveLoop<dim> &loop, const Identity &identity, const std::filesystem::path &file)
{
  const MPI_Comm comm = loop.mesh().comm;
  std::optional<SharedFile> in;
  collectively(comm, [&] { in.emplace(file, O_RDONLY); });
  check_integrity(*in, file, comm);

  Layout layout{comm};
  const auto read_array = [&](void *const bytes, const std::size_t size)
  {
    const std::uint64_t offset = layout.place(size);
    collectively(comm, [&] { in->read(bytes, size, offset); });
  };

  check_identity(read_text(*in, layout.end), identity);
  loop.history = from_csv(read_text(*in, layout.end));
  for (const HistoryRow &row : loop.history)
  {
    if (row["cells"] != loop.mesh().n_global_cells)
      throw InputError(concat("It belongs to another problem: the mesh of cycle ", row["cycle"],
                              " had ", exact_text(row["cells"]), " cells."));
    if (&row == &loop.history.back())
      break;
    std::vector<Mark> marks(loop.mesh().n_owned());
    read_array(marks.data(), marks.size());
    loop.replay(std::move(marks));
  }
  for (std::vector<double> &contributions : loop.contributions)
    contributions.resize(loop.mesh().n_owned());
  for_each_array(loop, read_array);
  if (n_ranks(comm) > 1)
  {
    // The file has each cell once, so the ghost cells get their values from their owners.
    const Space<dim> space(loop.solution);
    loop.solution = space.functions(space.average(loop.solution));
  }
}
} // namespace

std::uint64_t checksum(const void *const bytes, const std::size_t size, const std::uint64_t offset)
{
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < size; ++i)
  {
    // An odd weight that looks random, so a change of any one byte changes the sum.
    std::uint64_t weight = (offset + i + 1) * 0x9E3779B97F4A7C15ULL;
    weight = (weight ^ weight >> 31U) * 0xBF58476D1CE4E5B9ULL;
    sum += (weight | 1U) * (static_cast<const unsigned char *>(bytes)[i] + 1U);
  }
  return sum;
}

template <int dim>
void write_checkpoint(const AdaptiveLoop<dim> &loop, const Identity &identity,
                      const std::filesystem::path &file)
{
  const MPI_Comm comm = loop.mesh().comm;
  std::string settings, texts;
  for (const auto &[key, value] : identity)
    settings += concat(key, "=", value, "\n");
  for (const std::string &text : {settings, to_csv(loop.history)})
  {
    const std::uint64_t size = text.size();
    texts.append(reinterpret_cast<const char *>(&size), sizeof size).append(text);
  }

  const std::filesystem::path unfinished = unfinished_name(file);
  std::optional<UnfinishedFile> removed_on_error;
  if (my_rank(comm) == 0)
    removed_on_error.emplace(file);
  std::optional<SharedFile> out;
  on_first_rank(comm, [&] { SharedFile(unfinished, O_WRONLY | O_CREAT | O_TRUNC); });
  collectively(comm, [&] { out.emplace(unfinished, O_WRONLY); });
  Layout layout{comm};
  std::uint64_t sum = 0;
  const auto write_array = [&](const void *const bytes, const std::size_t size)
  {
    const std::uint64_t offset = layout.place(size);
    sum += checksum(bytes, size, offset);
    collectively(comm, [&] { out->write(bytes, size, offset); });
  };
  write_array(texts.data(), my_rank(comm) == 0 ? texts.size() : 0);
  for (const std::vector<Mark> &marks : loop.marks)
    write_array(marks.data(), marks.size());
  for_each_array(loop, write_array);

  collectively(comm, [&] { out->flush(); });

  Head head;
  head.file_size = layout.end;
  head.sum = count_all(comm, sum);
  on_first_rank(comm,
                [&]
                {
                  out->write(&head, sizeof head, 0);
                  out->flush();
                  if (std::rename(unfinished.c_str(), file.c_str()) != 0)
                    fail_to_write(file);
                });
}

std::optional<HistoryRow> last_row_of_checkpoint(const std::filesystem::path &file,
                                                 const MPI_Comm comm)
{
  try
  {
    std::optional<SharedFile> in;
    collectively(comm, [&] { in.emplace(file, O_RDONLY); });
    check_integrity(*in, file, comm);
    std::uint64_t offset = sizeof(Head);
    read_text(*in, offset);
    const History history = from_csv(read_text(*in, offset));
    return history.empty() ? std::nullopt : std::optional(history.back());
  }
  catch (const InputError &)
  {
    return std::nullopt;
  }
}

template <int dim>
void read_checkpoint(AdaptiveLoop<dim> &loop, const Identity &identity,
                     const std::filesystem::path &file)
{
  try
  {
    restore(loop, identity, file);
  }
  catch (const InputError &error)
  {
    throw InputError(
        concat("Cannot resume from the checkpoint '", file.string(), "'. ", error.what()));
  }
}

template void write_checkpoint(const AdaptiveLoop<2> &, const Identity &,
                               const std::filesystem::path &);
template void write_checkpoint(const AdaptiveLoop<3> &, const Identity &,
                               const std::filesystem::path &);
template void read_checkpoint(AdaptiveLoop<2> &, const Identity &, const std::filesystem::path &);
template void read_checkpoint(AdaptiveLoop<3> &, const Identity &, const std::filesystem::path &);
} // namespace crest::internal
