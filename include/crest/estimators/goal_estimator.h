#pragma once

#include <crest/estimators/estimator.h>
#include <crest/problems/goal.h>

namespace crest
{
/// The dual-weighted residual estimate of J(u) - J(U), with its sign.
///
/// It solves the dual problem with conforming elements of one degree higher; for Crouzeix-Raviart
/// of degree 3 or 5, with that element of two degrees higher. A cell's signed indicator is its
/// residual against w - Iw, plus its share of the dual flux against the jumps of U. The indicators
/// that it fills in are their moduli. The parts are `value`, J(U), and `corrected`, J(U) plus the
/// estimate.
template <int dim>
class GoalEstimator : public DiffusionEstimator<dim>
{
public:
  explicit GoalEstimator(std::shared_ptr<const Goal<dim>> goal) : goal(std::move(goal)) {}

  std::string name() const override { return "goal"; }

  /// @cond
  bool supports(const internal::Pairing &pairing) const override;
  bool sums_squares() const override { return false; }
  bool estimates_energy() const override { return false; }
  /// @endcond

private:
  Estimate compute(const internal::EstimatorInput<dim> &input, const DiffusionData<dim> &data,
                   std::vector<double> &indicators) const override;

  std::shared_ptr<const Goal<dim>> goal;
};
} // namespace crest
