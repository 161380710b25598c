#pragma once

#include <crest/problems/field.h>

#include <deal.II/base/quadrature.h>
#include <deal.II/grid/tria.h>

#include <optional>
#include <set>

namespace crest
{
/// A linear functional J(u) = ∫ value u + gradient·∇u over the domain, plus ∫ weight u over the
/// boundary, plus the flux through some Dirichlet boundaries. Override what your own goal needs.
template <int dim>
class Goal
{
public:
  struct Weights
  {
    double value = 0;
    Tensor<1, dim> gradient = {};
  };

  virtual ~Goal() = default;

  virtual Weights in_cell(const Point<dim> & /*point*/, types::material_id /*material*/) const
  {
    return {};
  }

  virtual double on_boundary(const Point<dim> & /*point*/, types::boundary_id /*boundary*/) const
  {
    return 0;
  }

  /// The boundaries over which a∇u·n is integrated.
  virtual std::set<types::boundary_id> flux_boundaries() const { return {}; }

  /// Whether J is divided by J(1).
  virtual bool is_mean() const { return false; }

  /// Where the weights jump inside a cell: points in real space and their weights, for polynomials
  /// of @p degree times the goal's weights.
  virtual std::optional<Quadrature<dim>>
  quadrature(const typename Triangulation<dim>::cell_iterator & /*cell*/,
             unsigned int /*degree*/) const
  {
    return std::nullopt;
  }
};

/// ∫ weight u.
template <int dim>
class WeightedIntegral : public Goal<dim>
{
public:
  explicit WeightedIntegral(Field<dim> weight) : weight(std::move(weight)) {}

  typename Goal<dim>::Weights in_cell(const Point<dim> &point,
                                      const types::material_id material) const override
  {
    return {weight(point, material)};
  }

private:
  Field<dim> weight;
};

/// The mean of u over the cells of some materials.
template <int dim>
class MaterialMean : public Goal<dim>
{
public:
  explicit MaterialMean(std::set<types::material_id> materials) : materials(std::move(materials)) {}

  typename Goal<dim>::Weights in_cell(const Point<dim> &,
                                      const types::material_id material) const override
  {
    return {materials.count(material) > 0 ? 1. : 0.};
  }
  bool is_mean() const override { return true; }

private:
  std::set<types::material_id> materials;
};

/// The value at a point, as the mean of u over the part of a small disc that lies in the domain.
/// The disc may be smaller than a cell.
class PointValue : public Goal<2>
{
public:
  PointValue(const Point<2> &center, double radius);

  Weights in_cell(const Point<2> &point, types::material_id material) const override;
  bool is_mean() const override { return true; }
  std::optional<Quadrature<2>> quadrature(const Triangulation<2>::cell_iterator &cell,
                                          unsigned int degree) const override;

private:
  Point<2> center;
  double radius;
};

/// ∫ a∇u·n over Dirichlet boundaries, with the outward normal.
///
/// J(U) is the consistent flux, from the residual, which converges twice as fast as a∇U·n. Where
/// these boundaries touch other Dirichlet boundaries the dual solution is singular, and the
/// estimate of its error is less sharp.
template <int dim>
class BoundaryFlux : public Goal<dim>
{
public:
  explicit BoundaryFlux(std::set<types::boundary_id> boundaries) : boundaries(std::move(boundaries))
  {
  }

  std::set<types::boundary_id> flux_boundaries() const override { return boundaries; }

private:
  std::set<types::boundary_id> boundaries;
};
} // namespace crest
