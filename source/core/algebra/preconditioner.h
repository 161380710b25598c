#pragma once

#include "core/algebra/settings.h"
#include "core/algebra/system.h"
#include "core/data/norm_weights.h"

namespace crest::internal
{
/// The symmetric positive form for which a preconditioner is built, on any space.
template <int dim>
struct Energy
{
  std::function<Constraints<dim>(const ScalarSpace<dim> &)> constrain;
  std::function<std::unique_ptr<Matrix>(const Constraints<dim> &)> assemble;
  /// For levels that have no space. BPX needs it. Without it, AMG makes all levels by itself.
  NormWeightsAt<dim> weights;
  /// All ranks must call it. Empty if the form has no boundary term.
  std::function<std::vector<TransferFace>(const LocalMesh<dim> &)> transfer_faces = {};
};

/// The continuous linear functions on a mesh, and one cycle of AMG or BPX for their energy.
template <int dim>
struct LinearCycle
{
  LinearCycle(const LocalMesh<dim> &mesh, const Energy<dim> &energy,
              const SolverSettings &settings);

  std::unique_ptr<FiniteElement<dim>> fe;
  ScalarSpace<dim> space;
  Constraints<dim> constraints;
  std::unique_ptr<Matrix> matrix;
  std::unique_ptr<Operator> inverse;
};

/// That cycle as a correction for another space, which interpolates the linear functions.
template <int dim>
class LinearCorrection
{
public:
  /// The cycle must outlive it. Constrained dofs of @p space take no part.
  LinearCorrection(const ScalarSpace<dim> &space, const LinearCycle<dim> &cycle,
                   const std::function<bool(unsigned int)> &is_constrained);

  /// From now on the vectors have entries for these owned @p dofs alone.
  void keep_only(const std::vector<unsigned int> &dofs);

  /// Adds the correction for @p residual to @p result.
  void add(DofVector &result, const DofVector &residual) const;

private:
  /// A cell of a dof, and the row of `weights` that its vertices have in the dof.
  struct Source
  {
    unsigned int cell, row;
  };

  /// Calls `visit(dof, vertex, weight)`.
  template <class Visit>
  void for_each_weight(const Visit &visit) const;

  const LinearCycle<dim> &cycle;
  std::vector<Source> sources;
  std::vector<double> weights;
  mutable DofVector coarse_residual, coarse_correction;
};

/// Gauss-Seidel before and after that correction. The matrix must outlive it.
template <int dim>
std::unique_ptr<Operator> make_subspace_correction(const Matrix &matrix,
                                                   LinearCorrection<dim> correction);

/// An approximate inverse of a symmetric positive definite matrix.
///
/// Where the linear functions are a proper subspace, they take the multilevel cycle and
/// Gauss-Seidel takes the rest: that is cheaper than AMG for the whole, and independent of the
/// degree's basis.
template <int dim>
struct Preconditioner
{
  Preconditioner(const System<dim> &system, const Energy<dim> &energy,
                 const SolverSettings &settings);

  std::shared_ptr<LinearCycle<dim>> linear_cycle;
  std::unique_ptr<Operator> inverse;
};
} // namespace crest::internal
