#pragma once

#include <crest/mesh/adaptive_mesh.h>

#include "core/mesh/flags.h"
#include "core/mesh/simplex_list.h"

#include <mutex>

namespace crest::internal
{
/// The conforming simplices that a rank owns, and those that touch them, as flat arrays.
///
/// deal.II takes longer to connect simplices than we take to solve on them, and more memory. So its
/// Triangulation is made only when it is asked for, and from then on with each fill(). That object
/// stays the same, so that a user's DoFHandler never points to a destroyed one.
template <int dim>
class SimplexMesh
{
public:
  /// @p with_manifolds must outlive all calls. On several ranks the triangulation counts as asked
  /// for, since a user may look at it on one rank alone.
  SimplexMesh(const Triangulation<dim> &with_manifolds, MPI_Comm comm);

  /// Destroys the triangulation. For a program that holds no reference to it, and that will ask for
  /// it on all ranks or on none.
  void defer_triangulation() { whole.reset(); }

  /// Frees the cells.
  void clear();

  /// Keeps those of the @p given cells that this rank needs, and returns the parents of their
  /// vertices. All ranks must call it.
  VertexParents fill(SimplexList<dim> given);

  /// In the order of the triangulation. Its owners and numbers are empty on one rank.
  const SimplexList<dim> &list() const { return kept; }
  unsigned int size() const { return kept.vertices.size(); }
  types::global_cell_index n_global_cells() const { return n_global; }
  types::subdomain_id owner(const unsigned int s) const
  {
    return kept.owners.empty() ? 0 : kept.owners[s];
  }
  types::coarse_cell_id number(const unsigned int s) const
  {
    return kept.numbers.empty() ? s : kept.numbers[s];
  }

  /// Null unless the face lies on the boundary of the domain.
  const typename SimplexList<dim>::BoundaryFace *on_boundary(unsigned int s,
                                                             unsigned int face) const;

  /// Serial on one rank, else fully distributed. All ranks must make the first call together.
  const Triangulation<dim> &triangulation() const;

  /// That one, or else a serial triangulation of the same cells, which needs no message.
  const Triangulation<dim> &local_triangulation() const;

  /// For the owned cells. They are the flags of the triangulation, if there is one.
  void set_marks(const std::vector<Mark> &marks);
  std::vector<Mark> marks() const;

  const Triangulation<dim> &with_manifolds;
  const MPI_Comm comm;

private:
  void connect(Triangulation<dim> &result) const;

  SimplexList<dim> kept;
  types::global_cell_index n_global = 0;
  std::vector<Mark> own_marks;
  mutable std::unique_ptr<Triangulation<dim>> whole, local;
  /// A user's threads may all ask at once.
  mutable std::mutex making;
};

/// These do not ask for the triangulation of simplices.
template <int dim>
MPI_Comm communicator_of_mesh(const AdaptiveMesh<dim> &mesh)
{
  return mesh.simplices() ? mesh.simplices()->comm : communicator_of(mesh.triangulation());
}

template <int dim>
types::global_cell_index n_global_cells(const AdaptiveMesh<dim> &mesh)
{
  return mesh.simplices() ? mesh.simplices()->n_global_cells()
                          : mesh.triangulation().n_global_active_cells();
}
} // namespace crest::internal
