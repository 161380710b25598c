#include <crest/base/mpi.h>
#include <crest/mesh/coarse_mesh.h>
#include <crest/mesh/forest_closure.h>
#include <crest/mesh/forest_mesh.h>

#include <numeric>

namespace crest
{
using namespace internal;

template <int dim>
ForestMesh<dim>::ForestMesh(const Triangulation<dim> &coarse, const MPI_Comm comm,
                            const Cells cells)
    : cells(cells), forest(comm)
{
  check_coarse_mesh(coarse);
  make_hypercubes(coarse, geometry);
  forest.copy_triangulation(geometry);
  derive();
}

template <int dim>
void ForestMesh<dim>::derive()
{
  derived.reset();
  if (cells == Cells::simplices)
    derived = triangulate(close_forest(forest, first_cell), geometry, forest.get_communicator());
  else
  {
    first_cell.resize(forest.n_locally_owned_active_cells() + 1);
    std::iota(first_cell.begin(), first_cell.end(), 0);
  }
}

template <int dim>
void ForestMesh<dim>::refine_global(const unsigned int times)
{
  forest.refine_global(times);
  if (times > 0)
    derive();
}

template <int dim>
unsigned int ForestMesh<dim>::flag_leaves()
{
  std::vector<bool> refine, coarsen;
  for_each_owned_cell(triangulation(),
                      [&](const auto &cell)
                      {
                        refine.push_back(cell->refine_flag_set() !=
                                         RefinementCase<dim>::no_refinement);
                        coarsen.push_back(cell->coarsen_flag_set());
                      });

  constexpr int last_level = dim == 2 ? 29 : 18;
  unsigned int place = 0, n_refused = 0;
  for_each_owned_cell(forest,
                      [&](const auto &leaf)
                      {
                        bool any_refine = false, all_coarsen = true;
                        for (unsigned int cell = first_cell[place]; cell < first_cell[place + 1];
                             ++cell)
                        {
                          any_refine = any_refine || refine[cell];
                          all_coarsen = all_coarsen && coarsen[cell];
                        }
                        ++place;
                        leaf->clear_refine_flag();
                        leaf->clear_coarsen_flag();
                        if (any_refine && (leaf->level() >= last_level ||
                                           is_too_short_to_split(leaf->vertex(0), leaf->vertex(1))))
                          ++n_refused;
                        else if (any_refine)
                          leaf->set_refine_flag();
                        else if (all_coarsen)
                          leaf->set_coarsen_flag();
                      });
  return n_refused;
}

template <int dim>
std::uint64_t ForestMesh<dim>::refine_carrying(CellRecords *const records)
{
  const unsigned int n_refused = flag_leaves();
  derived.reset();
  std::optional<RecordCarrier<dim>> carrier;
  if (records != nullptr)
    carrier.emplace(forest, *records, first_cell);
  forest.execute_coarsening_and_refinement();
  if (carrier)
    carrier->arrive();
  derive();
  if (records != nullptr)
  {
    std::vector<CellRecords::Range> by_cell;
    for (unsigned int leaf = 0; leaf < records->ranges.size(); ++leaf)
      by_cell.resize(first_cell[leaf + 1], records->ranges[leaf]);
    records->ranges = std::move(by_cell);
  }
  return count_all(forest.get_communicator(), n_refused);
}

template class ForestMesh<2>;
template class ForestMesh<3>;
} // namespace crest
