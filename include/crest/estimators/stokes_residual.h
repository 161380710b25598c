#pragma once

#include <crest/estimators/estimator.h>

namespace crest
{
/// John's indicator of the energy error (J. Comput. Appl. Math. 96, 1998), for an FESystem of
/// linear Crouzeix-Raviart or Rannacher-Turek velocities and a piecewise constant pressure.
///
/// For ν = 1 a cell's squared indicator is h²‖f + ΔU‖² + ‖∇·U‖², plus h‖[∂ₙU - Pn]‖² + ‖[U]‖²/h on
/// each of its faces. In general f and P are divided by ν. An interior face counts in both of its
/// cells; the part `faces-once` is the estimate in which it counts once.
template <int dim>
class StokesResidualEstimator : public StokesEstimator<dim>
{
public:
  std::string name() const override { return "residual"; }

  /// @cond
  bool supports(const internal::Pairing &pairing) const override
  {
    return pairing.n_components == dim + 1 && pairing.element.is_nonconforming() &&
           pairing.element.order == 1 && pairing.last_element.family == internal::Family::constant;
  }
  /// @endcond

private:
  Estimate compute(const internal::EstimatorInput<dim> &input, const StokesData<dim> &data,
                   std::vector<double> &squares) const override;
};

/// John's estimator of the velocity's L² error: each term of StokesResidualEstimator times h².
template <int dim>
class StokesResidualL2Estimator : public StokesResidualEstimator<dim>
{
public:
  std::string name() const override { return "residual-l2"; }

  /// @cond
  bool estimates_energy() const override { return false; }
  /// @endcond
};
} // namespace crest
