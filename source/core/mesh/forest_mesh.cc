#include <crest/base/exceptions.h>
#include <crest/mesh/forest_mesh.h>

#include "core/base/mpi.h"
#include "core/mesh/cell_records.h"
#include "core/mesh/coarse_mesh.h"
#include "core/mesh/forest_closure.h"
#include "core/mesh/simplex_mesh.h"

#include <numeric>

namespace crest
{
using namespace internal;

namespace
{
MPI_Comm for_p4est(const MPI_Comm comm)
{
  if (!program_runs_mpi())
    throw InputError("A ForestMesh needs MPI and p4est. Begin main() with "
                     "'dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);'.");
  return comm;
}

template <int dim>
bool is_finest_leaf(const CellIterator<dim> &leaf)
{
  constexpr int last_level = dim == 2 ? 29 : 18;
  return leaf->level() >= last_level || is_too_short_to_split(leaf->vertex(0), leaf->vertex(1));
}
} // namespace

template <int dim>
ForestMesh<dim>::ForestMesh(const Triangulation<dim> &coarse, const MPI_Comm comm,
                            const Cells cells)
    : cells(cells), forest(for_p4est(comm), Triangulation<dim>::none,
                           parallel::distributed::Triangulation<dim>::no_automatic_repartitioning)
{
  check_coarse_mesh(coarse);
  make_hypercubes(coarse, geometry);
  forest.copy_triangulation(geometry);
  if (cells == Cells::simplices)
    this->derived = std::make_shared<SimplexMesh<dim>>(geometry, communicator_of(forest));
  derive();
}

template <int dim>
const Triangulation<dim> &ForestMesh<dim>::triangulation() const
{
  return this->derived ? this->derived->triangulation() : forest;
}

template <int dim>
void ForestMesh<dim>::derive()
{
  if (cells == Cells::simplices)
  {
    this->derived->clear();
    this->parents =
        std::make_shared<VertexParents>(this->derived->fill(close_forest(forest, first_cell)));
  }
  else
  {
    this->parents = std::make_shared<VertexParents>(VertexParents::of_hypercubes(forest));
    first_cell.resize(forest.n_locally_owned_active_cells() + 1);
    std::iota(first_cell.begin(), first_cell.end(), 0);
  }
}

template <int dim>
void ForestMesh<dim>::refine_global(const unsigned int times)
{
  for (unsigned int round = 0; round < times; ++round)
  {
    forest.refine_global(1);
    if (!is_balanced())
      forest.repartition();
  }
  if (times > 0)
    derive();
}

// deal.II rebuilds the cells that change their rank level by level, each time with a sweep over all
// cells. That takes longer than a small imbalance costs.
template <int dim>
bool ForestMesh<dim>::is_balanced() const
{
  const MPI_Comm comm = communicator_of(forest);
  return Utilities::MPI::max(forest.n_locally_owned_active_cells(), comm) <=
         1.1 * forest.n_global_active_cells() / n_ranks(comm);
}

template <int dim>
std::vector<bool> ForestMesh<dim>::find_finest_cells() const
{
  std::vector<bool> is_finest;
  unsigned int place = 0;
  for_each_owned_cell(forest, [&](const auto &leaf)
                      { is_finest.resize(first_cell[++place], is_finest_leaf<dim>(leaf)); });
  return is_finest;
}

template <int dim>
std::array<unsigned int, 2> ForestMesh<dim>::flag_leaves()
{
  const std::vector<Mark> marks = this->derived ? this->derived->marks() : read_flags(forest);
  unsigned int place = 0, n_refused = 0, n_coarsened = 0;
  for_each_owned_cell(forest,
                      [&](const auto &leaf)
                      {
                        bool any_refine = false, all_coarsen = true;
                        for (unsigned int cell = first_cell[place]; cell < first_cell[place + 1];
                             ++cell)
                        {
                          any_refine = any_refine || marks[cell] == Mark::refine;
                          all_coarsen = all_coarsen && marks[cell] == Mark::coarsen;
                        }
                        ++place;
                        leaf->clear_refine_flag();
                        leaf->clear_coarsen_flag();
                        if (any_refine && is_finest_leaf<dim>(leaf))
                          ++n_refused;
                        else if (any_refine)
                          leaf->set_refine_flag();
                        else if (all_coarsen)
                          leaf->set_coarsen_flag();
                        n_coarsened += leaf->coarsen_flag_set() ? 1 : 0;
                      });
  return {{n_refused, n_coarsened}};
}

template <int dim>
std::uint64_t ForestMesh<dim>::refine_carrying(CellRecords *const records)
{
  const auto [n_refused, n_coarsened] = flag_leaves();
  if (this->derived)
    this->derived->clear();
  const auto carrying = [&](const bool cells_may_move, const auto &change)
  {
    std::optional<RecordCarrier<dim>> carrier;
    if (records != nullptr)
      carrier.emplace(forest, *records, cells_may_move);
    change();
    if (carrier)
      carrier->arrive();
  };
  if (records != nullptr)
    records->group(first_cell);
  carrying(false, [&] { forest.execute_coarsening_and_refinement(); });

  // Repartitioning also brings siblings onto one rank, without which they could not be coarsened.
  const MPI_Comm comm = communicator_of(forest);
  if (n_ranks(comm) > 1 && (on_any_rank(comm, n_coarsened > 0) || !is_balanced()))
    carrying(true, [&] { forest.repartition(); });
  derive();
  if (records != nullptr)
  {
    std::vector<CellRecords::Range> by_cell;
    for (unsigned int leaf = 0; leaf < records->ranges.size(); ++leaf)
      by_cell.resize(first_cell[leaf + 1], records->ranges[leaf]);
    records->ranges = std::move(by_cell);
  }
  return count_all(comm, n_refused);
}

template class ForestMesh<2>;
template class ForestMesh<3>;
} // namespace crest
