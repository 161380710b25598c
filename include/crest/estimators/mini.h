#pragma once

#include <crest/estimators/estimator.h>

namespace crest
{
/// Bank's hierarchical estimator for `FESystem<2>(FE_Mini(), 2, FE_SimplexP<2>(1), 1)`.
///
/// It solves the Stokes equations for the error in the edge bumps and quartic bubbles of each
/// velocity component, and the edge bumps of the pressure. The estimate is (‖∇e‖² + ‖p/ν‖²)^½, with
/// the parts `velocity` and `pressure`.
class MiniHierarchicalEstimator : public StokesEstimator<2>
{
public:
  std::string name() const override { return "hierarchical"; }

  /// @cond
  bool supports(const internal::Pairing &pairing) const override
  {
    return pairing.n_components == 3 && pairing.element.family == internal::Family::mini &&
           !pairing.has_hanging_nodes &&
           pairing.last_element.family == internal::Family::lagrange &&
           pairing.last_element.order == 1;
  }
  /// @endcond

private:
  Estimate compute(const internal::EstimatorInput<2> &input, const StokesData<2> &data,
                   std::vector<double> &squares) const override;
};

/// The local form of MiniHierarchicalEstimator: a 15 x 15 Neumann problem on each cell, with the
/// averaged stress on its edges.
class MiniLocalEstimator : public MiniHierarchicalEstimator
{
public:
  std::string name() const override { return "bank-weiser"; }

private:
  Estimate compute(const internal::EstimatorInput<2> &input, const StokesData<2> &data,
                   std::vector<double> &squares) const override;
};
} // namespace crest
