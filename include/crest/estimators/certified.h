#pragma once

#include <crest/estimators/estimator.h>

namespace crest
{
/// Guaranteed bounds for the energy error of any linear Crouzeix-Raviart function, on conforming
/// triangles or tetrahedra. It need not solve the discrete problem.
///
/// The estimate is the upper bound. Its parts are `lower`, the lower bound, and `algebraic`, a
/// bound for the distance to the discrete solution, which the upper bound includes.
///
/// It throws unless the diffusion and the reaction are constant on each cell, the reaction is not
/// negative, and there is no convection. On a curved boundary, or if the Dirichlet values jump, the
/// estimate has a caveat. Round-off and the quadrature of the data are outside the guarantee.
template <int dim>
class CertifiedEstimator : public DiffusionEstimator<dim>
{
public:
  std::string name() const override { return "certified"; }

  /// @cond
  bool supports(const internal::Pairing &pairing) const override
  {
    return pairing.n_components == 1 && pairing.element.is_linear_crouzeix_raviart() &&
           pairing.is_simplicial;
  }
  /// @endcond

private:
  Estimate compute(const internal::EstimatorInput<dim> &input, const DiffusionData<dim> &data,
                   std::vector<double> &squares) const override;
};
} // namespace crest
