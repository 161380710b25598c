#pragma once

#include <crest/estimators/certified/cells.h>

namespace crest::internal
{
/// Bounds the residual from above, in the dual norm of the conforming functions.
template <int dim>
struct ResidualBound
{
  ResidualBound(const DiscreteFunction<dim> &u, const DiffusionData<dim> &data,
                const std::vector<UniformCell<dim>> &cells);

  /// Each cell's part of the residual against the quadratic basis.
  std::vector<typename QuadraticBasis<dim>::Values> loads;
  /// Each owned cell's part of the squared bound.
  std::vector<double> squares;
  /// This rank's part of it that comes from an inexact solve.
  double algebraic = 0;
};
} // namespace crest::internal
