#pragma once

#include <crest/adapt/history.h>
#include <crest/estimators/estimator.h>
#include <crest/problems/exact_error.h>
#include <crest/problems/goal.h>

namespace crest::internal
{
/// What the adaptive loop needs of a problem, its elements and its estimators.
template <int dim>
class Equation
{
public:
  /// What the loop needs to know of an estimator.
  struct Role
  {
    std::string name;
    bool sums_squares, estimates_energy;

    /// The error of which it is an estimate.
    std::string error_column() const
    {
      return estimates_energy ? "error_energy" : sums_squares ? "error_l2" : "error_goal";
    }
  };

  Equation() = default;
  Equation(const Equation &) = delete;
  Equation &operator=(const Equation &) = delete;
  virtual ~Equation() = default;

  /// Replaces a guess on the owned cells by the solution. Returns the numbers of dofs and of
  /// iterations.
  virtual std::pair<types::global_dof_index, unsigned int>
  solve(Solution<dim> &solution, const SolverSettings &settings) = 0;

  virtual Estimate estimate(unsigned int estimator, const Solution<dim> &solution,
                            const SolverSettings &settings,
                            std::vector<double> &contributions) const = 0;

  /// Adds the errors, and other figures of the solution.
  virtual void measure(const Solution<dim> &solution, Row &row) const = 0;

  /// Frees what the last solve left for the estimators.
  virtual void release() {}

  /// One for each component.
  std::vector<std::shared_ptr<const FiniteElement<dim>>> elements;
  std::vector<Role> roles;
};

/// An exact solution by components, if there is one, and where it is singular.
template <int dim>
struct ExactSolution
{
  std::vector<ExactFunction<dim>> components;
  std::vector<Point<dim>> singular_points;
};

/// The part of an Equation that is the same for all kinds of data.
template <int dim, class Data>
class EquationWith : public Equation<dim>
{
public:
  using Estimators = std::vector<std::shared_ptr<const Estimator<dim, Data>>>;

  EquationWith(Data data, ExactSolution<dim> exact, Estimators estimators)
      : data(std::move(data)), exact(std::move(exact)), estimators(std::move(estimators))
  {
    for (const auto &estimator : this->estimators)
      this->roles.push_back(
          {estimator->name(), estimator->sums_squares(), estimator->estimates_energy()});
  }

  Estimate estimate(const unsigned int estimator, const Solution<dim> &solution,
                    const SolverSettings &settings,
                    std::vector<double> &contributions) const override
  {
    return estimators[estimator]->run({solution, linear_cycle.get(), settings}, data,
                                      contributions);
  }

  void release() override { linear_cycle.reset(); }

protected:
  Data data;
  ExactSolution<dim> exact;
  Estimators estimators;
  std::shared_ptr<LinearCycle<dim>> linear_cycle;
};

template <int dim>
class DiffusionEquation : public EquationWith<dim, DiffusionData<dim>>
{
public:
  using EquationWith<dim, DiffusionData<dim>>::EquationWith;

  std::pair<types::global_dof_index, unsigned int> solve(Solution<dim> &solution,
                                                         const SolverSettings &settings) override;
  void measure(const Solution<dim> &solution, Row &row) const override;

  std::shared_ptr<const Goal<dim>> goal;
  std::optional<double> exact_goal;

private:
  bool is_singular = false;
};

template <int dim>
class StokesEquation : public EquationWith<dim, StokesData<dim>>
{
public:
  using EquationWith<dim, StokesData<dim>>::EquationWith;

  std::pair<types::global_dof_index, unsigned int> solve(Solution<dim> &solution,
                                                         const SolverSettings &settings) override;
  void measure(const Solution<dim> &solution, Row &row) const override;

  bool pressure_robust = false;
};
} // namespace crest::internal
