#include <crest/space/space.h>

namespace crest::internal
{
template <int dim>
Space<dim>::Space(const LocalMesh<dim> &mesh, const FiniteElement<dim> &fe)
    : mesh(mesh), fe(fe), kind(ElementKind::of(fe)), n(fe.n_dofs_per_cell()),
      dof_handler(mesh.triangulation)
{
  dof_handler.distribute_dofs(fe);
  const IndexSet &owned = dof_handler.locally_owned_dofs();
  const unsigned int n_mine = owned.n_elements(),
                     first = n_mine > 0 ? owned.nth_index_in_set(0) : 0;

  std::vector<types::global_dof_index> on_cell(n), foreign;
  indices.reserve(std::size_t{n} * mesh.n_cells());
  for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
  {
    get_dof_indices(mesh, cell, dof_handler, on_cell);
    for (const types::global_dof_index i : on_cell)
    {
      indices.push_back(i);
      if (i - first >= n_mine)
        foreign.push_back(i);
    }
  }
  std::sort(foreign.begin(), foreign.end());
  IndexSet ghosts(dof_handler.n_dofs());
  ghosts.add_indices(foreign.begin(), std::unique(foreign.begin(), foreign.end()));
  partitioner = std::make_shared<Utilities::MPI::Partitioner>(owned, ghosts, mesh.comm);
  for (unsigned int &i : indices)
    i = i - first < n_mine ? i - first : partitioner->global_to_local(i);

  if (kind.is_nonconforming() && kind.order > 1)
  {
    flipped.resize(indices.size());
    for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
      for_each_flipped_dof(
          fe, [&](const unsigned int v) { return mesh.vertex(cell, v); },
          [&](const unsigned int i) { flipped[std::size_t{n} * cell + i] = true; });
  }
}

template <int dim>
DiscreteFunction<dim> Space<dim>::function(const DofVector &vector) const
{
  DiscreteFunction<dim> result(mesh, fe);
  vector.update_ghost_values();
  for (unsigned int cell = 0; cell < mesh.n_cells(); ++cell)
    for (unsigned int i = 0; i < n; ++i)
      result.on(cell)[i] = sign(cell, i) * vector.local_element(dofs(cell)[i]);
  vector.zero_out_ghost_values();
  return result;
}

template <int dim>
DofVector Space<dim>::average(const DiscreteFunction<dim> &function) const
{
  DofVector sums = make_vector(), counts = make_vector();
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
  {
    add(cell, function.on(cell), sums);
    for (unsigned int i = 0; i < n; ++i)
      counts.local_element(dofs(cell)[i]) += 1;
  }
  sums.compress(VectorOperation::add);
  counts.compress(VectorOperation::add);
  for (unsigned int i = 0; i < n_owned(); ++i)
    sums.local_element(i) /= counts.local_element(i);
  return sums;
}

template class Space<2>;
template class Space<3>;
} // namespace crest::internal
