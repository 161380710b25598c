#pragma once

#include <crest/estimators/certified/cells.h>

namespace crest::internal
{
/// Writes the residual against the Crouzeix-Raviart basis as Σ_K (τ_K, ∇v)_K + m_K mean_K(v).
///
/// Each cell takes half the residual of its faces, and passes what does not balance to a neighbour
/// that is nearer to the Dirichlet boundary. Where there is none to reach, cells with a reaction
/// absorb it as m_K. No solve and no constant enters.
template <int dim>
struct RoutedResidual
{
  using FaceValues = std::array<double, dim + 1>;

  /// @p residuals holds each owned and ghost cell's part for each of its faces.
  RoutedResidual(const DiscreteFunction<dim> &u, const DiffusionData<dim> &data,
                 const std::vector<UniformCell<dim>> &cells,
                 const std::vector<FaceValues> &residuals);

  /// For each owned cell: ‖τ‖² in the norm of the inverse diffusion plus m²/(b|K|), and m.
  std::vector<double> squares, absorbed;
};
} // namespace crest::internal
