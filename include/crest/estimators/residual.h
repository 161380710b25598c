#pragma once

#include <crest/estimators/estimator.h>

namespace crest
{
/// The residual estimator for nonconforming elements of any degree, and for Lagrange elements, with
/// or without hanging nodes.
///
/// For a = 1 a cell's squared indicator is h²‖f + ΔU‖², plus ½h(‖[∂ₙU]‖² + ‖[∂ₜU]‖²) on its
/// interior faces, h‖∂ₜ(U - g)‖² on its Dirichlet faces and h‖g - ∂ₙU‖² on its Neumann faces. Each
/// term is scaled by the diffusion. The parts are `cell`, `normal` and `tangential`.
template <int dim>
class ResidualEstimator : public DiffusionEstimator<dim>
{
public:
  std::string name() const override { return "residual"; }

  /// @cond
  bool supports(const internal::Pairing &pairing) const override
  {
    return pairing.n_components == 1 && (pairing.element.is_nonconforming() ||
                                         pairing.element.family == internal::Family::lagrange);
  }
  /// @endcond

private:
  Estimate compute(const internal::EstimatorInput<dim> &input, const DiffusionData<dim> &data,
                   std::vector<double> &squares) const override;
};

/// Like ResidualEstimator without the normal jumps, which nonconforming elements make redundant.
///
/// The part `normal` holds what remains: the part of each cell's normal flux to which the dofs on a
/// face are blind. It is zero for a constant diffusion on simplices, and on rectangles if the
/// diffusion is a scalar too.
template <int dim>
class TangentialEstimator : public DiffusionEstimator<dim>
{
public:
  std::string name() const override { return "tangential"; }

  /// @cond
  bool supports(const internal::Pairing &pairing) const override
  {
    return pairing.n_components == 1 && pairing.element.is_nonconforming();
  }
  /// @endcond

private:
  Estimate compute(const internal::EstimatorInput<dim> &input, const DiffusionData<dim> &data,
                   std::vector<double> &squares) const override;
};
} // namespace crest
