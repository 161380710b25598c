#include <crest/adapt/capacity.h>
#include <crest/base/exceptions.h>
#include <crest/base/mpi.h>
#include <crest/base/text.h>

#include <sys/resource.h>
#include <unistd.h>

#include <fstream>
#include <iomanip>

namespace crest::internal
{
namespace
{
/// This rank's share of its machine, or of the job's control group, or its own limit.
double memory_of_rank(const MPI_Comm comm)
{
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  for (const char *const file :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"})
    if (double limit = 0; std::ifstream(file) >> limit)
      bytes = std::min(bytes, limit);

  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  bytes /= n_ranks(machine);
  MPI_Comm_free(&machine);

  rlimit own{};
  getrlimit(RLIMIT_AS, &own);
  return own.rlim_cur == RLIM_INFINITY ? bytes : std::min(bytes, static_cast<double>(own.rlim_cur));
}
} // namespace

double peak_bytes()
{
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return 1024. * static_cast<double>(usage.ru_maxrss);
}

Capacity::Capacity(const MPI_Comm comm, const int dim, const unsigned int cell_dofs,
                   const double dofs_per_cell)
    : comm(comm), dofs_per_cell(dofs_per_cell),
      // Until it is measured: what the triangulation, the matrix and the vectors take at the least.
      bytes_per_cell(200. * dim + 2. * cell_dofs * cell_dofs + 80 * dofs_per_cell),
      available_bytes(dealii::Utilities::MPI::sum(memory_of_rank(comm), comm)),
      idle_bytes(dealii::Utilities::MPI::sum(peak_bytes(), comm))
{
}

void Capacity::require_cells(const double n_cells) const
{
  const double n_dofs = n_cells * dofs_per_cell, bytes = idle_bytes + n_cells * bytes_per_cell;
  const std::string size =
      concat(std::setprecision(3), "A mesh of ", n_cells, " cells, with ", n_dofs, " dofs, ");
  if (std::max(n_cells, n_dofs) >= std::numeric_limits<int>::max())
    throw InputError(size + "is beyond 32-bit indices, which end at 2.1e+09.");
  if (bytes > available_bytes)
    throw InputError(size + concat(std::setprecision(3), "needs ", bytes / 1e9,
                                   " GB of memory or more, but the run has ", available_bytes / 1e9,
                                   " GB."));
}

void Capacity::observe(const double n_cells)
{
  // Below that, the libraries that are still being paged in would count.
  if (const double used = dealii::Utilities::MPI::sum(peak_bytes(), comm) - idle_bytes;
      used > 3e8 * n_ranks(comm))
    bytes_per_cell = used / n_cells;
}
} // namespace crest::internal
