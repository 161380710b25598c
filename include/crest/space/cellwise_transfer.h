#pragma once

#include <crest/mesh/adaptive_mesh.h>
#include <crest/space/discrete_function.h>

namespace crest
{
/// Carries a solution to the next mesh, through refinement, coarsening and repartitioning. It takes
/// the place of SolutionTransfer, which needs nested spaces.
///
/// Each new cell interpolates the old function, and a dof takes the mean over its cells.
/// Polynomials that the element holds stay exact. Apply the new constraints afterwards.
template <int dim>
class CellwiseTransfer
{
public:
  /// Copies @p solution, which has ghost entries.
  template <class VectorType>
  CellwiseTransfer(const DoFHandler<dim> &dof_handler, const VectorType &solution)
  {
    record(dof_handler, internal::VectorView(solution));
  }

  CellwiseTransfer(const CellwiseTransfer &) = delete;
  CellwiseTransfer &operator=(const CellwiseTransfer &) = delete;

  /// Takes the place of `mesh.execute_refinement()`.
  void execute_refinement(AdaptiveMesh<dim> &mesh) { mesh.refine_carrying(&records); }

  /// Takes the place of `triangulation.execute_coarsening_and_refinement()`, for a serial or a
  /// p4est triangulation.
  void execute_refinement(Triangulation<dim> &triangulation);

  /// @p dof_handler is on the new mesh, with the same element. @p result has no ghost entries.
  template <class VectorType>
  void interpolate(const DoFHandler<dim> &dof_handler, VectorType &result) const
  {
    set_owned_dofs(dof_handler,
                   [&](const types::global_dof_index i, const double value) { result(i) = value; });
    result.compress(VectorOperation::insert);
  }

private:
  void record(const DoFHandler<dim> &dof_handler, const internal::VectorView &solution);
  void set_owned_dofs(const DoFHandler<dim> &dof_handler, const internal::DofSetter &set) const;

  internal::CellRecords records;
};
} // namespace crest
