#pragma once

#include "core/space/discrete_function.h"

#include <deal.II/lac/la_parallel_vector.h>

namespace crest::internal
{
using DofVector = LinearAlgebra::distributed::Vector<double>;

/// The second is quicker where it applies, and then leaves the DoFHandler empty. On a SimplexMesh
/// it is always preferred.
enum class Numbering
{
  by_dof_handler,
  direct
};

/// A scalar element on a mesh. Its dofs are numbered as in a DofVector: the owned ones, then those
/// of other ranks on owned and ghost cells.
template <int dim>
class ScalarSpace
{
public:
  /// @p fe must outlive all functions of the space.
  ScalarSpace(const LocalMesh<dim> &mesh, const FiniteElement<dim> &fe,
              Numbering numbering = Numbering::by_dof_handler);

  const unsigned int *dofs(const unsigned int cell) const
  {
    AssertIndexRange(cell, mesh.n_cells());
    return &indices[std::size_t{n} * cell];
  }
  unsigned int n_owned() const { return partitioner->locally_owned_size(); }
  unsigned int n_local() const { return n_owned() + partitioner->n_ghost_indices(); }
  types::global_dof_index n_global() const { return partitioner->size(); }

  /// -1 where a dof is the negative of the coefficient of the reference cell's basis, else 1.
  double sign(const unsigned int cell, const unsigned int i) const
  {
    return flipped.empty() || !flipped[std::size_t{n} * cell + i] ? 1 : -1;
  }

  bool has_signs() const { return !flipped.empty(); }

  DofVector make_vector() const { return DofVector(partitioner); }

  DiscreteFunction<dim> function(const DofVector &vector) const;

  /// Each dof as the mean of its values on the owned cells of all ranks.
  DofVector average(const DiscreteFunction<dim> &function) const;

  /// Adds the loads of the basis functions of one cell. compress() must follow.
  void add(const unsigned int cell, const double *const loads, DofVector &vector) const
  {
    for (unsigned int i = 0; i < n; ++i)
      vector.local_element(dofs(cell)[i]) += sign(cell, i) * loads[i];
  }

  const LocalMesh<dim> &mesh;
  const FiniteElement<dim> &fe;
  const ElementKind kind;
  /// The number of dofs on a cell.
  const unsigned int n;
  DoFHandler<dim> dof_handler;
  std::shared_ptr<const Utilities::MPI::Partitioner> partitioner;

private:
  /// `read(cell, indices)` gives the global indices of a cell.
  template <class Read>
  void number_locally(const IndexSet &owned, const Read &read);

  std::vector<unsigned int> indices;
  std::vector<bool> flipped;
};

/// The dofs of the function 1.
template <int dim>
DofVector constant_one(const ScalarSpace<dim> &space);

/// The integral of each basis function, constrained or not.
template <int dim>
DofVector basis_integrals(const ScalarSpace<dim> &space);
} // namespace crest::internal
