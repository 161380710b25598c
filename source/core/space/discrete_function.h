#pragma once

#include "core/fe/edge_direction.h"
#include "core/fe/element_kind.h"
#include "core/mesh/local_mesh.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>

namespace crest::internal
{
/// A scalar function as coefficients of the reference cell's basis, on each owned and ghost cell.
template <int dim>
struct DiscreteFunction
{
  DiscreteFunction(const LocalMesh<dim> &mesh, const FiniteElement<dim> &fe)
      : mesh(mesh), fe(fe), kind(ElementKind::of(fe)), n(fe.n_dofs_per_cell()),
        coefficients(std::size_t{n} * mesh.n_cells())
  {
  }

  const double *on(const unsigned int cell) const { return &coefficients[std::size_t{n} * cell]; }
  double *on(const unsigned int cell) { return &coefficients[std::size_t{n} * cell]; }

  /// The order of the user's element on a cell.
  unsigned int order_on(const unsigned int cell) const
  {
    return orders.empty() ? kind.order : orders[cell];
  }

  /// Converts between the dofs of a cell and its coefficients, in either direction.
  void flip_signs(const unsigned int cell)
  {
    for_each_flipped_dof(
        fe, [&](const unsigned int v) { return mesh.vertex(cell, v); },
        [&](const unsigned int i) { on(cell)[i] *= -1; });
  }

  const LocalMesh<dim> &mesh;
  const FiniteElement<dim> &fe;
  ElementKind kind;
  unsigned int n;
  std::vector<double> coefficients;
  /// By cell, and empty on all ranks unless the orders differ. Then `fe` is the element of the
  /// highest order, which holds the others.
  std::vector<unsigned char> orders;
};

/// One function for each component.
template <int dim>
using Solution = std::vector<DiscreteFunction<dim>>;

/// The set of some @p indices below @p size, given in any order and any number of times.
inline IndexSet index_set_of(std::vector<types::global_dof_index> indices,
                             const types::global_dof_index size)
{
  std::sort(indices.begin(), indices.end());
  IndexSet set(size);
  set.add_indices(indices.begin(), std::unique(indices.begin(), indices.end()));
  set.compress();
  return set;
}

/// The global dof indices of one cell.
template <int dim>
void get_dof_indices(const LocalMesh<dim> &mesh, const unsigned int cell,
                     const DoFHandler<dim> &dof_handler,
                     std::vector<types::global_dof_index> &indices)
{
  const CellIterator<dim> position = mesh.iterator(cell);
  typename DoFHandler<dim>::cell_iterator(&dof_handler.get_triangulation(), position->level(),
                                          position->index(), &dof_handler)
      ->get_dof_indices(indices);
}
} // namespace crest::internal
