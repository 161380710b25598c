#include <crest/adapt/equation.h>
#include <crest/base/mpi.h>
#include <crest/estimators/goal_functional.h>
#include <crest/solvers/diffusion_solver.h>
#include <crest/solvers/stokes_system.h>

namespace crest::internal
{
template <int dim>
std::pair<types::global_dof_index, unsigned int>
DiffusionEquation<dim>::solve(Solution<dim> &solution, const SolverSettings &settings)
{
  const Space<dim> space(solution[0].mesh, solution[0].fe);
  DofVector x = space.average(solution[0]);
  const SolveReport<dim> report = solve_diffusion(space, this->data, x, settings);
  solution[0].coefficients = space.function(x).coefficients;
  this->linear_cycle = report.linear_cycle;
  is_singular = report.is_singular;
  return {space.n_global(), report.iterations};
}

template <int dim>
void DiffusionEquation<dim>::measure(const Solution<dim> &solution, Row &row) const
{
  std::optional<double> energy, l2;
  if (!this->exact.components.empty())
  {
    const SquaredErrors errors = squared_errors(solution[0], this->exact.components[0], this->data,
                                                this->exact.singular_points);
    energy = std::sqrt(errors.energy);
    l2 = std::sqrt(is_singular ? errors.l2_without_mean : errors.l2);
  }
  row.add("error_energy", energy);
  row.add("error_l2", l2);
  if (!goal)
    return;
  const double value = GoalFunctional<dim>(*goal, this->data, solution[0].mesh).value(solution[0]);
  row.add("goal_value", value);
  row.add("error_goal", exact_goal ? std::optional(*exact_goal - value) : std::nullopt);
}

template <int dim>
std::pair<types::global_dof_index, unsigned int>
StokesEquation<dim>::solve(Solution<dim> &solution, const SolverSettings &settings)
{
  const Space<dim> velocity(solution[0].mesh, solution[0].fe),
      pressure(solution[0].mesh, solution[dim].fe);
  return {dim * velocity.n_global() + pressure.n_global(),
          solve_stokes(velocity, pressure, this->data, pressure_robust, solution, settings)};
}

template <int dim>
void StokesEquation<dim>::measure(const Solution<dim> &solution, Row &row) const
{
  std::optional<double> energy, l2, pressure;
  for (unsigned int d = 0; d < this->exact.components.size(); ++d)
  {
    const SquaredErrors errors = squared_errors(solution[d], this->exact.components[d],
                                                DiffusionData<dim>(), this->exact.singular_points);
    if (d < dim)
    {
      energy = std::hypot(energy.value_or(0), std::sqrt(errors.energy));
      l2 = std::hypot(l2.value_or(0), std::sqrt(errors.l2));
    }
    else
      pressure =
          std::sqrt(this->data.outflow_boundaries.empty() ? errors.l2_without_mean : errors.l2);
  }
  row.add("error_energy", energy);
  row.add("error_l2", l2);
  row.add("error_pressure", pressure);

  const DiscreteFunction<dim> &p = solution[dim];
  double least = std::numeric_limits<double>::max(), greatest = -least;
  for (const double *value = p.coefficients.data();
       value != p.coefficients.data() + std::size_t{p.n} * p.mesh.n_owned(); ++value)
  {
    least = std::min(least, *value);
    greatest = std::max(greatest, *value);
  }
  row.add("pressure_min", Utilities::MPI::min(least, p.mesh.comm));
  row.add("pressure_max", Utilities::MPI::max(greatest, p.mesh.comm));
}

template class DiffusionEquation<2>;
template class DiffusionEquation<3>;
template class StokesEquation<2>;
template class StokesEquation<3>;
} // namespace crest::internal
