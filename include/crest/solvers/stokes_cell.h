#pragma once

#include <crest/problems/coefficients.h>
#include <crest/problems/stokes_data.h>

namespace crest::internal
{
/// The Stokes equations over the viscosity, on one cell at a time. Their pressure is p / ν, so no
/// matrix depends on ν.
template <int dim>
class StokesCell
{
public:
  /// With @p pressure_robust, the source is tested with the Raviart-Thomas interpolants of a linear
  /// Crouzeix-Raviart basis.
  StokesCell(const LocalMesh<dim> &mesh, const StokesData<dim> &data,
             const FiniteElement<dim> &velocity, const FiniteElement<dim> &pressure,
             bool pressure_robust = false);

  /// The loads are the residuals of @p state, or of zero.
  void reinit(unsigned int cell, const Solution<dim> *state);

  const unsigned int n_velocity, n_pressure;
  /// Of one velocity component, and of the pressure.
  std::vector<double> stiffness, mass;
  /// -∫ q_k ∂_d φ_i, at (k * dim + d) * n_velocity + i.
  std::vector<double> divergence;
  /// The velocity components, then the pressure.
  std::vector<double> loads;

private:
  void add_loads(unsigned int q, const Solution<dim> *state);

  const StokesData<dim> &data;
  bool pressure_robust;
  CellPoints<dim> points;
  const Shapes<dim> &velocity, &pressure;
  std::vector<Tensor<1, dim>> gradients;
};

/// Throws unless the viscosity is positive.
template <int dim>
void check_viscosity(const StokesData<dim> &data)
{
  if (!(data.viscosity > 0 && std::isfinite(data.viscosity)))
    throw InputError(concat("The viscosity must be positive, not ", data.viscosity, "."));
}
} // namespace crest::internal
