#pragma once

#include <crest/problems/diffusion_data.h>
#include <crest/space/discrete_function.h>

namespace crest::internal
{
/// One component of an exact solution.
template <int dim>
struct ExactFunction
{
  Field<dim> value;
  /// Differenced from the value if there is none. A pressure needs none, and has zero here.
  std::optional<Field<dim, Tensor<1, dim>>> gradient;
};

/// The vertices of a coarse mesh toward which a gradient grows without bound.
template <int dim>
std::vector<Point<dim>> singular_points(const Triangulation<dim> &coarse,
                                        const std::vector<ExactFunction<dim>> &exact);

/// Squares of norms of u - U.
struct SquaredErrors
{
  /// In the norm of the diffusion and the non-negative reaction, cell by cell.
  double energy;
  double l2;
  /// After taking away the mean of u - U.
  double l2_without_mean;
};

/// Integrates with rules that are graded toward @p singular points.
template <int dim>
SquaredErrors squared_errors(const DiscreteFunction<dim> &u, const ExactFunction<dim> &exact,
                             const DiffusionData<dim> &norm,
                             const std::vector<Point<dim>> &singular);
} // namespace crest::internal
