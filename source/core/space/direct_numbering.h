#pragma once

#include "core/mesh/local_mesh.h"

namespace crest::internal
{
/// Numbers the dofs of all ranks, rank after rank, with less work than a DoFHandler does. A dof
/// belongs to the lowest rank that owns a cell with it.
template <int dim>
class DirectNumbering
{
public:
  /// Whether no node hangs, and cells share only single dofs on vertices and faces. Those have no
  /// orientation.
  static bool applies(const LocalMesh<dim> &mesh, const FiniteElement<dim> &fe);

  /// All ranks must call it.
  DirectNumbering(const LocalMesh<dim> &mesh, const FiniteElement<dim> &fe);

  /// The global index of dof @p i of an owned or ghost cell.
  types::global_dof_index index(const unsigned int cell, const unsigned int i) const
  {
    return indices[slot(cell, i)];
  }

  IndexSet owned;

private:
  std::size_t slot(const unsigned int cell, const unsigned int i) const
  {
    if (i < n_on_vertices)
      return mesh.vertex_index(cell, i);
    return i < n_shared ? first_face + mesh.face_id(cell, i - n_on_vertices)
                        : first_interior + std::size_t{cell} * (n - n_shared) + (i - n_shared);
  }

  const LocalMesh<dim> &mesh;
  /// The dofs of a cell are those of its vertices, of its faces, and of its interior.
  const unsigned int n_on_vertices, n_shared, n;
  const std::size_t first_face, first_interior;
  std::vector<types::global_dof_index> indices;
};
} // namespace crest::internal
