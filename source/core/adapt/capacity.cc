#include "core/adapt/capacity.h"

#include <crest/base/exceptions.h>

#include "core/base/memory.h"
#include "core/base/mpi.h"
#include "core/base/text.h"

#include <iomanip>

namespace crest::internal
{
namespace
{
/// This rank's share of its machine, or of the job's control group, or its own limit.
double memory_of_rank(const MPI_Comm comm)
{
  double bytes = shared_bytes();
  if (n_ranks(comm) > 1)
  {
    MPI_Comm machine = MPI_COMM_NULL;
    MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    bytes /= n_ranks(machine);
    MPI_Comm_free(&machine);
  }
  // The libraries take far more address space than memory, so only what is left of it counts.
  const std::optional<double> spare = spare_address_space();
  return spare ? std::min(bytes, peak_bytes() + *spare) : bytes;
}
} // namespace

Capacity::Capacity(const MPI_Comm comm, const int dim, const unsigned int cell_dofs,
                   const double dofs_per_cell)
    : comm(comm), dofs_per_cell(dofs_per_cell),
      // Until it is measured: what the mesh, the matrix and the vectors take at the least.
      bytes_per_cell(100. * dim + 2. * cell_dofs * cell_dofs + 80 * dofs_per_cell),
      available_bytes(dealii::Utilities::MPI::sum(memory_of_rank(comm), comm)),
      idle_bytes(dealii::Utilities::MPI::sum(peak_bytes(), comm))
{
}

template <int dim>
Capacity Capacity::for_elements(const MPI_Comm comm, const ComponentElements<dim> &elements)
{
  // How many cells share a vertex, an edge or a face, on average.
  const bool simplex = CellShape<dim>::of(*elements[0]).simplex;
  const double at_vertex = !simplex   ? 1 << dim
                           : dim == 2 ? 6
                                      : 24,
               at_edge = dim == 2  ? 2
                         : simplex ? 5.2
                                   : 4;
  double share = 0;
  for (const auto &fe : elements)
  {
    const auto cell = fe->reference_cell();
    share += fe->n_dofs_per_vertex() * cell.n_vertices() / at_vertex +
             fe->n_dofs_per_line() * cell.n_lines() / at_edge +
             (dim == 3 ? fe->n_dofs_per_quad() * cell.n_faces() / 2. + fe->n_dofs_per_hex()
                       : fe->n_dofs_per_quad());
  }
  return {comm, dim, elements[0]->n_dofs_per_cell(), share};
}

template Capacity Capacity::for_elements(MPI_Comm, const ComponentElements<2> &);
template Capacity Capacity::for_elements(MPI_Comm, const ComponentElements<3> &);

void Capacity::require_cells(const double n_cells) const
{
  const double n_dofs = n_cells * dofs_per_cell, bytes = idle_bytes + n_cells * bytes_per_cell;
  const std::string size =
      concat(std::setprecision(3), "A mesh of ", n_cells, " cells, with ", n_dofs, " dofs, ");
  if (sizeof(types::global_dof_index) == 4 &&
      std::max(n_cells, n_dofs) >= std::numeric_limits<int>::max())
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
