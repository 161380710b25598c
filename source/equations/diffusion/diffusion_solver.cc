#include "equations/diffusion/diffusion_solver.h"

#include "core/algebra/condensed_solver.h"
#include "core/algebra/iterative_refinement.h"
#include "core/algebra/krylov.h"
#include "core/algebra/trilinos_inverses.h"
#include "equations/diffusion/balance.h"
#include "equations/diffusion/well_posed.h"

namespace crest::internal
{
namespace
{
/// The matrix in the form that keeps its digits. The residual of the constant function comes from
/// its gradient, so the round-off in it is a flux, which cancels between neighbours.
template <int dim>
DifferenceForm difference_form(const System<dim> &system, DiffusionData<dim> data)
{
  const Constraints<dim> &constraints = system.constraints;
  DofVector one = constant_one(constraints.space), image = constraints.space.make_vector();
  constraints.set_zero(one);
  if (data.weak_form)
  {
    system.matrix->vmult(image, one);
    return {*system.matrix, one, image};
  }
  data.source = 0.;
  data.neumann_values = data.robin_values = 0.;
  const DofVector no_lift = constraints.space.make_vector();
  image.equ(-1, one);
  constraints.distribute(image);
  const DiscreteFunction<dim> minus_one = constraints.space.function(image);
  return {*system.matrix, one,
          assemble<dim>(constraints, data, {Form::as_given, &minus_one, &no_lift}).rhs};
}

/// Solves for the unknowns: by a Krylov method if that works, and else by a factorization.
template <int dim>
class LinearSolve
{
public:
  LinearSolve(const System<dim> &system, const DiffusionData<dim> &data, DofVector &x,
              const SolverSettings &settings, const DiscreteFunction<dim> *const state)
      : system(system), matrix(*system.matrix), data(data), x(x), settings(settings), state(state)
  {
  }

  SolveReport<dim> run()
  {
    if (settings.method == SolverMethod::direct)
      factorize();
    else if (!(system.is_definite ? try_conjugate_gradients() : try_gmres()))
    {
      settings.warn(concat(system.is_definite
                               ? "CG converges too slowly for these cells or coefficients"
                               : "GMRES converges too slowly for this convection or reaction",
                           ", so the direct solver takes over. Preconditioner = direct saves the "
                           "attempt."));
      factorize();
    }
    return report;
  }

private:
  /// The relative error that counts as round-off, and that which is no result any more.
  static constexpr double harmless = 1e-8, fatal = 1e-3;

  bool try_conjugate_gradients()
  {
    const unsigned int patience = patience_before_factorization(dim, x.size());
    const bool is_tight = settings.sufficient_error == 0;
    const auto succeeds = [&](const std::optional<unsigned int> steps, const Operator &inverse)
    {
      report.iterations = steps.value_or(patience);
      return steps && error_left(inverse, is_tight) <= harmless;
    };
    if (is_tight && CondensedSolver<dim>::pays(system.constraints.space))
    {
      const CondensedSolver<dim> solver(system, energy_of(data, state), settings);
      report.linear_cycle = solver.linear_cycle;
      return succeeds(solver.solve(x, settings, patience), solver);
    }
    const Preconditioner<dim> preconditioner(system, energy_of(data, state), settings);
    report.linear_cycle = preconditioner.linear_cycle;
    const Operator &inverse = *preconditioner.inverse;
    return succeeds(conjugate_gradients(matrix, inverse, x, system.rhs, settings, patience),
                    inverse);
  }

  bool try_gmres()
  {
    constexpr unsigned int patience = 150;
    const System<dim> definite = assemble<dim>(system.constraints, data, {Form::energy, state});
    const Preconditioner<dim> preconditioner(definite, energy_of(data, state), settings);
    const auto steps = gmres(matrix, *preconditioner.inverse, x, system.rhs, settings, patience);
    report.iterations = steps.value_or(patience);
    return steps && error_left(*preconditioner.inverse, true) <= harmless;
  }

  void factorize()
  {
    // The second round refines the solution of the first.
    const auto inverse = make_factorization(matrix);
    DofVector residual = system.rhs, correction = x;
    inverse->vmult(x, residual);
    matrix.residual(residual, system.rhs, x);
    inverse->vmult(correction, residual);
    x += correction;
    ++report.iterations;

    const double error = error_left(*inverse, true);
    if (!(error <= fatal))
      throw ComputationError(
          "The solve did not converge, even with the direct solver. The problem is singular, or "
          "its coefficients or the sides of its cells differ too much for double precision.");
    if (error > 100 * harmless)
      settings.warn(concat("The problem is so ill-conditioned that round-off leaves the solution "
                           "only about ",
                           std::floor(-std::log10(error)), " digits."));
  }

  /// Improves a solution whose residual may deceive. Returns an estimate of its relative error, or
  /// zero if it meets the tolerance.
  double error_left(const Operator &inverse, const bool checks_residual)
  {
    if ((!checks_residual || has_small_residual(matrix, x, system.rhs, settings.tolerance)) &&
        !is_ill_conditioned(matrix, x, system.rhs))
      return 0;
    const Improvement improvement =
        refine_iteratively(difference_form(system, data), inverse, x, system.rhs, settings);
    report.iterations += improvement.steps;
    return improvement.change <= settings.tolerance ? 0 : improvement.change;
  }

  const System<dim> &system;
  const Matrix &matrix;
  const DiffusionData<dim> &data;
  DofVector &x;
  const SolverSettings &settings;
  const DiscreteFunction<dim> *state;
  SolveReport<dim> report;
};
} // namespace

template <int dim>
SolveReport<dim> solve(System<dim> &system, const DiffusionData<dim> &data, const DofVector &lift,
                       DofVector &x, const SolverSettings &settings,
                       const DiscreteFunction<dim> *const state)
{
  const Constraints<dim> &constraints = system.constraints;
  DofVector one, integrals;
  if (system.is_singular)
  {
    if (!system.is_definite)
      throw InputError(
          "A problem with convection needs a Dirichlet boundary, a Robin boundary or a reaction.");
    one = constant_one(constraints.space);
    integrals = basis_integrals(constraints.space);
    constraints.condense(integrals);
    system.rhs.add(-(system.rhs * one) / (integrals * one), integrals);
  }
  constraints.set_zero(x);
  SolveReport<dim> report = LinearSolve<dim>(system, data, x, settings, state).run();
  constraints.set_zero(x);
  constraints.distribute(x);
  x += lift;
  report.is_singular = system.is_singular;
  if (system.is_singular)
    x.add(-(integrals * x) / (integrals * one), one);
  return report;
}

template <int dim>
SolveReport<dim> solve_diffusion(const ScalarSpace<dim> &space, const DiffusionData<dim> &data,
                                 DofVector &x, const SolverSettings &settings)
{
  check_bodies(space, data, settings);
  warn_of_locking(space, data, settings);
  const Constraints<dim> constraints = make_constraints(space, data);
  const DofVector lift = dirichlet_lift(constraints, data);
  System<dim> system = assemble<dim>(constraints, data, {Form::as_given, nullptr, &lift});
  if (system.is_singular && system.is_definite)
    check_balance(space.mesh, data, settings);
  settings.assembled();
  return solve(system, data, lift, x, settings);
}

template SolveReport<2> solve(System<2> &, const DiffusionData<2> &, const DofVector &, DofVector &,
                              const SolverSettings &, const DiscreteFunction<2> *);
template SolveReport<3> solve(System<3> &, const DiffusionData<3> &, const DofVector &, DofVector &,
                              const SolverSettings &, const DiscreteFunction<3> *);
template SolveReport<2> solve_diffusion(const ScalarSpace<2> &, const DiffusionData<2> &,
                                        DofVector &, const SolverSettings &);
template SolveReport<3> solve_diffusion(const ScalarSpace<3> &, const DiffusionData<3> &,
                                        DofVector &, const SolverSettings &);
} // namespace crest::internal
