#include "core/space/direct_numbering.h"

#include "core/base/mpi.h"
#include "core/mesh/ghost_exchange.h"

namespace crest::internal
{
template <int dim>
bool DirectNumbering<dim>::applies(const LocalMesh<dim> &mesh, const FiniteElement<dim> &fe)
{
  return !mesh.has_hanging_nodes() && fe.n_dofs_per_vertex() <= 1 &&
         fe.template n_dofs_per_object<dim - 1>() <= 1 && (dim == 2 || fe.n_dofs_per_line() == 0);
}

template <int dim>
DirectNumbering<dim>::DirectNumbering(const LocalMesh<dim> &mesh, const FiniteElement<dim> &fe)
    : mesh(mesh), n_on_vertices(fe.n_dofs_per_vertex() * mesh.shape.n_vertices()),
      n_shared(fe.n_dofs_per_cell() - fe.template n_dofs_per_object<dim>()),
      n(fe.n_dofs_per_cell()), first_face(n_on_vertices > 0 ? mesh.points.size() : 0),
      first_interior(first_face + (n_shared > n_on_vertices ? mesh.n_face_ids() : 0)),
      indices(first_interior + std::size_t{n - n_shared} * mesh.n_cells(),
              numbers::invalid_dof_index)
{
  Assert(applies(mesh, fe), ExcInternalError());
  using Index = types::global_dof_index;
  constexpr Index unknown = numbers::invalid_dof_index;
  const unsigned int rank = my_rank(mesh.comm);
  std::vector<bool> is_foreign(indices.size());
  for (unsigned int cell = mesh.n_owned(); cell < mesh.n_cells(); ++cell)
    for (unsigned int i = 0; i < n_shared && mesh.owner(cell) < rank; ++i)
      is_foreign[slot(cell, i)] = true;

  Index n_owned = 0;
  for (unsigned int cell = 0; cell < mesh.n_owned(); ++cell)
    for (unsigned int i = 0; i < n; ++i)
      if (const std::size_t place = slot(cell, i); indices[place] == unknown && !is_foreign[place])
        indices[place] = n_owned++;
  const auto first = static_cast<Index>(count_before(mesh.comm, n_owned));
  owned = IndexSet(static_cast<Index>(count_all(mesh.comm, n_owned)));
  owned.add_range(first, first + n_owned);
  owned.compress();
  if (n_ranks(mesh.comm) == 1)
    return;

  for (Index &number : indices)
    number += number == unknown ? 0 : first;
  // After the first round all dofs of owned cells are known, and after the second the rest.
  const GhostExchange<dim> exchange(mesh);
  for (unsigned int round = 0; round < 2; ++round)
    exchange.template run<Index>(
        n,
        [&](const unsigned int cell, Index *const message)
        {
          for (unsigned int i = 0; i < n; ++i)
            message[i] = index(cell, i);
        },
        [&](const unsigned int cell, const Index *const message)
        {
          for (unsigned int i = 0; i < n; ++i)
            if (message[i] != unknown)
              indices[slot(cell, i)] = message[i];
        });
}

template class DirectNumbering<2>;
template class DirectNumbering<3>;
} // namespace crest::internal
