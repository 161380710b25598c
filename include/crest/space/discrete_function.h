#pragma once

#include <crest/fe/edge_direction.h>
#include <crest/fe/element_kind.h>
#include <crest/fe/interpolation.h>
#include <crest/mesh/local_mesh.h>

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
};

/// One function for each component. For Stokes: the velocity, then the pressure.
template <int dim>
using Solution = std::vector<DiscreteFunction<dim>>;

/// A user's vector, whatever its type.
struct VectorView
{
  template <class VectorType>
  explicit VectorView(const VectorType &vector)
      : get([&vector](const types::global_dof_index i) { return static_cast<double>(vector(i)); }),
        size(vector.size()), has_ghosts(vector.has_ghost_elements() ||
                                        vector.locally_owned_elements().n_elements() == size)
  {
  }

  DofGetter get;
  types::global_dof_index size;
  bool has_ghosts;
};

/// Throws if the vector does not fit the DoFHandler or lacks its ghost entries.
template <int dim>
Solution<dim> read_solution(const LocalMesh<dim> &mesh, const DoFHandler<dim> &dof_handler,
                            const VectorView &vector);

/// The shape of the cells of a DoFHandler. Throws unless it has dofs, all of one element.
template <int dim>
CellShape<dim> shape_of(const DoFHandler<dim> &dof_handler);

/// The global dof indices of one cell.
template <int dim>
void get_dof_indices(const LocalMesh<dim> &mesh, const unsigned int cell,
                     const DoFHandler<dim> &dof_handler,
                     std::vector<types::global_dof_index> &indices)
{
  const CellIterator<dim> position = mesh.iterator(cell);
  typename DoFHandler<dim>::cell_iterator(&mesh.triangulation, position->level(), position->index(),
                                          &dof_handler)
      ->get_dof_indices(indices);
}
} // namespace crest::internal
