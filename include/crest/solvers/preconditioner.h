#pragma once

#include <crest/solvers/assembly.h>
#include <crest/solvers/settings.h>

namespace crest::internal
{
/// The continuous linear functions on a mesh, and one cycle of AMG or BPX for their energy.
template <int dim>
struct LinearCycle
{
  LinearCycle(const LocalMesh<dim> &mesh, const DiffusionData<dim> &data,
              const SolverSettings &settings, const DiscreteFunction<dim> *state = nullptr);

  std::unique_ptr<FiniteElement<dim>> fe;
  Space<dim> space;
  Constraints<dim> constraints;
  std::unique_ptr<Matrix> matrix;
  std::unique_ptr<Operator> inverse;
};

/// An approximate inverse of a symmetric positive definite matrix.
///
/// Where the linear functions are a proper subspace, they take the multilevel cycle and
/// Gauss-Seidel takes the rest: that is cheaper than AMG for the whole, and independent of the
/// degree's basis.
template <int dim>
struct Preconditioner
{
  Preconditioner(const System<dim> &system, const DiffusionData<dim> &data,
                 const SolverSettings &settings, const DiscreteFunction<dim> *state = nullptr);

  std::shared_ptr<LinearCycle<dim>> linear_cycle;
  std::unique_ptr<Operator> inverse;
};
} // namespace crest::internal
