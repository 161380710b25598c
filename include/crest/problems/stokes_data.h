#pragma once

#include <crest/problems/field.h>

#include <optional>
#include <set>

namespace crest
{
/// The problem -νΔu + ∇p = f, ∇·u = 0, with ν∂u/∂n - pn = 0 on the outflow boundaries and u given
/// on all others.
template <int dim>
struct StokesData
{
  double viscosity = 1;
  Field<dim, Tensor<1, dim>> source;
  BoundaryField<dim, Tensor<1, dim>> dirichlet_values;
  std::set<types::boundary_id> outflow_boundaries;

  /// As in DiffusionData.
  std::optional<unsigned int> quadrature_degree;

  bool is_dirichlet(const types::boundary_id id) const { return outflow_boundaries.count(id) == 0; }
};
} // namespace crest
