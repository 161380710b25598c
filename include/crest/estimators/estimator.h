#pragma once

#include <crest/problems/diffusion_data.h>
#include <crest/problems/stokes_data.h>
#include <crest/solvers/settings.h>
#include <crest/space/discrete_function.h>

namespace crest
{
struct Estimate
{
  /// The root of the sum of the squared indicators. For a goal, their signed sum.
  double value = 0;
  /// Further figures, by names that each estimator documents.
  std::map<std::string, double> parts;
  /// Not empty if the value lacks a guarantee that the estimator otherwise gives, and says why.
  std::string caveat;
};

namespace internal
{
template <int dim>
struct LinearCycle;

/// The element and the kind of mesh, which decide whether an estimator applies.
struct Pairing
{
  /// The first component's and the last one's.
  ElementKind element, last_element;
  unsigned int n_components;
  bool has_hanging_nodes, is_simplicial;
  std::string description;

  template <int dim>
  static Pairing of(const Solution<dim> &solution);
};

template <int dim>
struct EstimatorInput
{
  const Solution<dim> &solution;
  /// What the solver has left, if it was ours.
  const LinearCycle<dim> *linear_cycle = nullptr;
  /// For estimators that solve a global problem.
  SolverSettings settings = {};
};

/// The estimate from the squared indicators, and from this rank's share of the squared parts.
Estimate root_of_sums(MPI_Comm comm, const std::vector<double> &squares,
                      const std::map<std::string, double> &squared_parts = {});
} // namespace internal

/// An a posteriori error estimator, for DiffusionData or StokesData.
template <int dim, class Data>
class Estimator
{
public:
  virtual ~Estimator() = default;

  /// As in the parameter file.
  virtual std::string name() const = 0;

  /// Estimates the error of @p solution, which has ghost entries. All ranks must call it, and get
  /// the same result.
  ///
  /// Like KellyErrorEstimator it fills @p indicators by active cell index, with zero where a cell
  /// is not owned. If the estimator does not apply to the element and the mesh, it throws an
  /// InputError that names those that do.
  template <class VectorType>
  Estimate estimate(const Mapping<dim> &mapping, const DoFHandler<dim> &dof_handler,
                    const VectorType &solution, const Data &data, Vector<float> &indicators) const
  {
    return estimate_view(mapping, dof_handler, internal::VectorView(solution), data, indicators);
  }

  /// @cond
  virtual bool supports(const internal::Pairing &pairing) const = 0;
  void require(const internal::Pairing &pairing) const;

  /// Whether the contributions of the cells are squares of indicators, or signed indicators.
  virtual bool sums_squares() const { return true; }
  double indicator(const double contribution) const
  {
    return sums_squares() ? std::sqrt(contribution) : std::abs(contribution);
  }

  /// Whether the estimate is of the energy norm, in which the solvers measure their own error.
  virtual bool estimates_energy() const { return true; }

  Estimate run(const internal::EstimatorInput<dim> &input, const Data &data,
               std::vector<double> &contributions) const;

protected:
  virtual bool takes_weak_form() const { return false; }

private:
  /// Adds to @p contributions, which holds a zero for each owned cell.
  virtual Estimate compute(const internal::EstimatorInput<dim> &input, const Data &data,
                           std::vector<double> &contributions) const = 0;

  Estimate estimate_view(const Mapping<dim> &mapping, const DoFHandler<dim> &dof_handler,
                         const internal::VectorView &solution, const Data &data,
                         Vector<float> &indicators) const;
  /// @endcond
};

template <int dim>
using DiffusionEstimator = Estimator<dim, DiffusionData<dim>>;
template <int dim>
using StokesEstimator = Estimator<dim, StokesData<dim>>;

/// How the values of neighbouring cells are combined where the diffusion jumps.
enum class Averaging
{
  /// By the diffusion, which keeps the effectivity independent of its contrast.
  weighted,
  /// As in the paper of Hoppe and Wohlmuth.
  plain
};
} // namespace crest
