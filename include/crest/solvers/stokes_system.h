#pragma once

#include <crest/solvers/assembly.h>
#include <crest/solvers/settings.h>
#include <crest/solvers/stokes_cell.h>

#include <deal.II/lac/la_parallel_block_vector.h>

namespace crest::internal
{
/// The velocity components, then the pressure.
using StokesVector = LinearAlgebra::distributed::BlockVector<double>;

/// The saddle-point system of the Stokes equations. All velocity components share one scalar
/// matrix, and the divergence is applied cell by cell.
template <int dim>
class StokesSystem
{
public:
  /// With a @p state the system is that for its error.
  StokesSystem(const Space<dim> &velocity, const Space<dim> &pressure, const StokesData<dim> &data,
               const Solution<dim> *state, bool pressure_robust);

  StokesVector make_vector() const;

  void vmult(StokesVector &result, const StokesVector &vector) const;

  /// MINRES from @p x, with @p velocity_inverse for each component and the diagonal of the mass
  /// matrix for the pressure. Returns the number of steps.
  unsigned int solve(StokesVector &x, const Operator &velocity_inverse,
                     const SolverSettings &settings);

  Solution<dim> functions(const StokesVector &x) const;

  const Space<dim> &velocity, &pressure;
  const Constraints<dim> constraints;
  /// The Laplacian for one component.
  System<dim> laplace;

private:
  void assemble(const StokesData<dim> &data, const Solution<dim> *state, bool pressure_robust);

  double viscosity;
  /// Whether a constant can be added to the pressure.
  bool is_enclosed;
  std::vector<double> divergences;
  DofVector inverse_mass;
  StokesVector lift, rhs;
  mutable StokesVector expanded;
  mutable DofVector scratch;
};

/// Assembles and solves, starting from @p x. Without an outflow the pressure has mean zero. Returns
/// the number of steps.
template <int dim>
unsigned int solve_stokes(const Space<dim> &velocity, const Space<dim> &pressure,
                          const StokesData<dim> &data, bool pressure_robust,
                          Solution<dim> &solution, const SolverSettings &settings);
} // namespace crest::internal
