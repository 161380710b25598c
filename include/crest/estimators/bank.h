#pragma once

#include <crest/estimators/estimator.h>

namespace crest
{
namespace internal
{
/// Bank's estimators (Appl. Numer. Math. 26, 1998) take FE_Q of any degree, with hanging nodes and
/// any mapping, and FE_SimplexP(1) on a conforming mesh.
template <int dim>
class BankEstimator : public DiffusionEstimator<dim>
{
public:
  bool supports(const Pairing &pairing) const override
  {
    return pairing.n_components == 1 && pairing.element.family == Family::lagrange &&
           (!pairing.element.simplex || (pairing.element.order == 1 && !pairing.has_hanging_nodes));
  }

protected:
  bool takes_weak_form() const override { return true; }
};
} // namespace internal

/// The distance to the Lagrange solution of one degree higher. It is asymptotically exact on smooth
/// problems, and costs more than the solve.
///
/// Like the three classes below, it is for FE_Q and FE_SimplexP(1). They solve with the problem's
/// own bilinear form, and measure in the norm of the diffusion and the non-negative reaction.
template <int dim>
class EnrichedEstimator : public internal::BankEstimator<dim>
{
public:
  std::string name() const override { return "enriched"; }

private:
  Estimate compute(const internal::EstimatorInput<dim> &input, const DiffusionData<dim> &data,
                   std::vector<double> &squares) const override;
};

/// Solves the global error equation in the bumps: the functions that one degree more adds. That
/// system is well conditioned on any mesh.
template <int dim>
class HierarchicalEstimator : public internal::BankEstimator<dim>
{
public:
  std::string name() const override { return "hierarchical"; }

private:
  Estimate compute(const internal::EstimatorInput<dim> &input, const DiffusionData<dim> &data,
                   std::vector<double> &squares) const override;
};

/// Like HierarchicalEstimator, with the bumps of different edges, faces and cells uncoupled.
template <int dim>
class HierarchicalDiagonalEstimator : public internal::BankEstimator<dim>
{
public:
  std::string name() const override { return "hierarchical-diagonal"; }

private:
  Estimate compute(const internal::EstimatorInput<dim> &input, const DiffusionData<dim> &data,
                   std::vector<double> &squares) const override;
};

/// Solves a Neumann problem for the bumps of each cell, with the averaged flux on its faces. This
/// is the one to put in the place of KellyErrorEstimator.
template <int dim>
class BankWeiserEstimator : public internal::BankEstimator<dim>
{
public:
  std::string name() const override { return "bank-weiser"; }

private:
  Estimate compute(const internal::EstimatorInput<dim> &input, const DiffusionData<dim> &data,
                   std::vector<double> &squares) const override;
};
} // namespace crest
