#pragma once

#include "core/base/cell_shape.h"

#include <deal.II/grid/manifold.h>
#include <deal.II/grid/tria.h>

#include <set>

namespace crest::internal
{
/// Transfinite manifolds are bound to the cells of their own triangulation; they become flat.
template <int dim>
void copy_manifolds(const Triangulation<dim> &from, Triangulation<dim> &to);

/// The manifold with that id, or null if it is flat.
template <int dim>
const Manifold<dim> *curved_manifold_of(const Triangulation<dim> &triangulation,
                                        const types::manifold_id id)
{
  if (id == numbers::flat_manifold_id)
    return nullptr;
  const Manifold<dim> *const manifold = &triangulation.get_manifold(id);
  return dynamic_cast<const FlatManifold<dim> *>(manifold) == nullptr ? manifold : nullptr;
}

/// Whether round-off in the coordinates would spoil the halves of the edge from @p a to @p b.
template <int dim>
bool is_too_short_to_split(const Point<dim> &a, const Point<dim> &b)
{
  return a.distance_square(b) < std::max(1e-22 * a.norm_square(), 1e-120);
}

/// Throws unless @p coarse is a serial mesh with cells and without hanging nodes.
template <int dim>
void check_coarse_mesh(const Triangulation<dim> &coarse);

/// Fills @p result with the active cells of @p coarse if all are hypercubes. Otherwise each cell
/// gives one hypercube for each of its vertices.
template <int dim>
void make_hypercubes(const Triangulation<dim> &coarse, Triangulation<dim> &result);

/// Whether a quadrilateral is best cut from vertex 0 to vertex 3.
bool cuts_along_first_diagonal(const std::array<Point<2>, 4> &vertices);

template <int dim>
std::set<types::material_id> material_ids_of(const Triangulation<dim> &triangulation)
{
  std::set<types::material_id> ids;
  for (const auto &cell : triangulation.active_cell_iterators())
    ids.insert(cell->material_id());
  return ids;
}
} // namespace crest::internal
