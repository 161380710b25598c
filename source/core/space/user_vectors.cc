#include "core/space/user_vectors.h"

#include <crest/base/exceptions.h>

#include "core/base/mpi.h"
#include "core/base/text.h"
#include "core/space/table_inspector.h"

#include <deal.II/base/mpi_noncontiguous_partitioner.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_system.h>

namespace crest::internal
{
namespace
{
[[noreturn]] void refuse_stale_dofs()
{
  throw InputError("The DoFHandler has no dofs on the present mesh. Call distribute_dofs() after "
                   "each refinement, and then compute or transfer the solution.");
}

/// The dofs of all cells, one cell after the other. After coarsening the tables may still fit, but
/// some dofs are then invalid, or belong to no cell.
template <int dim>
std::vector<types::global_dof_index> dofs_of_cells(const LocalMesh<dim> &mesh,
                                                   const DoFHandler<dim> &dof_handler)
{
  const IndexSet &owned = dof_handler.locally_owned_dofs();
  std::vector<types::global_dof_index> all, on_cell(dof_handler.get_fe().n_dofs_per_cell());
  all.reserve(on_cell.size() * mesh.n_cells());
  for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
  {
    if (dof_handler.has_hp_capabilities())
      on_cell.resize(
          dof_handler.get_fe(element_index(dof_handler, mesh.iterator(cell))).n_dofs_per_cell());
    if (!on_cell.empty())
      get_dof_indices(mesh, cell, dof_handler, on_cell);
    all.insert(all.end(), on_cell.begin(), on_cell.end());
  }
  const types::global_dof_index n_dofs = dof_handler.n_dofs();
  std::vector<bool> is_used(owned.n_elements());
  for (const types::global_dof_index i : all)
    if (i >= n_dofs)
      refuse_stale_dofs();
    else if (is_used.size() == n_dofs)
      is_used[i] = true;
    else if (owned.is_element(i))
      is_used[owned.index_within_set(i)] = true;
  if (std::find(is_used.begin(), is_used.end(), false) != is_used.end())
    refuse_stale_dofs();
  return all;
}

std::vector<double> owned_entries(const VectorView &vector, const IndexSet &owned)
{
  if (vector.size != owned.size())
    throw InputError(concat("The solution has ", vector.size, " entries, but there are ",
                            owned.size(),
                            " dofs. After a refinement, compute or transfer the solution anew."));
  std::vector<double> entries;
  entries.reserve(owned.n_elements());
  for (const types::global_dof_index i : owned)
  {
    if (!vector.holds(i))
      throw InputError(concat("The solution does not hold dof ", i,
                              " on the rank that owns it. Make the vector from the DoFHandler's "
                              "locally_owned_dofs(), or copy it into a serial Vector."));
    entries.push_back(vector.get(i));
    if (!std::isfinite(entries.back()))
      throw InputError(concat("Entry ", i, " of the solution is not finite."));
  }
  return entries;
}

/// Appends the entries of other ranks to the owned ones, and turns @p dofs into places among them.
void fetch_entries(const IndexSet &owned, const MPI_Comm comm,
                   std::vector<types::global_dof_index> &dofs, std::vector<double> &entries)
{
  std::vector<types::global_dof_index> foreign;
  std::copy_if(dofs.begin(), dofs.end(), std::back_inserter(foreign),
               [&](const types::global_dof_index i) { return !owned.is_element(i); });
  const IndexSet ghosts = index_set_of(std::move(foreign), owned.size());
  const std::size_t n_owned = entries.size();
  entries.resize(n_owned + ghosts.n_elements());
  Utilities::MPI::NoncontiguousPartitioner(owned, ghosts, comm)
      .export_to_ghosted_array(ArrayView<const double>(entries.data(), n_owned),
                               ArrayView<double>(entries.data() + n_owned, ghosts.n_elements()));
  for (types::global_dof_index &i : dofs)
    i = owned.is_element(i) ? owned.index_within_set(i) : n_owned + ghosts.index_within_set(i);
}

template <int dim>
std::vector<std::pair<unsigned int, unsigned int>> component_places(const FiniteElement<dim> &fe)
{
  std::vector<std::pair<unsigned int, unsigned int>> places;
  for (unsigned int i = 0; i < fe.n_dofs_per_cell(); ++i)
    places.push_back(fe.system_to_component_index(i));
  return places;
}
} // namespace

template <int dim>
void check_dofs(const DoFHandler<dim> &dof_handler)
{
  collectively(communicator_of(dof_handler),
               [&]
               {
                 if (dof_handler.get_fe_collection().size() == 0 || dof_handler.n_dofs() == 0)
                   refuse_stale_dofs();
                 TableInspector<dim> inspector(dof_handler);
                 dof_handler.save(inspector, 0);
                 if (!inspector.fits)
                   refuse_stale_dofs();
               });
}

template <int dim>
CellShape<dim> shape_of(const DoFHandler<dim> &dof_handler)
{
  if (dof_handler.get_fe_collection().size() > 1)
    throw InputError("The DoFHandler must have one element for all cells.");
  check_dofs(dof_handler);
  return CellShape<dim>::of(dof_handler.get_fe());
}

template <int dim>
std::vector<double> read_cells(const LocalMesh<dim> &mesh, const DoFHandler<dim> &dof_handler,
                               const VectorView &vector)
{
  std::vector<types::global_dof_index> dofs;
  std::vector<double> entries;
  collectively(mesh.comm, [&] { dofs = dofs_of_cells(mesh, dof_handler); });
  collectively(mesh.comm,
               [&] { entries = owned_entries(vector, dof_handler.locally_owned_dofs()); });
  if (n_ranks(mesh.comm) > 1)
    fetch_entries(dof_handler.locally_owned_dofs(), mesh.comm, dofs, entries);
  std::vector<double> values(dofs.size());
  for (std::size_t i = 0; i < dofs.size(); ++i)
    values[i] = entries[dofs[i]];
  return values;
}

template <int dim>
Solution<dim> read_solution(const LocalMesh<dim> &mesh, const DoFHandler<dim> &dof_handler,
                            const VectorView &vector)
{
  const FiniteElement<dim> &fe = dof_handler.get_fe();
  Solution<dim> solution;
  for (unsigned int c = 0; c < fe.n_components(); ++c)
    solution.emplace_back(mesh, component_element(fe, c));

  const std::vector<double> values = read_cells(mesh, dof_handler, vector);
  const auto places = component_places(fe);
  auto value = values.begin();
  for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
  {
    for (const auto &[component, i] : places)
      solution[component].on(cell)[i] = *value++;
    for (DiscreteFunction<dim> &component : solution)
      component.flip_signs(cell);
  }
  return solution;
}

template <int dim>
void write_solution(Solution<dim> solution, const DoFHandler<dim> &dof_handler,
                    const unsigned int n_cells, const DofSetter &set)
{
  AssertDimension(solution.size(), dof_handler.get_fe().n_components());
  const LocalMesh<dim> &mesh = solution[0].mesh;
  std::vector<types::global_dof_index> dofs;
  collectively(mesh.comm, [&] { dofs = dofs_of_cells(mesh, dof_handler); });
  const auto places = component_places(dof_handler.get_fe());
  auto dof = dofs.begin();
  for (unsigned int cell = 0; cell < n_cells; ++cell)
  {
    for (DiscreteFunction<dim> &component : solution)
      component.flip_signs(cell);
    for (const auto &[component, i] : places)
      set(*dof++, solution[component].on(cell)[i]);
  }
}

template <int dim>
UserSolution<dim>::UserSolution(const Solution<dim> &solution, const FiniteElement<dim> &fe)
{
  distribute(solution[0].mesh, fe);
  fill(solution);
}

template <int dim>
UserSolution<dim>::UserSolution(const Solution<dim> &solution, const DoFHandler<dim> *const given)
{
  const LocalMesh<dim> &mesh = solution[0].mesh;
  std::vector<const FiniteElement<dim> *> elements;
  for (const DiscreteFunction<dim> &component : solution)
    elements.push_back(&component.fe);
  if (given != nullptr && !on_any_rank(mesh.comm, !given->locally_owned_dofs().is_contiguous()))
    dofs = given;
  else if (given != nullptr)
    distribute(mesh, given->get_fe());
  else if (elements.size() == 1)
    distribute(mesh, *elements[0]);
  else
    distribute(mesh, FESystem<dim>(elements, std::vector<unsigned int>(elements.size(), 1)));
  fill(solution);
}

template <int dim>
void UserSolution<dim>::distribute(const LocalMesh<dim> &mesh, const FiniteElement<dim> &fe)
{
  own.reinit(mesh.triangulation());
  own.distribute_dofs(fe);
}

template <int dim>
void UserSolution<dim>::fill(const Solution<dim> &solution)
{
  const LocalMesh<dim> &mesh = solution[0].mesh;
  vector.reinit(dofs->locally_owned_dofs(), DoFTools::extract_locally_relevant_dofs(*dofs),
                mesh.comm);
  write_solution(solution, *dofs, mesh.n_owned(),
                 [&](const types::global_dof_index i, const double value)
                 {
                   if (vector.in_local_range(i))
                     vector(i) = value;
                 });
  vector.update_ghost_values();
}

template void check_dofs(const DoFHandler<2> &);
template void check_dofs(const DoFHandler<3> &);
template std::vector<double> read_cells(const LocalMesh<2> &, const DoFHandler<2> &,
                                        const VectorView &);
template std::vector<double> read_cells(const LocalMesh<3> &, const DoFHandler<3> &,
                                        const VectorView &);
template CellShape<2> shape_of(const DoFHandler<2> &);
template CellShape<3> shape_of(const DoFHandler<3> &);
template Solution<2> read_solution(const LocalMesh<2> &, const DoFHandler<2> &, const VectorView &);
template Solution<3> read_solution(const LocalMesh<3> &, const DoFHandler<3> &, const VectorView &);
template void write_solution(Solution<2>, const DoFHandler<2> &, unsigned int, const DofSetter &);
template void write_solution(Solution<3>, const DoFHandler<3> &, unsigned int, const DofSetter &);
template class UserSolution<2>;
template class UserSolution<3>;
} // namespace crest::internal
