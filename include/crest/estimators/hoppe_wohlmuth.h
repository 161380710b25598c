#pragma once

#include <crest/estimators/estimator.h>

namespace crest
{
namespace internal
{
class HoppeWohlmuthEstimator : public DiffusionEstimator<2>
{
public:
  explicit HoppeWohlmuthEstimator(const Averaging averaging = Averaging::weighted)
      : averaging(averaging)
  {
  }

  bool supports(const Pairing &pairing) const override
  {
    return pairing.n_components == 1 && pairing.element.is_linear_crouzeix_raviart() &&
           pairing.is_simplicial;
  }

protected:
  Averaging averaging;
};
} // namespace internal

/// The cheaper element estimator of Hoppe and Wohlmuth (M2AN 30, 1996), for linear Crouzeix-Raviart
/// on conforming triangles.
///
/// It is the energy norm of e + QU - U. QU averages U at the vertices, and e solves a Neumann
/// problem for the three edge bumps of each cell.
class Element3x3Estimator : public internal::HoppeWohlmuthEstimator
{
public:
  using HoppeWohlmuthEstimator::HoppeWohlmuthEstimator;
  std::string name() const override { return "element-3x3"; }

private:
  Estimate compute(const internal::EstimatorInput<2> &input, const DiffusionData<2> &data,
                   std::vector<double> &squares) const override;
};

/// Like Element3x3Estimator, with e from all quadratic functions on the cell.
class Element6x6Estimator : public internal::HoppeWohlmuthEstimator
{
public:
  using HoppeWohlmuthEstimator::HoppeWohlmuthEstimator;
  std::string name() const override { return "element-6x6"; }

private:
  Estimate compute(const internal::EstimatorInput<2> &input, const DiffusionData<2> &data,
                   std::vector<double> &squares) const override;
};

/// The edge estimator of Hoppe and Wohlmuth. It is equivalent to the error, and about three times
/// as large.
///
/// Its parts are `residual`, from the residual against each edge bump; `jump`, from the jump at the
/// end of each edge; and `algebraic`, from what an inexact solve leaves.
class EdgeEstimator : public internal::HoppeWohlmuthEstimator
{
public:
  using HoppeWohlmuthEstimator::HoppeWohlmuthEstimator;
  std::string name() const override { return "edge"; }

private:
  Estimate compute(const internal::EstimatorInput<2> &input, const DiffusionData<2> &data,
                   std::vector<double> &squares) const override;
};
} // namespace crest
